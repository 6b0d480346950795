//! The two microphones, which stand round the body and can be dragged.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, Vec2};

use super::camera::{Camera, direction, wrap_turns};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::paint;
use crate::instrument::Param;
use crate::panics::Bounded;

/// Shows both microphones on the circle `mic_orbit`. Dragging one leaves the other in place.
pub fn show(ui: &Ui, editor: &mut EditorContext, camera: Camera, mic_orbit: Vec2) {
    let (middle, width) =
        (editor.value(Param::MicAngle) / 360.0, editor.value(Param::MicWidth) / 360.0);
    let arc = (0..=32u8).map(|step| {
        camera.at(mic_orbit, direction(middle + width * (f32::from(step) / 32.0 - 0.5)))
    });
    ui.painter().line(arc.collect(), Stroke::new(1.0, theme::SECONDARY.gamma_multiply(0.4)));
    for (side, name) in [(-1.0, "Left"), (1.0, "Right")] {
        let at = camera.at(mic_orbit, direction(middle + 0.5 * side * width));
        let response = paint::custom_widget(
            ui,
            Rect::from_center_size(at, Vec2::splat(26.0)),
            &format!("{name} microphone"),
            Role::Canvas,
            Sense::DRAG,
        );
        ui.painter().circle(
            at,
            11.0,
            if response.hovered() { theme::OUTLINE } else { theme::CARD },
            Stroke::new(1.5, theme::SECONDARY),
        );
        paint::text(ui, at, Align2::CENTER_CENTER, &name[..1], theme::SMALL_FONT, theme::SECONDARY);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            // The host may apply an edit a frame late, so use the other microphone's angle from the
            // start of the drag.
            let other = ui.data_mut(|data| {
                if response.drag_started() {
                    data.insert_temp(response.id, middle - 0.5 * side * width);
                }
                *data.get_temp_mut_or_default::<f32>(response.id)
            });
            let width = (wrap_turns(side * (camera.angle_of(pointer, mic_orbit.y) - other) - 0.25)
                + 0.25)
                .bounded(0.0, 0.5);
            editor.set_in_gesture(Param::MicWidth, 360.0 * width);
            editor.set_in_gesture(Param::MicAngle, 360.0 * wrap_turns(other + 0.5 * side * width));
        }
        response.on_hover_text(format!("{name} microphone: drag it round the body"));
    }
}
