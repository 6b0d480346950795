//! Helpers that divide the window: child areas, cards and tabs.

use egui::{Align, Button, Layout, Rect, Sense, Ui, UiBuilder, vec2};

use super::focus;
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

/// A row of tabs with this `name`, which sets `chosen` to the value of the one that is clicked or stepped to. Returns
/// the x coordinate of its end.
pub fn tabs<T: PartialEq + Copy>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut T,
    tabs: &[(T, &str)],
) -> f32 {
    let row = ui.horizontal(|ui| {
        for &(value, title) in tabs {
            if ui.add(Button::selectable(*chosen == value, title).sense(Sense::CLICK)).clicked() {
                *chosen = value;
            }
        }
    });
    let (group, place) = (
        focus::group(ui, row.response.rect, name),
        tabs.iter().position(|(value, _)| value == chosen),
    );
    if let Some(place) = focus::stepped(&group, place.unwrap_or(0), tabs.len()) {
        *chosen = tabs[place].0;
    }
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
