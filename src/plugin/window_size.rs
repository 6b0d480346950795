//! The editor's size, which a project remembers.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct WindowSize {
    /// Width and height in points, before the zoom.
    pub points: [f32; 2],
    pub zoom: f32,
}

impl Default for WindowSize {
    fn default() -> Self {
        Self { points: [1160.0, 760.0], zoom: 1.0 }
    }
}

impl WindowSize {
    pub const SMALLEST: [f32; 2] = [1000.0, 660.0];
    const LARGEST: f32 = 4000.0;

    /// The nearest size that the editor can take.
    pub fn new(width: f32, height: f32, zoom: f32) -> Self {
        if !(width + height + zoom).is_finite() {
            return Self::default();
        }
        let [least_width, least_height] = Self::SMALLEST;
        Self {
            points: [
                width.clamp(least_width, Self::LARGEST).round(),
                height.clamp(least_height, Self::LARGEST).round(),
            ],
            zoom: zoom.clamp(1.0, 2.0),
        }
    }

    /// Reads what it displays as. A size is not worth refusing a project for, so this cannot fail.
    pub fn parse(text: &str) -> Self {
        let mut numbers = text.split_whitespace().map(|word| word.parse().unwrap_or(f32::NAN));
        let [width, height, zoom] = [(); 3].map(|()| numbers.next().unwrap_or(f32::NAN));
        Self::new(width, height, zoom)
    }
}

impl fmt::Display for WindowSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.points[0], self.points[1], self.zoom)
    }
}
