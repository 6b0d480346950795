//! The control for a parameter with named choices: a button each for a few, and a menu for many.

use egui::{Button, ComboBox, Key, Rect, Response, RichText, Sense, Ui, vec2};

use super::param_control::{add_menu_and_tooltip, jump, step, value_label, wheel_steps};
use super::{focus, layout, paint};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::instrument::Param;

/// More choices than this go in a menu.
const MOST_BUTTONS: usize = 3;

fn values(editor: &EditorContext, param: Param) -> Vec<f32> {
    let all = (0..param.spec().range.bounds().1 as u8 + 1).map(f32::from);
    all.filter(|&value| editor.offers_choice(param, value)).collect()
}

pub fn least_width(ui: &Ui, editor: &EditorContext, param: Param) -> f32 {
    let values = values(editor, param);
    let widest = values
        .iter()
        .map(|&value| paint::caption_width(ui, &value_label(param, value)))
        .fold(0.0, f32::max);
    if values.len() > MOST_BUTTONS { 1.12 * widest + 42.0 } else { widest + 18.0 }
}

/// Steps through `values` with the arrows on `control`.
fn handle_keys(
    ui: &Ui,
    control: &Response,
    editor: &mut EditorContext,
    param: Param,
    values: &[f32],
) {
    let place = values.iter().position(|&value| value == editor.value(param)).unwrap_or(0);
    if let Some(place) = focus::stepped(control, place, values.len()) {
        jump(ui, editor, param, values[place]);
    } else if focus::pressed(control, Key::Delete) || focus::pressed(control, Key::Backspace) {
        jump(ui, editor, param, param.spec().default);
    }
}

/// Shows a button for each choice, in the cell that `cell_of` gives for its place. Together they are one stop for Tab.
fn buttons(
    ui: &mut Ui,
    editor: &mut EditorContext,
    param: Param,
    font_size: f32,
    cell_of: impl Fn(f32) -> Rect,
) {
    let (values, title) = (values(editor, param), param.spec().name);
    let whole = cell_of(0.0).union(cell_of(values.len() as f32 - 1.0));
    let group = focus::group(ui, whole.expand(1.0), &format!("{title} choices"));
    handle_keys(ui, &group, editor, param, &values);
    for (place, &value) in values.iter().enumerate() {
        let name = value_label(param, value);
        let button =
            Button::selectable(editor.value(param) == value, RichText::new(&name).size(font_size));
        let response = ui.place(
            cell_of(place as f32),
            button.frame_when_inactive(true).truncate().sense(Sense::CLICK),
        );
        let response = response.accessible_name(format!("{title}: {name}"));
        if response.clicked() {
            editor.set(param, value);
        }
        add_menu_and_tooltip(&response, editor, param, ui.max_rect().top());
    }
    if !group.hovered() || focus::is_navigating(ui.ctx()) {
        add_menu_and_tooltip(&group, editor, param, ui.max_rect().top());
    }
}

/// Shows a button for each of `param`'s choices, in a row that fills the width.
pub fn row(ui: &mut Ui, editor: &mut EditorContext, param: Param) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), Sense::hover());
    let width = (rect.width() + 4.0) / values(editor, param).len() as f32;
    let cell_of = |place| {
        Rect::from_min_size(rect.min + vec2(place * width, 0.0), vec2(width - 4.0, rect.height()))
    };
    buttons(ui, editor, param, theme::BODY_FONT, cell_of);
}

/// Shows `param`'s choices in a knob-sized `rect`: up to three as stacked buttons, more as a menu.
pub fn show(ui: &mut Ui, editor: &mut EditorContext, param: Param, rect: Rect) {
    let (values, width) = (values(editor, param), (rect.width() - 6.0).min(96.0));
    ui.spacing_mut().button_padding = vec2(4.0, 2.0);
    ui.spacing_mut().interact_size.y = 21.0;
    if values.len() <= MOST_BUTTONS {
        let middle = 0.5 * (values.len() as f32 - 1.0);
        let cell_of = |place| {
            Rect::from_center_size(
                rect.center() + vec2(0.0, 23.0 * (place - middle)),
                vec2(width, 21.0),
            )
        };
        return buttons(ui, editor, param, theme::SMALL_FONT, cell_of);
    }
    let menu = ComboBox::from_id_salt(param.spec().id)
        .selected_text(value_label(param, editor.value(param)));
    let mut place =
        layout::child_ui(ui, "menu", Rect::from_center_size(rect.center(), vec2(width, 26.0)));
    place.spacing_mut().button_padding = vec2(6.0, 4.0);
    let response = menu.width(width).height(400.0).show_ui(&mut place, |ui| {
        for &value in &values {
            if ui
                .selectable_label(editor.value(param) == value, value_label(param, value))
                .clicked()
            {
                jump(ui, editor, param, value);
            }
        }
    });
    let response = response.response.accessible_name(format!("{}: menu", param.spec().name));
    handle_keys(ui, &response, editor, param, &values);
    step(ui, editor, param, wheel_steps(&response, false));
    add_menu_and_tooltip(&response, editor, param, ui.max_rect().top());
}
