//! The panel that lists what each MIDI controller has been given to do, and its summary.

use egui::{Button, Grid, Label, RichText, ScrollArea, Sense, Ui, vec2};

use super::Panel;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::layout;
use crate::instrument::{Assignment, ControllerMap, Encoding, Mapping, Param};

fn name(assignment: Assignment) -> &'static str {
    match assignment {
        Assignment::Param(mapping) => mapping.param.spec().name,
        Assignment::Next => "Next sound",
        Assignment::Previous => "Previous sound",
    }
}

/// Shows the button that opens the panel, and the map in one line.
pub fn summary(ui: &mut Ui, editor: &EditorContext, panel: &mut Panel) {
    let entries = editor.project.controllers().entries();
    let button = Button::new("Controller map").selected(matches!(panel, Panel::ControllerMap));
    if ui.add(button).clicked() {
        panel.toggle(Panel::ControllerMap);
    }
    let words =
        entries.iter().map(|(number, &assignment)| format!("CC {number} {}", name(assignment)));
    let words = if entries.is_empty() {
        "Right-click any control and choose MIDI learn.".into()
    } else {
        words.collect::<Vec<_>>().join(", ")
    };
    ui.add(Label::new(RichText::new(words).small().color(theme::WEAK_TEXT)).truncate());
}

/// Shows the panel, and returns whether it stays open.
pub fn show(ui: &mut Ui, editor: &mut EditorContext) -> bool {
    let is_open = layout::title(ui, "Controller map");
    let map = *editor.project.controllers();
    ui.horizontal(|ui| {
        add_menu(ui, editor, &map);
        ui.weak("and type its CC number, or right-click a control and choose MIDI learn.");
    });
    ui.spacing_mut().button_padding.x = 6.0;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Grid::new("controllers").spacing([6.0, 3.0]).show(ui, |ui| {
            if !map.entries().is_empty() {
                ["CC", "Moves", "From", "To"].into_iter().for_each(|heading| _ = ui.weak(heading));
                ui.end_row();
            }
            for (number, assignment) in map.entries() {
                renumber(ui, editor, &map, number);
                let edited = row(ui, number, assignment);
                if edited != Some(assignment) {
                    editor.assign(number, edited);
                }
                ui.end_row();
            }
        });
    });
    is_open
}

fn add_menu(ui: &mut Ui, editor: &mut EditorContext, map: &ControllerMap) {
    // MIDI gives the first two ranges no meaning of their own.
    let free = (20..32).chain(102..120).chain(0..102).find(|&number| map.0[number].is_none());
    let Some(number) = free else { return };
    ui.menu_button("Add a control", |ui| {
        let mut all: Vec<_> = Param::ALL.iter().map(|&param| Assignment::learnt(param)).collect();
        all.extend([Assignment::Next, Assignment::Previous]);
        all.sort_by_key(|&assignment| name(assignment).to_lowercase());
        ScrollArea::vertical().min_scrolled_height(320.0).max_height(320.0).show(ui, |ui| {
            for assignment in all {
                if ui.button(name(assignment)).clicked() {
                    editor.assign(number, Some(assignment));
                }
            }
        });
    });
}

/// Shows a controller's number, and moves its assignment to one that is typed.
fn renumber(ui: &mut Ui, editor: &mut EditorContext, map: &ControllerMap, number: usize) {
    let (cell, _) = ui.allocate_exact_size(vec2(48.0, 24.0), Sense::hover());
    let field =
        NumberField { value: number as f64, unit: "", decimals: 0, range: -1e6..=1e6, step: 0.0 };
    let (response, typed) = field.show(&mut layout::child_ui(ui, "number", cell), cell);
    response
        .accessible_name(format!("Number of CC {number}"))
        .on_hover_text("Click to type another number");
    let Some(typed) = typed else { return };
    match map.0.get(typed as usize).filter(|_| typed >= 0.0 && typed.fract() == 0.0) {
        None => editor.show_error(format!("A CC number is from 0 to 119, not {typed}.")),
        Some(&Some(other)) => {
            editor.show_error(format!("CC {typed} is in use for {}.", name(other)))
        }
        Some(None) => editor
            .edit(|project| project.edit_controllers(|map| map.0.swap(number, typed as usize))),
    }
}

/// Shows one controller's assignment, and returns it as edited, or `None` if the user removed it.
fn row(ui: &mut Ui, number: usize, mut assignment: Assignment) -> Option<Assignment> {
    ui.label(name(assignment));
    if let Assignment::Param(mapping) = &mut assignment {
        ends(ui, number, mapping);
        let menu = ui.menu_button("Type", |ui| type_menu(ui, mapping));
        menu.response.on_hover_text("What kind of knob this is, and whether it picks up");
    } else {
        (0..4).for_each(|_| _ = ui.label(""));
    }
    (!ui.button("Forget").clicked()).then_some(assignment)
}

fn ends(ui: &mut Ui, number: usize, mapping: &mut Mapping) {
    let (param, range) = (mapping.param, mapping.param.spec().range);
    let (min, max) = range.bounds();
    for (word, end) in ["From", "To"].into_iter().zip(&mut mapping.ends) {
        let field = egui::DragValue::new(end)
            .range(min..=max)
            .speed((max - min) / 200.0)
            .update_while_editing(false)
            .custom_formatter(|value, _| range.show(param.clamp(value as f32)))
            .custom_parser(|text| range.parse(text).map(f64::from));
        ui.add_sized([92.0, 24.0], field).accessible_name(format!("{word} of CC {number}"));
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
