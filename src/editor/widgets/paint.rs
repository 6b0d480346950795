//! Helpers for widgets that paint themselves.

use std::f32::consts::TAU;

use egui::{
    Align2, Color32, FontId, Id, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2,
    WidgetInfo,
};

use crate::editor::theme;

pub fn text(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    ui.painter().text(at, anchor, text, FontId::proportional(size), colour)
}

/// Small, dim text, such as an axis label.
pub fn caption(ui: &Ui, at: Pos2, anchor: Align2, words: impl ToString) -> Rect {
    text(ui, at, anchor, words, theme::SMALL_FONT, theme::WEAK_TEXT)
}

/// A five-pointed star. The built-in fonts have none, and the system's may not.
pub fn star(ui: &Ui, centre: Pos2, radius: f32, colour: Color32) {
    let corner = |step: u8| {
        let reach = if step.is_multiple_of(2) { radius } else { 0.45 * radius };
        centre + reach * Vec2::angled(TAU * (f32::from(step) / 10.0 - 0.25))
    };
    for tip in [2, 4, 6, 8, 10] {
        let kite = vec![centre, corner(tip - 1), corner(tip), corner(tip + 1)];
        ui.painter().add(Shape::convex_polygon(kite, colour, Stroke::new(0.5, colour)));
    }
}

/// Makes `rect` interactive, for a widget that its caller paints. `name` is both its id and its
/// label for screen readers.
pub fn custom_widget(ui: &Ui, rect: Rect, name: &str, role: Role, sense: Sense) -> Response {
    let response = ui.interact(rect, Id::unique(name), sense);
    response.widget_info(|| WidgetInfo::labeled(role, ui.is_enabled(), name));
    response
}
