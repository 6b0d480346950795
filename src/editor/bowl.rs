//! The bowl from above, to strike and rub, with its microphones to move.

use std::f32::consts::TAU;

use egui::{Align2, Id, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo};

use super::desk::Desk;
use super::rim::{Rim, towards};
use super::theme;
use crate::engine::Regime;
use crate::instrument::{Event, Param, Pointing, key_name};

/// The sign keeps a rough regime this long, in seconds, since chatter comes in bursts.
const SIGN_HOLD: f64 = 0.7;
/// The pointer's speed is smoothed with this time constant, in seconds.
const SPEED_SMOOTHING: f32 = 0.15;

#[derive(Default)]
pub struct BowlView {
    rim: Rim,
    /// The regime on the sign, and when it was last seen.
    sign: Option<(Regime, f64)>,
    /// While the pointer rubs: its angle in turns and its speed in metres per second.
    rubbing: Option<(f32, f32)>,
}

/// The inverse of [`towards`], from -0.5 to 0.5.
fn turns_of(offset: Vec2) -> f32 {
    offset.x.atan2(offset.y) / TAU
}

fn wrapped(turns: f32) -> f32 {
    turns - turns.round()
}

impl BowlView {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let rect = ui.max_rect();
        let (centre, radius) = (rect.center(), 0.5 * rect.size().min_elem() / 1.36);
        let response = theme::widget(
            ui,
            Rect::from_center_size(centre, Vec2::splat(2.3 * radius)),
            "Bowl",
            Role::Canvas,
            Sense::CLICK | Sense::DRAG,
        );
        self.play(ui, desk, &response, centre);
        let waves: Vec<_> = desk
            .params
            .shelf
            .contents()
            .body
            .modes
            .iter()
            .map(|mode| (mode.order as f32, mode.angle as f32 / 360.0))
            .collect();
        self.rim.draw(ui, centre, radius, &waves, &desk.snapshot);
        let inside = desk.value(Param::Side) > 0.0;
        let stick_at =
            |turns| centre + (radius + if inside { -16.0 } else { 16.0 }) * towards(turns);
        match desk.snapshot.rubbing {
            Some(rubbing) => {
                ui.painter().circle_filled(
                    stick_at(rubbing.angle),
                    17.0,
                    theme::GLOW.gamma_multiply(0.12),
                );
                ui.painter().circle(
                    stick_at(rubbing.angle),
                    11.0,
                    egui::Color32::from_rgb(168, 104, 66),
                    Stroke::new(1.5, theme::GLOW),
                );
            }
            None => {
                _ = ui.painter().circle_stroke(
                    stick_at(desk.value(Param::Position) / 360.0),
                    7.0,
                    Stroke::new(1.0, theme::QUIET),
                )
            }
        }
        microphones(ui, desk, centre, 1.36 * radius - 12.0);
        self.show_sign(ui, desk, centre);
        let key = key_name(desk.value(Param::DroneKey) as u8);
        response.on_hover_text(format!(
            "Click to strike the drone key, {key}. Drag round the rim to rub it."
        ));
    }

    fn play(&mut self, ui: &Ui, desk: &Desk, response: &Response, centre: Pos2) {
        let angle = response.interact_pointer_pos().map(|pointer| turns_of(pointer - centre));
        let send = |angle, action| desk.params.live.touch(Event::Pointer { angle, action });
        match angle {
            Some(angle) if response.clicked() => send(angle, Pointing::Strike),
            Some(angle) if response.dragged_by(egui::PointerButton::Primary) => {
                let (last, speed) = self.rubbing.unwrap_or((angle, 0.0));
                let circumference =
                    std::f32::consts::PI * desk.params.shelf.contents().body.diameter as f32;
                let step = ui.input(|input| input.unstable_dt).clamp(1e-3, 0.25);
                let speed = speed
                    + (wrapped(angle - last) * circumference / step - speed) * step
                        / (step + SPEED_SMOOTHING);
                self.rubbing = Some((angle, speed));
                send(angle, Pointing::Rub(speed));
                // A pointer held still must slow the stick too.
                ui.ctx().request_repaint_after_secs(0.02);
            }
            _ if self.rubbing.take().is_some() => send(0.0, Pointing::Release),
            _ => {}
        }
    }

    fn show_sign(&mut self, ui: &Ui, desk: &Desk, centre: Pos2) {
        let now = ui.input(|input| input.time);
        let seen = desk
            .snapshot
            .rubbing
            .map(|rubbing| Regime::of_contact(rubbing.no_contact, rubbing.peak_force));
        self.sign = seen.map(|seen| {
            self.sign
                .filter(|(shown, since)| *shown > seen && now - since < SIGN_HOLD)
                .unwrap_or((seen, now))
        });
        let (word, colour) = match self.sign {
            Some((regime, _)) => (regime.name(), theme::regime_colour(regime)),
            None if desk.snapshot.voices > 0 => ("ringing", theme::GLOW),
            None => ("at rest", theme::QUIET),
        };
        let rect = theme::text(ui, centre, Align2::CENTER_CENTER, word, 17.0, colour);
        ui.interact(rect, Id::unique("sign"), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(Role::Status, true, word));
    }
}

/// Dragging one microphone leaves the other where it stands.
fn microphones(ui: &Ui, desk: &mut Desk, centre: Pos2, radius: f32) {
    let (middle, width) =
        (desk.value(Param::MicAngle) / 360.0, desk.value(Param::MicWidth) / 360.0);
    let arc = (0..=32u8)
        .map(|step| centre + radius * towards(middle + width * (f32::from(step) / 32.0 - 0.5)));
    ui.painter().line(arc.collect(), Stroke::new(1.0, theme::WATER.gamma_multiply(0.4)));
    for (side, name) in [(-1.0, "Left"), (1.0, "Right")] {
        let at = centre + radius * towards(middle + 0.5 * side * width);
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
            let width = (wrapped(side * (turns_of(pointer - centre) - other) - 0.25) + 0.25)
                .clamp(0.0, 0.5);
            desk.drag(Param::MicWidth, 360.0 * width);
            desk.drag(Param::MicAngle, 360.0 * wrapped(other + 0.5 * side * width));
        }
        response.on_hover_text(format!("{name} microphone: drag it round the bowl"));
    }
}
