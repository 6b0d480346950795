//! The tabbed pages of knobs under the body panel.

use egui::{RichText, Stroke, Ui};

use super::file_dialogs::{FileAction, FileDialogs};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::{knob, layout};
use crate::instrument::{Mapping, Param, Tuning};

pub const UNDER_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// The controls that are shown on every page.
const ALWAYS_SHOWN: [Param; 2] = [Param::Drone, Param::Gain];

/// Each page's name, and its controls in groups that belong together.
#[rustfmt::skip]
pub const PAGES: [(&str, &[&[Param]]); 8] = {
    use Param::*;
    [
        ("Body", &[&[Decay, Brightness, Asymmetry, Variety], &[Water, Hand, Release], &[Residual]]),
        ("Stick", &[&[Stick, Hardness, Weight, Cushion], &[Position, Height, Side]]),
        ("Rub", &[&[Grip, Slip, Friction, Give], &[Roughness, Unevenness], &[Human, Octave]]),
        ("Play", &[&[SungMode, Sync, Engine], &[DroneKey, Trigger, Input], &[Voices, LevelMatch]]),
        ("Touch", &[&[Mode, Glide, Even], &[RubDynamics, Breath, PressureForce, WheelSpeed]]),
        ("Space", &[&[MicAngle, MicWidth, MicDistance, MicElevation, Diffusion], &[Spread, Room, RoomSize]]),
        ("Tuning", &[&[Keys, KeyNote], &[Reference, Transpose, Fine, MtsEsp]]),
        ("MIDI", &[&[Mpe, BendRange, MpeBendRange], &[SoftPedal, SlideRest]]),
    ]
};

pub fn show(ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs, page: &mut usize) {
    const GAP: f32 = 13.0;
    let whole = ui.max_rect();
    layout::tabs(ui, page, PAGES.iter().map(|&(name, _)| name).enumerate());
    let rect = whole.with_min_y(ui.cursor().top());
    let (mut rest, always) = rect.split_left_right_at_x(rect.right() - 150.0);
    knob::row(&mut layout::child_ui(ui, "always", always), editor, &ALWAYS_SHOWN);
    let (name, groups) = PAGES[*page];
    let width = match name {
        "Tuning" | "MIDI" => 80.0,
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
        "MIDI" => controller_map(beside, editor),
        _ => {}
    }
}

fn scale(ui: &mut Ui, editor: &mut EditorContext, dialogs: &mut FileDialogs) {
    let tuning = editor.shared.store.contents().tuning.clone();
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
            editor.edit(|contents| contents.tuning = Tuning::default());
        }
    });
}

fn controller_map(ui: &mut Ui, editor: &mut EditorContext) {
    let entries = editor.shared.store.contents().controllers.entries();
    ui.label(RichText::new("Controller map").small().color(theme::WEAK_TEXT));
    if entries.is_empty() {
        ui.label("Right-click any control and choose MIDI learn.");
    }
    egui::ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
        for (number, mapping) in entries {
            let edited = ui.horizontal_wrapped(|ui| mapping_row(ui, number, mapping)).inner;
            if edited != Some(mapping) {
                editor.edit(|contents| contents.controllers.0[number] = edited);
            }
        }
    });
}

/// Shows one controller's mapping, and returns it as edited, or `None` if the user removed it.
fn mapping_row(ui: &mut Ui, number: usize, mut mapping: Mapping) -> Option<Mapping> {
    let (param, range) = (mapping.param, mapping.param.spec().range);
    let (min, max) = range.bounds();
    ui.spacing_mut().button_padding.x = 3.0;
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    ui.label(format!("CC {number}: {}", param.spec().name));
    for (word, end) in ["from", "to"].into_iter().zip(&mut mapping.ends) {
        let label = ui.weak(word);
        let field = egui::DragValue::new(end)
            .range(min..=max)
            .speed((max - min) / 200.0)
            .update_while_editing(false)
            .custom_formatter(|value, _| range.show(param.clamp(value as f32)))
            .custom_parser(|text| range.parse(text).map(f64::from));
        ui.add(field).labelled_by(label.id);
        *end = param.clamp(*end);
    }
    if ui.button("Invert").clicked() {
        mapping.ends.reverse();
    }
    (!ui.button("Forget").clicked()).then_some(mapping)
}
