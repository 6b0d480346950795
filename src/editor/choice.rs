//! The control for a choice: segments for a few names, and a menu for many.

use egui::{Button, ComboBox, Rect, RichText, Ui, vec2};

use super::desk::Desk;
use super::explain::{explain, follow_wheel, shown};
use super::theme;
use crate::instrument::Param;

fn values(param: Param) -> impl ExactSizeIterator<Item = f32> {
    (0..param.spec().range.bounds().1 as u8 + 1).map(f32::from)
}

fn segment(ui: &mut Ui, cell: Rect, desk: &mut Desk, param: Param, value: f32, size: f32) {
    let name = shown(param, value);
    let button = Button::selectable(desk.value(param) == value, RichText::new(&name).size(size));
    let response = ui.place(cell, button.frame_when_inactive(true).truncate());
    let response = response.accessible_name(format!("{}: {name}", param.spec().name));
    if response.clicked() {
        desk.set(param, value);
    }
    explain(&response, desk, param, ui.max_rect().top());
}

/// All of a choice's names in a row that fills the width.
pub fn row(ui: &mut Ui, desk: &mut Desk, param: Param) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), egui::Sense::hover());
    let width = (rect.width() + 4.0) / values(param).len() as f32;
    for value in values(param) {
        let cell = Rect::from_min_size(
            rect.min + vec2(value * width, 0.0),
            vec2(width - 4.0, rect.height()),
        );
        segment(ui, cell, desk, param, value, theme::BODY);
    }
}

/// A choice within `rect`, where a knob would stand.
pub fn show(ui: &mut Ui, desk: &mut Desk, param: Param, rect: Rect) {
    let (count, width) = (values(param).len() as f32, (rect.width() - 6.0).min(96.0));
    ui.spacing_mut().button_padding = vec2(4.0, 2.0);
    ui.spacing_mut().interact_size.y = 21.0;
    if count <= 3.0 {
        for value in values(param) {
            let centre = rect.center() + vec2(0.0, 23.0 * (value - 0.5 * (count - 1.0)));
            segment(
                ui,
                Rect::from_center_size(centre, vec2(width, 21.0)),
                desk,
                param,
                value,
                theme::SMALL,
            );
        }
        return;
    }
    let menu =
        ComboBox::from_id_salt(param.spec().id).selected_text(shown(param, desk.value(param)));
    let mut place =
        theme::within(ui, "menu", Rect::from_center_size(rect.center(), vec2(width, 26.0)));
    place.spacing_mut().button_padding = vec2(8.0, 4.0);
    let response = menu.width(width).height(400.0).show_ui(&mut place, |ui| {
        for value in values(param) {
            if ui.selectable_label(desk.value(param) == value, shown(param, value)).clicked() {
                desk.set(param, value);
            }
        }
    });
    let response = response.response.accessible_name(format!("{}: menu", param.spec().name));
    follow_wheel(ui, &response, desk, param);
    explain(&response, desk, param, ui.max_rect().top());
}
