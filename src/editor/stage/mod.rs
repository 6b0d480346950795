//! The body in three-quarter view, to strike and rub, with its microphones to move.

mod microphones;
mod motion;
mod profile;
mod stick;
mod surface;
mod view;

use std::f32::consts::TAU;

use egui::{
    Align2, Color32, Id, Painter, Pos2, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2,
};
use realfft::num_complex::Complex32;

use super::desk::Desk;
use super::theme;
use crate::body::{Body, Kind};
use crate::engine::Regime;
use crate::instrument::{Event, Param, Pointing, key_name};
use motion::{Motion, POINTS};
use profile::Profile;
use surface::Surface;
use view::{View, towards, wrapped};

/// The sign keeps a rough regime this long, in seconds, since chatter comes in bursts.
const SIGN_HOLD: f64 = 0.7;
/// The pointer's speed is smoothed with this time constant, in seconds.
const SPEED_SMOOTHING: f32 = 0.15;
/// The drawn wall swings this many times a second.
const SLOW_MOTION: f64 = 0.9;
/// Faint rims at other moments of the swing, which show the pattern even in a still picture.
const GHOSTS: u8 = 10;

#[derive(Default)]
pub struct Stage {
    motion: Motion,
    /// The body last drawn, and its outline.
    drawn: Option<(Body, Profile)>,
    /// The regime on the sign, and when it was last seen.
    sign: Option<(Regime, f64)>,
    /// While the pointer rubs: its angle in turns and its speed in metres per second.
    rubbing: Option<(f32, f32)>,
}

impl Stage {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (rect, body) = (ui.max_rect(), desk.body());
        let kept = self.drawn.take().filter(|(drawn, _)| *drawn == body);
        let profile = kept.map_or_else(|| Profile::of(&body), |(_, profile)| profile);
        let view = profile.view(rect);
        let response = theme::widget(ui, rect, "Bowl", Role::Canvas, Sense::CLICK | Sense::DRAG);
        let rim = egui::Rect::from_center_size(
            view.at(profile.rim, egui::Vec2::ZERO),
            2.0 * view.scale * vec2(1.0, view.sin),
        );
        let what = format!("The rim of a {}", profile.kind.name());
        theme::widget(ui, rim, &what, Role::Image, Sense::hover());
        let angle =
            response.interact_pointer_pos().map(|pointer| view.turns_of(pointer, profile.rim.y));
        self.play(ui, desk, &response, angle);
        self.motion.follow(&desk.snapshot);
        self.paint(&ui.painter().with_clip_rect(rect), desk, &body, &profile, view);
        microphones::show(ui, desk, view, profile.orbit());
        self.show_sign(ui, desk, rect.left_top() + vec2(14.0, 10.0));
        let key = key_name(desk.value(Param::DroneKey) as u8);
        let help = format!("Click to strike {key}\nDrag round the rim to rub");
        theme::caption(ui, rect.left_bottom() + vec2(14.0, -10.0), Align2::LEFT_BOTTOM, help);
        self.drawn = Some((body, profile));
    }

    fn paint(&self, painter: &Painter, desk: &Desk, body: &Body, profile: &Profile, view: View) {
        painter.rect_filled(painter.clip_rect(), 6.0, theme::NIGHT);
        surface::pool(painter, view, 1.55 * profile.orbit().x, theme::RAISED);
        surface::pool(
            painter,
            view,
            1.15 * profile.size().x,
            Color32::from_black_alpha(if profile.metal.is_some() { 230 } else { 70 }),
        );
        let (values, snapshot) = (desk.values(), &desk.snapshot);
        let (turns, gap) = snapshot
            .rubbing
            .map_or((values[Param::Position] / 360.0, 0.16), |rubbing| (rubbing.angle, 0.0));
        let is_inside = values[Param::Side] > 0.0;
        let is_behind = if profile.kind == Kind::Bell {
            is_inside || towards(turns).y < 0.0
        } else {
            !is_inside && towards(turns).y < 0.0
        };
        let stick = || stick::paint(painter, profile, view, &values, turns, gap);
        is_behind.then(stick);

        let bends = self.motion.bends(body, profile);
        let time = painter.ctx().input(|input| input.time);
        let now = Complex32::cis(TAU * (time * SLOW_MOTION).fract() as f32) * 0.55;
        let stretch = |ring: usize, point: usize| 1.0 + (bends[ring][point] * now).re;
        Surface {
            profile,
            view,
            stretch: &stretch,
            water: profile.water(values.share(Param::Water)),
        }
        .paint(painter);
        let top = profile.rings.iter().rposition(|ring| !ring.is_inside).unwrap_or(0);
        // A bell's rim is hidden at the back.
        let reach = if profile.kind == Kind::Bell { POINTS / 4 } else { POINTS / 2 };
        let rim = |moment: Complex32| -> Vec<Pos2> {
            let at = |point: usize| {
                let radius =
                    profile.rings[top].point.x * (1.0 + (bends[top][point % POINTS] * moment).re);
                view.at(
                    vec2(radius, profile.rings[top].point.y),
                    towards(point as f32 / POINTS as f32),
                )
            };
            (POINTS - reach..=POINTS + reach).map(at).collect()
        };
        for ghost in (0..GHOSTS).filter(|_| snapshot.voices > 0) {
            let moment = Complex32::cis(TAU * (f32::from(ghost) + 0.25) / f32::from(GHOSTS)) * 0.8;
            painter.line(rim(moment), Stroke::new(1.0, theme::GLOW.gamma_multiply(0.14)));
        }
        if profile.kind != Kind::Bell {
            let gleam = if profile.metal.is_some() { theme::GLOW } else { theme::TEXT };
            painter.line(rim(now), Stroke::new(1.3, gleam.gamma_multiply(0.8)));
        }
        (!is_behind).then(stick);
    }

    fn play(&mut self, ui: &Ui, desk: &Desk, response: &Response, angle: Option<f32>) {
        let send = |angle, action| desk.params.live.touch(Event::Pointer { angle, action });
        match angle {
            Some(angle) if response.clicked() => send(angle, Pointing::Strike),
            Some(angle) if response.dragged_by(egui::PointerButton::Primary) => {
                let (last, speed) = self.rubbing.unwrap_or((angle, 0.0));
                let circumference =
                    std::f32::consts::PI * desk.params.store.contents().body.diameter as f32;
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

    fn show_sign(&mut self, ui: &Ui, desk: &Desk, corner: Pos2) {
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
        let rect = theme::text(ui, corner, Align2::LEFT_TOP, word, 17.0, colour);
        ui.interact(rect, Id::unique("sign"), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(Role::Status, true, word));
    }
}
