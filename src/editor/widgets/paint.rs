//! Helpers for widgets that paint themselves.

use egui::{Align2, Color32, FontId, Id, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo};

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

/// Makes `rect` interactive, for a widget that its caller paints. `name` is both its id and its
/// label for screen readers.
pub fn custom_widget(ui: &Ui, rect: Rect, name: &str, role: Role, sense: Sense) -> Response {
    let response = ui.interact(rect, Id::unique(name), sense);
    response.widget_info(|| WidgetInfo::labeled(role, ui.is_enabled(), name));
    response
}
