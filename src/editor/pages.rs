//! The pages of knobs under the bowl.

use egui::{RichText, Stroke, Ui};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::{knob, theme};
use crate::instrument::{Mapping, Param, Tuning};

pub const BESIDE_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// These stay in view whatever the page.
const ALWAYS: [Param; 2] = [Param::Drone, Param::Gain];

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

pub fn show(ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs, page: &mut usize) {
    const GAP: f32 = 13.0;
    let whole = ui.max_rect();
    theme::tabs(ui, page, PAGES.map(|(name, _)| name));
    let rect = whole.with_min_y(ui.cursor().top());
    let (mut rest, always) = rect.split_left_right_at_x(rect.right() - 150.0);
    knob::row(&mut theme::within(ui, "always", always), desk, &ALWAYS);
    let (name, groups) = PAGES[*page];
    let width = match name {
        "Tuning" | "MIDI" => 80.0,
        _ => ((rest.width() - GAP * groups.len() as f32) / groups.concat().len() as f32).min(120.0),
    };
    let rule = |ui: &Ui, x: f32| {
        ui.painter().vline(x, rect.y_range().shrink(8.0), Stroke::new(1.0, theme::RAISED))
    };
    rule(ui, always.left() - 0.5 * GAP);
    for (index, group) in groups.iter().enumerate() {
        let cell = rest.with_max_x(rest.left() + width * group.len() as f32);
        knob::row(&mut theme::within(ui, group[0].spec().name, cell), desk, group);
        rest.min.x = cell.right() + GAP;
        if index + 1 < groups.len() {
            rule(ui, cell.right() + 0.5 * GAP);
        }
    }
    let beside = &mut theme::within(ui, "beside", rest.with_max_x(rest.right() - GAP));
    match name {
        "Tuning" => scale(beside, desk, dialogs),
        "MIDI" => controller_map(beside, desk),
        _ => {}
    }
}

fn scale(ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs) {
    let tuning = desk.params.store.contents().tuning.clone();
    let map = if tuning.keymap_text().is_empty() { "" } else { ", with a keyboard map" };
    let client = desk.params.mts_esp.get().filter(|_| desk.value(Param::MtsEsp) > 0.0);
    let (title, name) = match client.and_then(|client| client.scale_name()) {
        Some(name) => ("Scale, from MTS-ESP", name),
        None => ("Scale", tuning.description() + map),
    };
    ui.spacing_mut().button_padding.x = 6.0;
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).small().color(theme::QUIET));
        ui.add(egui::Label::new(name).truncate());
    });
    ui.horizontal_wrapped(|ui| {
        for errand in [Errand::ImportScale, Errand::ImportKeymap] {
            if ui.button(errand.title()).clicked() {
                dialogs.begin(errand, desk);
            }
        }
        if ui
            .add_enabled(
                tuning != Tuning::default(),
                egui::Button::new("Back to equal temperament"),
            )
            .clicked()
        {
            desk.edit(|contents| contents.tuning = Tuning::default());
        }
    });
}

fn controller_map(ui: &mut Ui, desk: &mut Desk) {
    let entries = desk.params.store.contents().controllers.entries();
    ui.label(RichText::new("Controller map").small().color(theme::QUIET));
    if entries.is_empty() {
        ui.label("Right-click any control and choose MIDI learn.");
    }
    egui::ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
        for (number, mapping) in entries {
            let edited = ui.horizontal_wrapped(|ui| mapping_row(ui, number, mapping)).inner;
            if edited != Some(mapping) {
                desk.edit(|contents| contents.controllers.0[number] = edited);
            }
        }
    });
}

/// Returns the mapping as the player leaves it.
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
