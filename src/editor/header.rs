//! The top bar: the name, presets and files on the left, and the output on the right.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Button, Layout, RichText, Ui};

use super::browser::Browser;
use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::meter::Meter;
use super::theme;
use crate::instrument::{Event, Param};
use crate::plugin::lock;

pub fn show(
    ui: &mut Ui,
    desk: &mut Desk,
    browser: &mut Browser,
    dialogs: &mut Dialogs,
    meter: &mut Meter,
) {
    ui.horizontal_centered(|ui| {
        ui.add_space(6.0);
        ui.label(RichText::new("Rimsong").size(24.0).extra_letter_spacing(2.0).color(theme::BRASS));
        ui.add_space(18.0);
        let step = |ui: &mut Ui, sign: &str, name: &str| {
            ui.button(sign).accessible_name(name).on_hover_text(name).clicked()
        };
        if step(ui, "‹", "Previous preset") {
            browser.step(desk, -1);
        }
        let name = desk.params.shelf.contents().preset.clone();
        if ui
            .add_sized([220.0, 26.0], Button::new(name).truncate())
            .accessible_name("Presets")
            .on_hover_text("Browse the presets")
            .clicked()
        {
            browser.browse(desk);
        }
        if step(ui, "›", "Next preset") {
            browser.step(desk, 1);
        }
        if ui.button("Save").on_hover_text("Save this sound among your presets").clicked() {
            browser.begin_saving(desk);
        }
        ui.menu_button("Files", |ui| {
            for errand in Errand::IN_MENU {
                if ui.button(errand.title()).clicked() {
                    dialogs.begin(errand, desk);
                }
            }
        });
        ui.menu_button("Size", |ui| {
            let mut sizing = lock(&desk.params.window);
            for percent in [75.0, 100.0, 125.0, 150.0, 200.0] {
                let zoom = percent / 100.0;
                let button =
                    Button::selectable(sizing.saved().zoom == zoom, format!("{percent} %"));
                if ui
                    .add_enabled(zoom <= sizing.largest_zoom().max(1.0), button)
                    .on_disabled_hover_text("The screen is too small")
                    .clicked()
                {
                    sizing.wished.zoom = zoom;
                }
            }
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui
                .button("Panic")
                .on_hover_text("Fade every bowl, lift the pedals and turn Drone off")
                .clicked()
            {
                panic(desk);
            }
            meter.show(ui, desk.params.live.take_peaks());
            let count = RichText::new(format!(
                "{} of {} voices",
                desk.snapshot.voices,
                desk.value(Param::Voices)
            ))
            .color(theme::QUIET);
            let trips = desk.params.live.guard_trips.load(Relaxed);
            ui.label(count).on_hover_text(format!(
                "Bowls that are ringing. The guard against runaway motion has stopped {trips}."
            ));
        });
    });
}

fn panic(desk: &mut Desk) {
    if desk.value(Param::Drone) > 0.0 {
        desk.set(Param::Drone, 0.0);
    }
    desk.params.live.touch(Event::Panic);
}
