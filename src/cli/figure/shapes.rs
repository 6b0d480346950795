//! Figures of a design: its section and modes, and the surfaces that tuned it.

use plotters::prelude::*;

use super::{Area, DrawResult, FONT};
use crate::workshop::design::tuning::{AXIAL, Surfaces};
use crate::workshop::design::{Design, Point, mode_names};

/// Draws the cross-section, then its deformation in eleven modes.
pub(crate) fn modes(page: &Area, design: &Design) -> DrawResult {
    let outline: Vec<_> = design.section.outline().collect();
    let (width, height) = outline
        .iter()
        .fold((0f64, 0f64), |(width, height), point| (width.max(point.x), height.max(point.y)));
    let size = 1.3 * width.max(height);
    let in_millimetres = |point: Point| (1e3 * point.x, 1e3 * point.y);
    for (area, mode) in page
        .split_evenly((3, 4))
        .iter()
        .zip([None].into_iter().chain(design.modes.iter().map(Some)))
    {
        let title = mode.map_or(format!("{:.3} kg", design.total_mass), |mode| {
            format!("({},{}) {:.1} Hz", mode.name.0, mode.name.1, mode.frequency)
        });
        let mut chart = super::chart(
            area,
            &title,
            ("r, mm", 0.0..1.25e3 * size),
            ("z, mm", -120.0 * size..880.0 * size),
        )?;
        chart.draw_series([Polygon::new(
            outline.iter().copied().map(in_millimetres).collect::<Vec<_>>(),
            RGBColor(205, 165, 90),
        )])?;
        if let Some(mode) = mode {
            let moves: Vec<_> =
                mode.motion.iter().map(|[_, [out, _, up], _]| Point::new(*out, *up)).collect();
            let scale = 0.1 * size / moves.iter().map(Point::norm).fold(0.0, f64::max);
            chart.draw_series(LineSeries::new(
                design
                    .section
                    .stations
                    .iter()
                    .zip(moves)
                    .map(|(station, moved)| in_millimetres(station.middle + scale * moved)),
                BLUE,
            ))?;
        }
    }
    Ok(())
}

/// For each mode, its surface over the two dimensions that move it most. White is on target.
pub(crate) fn surfaces(page: &Area, surfaces: &Surfaces) -> DrawResult {
    const CELLS: u8 = 40;
    let count = surfaces.axes.len();
    let point = |places: &[(usize, f64)]| {
        (0..count)
            .map(|axis| places.iter().find(|place| place.0 == axis).map_or(0.0, |place| place.1))
            .collect::<Vec<_>>()
    };
    let slope = |mode: usize, axis: usize| {
        (surfaces.errors_at(&point(&[(axis, 1.0)]))[mode]
            - surfaces.errors_at(&point(&[(axis, -1.0)]))[mode])
            .abs()
    };
    // When only ratios are tuned, the lowest mode has no error anywhere, and so is not drawn.
    let moving: Vec<_> = (0..surfaces.errors_at(&point(&[])).len())
        .filter(|&mode| (0..count).any(|axis| slope(mode, axis) > 1e-6))
        .collect();
    for (area, mode) in page.split_evenly((2, moving.len().div_ceil(2).max(1))).iter().zip(moving) {
        let mut axes: Vec<_> = (0..count).collect();
        axes.sort_by(|&a, &b| slope(mode, b).total_cmp(&slope(mode, a)));
        let at = |x: f64, y: f64| {
            point(&[
                (axes[0], AXIAL * (2.0 * x / f64::from(CELLS) - 1.0)),
                (axes[1], AXIAL * (2.0 * y / f64::from(CELLS) - 1.0)),
            ])
        };
        let [across, up] = [0, 1].map(|rank| surfaces.axes[axes[rank]]);
        let corner = |x: u8, y: u8| {
            let values = surfaces.shape_at(&at(x.into(), y.into())).values;
            (values[across], values[up])
        };
        let ((order, circles), sizes) =
            (mode_names(surfaces.centre.kind)[mode], surfaces.centre.kind.dimensions());
        let (low, high) = (corner(0, 0), corner(CELLS, CELLS));
        let mut chart = super::chart(
            area,
            &format!("({order},{circles})"),
            (sizes[across].name, low.0..high.0),
            (sizes[up].name, low.1..high.1),
        )?;
        let cells = || (0..CELLS).flat_map(|x| (0..CELLS).map(move |y| (x, y)));
        let cents =
            |x: u8, y: u8| surfaces.errors_at(&at(f64::from(x) + 0.5, f64::from(y) + 0.5))[mode];
        chart.draw_series(cells().map(|(x, y)| {
            let pale = 255 - (160.0 * (cents(x, y).abs() / 300.0).tanh()) as u8;
            Rectangle::new(
                [corner(x, y), corner(x + 1, y + 1)],
                if cents(x, y) > 0.0 {
                    RGBColor(255, pale, pale)
                } else {
                    RGBColor(pale, pale, 255)
                }
                .filled(),
            )
        }))?;
        chart.draw_series(
            cells()
                .filter(|(x, y)| x % 8 == 3 && y % 8 == 4)
                .map(|(x, y)| Text::new(format!("{:+.0}", cents(x, y)), corner(x, y), (FONT, 15))),
        )?;
    }
    Ok(())
}
