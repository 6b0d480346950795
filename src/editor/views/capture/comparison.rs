//! The capture's input beside its result: spectrograms with play buttons, or accelerance curves.

use egui::{
    Align2, Button, Color32, ColorImage, Rect, Sense, Stroke, TextureHandle, Ui, Vec2, pos2, vec2,
};

use super::timeline::ticks;
use crate::editor::context::EditorContext;
use crate::editor::theme;
use crate::editor::widgets::paint;
use crate::instrument::Clip;
use crate::panics::Bounded;
use crate::workshop::Audio;
use crate::workshop::capture::Comparison;

/// The range of a curve that is shown, in decibels.
const RANGE_DB: f64 = 90.0;

pub enum ComparisonPanels {
    /// The recording and the resynthesis, their spectrograms, and the seconds and hertz that those
    /// cover.
    Sounds([Audio; 2], [TextureHandle; 2], [f64; 2]),
    /// The measured and the fitted curve, each scaled to a unit square, and the top frequency in
    /// hertz.
    Curves([Vec<Vec2>; 2], f64),
}

/// Prepares `sound` for previewing: normalised to a moderate level, and faded in and out.
fn preview_clip(sound: &Audio) -> Clip {
    let gain = (0.07 / sound.power_between(0.0..1.0).sqrt().max(1e-9))
        .min(0.7 / f64::from(sound.peak()).max(1e-9)) as f32;
    let faded = |(n, sample): (usize, &f32)| {
        let [since, until] =
            [n, sound.frames() - n].map(|frames| frames as f32 / sound.rate as f32);
        sample * gain * (since / 0.002).min(until / 0.1).min(1.0)
    };
    let channels =
        sound.channels.iter().map(|channel| channel.iter().enumerate().map(faded).collect());
    Clip { rate: sound.rate, channels: channels.collect() }
}

impl ComparisonPanels {
    pub fn of(ctx: &egui::Context, comparison: Comparison) -> Self {
        match comparison {
            Comparison::Sounds(sounds, pictures) => {
                let textures = pictures.each_ref().map(|picture| {
                    let (size, pixels) = picture.picture();
                    ctx.load_texture(
                        "spectrogram",
                        ColorImage::from_rgb(size, pixels.as_flattened()),
                        Default::default(),
                    )
                });
                Self::Sounds(sounds, textures, pictures[0].extent())
            }
            Comparison::Curves(points) => {
                let top = points[points.len() - 1][0];
                let loudest = points.iter().fold(f64::MIN, |most, point| most.max(point[1]));
                let curve = |curve: usize| {
                    // Decimate by keeping each chunk's highest point, so that no peak is lost.
                    let chunks = points.chunks(points.len().div_ceil(400));
                    let peaks = chunks.filter_map(|chunk| {
                        chunk.iter().max_by(|a, b| a[curve].total_cmp(&b[curve]))
                    });
                    peaks
                        .map(|point| {
                            vec2(
                                (point[0] / top) as f32,
                                ((loudest - point[curve]) / RANGE_DB).bounded(0.0, 1.0) as f32,
                            )
                        })
                        .collect()
                };
                Self::Curves([1, 2].map(curve), top)
            }
        }
    }

    pub fn show(&self, ui: &mut Ui, rect: Rect, editor: &EditorContext) {
        let (left, right) = rect.with_min_x(rect.left() + 44.0).split_left_right_at_fraction(0.5);
        for (side, panel) in [left, right].into_iter().enumerate() {
            let picture =
                Rect::from_min_max(panel.min + vec2(4.0, 0.0), panel.max - vec2(0.0, 16.0));
            let corner =
                Rect::from_min_size(picture.right_top() + vec2(-138.0, 4.0), vec2(134.0, 24.0));
            let axes = match self {
                Self::Sounds(sounds, textures, [seconds, hertz]) => {
                    let whole = Rect::from_min_size(egui::Pos2::ZERO, vec2(1.0, 1.0));
                    ui.painter().image(textures[side].id(), picture, whole, Color32::WHITE);
                    let name = ["Play the recording", "Play the result"][side];
                    if ui.place(corner, Button::new(name)).clicked() {
                        editor.shared.previews.play(preview_clip(&sounds[side]));
                    }
                    [(*seconds, "s"), (hertz / 1e3, "kHz")]
                }
                Self::Curves(curves, hertz) => {
                    ui.painter().rect_filled(picture, 0.0, theme::BACKGROUND);
                    let line = curves[side].iter().map(|&point| picture.lerp_inside(point));
                    ui.painter().line(line.collect(), Stroke::new(1.0, theme::ACCENT));
                    let name = ["Measured", "Fitted"][side];
                    paint::caption(ui, corner.right_top(), Align2::RIGHT_TOP, name);
                    paint::custom_widget(ui, picture, name, egui::Role::Image, Sense::hover());
                    [(hertz / 1e3, "kHz"), (RANGE_DB, "dB")]
                }
            };
            let [(width, across), (height, up)] = axes;
            for value in ticks(0.88 * width, 4.0) {
                let x = picture.left() + picture.width() * (value / width) as f32;
                paint::caption(
                    ui,
                    pos2(x, panel.bottom()),
                    Align2::LEFT_BOTTOM,
                    format!("{value} {across}"),
                );
            }
            for value in ticks(0.95 * height, 4.0).skip(1).filter(|_| side == 0) {
                let y = picture.bottom() - picture.height() * (value / height) as f32;
                paint::caption(
                    ui,
                    pos2(picture.left() - 4.0, y),
                    Align2::RIGHT_CENTER,
                    format!("{value} {up}"),
                );
            }
        }
    }
}
