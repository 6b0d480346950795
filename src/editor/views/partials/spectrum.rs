//! A plot of the partials' levels against log frequency, with a handle on each to drag.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, Vec2, pos2, vec2};

use crate::body::note_names;
use crate::body::{Body, Mode};
use crate::editor::theme;
use crate::editor::widgets::paint;
use crate::instrument::Snapshot;
use crate::panics::Bounded;

/// The frequency axis starts at C1, in hertz, and covers `OCTAVES`.
const LOWEST: f64 = 32.703;
const OCTAVES: f64 = 9.3;
/// The ends of the level axis, in decibels.
pub const LEVELS: [f64; 2] = [-50.0, 45.0];

/// Moves a mode pair to `centre` hertz, and keeps its beat rate and decay time.
pub fn retune(mode: &mut Mode, centre: f64) {
    let old = mode.centre();
    let half =
        (0.5 * (mode.frequency[1] - mode.frequency[0])).bounded(-0.15 * centre, 0.15 * centre);
    mode.frequency = [centre - half, centre + half];
    mode.damping = mode.damping.map(|own| (own * old / centre).min(*Mode::DAMPING.end()));
}

pub fn show(ui: &Ui, whole: Rect, body: &mut Body, snapshot: &Snapshot) {
    ui.painter().rect_filled(whole, 6.0, theme::BACKGROUND);
    let rect = Rect::from_min_max(whole.min + vec2(54.0, 10.0), whole.max - vec2(12.0, 20.0));
    let x = |hertz: f64| {
        rect.left() + rect.width() * ((hertz / LOWEST).log2() / OCTAVES).bounded(0.0, 1.0) as f32
    };
    let y = |decibels: f64| {
        rect.bottom()
            - rect.height()
                * ((decibels - LEVELS[0]) / (LEVELS[1] - LEVELS[0])).bounded(0.0, 1.0) as f32
    };
    let grid = Stroke::new(1.0, theme::CARD);
    for hertz in (0..10).map(|octave| LOWEST * f64::from(octave).exp2()) {
        ui.painter().vline(x(hertz), rect.y_range(), grid);
        paint::caption(
            ui,
            pos2(x(hertz), whole.bottom() - 3.0),
            Align2::CENTER_BOTTOM,
            note_names::name(hertz),
        );
    }
    for decibels in [-30.0, 0.0, 30.0] {
        ui.painter().hline(rect.x_range(), y(decibels), grid);
        paint::caption(
            ui,
            pos2(rect.left() - 6.0, y(decibels)),
            Align2::RIGHT_CENTER,
            format!("{decibels} dB"),
        );
    }
    for (pair, mode) in body.modes.iter_mut().enumerate() {
        let top = pos2(x(mode.centre()), y(20.0 * mode.level().log10()));
        let name = format!("Partial {} handle", pair + 1);
        let response = paint::custom_widget(
            ui,
            Rect::from_center_size(top, Vec2::splat(14.0)),
            &name,
            Role::Canvas,
            Sense::DRAG,
        );
        // The stem is a level meter, which is full at 1 m/s and empty 70 dB below that.
        let sounding = if mode.muted {
            0.0
        } else {
            (1.0 + snapshot.amplitude(pair).log10() / 3.5).bounded(0.0, 1.0)
        };
        ui.painter().vline(top.x, top.y..=rect.bottom(), Stroke::new(3.0, theme::RAISED));
        ui.painter().vline(
            top.x,
            egui::lerp(rect.bottom()..=top.y, sounding)..=rect.bottom(),
            Stroke::new(3.0, theme::ACCENT),
        );
        let colour = if mode.muted { theme::OUTLINE } else { theme::SECONDARY };
        ui.painter().circle(
            top,
            if response.hovered() { 6.5 } else { 5.0 },
            theme::BACKGROUND,
            Stroke::new(1.5, colour),
        );
        let moved = response.drag_delta() / rect.size()
            * if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 };
        if moved.x != 0.0 {
            retune(
                mode,
                (mode.centre() * (OCTAVES * f64::from(moved.x)).exp2()).bounded(10.0, 30_000.0),
            );
        }
        if moved.y != 0.0 {
            let decibels = (20.0 * mode.level().log10()).max(LEVELS[0])
                - f64::from(moved.y) * (LEVELS[1] - LEVELS[0]);
            let level = 10f64.powf(decibels.bounded(LEVELS[0], LEVELS[1]) / 20.0);
            mode.levels =
                Mode { muted: false, ..mode.clone() }.balance().map(|share| share * level);
        }
        response.on_hover_text(format!(
            "{}: drag sideways for pitch and up for level",
            note_names::name(mode.centre())
        ));
    }
}
