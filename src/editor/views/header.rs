//! The top bar: the name, presets, undo and files on the left, and the output on the right.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Button, Layout, RichText, Ui};

use super::device_menu;
use super::file_dialogs::{FileAction, FileDialogs};
use super::preset_browser::PresetBrowser;
use super::preset_list::PresetList;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::meter::Meter;
use crate::instrument::{Event, Param};
use crate::plugin::{Side, lock};

#[derive(Default)]
pub struct Header {
    meter: Meter,
    /// The names of the audio outputs and MIDI inputs, for the standalone's device menu.
    devices: [Vec<String>; 2],
}

impl Header {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut EditorContext,
        presets: &mut PresetList,
        browser: &mut Option<PresetBrowser>,
        dialogs: &mut FileDialogs,
    ) {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.add_space(6.0);
            ui.label(
                RichText::new("Rimsong").size(24.0).extra_letter_spacing(2.0).color(theme::ACCENT),
            );
            ui.add_space(6.0);
            preset_bar(ui, editor, presets, browser);
            for (name, side) in [("Undo", Side::Before), ("Redo", Side::After)] {
                if ui.add_enabled(editor.can_undo_or_redo(side), Button::new(name)).clicked() {
                    editor.undo_or_redo(side);
                }
            }
            ui.menu_button("Files", |ui| {
                for action in FileAction::IN_MENU {
                    if ui.button(action.title()).clicked() {
                        dialogs.begin(action, editor);
                    }
                }
            });
            ui.menu_button("Size", |ui| zoom_menu(ui, editor));
            device_menu::show(ui, editor, &mut self.devices);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.output(ui, editor));
        });
    }

    fn output(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        if ui
            .button("Panic")
            .on_hover_text("Fade every bowl, lift the pedals and turn Drone and Player off")
            .clicked()
        {
            for param in [Param::Drone, Param::Player] {
                if editor.value(param) > 0.0 {
                    editor.set(param, 0.0);
                }
            }
            editor.shared.live.send_event(Event::Panic);
            editor.shared.previews.stop();
        }
        self.meter.show(ui, editor.shared.live.take_peaks());
        let count = format!("{} of {} voices", editor.snapshot.voices, editor.value(Param::Voices));
        let trips = editor.shared.live.guard_trips.load(Relaxed);
        ui.label(RichText::new(count).small().color(theme::WEAK_TEXT)).on_hover_text(format!(
            "Bowls that are ringing. The guard against runaway motion has stopped {trips}."
        ));
    }
}

fn preset_bar(
    ui: &mut Ui,
    editor: &mut EditorContext,
    presets: &mut PresetList,
    browser: &mut Option<PresetBrowser>,
) {
    let arrow = |ui: &mut Ui,
                 editor: &mut EditorContext,
                 presets: &mut PresetList,
                 sign: &str,
                 name: &str,
                 step| {
        if ui.button(sign).accessible_name(name).on_hover_text(name).clicked() {
            presets.step(editor, &(0..presets.all.len()).collect::<Vec<_>>(), step);
        }
    };
    arrow(ui, editor, presets, "‹", "Previous preset", -1);
    let name = editor.shared.store.contents().preset.clone();
    let is_modified = presets.is_modified(editor);
    let (mark, label) = if is_modified { ("* ", "Presets, modified") } else { ("", "Presets") };
    let button = Button::new(format!("{mark}{name}")).selected(browser.is_some()).truncate();
    let help = if is_modified {
        "Browse the presets. * marks a sound that is not saved as one."
    } else {
        "Browse the presets"
    };
    if ui.add_sized([180.0, 26.0], button).accessible_name(label).on_hover_text(help).clicked() {
        *browser = browser.is_none().then(|| PresetBrowser::open(ui.ctx(), presets, editor));
    }
    arrow(ui, editor, presets, "›", "Next preset", 1);
    if ui.button("Save").on_hover_text("Save this sound among your presets").clicked() {
        presets.begin_saving(editor);
    }
}

fn zoom_menu(ui: &mut Ui, editor: &EditorContext) {
    let mut sizing = lock(&editor.shared.window);
    for percent in [75.0, 100.0, 125.0, 150.0, 200.0] {
        let zoom = percent / 100.0;
        let button = Button::selectable(sizing.saved().zoom == zoom, format!("{percent} %"));
        let button = ui.add_enabled(zoom <= sizing.largest_zoom().max(1.0), button);
        if button.on_disabled_hover_text("The screen is too small").clicked() {
            sizing.requested.zoom = zoom;
        }
    }
}
