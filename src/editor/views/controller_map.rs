//! The panel that lists what each MIDI controller has been given to do.

use egui::{Align, Button, ComboBox, Grid, Layout, ScrollArea, Sense, Ui, vec2};

use super::Panel;
use crate::editor::context::EditorContext;
use crate::editor::widgets::field::NumberField;
use crate::editor::widgets::{focus, layout};
use crate::instrument::{Assignment, ControllerMap, Encoding, Param, Target};

/// Shows the button that opens the panel.
pub fn button(ui: &mut Ui, panel: &mut Panel) {
    let button = Button::new("Controller map").selected(matches!(panel, Panel::ControllerMap));
    let help =
        "What each of your controllers does. Or right-click any control, and choose MIDI learn.";
    if ui.add(button).on_hover_text(help).clicked() {
        panel.toggle(Panel::ControllerMap);
    }
}

/// Shows the panel, and returns whether it stays open.
pub fn show(ui: &mut Ui, editor: &mut EditorContext) -> bool {
    let is_open = layout::title(ui, "Controller map");
    let map = *editor.project.controllers();
    ui.horizontal(|ui| {
        add_menu(ui, editor, &map);
        ui.weak("and type its CC number.");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            program_channel(ui, editor, &map)
        });
    });
    ui.spacing_mut().button_padding.x = 6.0;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Grid::new("controllers").spacing([6.0, 3.0]).show(ui, |ui| {
            if map.entries().next().is_some() {
                ["CC", "Moves", "From", "To"].into_iter().for_each(|heading| _ = ui.weak(heading));
                ui.end_row();
            }
            for (number, assignment) in map.entries() {
                renumber(ui, editor, &map, number, assignment);
                match row(ui, number, assignment) {
                    None => editor.forget_controller(number, assignment.target),
                    Some(edited) if edited != assignment => _ = editor.assign(number, edited),
                    Some(_) => {}
                }
                ui.end_row();
            }
        });
        focus::reveal(ui);
    });
    is_open
}

fn program_channel(ui: &mut Ui, editor: &mut EditorContext, map: &ControllerMap) {
    let name = |channel: Option<u8>| {
        channel.map_or("any channel".into(), |only| format!("channel {}", only + 1))
    };
    let menu = ComboBox::from_id_salt("program channel").selected_text(name(map.program_channel));
    let response = menu.height(320.0).show_ui(ui, |ui| {
        for channel in [None].into_iter().chain((0..16).map(Some)) {
            if ui.selectable_label(map.program_channel == channel, name(channel)).clicked() {
                editor
                    .edit(|project| project.edit_controllers(|map| map.program_channel = channel));
            }
        }
        focus::reveal(ui);
    });
    response.response.accessible_name("Program channel");
    ui.weak("Program changes from");
}

fn add_menu(ui: &mut Ui, editor: &mut EditorContext, map: &ControllerMap) {
    // MIDI gives the first two ranges no meaning of their own.
    let free = (20..32).chain(102..120).chain(0..102).find(|&number| !map.has(number));
    let Some(number) = free else { return };
    ui.menu_button("Add a control", |ui| {
        let mut all: Vec<_> = Param::ALL.iter().map(|&param| Target::Param(param)).collect();
        all.extend([Target::Next, Target::Previous]);
        all.sort_by_key(|target| target.name().to_lowercase());
        ScrollArea::vertical().min_scrolled_height(320.0).max_height(320.0).show(ui, |ui| {
            for target in all {
                if ui.button(target.name()).clicked() {
                    editor.assign(number, Assignment::learnt(target));
                }
            }
            focus::reveal(ui);
        });
    });
}

/// Shows a controller's number, and moves `assignment` to one that is typed.
fn renumber(
    ui: &mut Ui,
    editor: &mut EditorContext,
    map: &ControllerMap,
    number: u8,
    assignment: Assignment,
) {
    let (cell, _) = ui.allocate_exact_size(vec2(48.0, 24.0), Sense::hover());
    let (field, target) = (
        NumberField { value: number.into(), unit: "", decimals: 0, range: -1e6..=1e6, step: 0.0 },
        assignment.target,
    );
    let (response, typed) =
        field.show(&mut layout::child_ui(ui, &format!("{number} {}", target.id()), cell), cell);
    response
        .accessible_name(format!("Number of CC {number}"))
        .on_hover_text("Click to type another number");
    let Some(typed) = typed.filter(|&typed| typed != f64::from(number)) else { return };
    let Some(new) = (0..ControllerMap::CONTROLLERS).find(|&new| f64::from(new) == typed) else {
        return editor.show_error(format!("A CC number is from 0 to 119, not {typed}."));
    };
    if let Some(other) = map.of(new).find(|other| other.target.param() == target.param()) {
        return editor.show_error(format!("CC {new} is in use for {}.", other.target.name()));
    }
    editor.forget_controller(number, target);
    editor.assign(new, assignment);
}

/// Shows one assignment, and returns it as edited, or `None` if the user removed it.
fn row(ui: &mut Ui, number: u8, mut assignment: Assignment) -> Option<Assignment> {
    ui.label(assignment.target.name());
    match assignment.target.param() {
        Some(param) => ends(ui, number, param, &mut assignment.ends),
        None => (0..3).for_each(|_| _ = ui.label("")),
    }
    let menu = ui.menu_button("Type", |ui| type_menu(ui, &mut assignment));
    menu.response.on_hover_text("What kind of knob or switch this is");
    (!ui.button("Forget").clicked()).then_some(assignment)
}

fn ends(ui: &mut Ui, number: u8, param: Param, ends: &mut [f32; 2]) {
    let range = param.spec().range;
    let (min, max) = range.bounds();
    for (word, end) in ["From", "To"].into_iter().zip(&mut *ends) {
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
        ends.reverse();
    }
}

fn type_menu(ui: &mut Ui, assignment: &mut Assignment) {
    let is_step = assignment.target.param().is_none();
    for (encoding, _) in Encoding::ALL {
        let name = match encoding {
            Encoding::Absolute if is_step => "Momentary switch",
            Encoding::Latching => "Latching switch: 127, then 0",
            Encoding::Press => "Switch that sends only its presses",
            _ if is_step => continue,
            Encoding::Absolute => "Knob or fader, 14-bit if it sends a pair",
            Encoding::SevenBit => "Knob or fader, always 7-bit",
            Encoding::TwosComplement => "Endless: 1 is up, 127 is down",
            Encoding::BinaryOffset => "Endless: 65 is up, 63 is down",
            Encoding::SignMagnitude => "Endless: 1 is up, 65 is down",
            Encoding::Toggle => "Momentary switch: on, then off",
        };
        ui.radio_value(&mut assignment.encoding, encoding, name);
    }
    if is_step {
        return;
    }
    ui.separator();
    let is_knob = matches!(assignment.encoding, Encoding::Absolute | Encoding::SevenBit);
    ui.add_enabled(is_knob, egui::Checkbox::new(&mut assignment.picks_up, "Pick up"))
        .on_hover_text("The knob does nothing until it passes the present value, so nothing jumps")
        .on_disabled_hover_text("This is only for a knob or a fader that has two ends");
    ui.checkbox(&mut assignment.holds, "Hold across sounds")
        .on_hover_text("Presets and program changes leave this control where it is");
}
