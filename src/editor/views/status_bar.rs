//! The bar at the foot of the window. Messages have their own place here, so they cover nothing.

use std::sync::atomic::Ordering::Relaxed;

use egui::text::LayoutJob;
use egui::{Align, Button, Color32, FontId, Layout, RichText, Ui};

use super::{Panel, device_menu, take};
use crate::editor::context::EditorContext;
use crate::editor::message::{Message, Offer};
use crate::editor::theme;
use crate::files::{counted, excerpt};
use crate::instrument::{Event, Param, Target};
use crate::plugin::DeviceNames;
use crate::project::Project;

pub const HEIGHT: f32 = 32.0;

#[derive(Default)]
pub struct StatusBar {
    /// For the standalone's device menu.
    devices: DeviceNames,
}

impl StatusBar {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext, panel: &mut Panel) {
        let described = editor.described.take().filter(|_| editor.displaced_set.is_none());
        ui.spacing_mut().button_padding = egui::vec2(8.0, 2.0);
        ui.spacing_mut().interact_size.y = 22.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let about = Button::new("About").selected(matches!(panel, Panel::About));
            if ui.add(about).on_hover_text("The manual, the version and credits").clicked() {
                panel.toggle(Panel::About);
            }
            device_menu::show(ui, editor, &mut self.devices);
            take::show(ui, editor);
            voices(ui, editor);
            midi_level_and_pan(ui, editor);
            ui.add_space(10.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if let Some(target) = editor.learning() {
                    show_midi_learn(ui, editor, target);
                } else if let Some(message) = editor.message.take() {
                    show_message(ui, editor, message);
                } else if let Some(param) = described {
                    describe(ui, editor, param);
                } else {
                    offer_displaced_set(ui, editor);
                }
            });
        });
    }
}

fn voices(ui: &mut Ui, editor: &EditorContext) {
    let most = counted(editor.value(Param::Voices) as usize, "voice", "voices");
    let text = RichText::new(format!("{} of {most}", editor.snapshot.voices));
    let runaways = editor.shared.live.runaways.load(Relaxed);
    ui.label(text.small().color(theme::WEAK_TEXT)).on_hover_text(format!(
        "Bowls that are ringing. Stopped so far because their motion ran away: {runaways}."
    ));
}

/// Says when MIDI has turned the sound down or panned it, which no knob shows.
fn midi_level_and_pan(ui: &mut Ui, editor: &EditorContext) {
    let [level, pan] = editor.shared.live.midi_level_and_pan();
    let volume = match 20.0 * level.log10() {
        ..-90.0 => Some("volume off".into()),
        decibels @ ..-0.5 => Some(format!("volume {decibels:.0} dB")),
        _ => None,
    };
    let side = if pan < 0.0 { "left" } else { "right" };
    let pan = (pan.abs() > 0.02).then(|| format!("pan {:.0} % {side}", 100.0 * pan.abs()));
    let changes: Vec<_> = volume.into_iter().chain(pan).collect();
    let text = RichText::new(format!("MIDI {}", changes.join(", "))).color(theme::SECONDARY);
    let help = "Set by MIDI volume (CC 7), expression (CC 11) or pan (CC 10). Click to reset them.";
    if !changes.is_empty() && ui.button(text).on_hover_text(help).clicked() {
        editor.shared.live.send_event(Event::ResetLevelAndPan);
    }
}

/// Shows `text` on up to two lines, and then the `buttons`. Returns the one that was clicked.
fn notice<'a>(ui: &mut Ui, text: &str, colour: Color32, buttons: &[&'a str]) -> Option<&'a str> {
    let room = buttons.iter().map(|name| 22.0 + 7.0 * name.len() as f32).sum::<f32>();
    let font = FontId::proportional(theme::SMALL_FONT);
    let mut job = LayoutJob::simple(text.into(), font, colour, ui.available_width() - room);
    job.wrap.max_rows = 2;
    // A label that is cut short shows all its text when it is hovered.
    ui.label(ui.painter().layout_job(job));
    buttons
        .iter()
        .fold(None, |clicked, &name| ui.button(name).clicked().then_some(name).or(clicked))
}

/// Says what the tooltip of `param` would, for a user with no mouse.
fn describe(ui: &mut Ui, editor: &EditorContext, param: Param) {
    let idle = editor
        .idle_because(param, &editor.values())
        .map(|reason| format!("This does nothing now. {reason}"));
    notice(ui, idle.as_deref().unwrap_or(param.spec().help), theme::WEAK_TEXT, &[]);
}

fn show_midi_learn(ui: &mut Ui, editor: &mut EditorContext, target: Target) {
    let text = match target.param() {
        Some(param) => {
            format!("Move a knob or fader on your controller for {}.", param.spec().name)
        }
        None => format!("Press the switch that will go to the {} sound.", target.id()),
    };
    if notice(ui, &format!("{text} Escape cancels."), theme::SECONDARY, &["Cancel learning"])
        .is_some()
    {
        editor.stop_midi_learn();
    }
}

/// Shows `message`, and gives it back to the editor until it is answered or its time is up.
fn show_message(ui: &mut Ui, editor: &mut EditorContext, mut message: Message) {
    let offer = message.offer.as_ref().map(Offer::label);
    let (colour, buttons, seconds) = match offer {
        _ if message.is_error => (theme::ERROR, vec!["Dismiss"], 12.0),
        Some(label) => (theme::ACCENT, vec![label, "Dismiss"], 12.0),
        None => (theme::ACCENT, Vec::new(), 6.0),
    };
    let clicked = notice(ui, &message.text, colour, &buttons);
    if let Some(offer) = message.offer.take_if(|_| clicked == offer) {
        match offer {
            Offer::Scale(tuning) => editor.edit(|project| project.set_tuning(tuning)),
            Offer::Keys(keys) => editor.edit(|project| project.set_keys(keys)),
            Offer::Folder(folder) => editor.open_in_system(Ok(folder)),
        }
    }
    let now = ui.input(|input| input.time);
    let since = message.timer_start.filter(|_| !ui.ui_contains_pointer()).unwrap_or(now);
    let remaining = if clicked.is_some() { 0.0 } else { (since + seconds - now).max(0.0) };
    ui.ctx().request_repaint_after_secs(remaining as f32);
    message.timer_start = Some(since);
    editor.message = (remaining > 0.0).then_some(message);
}

/// Says that a set which was saved nowhere has been replaced. This stays until it is answered.
fn offer_displaced_set(ui: &mut Ui, editor: &mut EditorContext) {
    const BRING_BACK: &str = "Bring the set back";
    let displaced = editor.displaced_set.take().filter(|(set, _)| set != editor.project.set());
    let Some((set, keys)) = displaced else { return offer_newest_voicing(ui, editor) };
    let (name, count) = (excerpt(set.name()), set.members().len());
    let text = format!(
        "This took the place of your set “{name}” of {count} bodies, which is now under Recent."
    );
    match notice(ui, &text, theme::ACCENT, &[BRING_BACK, "Let it go"]) {
        Some(BRING_BACK) => editor.restore_set(set, keys),
        Some(_) => {}
        None => editor.displaced_set = Some((set, keys)),
    }
}

/// Offers to update a sound that was made in an older Rimsong.
fn offer_newest_voicing(ui: &mut Ui, editor: &mut EditorContext) {
    let text = "This sound is from an older Rimsong, and plays as it did there.";
    if editor.project.can_update_voicing()
        && notice(ui, text, theme::WEAK_TEXT, &["Update sound"]).is_some()
    {
        editor.edit(Project::update_voicing);
        editor.show_info("It now plays as a new sound does. Undo takes that back.".into());
    }
}
