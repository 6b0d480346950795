//! An overview of a recording's level over time. The user drags across it to choose the part to
//! analyse.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, pos2};

use crate::editor::theme;
use crate::editor::widgets::{focus, paint};
use crate::panics::Bounded;
use crate::workshop::Audio;

const BARS: usize = 300;
/// The range of levels shown, in decibels.
const RANGE_DB: f64 = 60.0;

pub struct Timeline {
    /// Each bar's height, from 0 to 1.
    levels: Vec<f32>,
    seconds: f64,
    /// Where a drag began and where it has got to, in seconds.
    dragged: Option<[f64; 2]>,
}

/// Axis ticks at round values from 0 to `end`, with at most `most` intervals.
pub fn ticks(end: f64, most: f64) -> impl Iterator<Item = f64> {
    let power = 10f64.powf((end / most).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|lead| lead * power)
        .find(|step| step * most >= end)
        .unwrap_or(10.0 * power);
    (0..=(end / step) as u8).map(move |count| (f64::from(count) * step * 1e3).round() / 1e3)
}

impl Timeline {
    pub fn of(audio: &Audio) -> Self {
        let (seconds, step) = (audio.seconds(), audio.seconds() / BARS as f64);
        let powers: Vec<_> = (0..BARS)
            .map(|bar| audio.power_between(bar as f64 * step..(bar + 1) as f64 * step))
            .collect();
        let highest = powers.iter().fold(1e-20, |most, power| power.max(most));
        let level =
            |power: &f64| (1.0 + 10.0 * (power / highest).log10() / RANGE_DB).max(0.0) as f32;
        Self {
            levels: powers.iter().map(level).collect(),
            seconds: seconds.max(1e-3),
            dragged: None,
        }
    }

    /// Shows the timeline with the `analysed` range highlighted. When a drag ends, returns the
    /// start and end that it chose, in seconds.
    pub fn show(&mut self, ui: &Ui, whole: Rect, analysed: Option<[f64; 2]>) -> Option<[f64; 2]> {
        let rect = whole.with_max_y(whole.bottom() - 16.0);
        let response =
            paint::custom_widget(ui, rect, "Whole recording", Role::Canvas, Sense::drag());
        if let Some(pointer) = response.interact_pointer_pos() {
            let time = f64::from((pointer.x - rect.left()) / rect.width()).bounded(0.0, 1.0)
                * self.seconds;
            self.dragged = Some([self.dragged.map_or(time, |[first, _]| first), time]);
        }
        // Left and right move the start, up and down the end, and Enter captures that.
        let moved = focus::arrows(&response) * 0.01 * self.seconds as f32;
        if moved != egui::Vec2::ZERO {
            let [start, end] = self.dragged.or(analysed).unwrap_or([0.0, self.seconds]);
            self.dragged = Some(
                [start + f64::from(moved.x), end - f64::from(moved.y)]
                    .map(|time| time.bounded(0.0, self.seconds)),
            );
        }
        let rising = self.dragged.map(|[a, b]| [a.min(b), a.max(b)]);
        let x = |time: f64| rect.left() + rect.width() * (time / self.seconds) as f32;
        let [from, to] = rising.or(analysed).unwrap_or_default().map(x);
        ui.painter().rect_filled(rect, 4.0, theme::BACKGROUND);
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(from..=to, rect.y_range()),
            0.0,
            theme::RAISED,
        );
        let width = rect.width() / BARS as f32;
        for (bar, level) in self.levels.iter().enumerate() {
            let (x, half) =
                (rect.left() + (bar as f32 + 0.5) * width, 0.46 * level * rect.height());
            let colour = if (from..to).contains(&x) { theme::ACCENT } else { theme::OUTLINE };
            ui.painter().vline(
                x,
                rect.center().y - half..=rect.center().y + half,
                Stroke::new(width + 0.5, colour),
            );
        }
        for time in ticks(0.95 * self.seconds, 8.0) {
            paint::caption(
                ui,
                pos2(x(time), whole.bottom()),
                Align2::LEFT_BOTTOM,
                format!("{time} s"),
            );
        }
        let is_keyed = focus::is_on(&response) && focus::is_navigating(ui.ctx());
        let goes_on = response.is_pointer_button_down_on()
            || is_keyed && !focus::pressed(&response, egui::Key::Enter);
        let is_done = self.dragged.take_if(|_| !goes_on).is_some();
        response.on_hover_text(
            "Drag from the start of the ring to its end, if the lit part is not the right one",
        );
        rising.filter(|_| is_done && to - from > 4.0)
    }
}
