//! Stands the bodies of a set in rows, all at one scale, as large as will fit.

use std::ops::Range;

use egui::{Pos2, Rect, Vec2, pos2, vec2};

/// The limits of a rim's radius, in points. The lower one keeps a glass visible beside a church bell.
const RADIUS: [f32; 2] = [4.0, 90.0];

/// A body's true size.
#[derive(Clone, Copy)]
pub struct Size {
    /// Of its rim, in metres.
    pub radius: f32,
    /// Its half width, and how far it reaches above and below its foot, in rim radii.
    pub extent: [f32; 3],
    /// The room for the words under it, in points.
    pub label: Vec2,
}

/// Where a body is drawn.
pub struct Place {
    /// Holds the body and its label.
    pub cell: Rect,
    /// The foot of its axis.
    pub origin: Pos2,
    /// Of its rim, in points.
    pub radius: f32,
}

impl Size {
    fn drawn_radius(self, scale: f32) -> f32 {
        (self.radius * scale).max(RADIUS[0])
    }

    /// The room that it needs at `scale` points to the metre, with some to bend in.
    fn cell(self, scale: f32) -> Vec2 {
        let [half_width, above, below] = self.extent.map(|reach| reach * self.drawn_radius(scale));
        vec2((2.24 * half_width).max(self.label.x), 1.06 * (above + below) + self.label.y + 3.0)
    }
}

/// Breaks the bodies into rows no wider than `width`. Returns each row's bodies and size.
fn rows(sizes: &[Size], scale: f32, width: f32) -> Vec<(Range<usize>, Vec2)> {
    let mut rows = Vec::<(Range<usize>, Vec2)>::new();
    for (index, cell) in sizes.iter().map(|size| size.cell(scale)).enumerate() {
        match rows.last_mut().filter(|(_, row)| row.x + cell.x <= width) {
            Some((bodies, row)) => {
                (bodies.end, *row) = (index + 1, vec2(row.x + cell.x, row.y.max(cell.y)))
            }
            None => rows.push((index..index + 1, cell)),
        }
    }
    rows
}

fn height(rows: &[(Range<usize>, Vec2)]) -> f32 {
    rows.iter().map(|(_, row)| row.y).sum()
}

/// By bisection, the value nearest to `wanted` that `fits`, given that `safe` does.
fn nearest_that_fits(mut safe: f32, mut wanted: f32, fits: impl Fn(f32) -> bool) -> f32 {
    for _ in 0..12 {
        let middle = 0.5 * (safe + wanted);
        *(if fits(middle) { &mut safe } else { &mut wanted }) = middle;
    }
    safe
}

pub fn arrange(sizes: &[Size], rect: Rect) -> Vec<Place> {
    let fits = |scale, width| {
        let rows = rows(sizes, scale, width);
        height(&rows) <= rect.height() && rows.iter().all(|(_, row)| row.x <= width)
    };
    let largest = sizes.iter().map(|size| size.radius).fold(1e-3, f32::max);
    let scale = nearest_that_fits(0.0, RADIUS[1] / largest, |scale| fits(scale, rect.width()));
    // Narrowing the rows evens them out, so that the last is not left with one body.
    let count = rows(sizes, scale, rect.width()).len();
    let is_as_good = |width| fits(scale, width) && rows(sizes, scale, width).len() == count;
    let rows = rows(sizes, scale, nearest_that_fits(rect.width(), 0.0, is_as_good));
    let gap = (rect.height() - height(&rows)) / (count + 1) as f32;
    let (mut places, mut floor) = (Vec::new(), rect.top());
    for (bodies, row) in rows {
        floor += gap + row.y;
        let spare = ((rect.width() - row.x) / bodies.len() as f32).min(24.0);
        let mut left = rect.center().x - 0.5 * (row.x + spare * bodies.len() as f32);
        for size in &sizes[bodies] {
            let (radius, width) = (size.drawn_radius(scale), size.cell(scale).x + spare);
            let cell = Rect::from_x_y_ranges(left..=left + width, floor - row.y..=floor);
            let origin = pos2(cell.center().x, floor - size.label.y - size.extent[2] * radius);
            places.push(Place { cell, origin, radius });
            left += width;
        }
    }
    places
}
