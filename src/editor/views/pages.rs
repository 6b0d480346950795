//! The tabbed pages of knobs under the body panel.

use egui::{Align, Layout, RichText, Stroke, Ui};

use super::file_dialogs::{FileAction, FileDialogs};
use super::{Panel, controller_map, player_keys, velocity};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{knob, layout};
use crate::instrument::{Event, Param, Tuning};

pub const UNDER_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// The controls that are shown on every page.
const ALWAYS_SHOWN: [Param; 2] = [Param::Drone, Param::Gain];

/// Each page's name, and its controls in groups that belong together.
#[rustfmt::skip]
pub const PAGES: [(&str, &[&[Param]]); 11] = {
    use Param::*;
    [
        ("Body", &[&[Decay, Brightness, Asymmetry, Variety], &[Hand, Water, Release], &[Air, Residual]]),
        ("Stick", &[&[Stick, Mallet, Hardness, Weight, Cushion], &[Position, Height, Side, StickMatch]]),
        ("Rub", &[&[Grip, Slip, Friction, Give], &[Roughness, Unevenness], &[Human, Octave]]),
        ("Motion", &[&[Envelope, EnvelopeTime, EnvelopeSync], &[Roll, Swirl]]),
        ("Play", &[&[SungMode, Sync, Engine], &[DroneKey, Trigger, Input], &[Voices, Headroom, LevelMatch]]),
        ("Player", &[&[Player, Follow], &[Pace, PaceSync, Rubs, Intensity, Seed]]),
        ("Touch", &[&[Mode, Glide, Even], &[RubDynamics, Breath, PressureForce], &[Wheel, WheelSpeed]]),
        ("Space", &[&[MicAngle, MicWidth, MicDistance, MicElevation, Diffusion], &[Spread, Room, RoomSize]]),
        ("Tuning", &[&[Keys, KeyNote], &[Reference, Transpose, Fine, MtsEsp]]),
        ("MIDI", &[&[Mpe, BendRange, MpeBendRange], &[SlideRest, Keyswitches]]),
        ("Keyboard", &[&[Sustain, SoftPedal], &[ReleaseVelocity, VelocityCurve]]),
    ]
};

/// The index of the page that has `param`.
pub fn page_of(param: Param) -> usize {
    PAGES.iter().position(|(_, groups)| groups.concat().contains(&param)).unwrap_or(0)
}

pub fn show(
    ui: &mut Ui,
    editor: &mut EditorContext,
    dialogs: &mut FileDialogs,
    page: &mut usize,
    panel: &mut Panel,
) {
    const GAP: f32 = 13.0;
    let whole = ui.max_rect();
    layout::tabs(ui, page, PAGES.iter().map(|&(name, _)| name).enumerate());
    let rect = whole.with_min_y(ui.cursor().top());
    layout::child_ui(ui, "mixer", whole.with_max_y(rect.top()))
        .with_layout(Layout::right_to_left(Align::TOP), |ui| midi_level_and_pan(ui, editor));
    let (mut rest, always) = rect.split_left_right_at_x(rect.right() - 150.0);
    knob::row(&mut layout::child_ui(ui, "always", always), editor, &ALWAYS_SHOWN);
    let (name, groups) = PAGES[*page];
    let width = match name {
        "Tuning" | "Player" => 80.0,
        "MIDI" => 100.0,
        "Keyboard" => 110.0,
        _ => ((rest.width() - GAP * groups.len() as f32) / groups.concat().len() as f32).min(120.0),
    };
    let separator = |ui: &Ui, x: f32| {
        ui.painter().vline(x, rect.y_range().shrink(8.0), Stroke::new(1.0, theme::RAISED))
    };
    separator(ui, always.left() - 0.5 * GAP);
    for (index, group) in groups.iter().enumerate() {
        let cell = rest.with_max_x(rest.left() + width * group.len() as f32);
        knob::row(&mut layout::child_ui(ui, group[0].spec().name, cell), editor, group);
        rest.min.x = cell.right() + GAP;
        if index + 1 < groups.len() {
            separator(ui, cell.right() + 0.5 * GAP);
        }
    }
    let beside = &mut layout::child_ui(ui, "beside", rest.with_max_x(rest.right() - GAP));
    match name {
        "Tuning" => scale(beside, editor, dialogs),
        "MIDI" => controller_map::summary(beside, editor, panel),
        "Player" => player_keys::show(beside, editor),
        "Keyboard" => velocity::show(beside, editor),
        _ => {}
    }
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

fn scale(ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
    let tuning = editor.project.sound().tuning.clone();
    let map = if tuning.keymap_text().is_empty() { "" } else { ", with a keyboard map" };
    let client = editor.shared.mts_esp.get().filter(|_| editor.value(Param::MtsEsp) > 0.0);
    let (title, name) = match client.and_then(|client| client.scale_name()) {
        Some(name) => ("Scale, from MTS-ESP", name),
        None => ("Scale", tuning.description() + map),
    };
    ui.spacing_mut().button_padding.x = 6.0;
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).small().color(theme::WEAK_TEXT));
        ui.add(egui::Label::new(name).truncate());
    });
    ui.horizontal_wrapped(|ui| {
        for action in [FileAction::ImportScale, FileAction::ImportKeymap] {
            if ui.button(action.title()).clicked() {
                dialogs.begin(action, editor);
            }
        }
        if ui
            .add_enabled(
                tuning != Tuning::default(),
                egui::Button::new("Back to equal temperament"),
            )
            .clicked()
        {
            editor.edit(|project| project.set_tuning(Tuning::default()));
        }
    });
}
