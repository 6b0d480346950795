//! Helpers that divide the window: child areas, cards and tabs.

use egui::{Align, Layout, Rect, Ui, UiBuilder, vec2};

use crate::editor::theme;

/// A child of `ui` that fills `rect`.
pub fn child_ui(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect))
}

/// Draws a rounded panel over `rect`, and returns a child `Ui` for its contents.
pub fn card(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    ui.painter().rect_filled(rect, 10.0, theme::CARD);
    child_ui(ui, name, rect.shrink2(vec2(12.0, 10.0)))
}

/// A row of tabs, which sets `chosen` to the value of the one that is clicked. Returns the x coordinate of its end.
pub fn tabs<T: PartialEq>(
    ui: &mut Ui,
    chosen: &mut T,
    tabs: impl IntoIterator<Item = (T, &'static str)>,
) -> f32 {
    let row = ui.horizontal(|ui| {
        for (value, name) in tabs {
            ui.selectable_value(chosen, value, name);
        }
    });
    row.response.rect.right()
}

/// A panel's title, with a Close button at the right. Returns whether the panel stays open.
pub fn title(ui: &mut Ui, title: &str) -> bool {
    let row = ui.horizontal(|ui| {
        ui.heading(title);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Close").clicked())
            .inner
    });
    !row.inner
}
