//! The pages of knobs under the bowl.

use egui::{RichText, Ui};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::{knob, theme};
use crate::instrument::{Param, Tuning};

pub const BESIDE_THE_PAD: [Param; 4] =
    [Param::Force, Param::Speed, Param::StrikeVelocity, Param::Swell];

/// Each page's name, and the parameter groups on it.
pub const PAGES: [(&str, &[&str]); 8] = [
    ("Body", &["Body"]),
    ("Stick", &["Stick"]),
    ("Rub", &["Rub"]),
    ("Play", &["Play", "Drone"]),
    ("Space", &["Space"]),
    ("Output", &["Output"]),
    ("Tuning", &["Tuning"]),
    ("MIDI", &["Controllers", "MIDI"]),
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
    ui.label(RichText::new("Scale").small().color(theme::QUIET));
    ui.add(egui::Label::new(tuning.description() + map).truncate());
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
        ui.horizontal_wrapped(|ui| {
            for (number, param) in entries {
                if ui
                    .button(format!("CC {number}: {}", param.spec().name))
                    .on_hover_text("Click to forget it")
                    .clicked()
                {
                    desk.edit(|contents| contents.controllers.0[number] = None);
                }
            }
        });
    });
}
