//! Helpers for widgets that paint themselves.

use std::f32::consts::TAU;

use egui::{
    Align2, Color32, FontId, Id, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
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

/// A padlock about 14 points high, whose shackle is lifted unless it `is_closed`.
pub fn padlock(ui: &Ui, centre: Pos2, is_closed: bool, colour: Color32) {
    let body = Rect::from_center_size(centre + vec2(0.0, 3.0), vec2(11.0, 8.0));
    let top = body.center_top() - vec2(0.0, if is_closed { 2.5 } else { 4.5 });
    let arch = (0..=8u8).map(|step| top + 3.5 * Vec2::angled(TAU * (0.5 + f32::from(step) / 16.0)));
    let (left, right) = (vec2(-3.5, 0.0), vec2(3.5, if is_closed { 2.5 } else { 1.0 }));
    let shackle = [body.center_top() + left].into_iter().chain(arch).chain([top + right]);
    ui.painter().line(shackle.collect(), Stroke::new(1.5, colour));
    ui.painter().rect_filled(body, 1.5, colour);
}

/// The width of [`caption`]'s `words`.
pub fn caption_width(ui: &Ui, words: &str) -> f32 {
    ui.painter()
        .layout_no_wrap(words.into(), FontId::proportional(theme::SMALL_FONT), theme::TEXT)
        .size()
        .x
}

/// Makes `rect` interactive, for a widget that its caller paints. `name` is both its id and its
/// label for screen readers.
pub fn custom_widget(ui: &Ui, rect: Rect, name: &str, role: Role, sense: Sense) -> Response {
    let response = ui.interact(rect, Id::unique(name), sense);
    response.widget_info(|| WidgetInfo::labeled(role, ui.is_enabled(), name));
    response
}
