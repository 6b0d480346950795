//! Figures as PNG files, with a font of our own so that they need nothing from the system.

pub(super) mod shapes;
mod traces;

use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::files::{self, Error, Result};

use crate::workshop::Spectrogram;
pub(super) use traces::Traces;

pub(super) const FONT: &str = "sans-serif";
const SIZE: (u32, u32) = (1400, 900);

pub(super) type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> =
    ChartContext<'a, BitMapBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub(super) type DrawResult<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Calls `draw` on a page under `title`, and writes the page to `path`.
pub(super) fn save(path: &Path, title: &str, draw: impl FnOnce(&Area) -> DrawResult) -> Result<()> {
    if path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        return Err(Error::new("figures are PNG files; end the name with .png").in_file(path));
    }
    let encode = || -> DrawResult<Vec<u8>> {
        plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
            .map_err(|_| "the font is damaged")?;
        let mut pixels = vec![0; (3 * SIZE.0 * SIZE.1) as usize];
        {
            let page = BitMapBackend::with_buffer(&mut pixels, SIZE).into_drawing_area();
            page.fill(&WHITE)?;
            draw(&page.titled(title, (FONT, 28))?)?;
            page.present()?;
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, SIZE.0, SIZE.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(bytes)
    };
    files::write_whole(
        path,
        &encode().map_err(|cause| Error::new(format!("cannot be drawn: {cause}")).in_file(path))?,
    )
}

/// Curves of (x, y) in green, red and blue, on axes that just hold them.
pub(super) fn curves(
    area: &Area,
    title: &str,
    x: &str,
    y: &str,
    curves: &[Vec<(f64, f64)>],
) -> DrawResult {
    const COLOURS: [RGBColor; 3] =
        [RGBColor(20, 140, 70), RGBColor(210, 50, 50), RGBColor(40, 90, 200)];
    let span = |part: fn(&(f64, f64)) -> f64, margin: f64| {
        let (low, high) = curves
            .iter()
            .flatten()
            .map(part)
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = (margin * (high - low)).max(1e-6);
        if low <= high { low - margin..high + margin } else { 0.0..1.0 }
    };
    let mut chart =
        chart(area, title, (x, span(|point| point.0, 0.0)), (y, span(|point| point.1, 0.04)))?;
    for (curve, colour) in curves.iter().zip(COLOURS.iter().cycle()) {
        chart.draw_series(LineSeries::new(curve.iter().copied(), colour))?;
    }
    Ok(())
}

pub(super) fn spectrogram(area: &Area, title: &str, spectrogram: &Spectrogram) -> DrawResult {
    let ([seconds, hertz], ([columns, rows], pixels)) =
        (spectrogram.extent(), spectrogram.picture());
    let mut chart = chart(area, title, ("s", 0.0..seconds), ("kHz", 0.0..1e-3 * hertz))?;
    let corner = |column: usize, row: usize| {
        (seconds * column as f64 / columns as f64, 1e-3 * hertz * (1.0 - row as f64 / rows as f64))
    };
    chart.draw_series(pixels.into_iter().enumerate().map(|(index, [red, green, blue])| {
        let (column, row) = (index % columns, index / columns);
        Rectangle::new(
            [corner(column, row), corner(column + 1, row + 1)],
            RGBColor(red, green, blue).filled(),
        )
    }))?;
    Ok(())
}

/// A chart with its axes drawn. Each axis is a label and a range.
pub(super) fn chart<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    x: (&str, Range<f64>),
    y: (&str, Range<f64>),
) -> DrawResult<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(x.1, y.1)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_labels(8)
        .x_desc(x.0)
        .y_desc(y.0)
        .label_style((FONT, 16))
        .draw()?;
    Ok(chart)
}
