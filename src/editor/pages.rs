//! The pages of knobs under the bowl.

use egui::{RichText, Ui};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::{knob, theme};
use crate::instrument::{Mapping, Param, Tuning};

pub const BESIDE_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// Each page's name, and the parameter groups on it.
pub const PAGES: [(&str, &[&str]); 9] = [
    ("Body", &["Body"]),
    ("Stick", &["Stick"]),
    ("Rub", &["Rub"]),
    ("Play", &["Play", "Drone"]),
    ("Touch", &["Touch", "Controllers"]),
    ("Space", &["Space"]),
    ("Output", &["Output"]),
    ("Tuning", &["Tuning"]),
    ("MIDI", &["MIDI"]),
];

pub fn show(ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs, page: &mut usize) {
    theme::tabs(ui, page, PAGES.map(|(name, _)| name));
    let (name, groups) = PAGES[*page];
    let is_here = |param: &Param| {
        groups.contains(&param.spec().group)
            && *param != Param::Gesture
            && !BESIDE_THE_PAD.contains(param)
    };
    ui.horizontal_top(|ui| {
        knob::row(ui, desk, &Param::ALL.iter().copied().filter(is_here).collect::<Vec<_>>());
        match name {
            "Tuning" => _ = ui.vertical(|ui| scale(ui, desk, dialogs)),
            "MIDI" => _ = ui.vertical(|ui| controller_map(ui, desk)),
            _ => {}
        }
    });
}

fn scale(ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs) {
    let tuning = desk.params.shelf.contents().tuning.clone();
    let map = if tuning.keymap_text().is_empty() { "" } else { ", with a keyboard map" };
    let client = desk.params.mts_esp.get().filter(|_| desk.value(Param::MtsEsp) > 0.0);
    let (title, name) = match client.and_then(|client| client.scale_name()) {
        Some(name) => ("Scale, from MTS-ESP", name),
        None => ("Scale", tuning.description() + map),
    };
    ui.label(RichText::new(title).small().color(theme::QUIET));
    ui.add(egui::Label::new(name).truncate());
    ui.horizontal(|ui| {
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
    let entries = desk.params.shelf.contents().controllers.entries();
    ui.label(RichText::new("Controller map").small().color(theme::QUIET));
    if entries.is_empty() {
        ui.label("Right-click any control and choose MIDI learn.");
    }
    egui::ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
        for (number, mapping) in entries {
            let edited = ui.horizontal(|ui| mapping_row(ui, number, mapping)).inner;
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
