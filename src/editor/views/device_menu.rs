//! The standalone's menu of audio and MIDI devices.

use egui::{Button, RichText, Ui, ViewportCommand};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::focus;
use crate::panics::lock;
use crate::plugin::DeviceNames;

pub const NO_OUTPUT_MESSAGE: &str =
    "No audio output could be opened, so Rimsong is silent. Choose one under No sound.";

/// Shows the menu, in the standalone only. `listed` caches the devices' names, and is refreshed when the menu opens.
pub fn show(ui: &mut Ui, editor: &EditorContext, listed: &mut DeviceNames) {
    let mut guard = lock(&editor.shared.devices);
    let Some(devices) = guard.as_mut() else { return };
    let title = if devices.is_silent {
        RichText::new("No sound").color(theme::ERROR)
    } else {
        "Devices".into()
    };
    let menu = ui.menu_button(title, |ui| {
        let kinds = [
            ("Audio output", "JACK, or the system's own", &mut devices.chosen.output, true),
            ("MIDI input", "The first one found", &mut devices.chosen.midi, true),
            ("Microphone, for Listen", "The usual one", &mut devices.chosen.microphone, false),
        ];
        ui.set_width(380.0);
        egui::ScrollArea::vertical().min_scrolled_height(480.0).max_height(480.0).show(ui, |ui| {
            for ((heading, unnamed, chosen, reopens), names) in kinds.into_iter().zip(&*listed) {
                ui.weak(heading);
                for name in [None].into_iter().chain(names.iter().cloned().map(Some)) {
                    let button =
                        Button::selectable(*chosen == name, name.as_deref().unwrap_or(unnamed));
                    if ui.add(button.truncate()).clicked() {
                        *chosen = name;
                        if reopens {
                            // The framework opens devices only before it opens the window, so close the
                            // window and let the standalone start again.
                            devices.reopen = true;
                            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
                        }
                    }
                }
            }
            focus::reveal(ui);
        });
    });
    if menu.response.clicked() {
        *listed = (devices.list)(devices);
    }
}
