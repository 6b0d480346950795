//! The list of what each learnt MIDI controller does.

use egui::{RichText, Ui};

use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::{Assignment, Encoding, Mapping};

pub fn show(ui: &mut Ui, editor: &mut EditorContext) {
    let entries = editor.shared.store.contents().controllers.entries();
    ui.label(RichText::new("Controller map").small().color(theme::WEAK_TEXT));
    if entries.is_empty() {
        ui.label("Right-click any control and choose MIDI learn.");
    }
    egui::ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
        for (number, assignment) in entries {
            let edited = ui.horizontal_wrapped(|ui| row(ui, number, assignment)).inner;
            if edited != Some(assignment) {
                editor.edit(|contents| contents.controllers.0[number] = edited);
            }
        }
    });
}

/// Shows one controller's assignment, and returns it as edited, or `None` if the user removed it.
fn row(ui: &mut Ui, number: usize, mut assignment: Assignment) -> Option<Assignment> {
    ui.spacing_mut().button_padding.x = 3.0;
    ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
    if let Assignment::Param(mapping) = &mut assignment {
        ui.label(format!("CC {number}: {}", mapping.param.spec().name));
        ends(ui, mapping);
        ui.menu_button("Type", |ui| type_menu(ui, mapping))
            .response
            .on_hover_text("What kind of knob this is, and whether it picks up");
    } else {
        ui.label(format!("CC {number}: the {assignment} sound of the set list"));
    }
    (!ui.button("Forget").clicked()).then_some(assignment)
}

fn ends(ui: &mut Ui, mapping: &mut Mapping) {
    let (param, range) = (mapping.param, mapping.param.spec().range);
    let (min, max) = range.bounds();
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
}

fn type_menu(ui: &mut Ui, mapping: &mut Mapping) {
    for (encoding, _) in Encoding::ALL {
        let name = match encoding {
            Encoding::Absolute => "Knob or fader, 14-bit if it sends a pair",
            Encoding::SevenBit => "Knob or fader, always 7-bit",
            Encoding::TwosComplement => "Endless: 1 is up, 127 is down",
            Encoding::BinaryOffset => "Endless: 65 is up, 63 is down",
            Encoding::SignMagnitude => "Endless: 1 is up, 65 is down",
        };
        ui.radio_value(&mut mapping.encoding, encoding, name);
    }
    ui.separator();
    let is_absolute = mapping.encoding.steps(0).is_none();
    ui.add_enabled(is_absolute, egui::Checkbox::new(&mut mapping.picks_up, "Pick up"))
        .on_hover_text("The knob does nothing until it passes the present value, so nothing jumps")
        .on_disabled_hover_text("An endless knob never makes a value jump");
}
