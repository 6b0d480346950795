//! The top bar: the name, presets, undo and files on the left, and the output on the right.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Button, Layout, RichText, Ui};

use super::browser::Browser;
use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::meter::Meter;
use super::presets::Presets;
use super::{devices, theme};
use crate::instrument::{Event, Param};
use crate::plugin::{Side, lock};

#[derive(Default)]
pub struct Header {
    meter: Meter,
    devices: [Vec<String>; 2],
}

impl Header {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        presets: &mut Presets,
        browser: &mut Option<Browser>,
        dialogs: &mut Dialogs,
    ) {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.add_space(6.0);
            ui.label(
                RichText::new("Rimsong").size(24.0).extra_letter_spacing(2.0).color(theme::BRASS),
            );
            ui.add_space(6.0);
            preset_bar(ui, desk, presets, browser);
            for (name, side) in [("Undo", Side::Before), ("Redo", Side::After)] {
                if ui.add_enabled(desk.can_go(side), Button::new(name)).clicked() {
                    desk.go(side);
                }
            }
            ui.menu_button("Files", |ui| {
                for errand in Errand::IN_MENU {
                    if ui.button(errand.title()).clicked() {
                        dialogs.begin(errand, desk);
                    }
                }
            });
            ui.menu_button("Size", |ui| zooms(ui, desk));
            devices::menu(ui, desk, &mut self.devices);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.output(ui, desk));
        });
    }

    fn output(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if ui
            .button("Panic")
            .on_hover_text("Fade every bowl, lift the pedals and turn Drone off")
            .clicked()
        {
            if desk.value(Param::Drone) > 0.0 {
                desk.set(Param::Drone, 0.0);
            }
            desk.params.live.touch(Event::Panic);
            desk.params.previews.stop();
        }
        self.meter.show(ui, desk.params.live.take_peaks());
        let count = format!("{} of {} voices", desk.snapshot.voices, desk.value(Param::Voices));
        let trips = desk.params.live.guard_trips.load(Relaxed);
        ui.label(RichText::new(count).small().color(theme::QUIET)).on_hover_text(format!(
            "Bowls that are ringing. The guard against runaway motion has stopped {trips}."
        ));
    }
}

fn preset_bar(ui: &mut Ui, desk: &mut Desk, presets: &mut Presets, browser: &mut Option<Browser>) {
    let arrow =
        |ui: &mut Ui, desk: &mut Desk, presets: &mut Presets, sign: &str, name: &str, step| {
            if ui.button(sign).accessible_name(name).on_hover_text(name).clicked() {
                presets.step(desk, &(0..presets.all.len()).collect::<Vec<_>>(), step);
            }
        };
    arrow(ui, desk, presets, "‹", "Previous preset", -1);
    let name = desk.params.store.contents().preset.clone();
    let is_modified = presets.is_modified(desk);
    let (mark, label) = if is_modified { ("* ", "Presets, modified") } else { ("", "Presets") };
    let button = Button::new(format!("{mark}{name}")).selected(browser.is_some()).truncate();
    let help = if is_modified {
        "Browse the presets. * marks a sound that is not saved as one."
    } else {
        "Browse the presets"
    };
    if ui.add_sized([180.0, 26.0], button).accessible_name(label).on_hover_text(help).clicked() {
        *browser = browser.is_none().then(|| Browser::open(ui.ctx(), presets, desk));
    }
    arrow(ui, desk, presets, "›", "Next preset", 1);
    if ui.button("Save").on_hover_text("Save this sound among your presets").clicked() {
        presets.begin_saving(desk);
    }
}

fn zooms(ui: &mut Ui, desk: &Desk) {
    let mut sizing = lock(&desk.params.window);
    for percent in [75.0, 100.0, 125.0, 150.0, 200.0] {
        let zoom = percent / 100.0;
        let button = Button::selectable(sizing.saved().zoom == zoom, format!("{percent} %"));
        let button = ui.add_enabled(zoom <= sizing.largest_zoom().max(1.0), button);
        if button.on_disabled_hover_text("The screen is too small").clicked() {
            sizing.wished.zoom = zoom;
        }
    }
}
