//! The View tab: a 3D picture of the body to strike and rub, with microphones to drag.

mod camera;
mod figure;
mod microphones;
mod motion;
mod profile;
mod shading;
mod stick;
mod surface;

use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{
    Align2, Color32, Id, Painter, Pos2, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2,
};
use realfft::num_complex::Complex32;

use crate::body::note_names::key_name;
use crate::body::{Body, Kind};
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::paint;
use crate::engine::Regime;
use crate::instrument::{Event, Param, PointerAction};
use crate::panics::Bounded;
use camera::{Camera, wrap_turns};
pub use figure::Figure;
use motion::{Motion, vibration};
use profile::{Finish, Profile};
use surface::{POINTS, Surface, point_direction};

/// The status label holds a rougher regime for this many seconds, since chatter comes in bursts.
const STATUS_HOLD: f64 = 0.7;
/// The pointer's speed is smoothed with this time constant, in seconds.
const SPEED_SMOOTHING: f32 = 0.15;
/// How many faint copies of the rim are drawn at other phases, to show the mode shape even in a
/// still picture.
const TRAILS: u8 = 6;

#[derive(Default)]
pub struct BodyView {
    motion: Motion,
    /// The body last drawn, its set's common kind, and its outline.
    cached_profile: Option<(Arc<Body>, Option<Kind>, Profile)>,
    /// The regime in the status label, and when it was last detected.
    status: Option<(Regime, f64)>,
    /// During a drag round the rim: the pointer's angle in turns and its speed in metres per
    /// second.
    rubbing: Option<(f32, f32)>,
}

