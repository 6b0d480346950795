//! The output meter.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::theme;

/// The meter's left end, in dBFS.
const FLOOR: f32 = -60.0;
/// How fast the bars fall, in decibels a second.
const FALL_RATE: f32 = 40.0;

#[derive(Default)]
pub struct Meter {
    /// The left and right levels, in decibels above `FLOOR`.
    levels: [f32; 2],
}

impl Meter {
    /// While `is_sounding`, the audio thread asks for the repaints. After that the meter does, until
    /// it has fallen.
    pub fn show(&mut self, ui: &mut Ui, peaks: [f32; 2], is_sounding: bool) {
        let (rect, response) = ui.allocate_exact_size(vec2(100.0, 14.0), Sense::hover());
        let fallen = FALL_RATE * ui.input(|input| input.unstable_dt);
        for (row, (level, peak)) in [0.0, 8.0].into_iter().zip(self.levels.iter_mut().zip(peaks)) {
            *level = (*level - fallen).max(20.0 * peak.log10() - FLOOR).max(0.0);
            let bar = |fraction: f32| {
                Rect::from_min_size(rect.min + vec2(0.0, row), vec2(rect.width() * fraction, 6.0))
            };
            ui.painter().rect_filled(bar(1.0), 3.0, theme::RAISED);
            if *level > 0.0 {
                ui.painter().rect_filled(
                    bar(*level / -FLOOR),
                    3.0,
                    if *level + FLOOR > -0.2 { theme::ERROR } else { theme::ACCENT },
                );
                if !is_sounding {
                    ui.ctx().request_repaint_after_secs(0.03);
                }
            }
        }
        let loudest = FLOOR + self.levels[0].max(self.levels[1]);
        response.widget_info(|| WidgetInfo {
            value: Some(loudest.into()),
            ..WidgetInfo::labeled(Role::Meter, true, "Output level")
        });
        response.on_hover_text(
            "Output peaks, from -60 to 0 dBFS. Red means that the limiter is working.",
        );
    }
}
