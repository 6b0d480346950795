//! The two microphones, which stand round the body and can be dragged.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, Vec2};

use super::view::{View, towards, wrapped};
use crate::editor::desk::Desk;
use crate::editor::theme;
use crate::instrument::Param;

/// Dragging one microphone leaves the other where it stands.
pub fn show(ui: &Ui, desk: &mut Desk, view: View, orbit: Vec2) {
    let (middle, width) =
        (desk.value(Param::MicAngle) / 360.0, desk.value(Param::MicWidth) / 360.0);
    let arc = (0..=32u8)
        .map(|step| view.at(orbit, towards(middle + width * (f32::from(step) / 32.0 - 0.5))));
    ui.painter().line(arc.collect(), Stroke::new(1.0, theme::WATER.gamma_multiply(0.4)));
    for (side, name) in [(-1.0, "Left"), (1.0, "Right")] {
        let at = view.at(orbit, towards(middle + 0.5 * side * width));
        let response = theme::widget(
            ui,
            Rect::from_center_size(at, Vec2::splat(26.0)),
            &format!("{name} microphone"),
            Role::Canvas,
            Sense::DRAG,
        );
        ui.painter().circle(
            at,
            11.0,
            if response.hovered() { theme::LINE } else { theme::CARD },
            Stroke::new(1.5, theme::WATER),
        );
        theme::text(ui, at, Align2::CENTER_CENTER, &name[..1], theme::SMALL, theme::WATER);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            // The host may be a frame behind, so the other's place is the one from the drag's start.
            let other = ui.data_mut(|data| {
                if response.drag_started() {
                    data.insert_temp(response.id, middle - 0.5 * side * width);
                }
                *data.get_temp_mut_or_default::<f32>(response.id)
            });
            let width = (wrapped(side * (view.turns_of(pointer, orbit.y) - other) - 0.25) + 0.25)
                .clamp(0.0, 0.5);
            desk.drag(Param::MicWidth, 360.0 * width);
            desk.drag(Param::MicAngle, 360.0 * wrapped(other + 0.5 * side * width));
        }
        response.on_hover_text(format!("{name} microphone: drag it round the body"));
    }
}