impl BodyView {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut EditorContext) {
        let (rect, body) = (ui.max_rect(), editor.body());
        let common = editor.project.set().common_kind();
        let profile = match self.cached_profile.take() {
            Some((old, kind, profile)) if Arc::ptr_eq(&old, &body) && kind == common => profile,
            _ => Profile::of(&body, common),
        };
        let camera = profile.camera(rect);
        let response =
            paint::custom_widget(ui, rect, "Bowl", Role::Canvas, Sense::CLICK | Sense::DRAG);
        let rim = egui::Rect::from_center_size(
            camera.at(profile.rim, egui::Vec2::ZERO),
            2.0 * camera.scale * vec2(1.0, camera.sin),
        );
        let what = format!("The rim of a {}", profile.kind.name());
        paint::custom_widget(ui, rim, &what, Role::Image, Sense::hover());
        let angle =
            response.interact_pointer_pos().map(|pointer| camera.angle_of(pointer, profile.rim.y));
        self.handle_pointer(ui, editor, &response, angle);
        self.motion.update(&editor.snapshot);
        self.paint(&ui.painter().with_clip_rect(rect), editor, &body, &profile, camera);
        microphones::show(ui, editor, camera, profile.mic_orbit());
        self.show_status(ui, editor, rect.left_top() + vec2(14.0, 10.0));
        let is_set = editor.body_count() > 1;
        let key = key_name(if is_set {
            editor.member().key
        } else {
            editor.value(Param::DroneKey) as u8
        });
        let help = format!("Click to strike {key}\nDrag round the rim to rub");
        paint::caption(ui, rect.left_bottom() + vec2(14.0, -10.0), Align2::LEFT_BOTTOM, help);
        self.cached_profile = Some((body, common, profile));
    }

    fn paint(
        &self,
        painter: &Painter,
        editor: &EditorContext,
        body: &Body,
        profile: &Profile,
        camera: Camera,
    ) {
        painter.rect_filled(painter.clip_rect(), 6.0, theme::BACKGROUND);
        surface::floor_spot(painter, camera, 1.55 * profile.mic_orbit().x, theme::RAISED);
        surface::floor_spot(
            painter,
            camera,
            1.15 * profile.size().x,
            Color32::from_black_alpha(if profile.finish == Finish::Clear { 70 } else { 230 }),
        );
        let (values, snapshot) = (editor.values(), &editor.snapshot);
        let (turns, gap) = snapshot
            .rubbing
            .map_or((values[Param::Position] / 360.0, 0.16), |rubbing| (rubbing.angle, 0.0));
        let is_behind = stick::is_behind(profile, &values, turns);
        let stick = || stick::paint(painter, profile, camera, &values, turns, gap);
        is_behind.then(stick);

        let displacements = self.motion.displacements(body, profile);
        let now = vibration(painter.ctx());
        let stretch = |ring: usize, point: usize| 1.0 + (displacements[ring][point] * now).re;
        let water = profile.water(values.share(Param::Water));
        Surface::new(profile, &profile.rings, 1, camera, stretch).shade(water).paint(painter);
        let top = profile.rings.iter().rposition(|ring| !ring.is_inside).unwrap_or(0);
        // A bell's rim is hidden at the back.
        let reach = if profile.kind == Kind::Bell { POINTS / 4 } else { POINTS / 2 };
        let rim = |phase: Complex32| -> Vec<Pos2> {
            let at = |point: usize| {
                let radius = profile.rings[top].point.x
                    * (1.0 + (displacements[top][point % POINTS] * phase).re);
                camera.at(vec2(radius, profile.rings[top].point.y), point_direction(point))
            };
            (POINTS - reach..=POINTS + reach).map(at).collect()
        };
        for trail in (0..TRAILS).filter(|_| snapshot.voices > 0) {
            let phase = Complex32::cis(TAU * (f32::from(trail) + 0.25) / f32::from(TRAILS)) * 0.8;
            painter.line(rim(phase), Stroke::new(1.0, theme::HIGHLIGHT.gamma_multiply(0.2)));
        }
        if profile.kind != Kind::Bell {
            painter.line(rim(now), Stroke::new(1.3, profile.finish.gleam().gamma_multiply(0.8)));
        }
        (!is_behind).then(stick);
    }

    fn handle_pointer(
        &mut self,
        ui: &Ui,
        editor: &EditorContext,
        response: &Response,
        angle: Option<f32>,
    ) {
        let send = |angle, action| {
            editor.shared.live.send_event(Event::Pointer {
                body: editor.selected() as u8,
                angle,
                action,
            })
        };
        match angle {
            Some(angle) if response.clicked() => send(angle, PointerAction::Strike),
            Some(angle) if response.dragged_by(egui::PointerButton::Primary) => {
                let (last, speed) = self.rubbing.unwrap_or((angle, 0.0));
                let circumference = std::f32::consts::PI * editor.body().diameter as f32;
                let step = ui.input(|input| input.unstable_dt).bounded(1e-3, 0.25);
                let speed = speed
                    + (wrap_turns(angle - last) * circumference / step - speed) * step
                        / (step + SPEED_SMOOTHING);
                self.rubbing = Some((angle, speed));
                send(angle, PointerAction::Rub(speed));
                // A pointer held still causes no repaint, but the stick's speed must still decay.
                ui.ctx().request_repaint_after_secs(0.02);
            }
            _ if self.rubbing.take().is_some() => send(0.0, PointerAction::Release),
            _ => {}
        }
    }

    fn show_status(&mut self, ui: &Ui, editor: &EditorContext, corner: Pos2) {
        let now = ui.input(|input| input.time);
        let seen = editor
            .snapshot
            .rubbing
            .map(|rubbing| Regime::of_contact(rubbing.no_contact, rubbing.peak_force));
        self.status = seen.map(|seen| {
            self.status
                .filter(|(shown, since)| *shown > seen && now - since < STATUS_HOLD)
                .unwrap_or((seen, now))
        });
        let (word, colour) = match self.status {
            Some((regime, _)) => (regime.name(), theme::regime_colour(regime)),
            None if editor.snapshot.voices > 0 => ("ringing", theme::HIGHLIGHT),
            None => ("at rest", theme::WEAK_TEXT),
        };
        let rect = paint::text(ui, corner, Align2::LEFT_TOP, word, 17.0, colour);
        ui.interact(rect, Id::unique("status"), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(Role::Status, true, word));
    }
}
