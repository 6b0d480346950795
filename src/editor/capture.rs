//! Capturing a body from a recording, and the recording beside its resynthesis.

use std::path::PathBuf;

use egui::{
    Align2, Color32, ColorImage, DragValue, ProgressBar, Rect, Sense, Stroke, TextureHandle, Ui,
    vec2,
};

use super::desk::Desk;
use super::dialogs::{Dialogs, Errand};
use super::job::Job;
use super::theme;
use crate::files::Result;
use crate::instrument::AUDITION;
use crate::workshop::capture::{Capture, Comparison, Known, capture};

enum Panels {
    Sounds([TextureHandle; 2]),
    /// The measured and the fitted curve, each within a unit square.
    Curves([Vec<egui::Vec2>; 2]),
}

#[derive(Default)]
pub struct CaptureView {
    /// In millimetres and grams; 0 to have it estimated.
    diameter: f64,
    mass: f64,
    pub(super) job: Option<Job<Result<Capture>>>,
    /// The summary and the comparison of the last capture.
    result: Option<(String, Panels)>,
}

impl CaptureView {
    pub fn begin(&mut self, path: PathBuf) {
        let given = |thousandths: f64| (thousandths > 0.0).then_some(thousandths / 1e3);
        let known =
            Known { diameter: given(self.diameter), mass: given(self.mass), ..Known::default() };
        self.job = Some(Job::start(move |progress| capture(&path, known, AUDITION, progress)));
    }

    /// Plays the captured body once it is ready, whichever tab is open.
    pub fn follow(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        if let Some(capture) =
            Job::finish(&mut self.job, ctx).and_then(|outcome| desk.check(outcome))
        {
            self.result = Some((capture.summary(), Panels::of(ctx, &capture.comparison)));
            desk.edit(|contents| contents.body = capture.body);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, dialogs: &mut Dialogs) {
        ui.horizontal(|ui| {
            for (name, value, unit, most) in [
                ("Diameter", &mut self.diameter, "mm", 20_000.0),
                ("Mass", &mut self.mass, "g", 1e9),
            ] {
                ui.weak(name);
                let shown = move |value: f64, _| {
                    if value > 0.0 { format!("{value:.0} {unit}") } else { "estimate".into() }
                };
                let typed = move |text: &str| {
                    text.trim()
                        .trim_end_matches(unit)
                        .trim()
                        .replace(',', ".")
                        .replace("estimate", "0")
                        .parse()
                        .ok()
                };
                let field = DragValue::new(value)
                    .range(0.0..=most)
                    .custom_formatter(shown)
                    .custom_parser(typed);
                ui.add(field)
                    .accessible_name(format!("Known {}", name.to_lowercase()))
                    .on_hover_text(format!("In {unit}. At 0 it is estimated from the pitch."));
            }
        });
        if let Some(share) = self.job.as_ref().map(Job::share) {
            ui.horizontal(|ui| {
                if ui.button("Cancel capture").clicked() {
                    self.job = None;
                }
                ui.add(ProgressBar::new(share).fill(theme::BRASS));
            });
        } else if ui
            .add_sized([ui.available_width(), 26.0], egui::Button::new(Errand::Capture.title()))
            .clicked()
        {
            dialogs.begin(Errand::Capture, desk);
        }
        let Some((summary, panels)) = &self.result else {
            ui.weak("Strike your bowl, glass or bell once near a phone, and let it ring for ten seconds. Open that recording here, and play it a moment later.");
            return;
        };
        ui.label(summary);
        let (rect, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        panels.draw(ui, rect);
    }
}

impl Panels {
    fn of(ctx: &egui::Context, comparison: &Comparison) -> Self {
        match comparison {
            Comparison::Sounds(_, sounds) => Self::Sounds(sounds.each_ref().map(|sound| {
                let (size, pixels) = sound.picture();
                ctx.load_texture(
                    "spectrogram",
                    ColorImage::from_rgb(size, pixels.as_flattened()),
                    Default::default(),
                )
            })),
            Comparison::Curves(points) => {
                let (top, loudest) = (
                    points[points.len() - 1][0],
                    points.iter().fold(f64::MIN, |most, point| most.max(point[1])),
                );
                // The highest point of each stretch, so that no peak is lost.
                let thinned = |curve: usize| {
                    points.chunks(points.len().div_ceil(400)).filter_map(move |chunk| {
                        chunk.iter().max_by(|a, b| a[curve].total_cmp(&b[curve]))
                    })
                };
                Self::Curves([1, 2].map(|curve| {
                    thinned(curve)
                        .map(|point| {
                            vec2(
                                (point[0] / top) as f32,
                                ((loudest - point[curve]) / 90.0).clamp(0.0, 1.0) as f32,
                            )
                        })
                        .collect()
                }))
            }
        }
    }

    fn draw(&self, ui: &Ui, rect: Rect) {
        let (left, right) = rect.split_left_right_at_fraction(0.5);
        for (side, panel) in [left, right].into_iter().enumerate() {
            let picture = panel.shrink2(vec2(2.0, 0.0)).with_min_y(panel.top() + 18.0);
            let names = match self {
                Self::Sounds(textures) => {
                    ui.painter().image(
                        textures[side].id(),
                        picture,
                        Rect::from_min_size(egui::Pos2::ZERO, vec2(1.0, 1.0)),
                        Color32::WHITE,
                    );
                    ["Recording", "Resynthesis"]
                }
                Self::Curves(curves) => {
                    ui.painter().rect_filled(picture, 0.0, theme::NIGHT);
                    ui.painter().line(
                        curves[side].iter().map(|&point| picture.lerp_inside(point)).collect(),
                        Stroke::new(1.0, theme::BRASS),
                    );
                    ["Measured", "Fitted"]
                }
            };
            theme::text(
                ui,
                panel.center_top(),
                Align2::CENTER_TOP,
                names[side],
                theme::SMALL,
                theme::QUIET,
            );
            theme::widget(ui, picture, names[side], egui::Role::Image, Sense::hover());
        }
    }
}
