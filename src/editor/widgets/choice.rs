//! The control for a parameter with named choices: a button each for a few, and a menu for many.

use egui::{Button, ComboBox, Rect, RichText, Ui, vec2};

use super::layout;
use super::param_control::{add_menu_and_tooltip, handle_wheel, value_label};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::Param;

fn values(param: Param) -> impl ExactSizeIterator<Item = f32> {
    (0..param.spec().range.bounds().1 as u8 + 1).map(f32::from)
}

fn segment(
    ui: &mut Ui,
    cell: Rect,
    editor: &mut EditorContext,
    param: Param,
    value: f32,
    size: f32,
) {
    let name = value_label(param, value);
    let button = Button::selectable(editor.value(param) == value, RichText::new(&name).size(size));
    let response = ui.place(cell, button.frame_when_inactive(true).truncate());
    let response = response.accessible_name(format!("{}: {name}", param.spec().name));
    if response.clicked() {
        editor.set(param, value);
    }
    add_menu_and_tooltip(&response, editor, param, ui.max_rect().top());
}

/// Shows a button for each of `param`'s choices, in a row that fills the width.
pub fn row(ui: &mut Ui, editor: &mut EditorContext, param: Param) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), egui::Sense::hover());
    let width = (rect.width() + 4.0) / values(param).len() as f32;
    for value in values(param) {
        let cell = Rect::from_min_size(
            rect.min + vec2(value * width, 0.0),
            vec2(width - 4.0, rect.height()),
        );
        segment(ui, cell, editor, param, value, theme::BODY_FONT);
    }
}

/// Shows `param`'s choices in a knob-sized `rect`: up to three as stacked buttons, more as a menu.
pub fn show(ui: &mut Ui, editor: &mut EditorContext, param: Param, rect: Rect) {
    let (count, width) = (values(param).len() as f32, (rect.width() - 6.0).min(96.0));
    ui.spacing_mut().button_padding = vec2(4.0, 2.0);
    ui.spacing_mut().interact_size.y = 21.0;
    if count <= 3.0 {
        for value in values(param) {
            let centre = rect.center() + vec2(0.0, 23.0 * (value - 0.5 * (count - 1.0)));
            segment(
                ui,
                Rect::from_center_size(centre, vec2(width, 21.0)),
                editor,
                param,
                value,
                theme::SMALL_FONT,
            );
        }
        return;
    }
    let menu = ComboBox::from_id_salt(param.spec().id)
        .selected_text(value_label(param, editor.value(param)));
    let mut place =
        layout::child_ui(ui, "menu", Rect::from_center_size(rect.center(), vec2(width, 26.0)));
    place.spacing_mut().button_padding = vec2(8.0, 4.0);
    let response = menu.width(width).height(400.0).show_ui(&mut place, |ui| {
        for value in values(param) {
            if ui
                .selectable_label(editor.value(param) == value, value_label(param, value))
                .clicked()
            {
                editor.set(param, value);
            }
        }
    });
    let response = response.response.accessible_name(format!("{}: menu", param.spec().name));
    handle_wheel(ui, &response, editor, param);
    add_menu_and_tooltip(&response, editor, param, ui.max_rect().top());
}
