//! The editor's size, which a project remembers, and how it is fitted to the screen.

use std::fmt;

use crate::panics::Bounded;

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
    pub const LEAST_ZOOM: f32 = 0.25;
    const LARGEST: f32 = 4000.0;

    /// The nearest size that the editor can take.
    pub fn new(width: f32, height: f32, zoom: f32) -> Self {
        if !(width + height + zoom).is_finite() {
            return Self::default();
        }
        let [least_width, least_height] = Self::SMALLEST;
        Self {
            points: [
                width.bounded(least_width, Self::LARGEST).round(),
                height.bounded(least_height, Self::LARGEST).round(),
            ],
            zoom: zoom.bounded(Self::LEAST_ZOOM, 2.0),
        }
    }

    /// Reads what it displays as. A size is not worth refusing a project for, so this cannot fail.
    pub fn parse(text: &str) -> Self {
        let mut numbers = text.split_whitespace().map(|word| word.parse().unwrap_or(f32::NAN));
        let [width, height, zoom] = [(); 3].map(|()| numbers.next().unwrap_or(f32::NAN));
        Self::new(width, height, zoom)
    }
}

/// What the system says of the screen.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Screen {
    /// The room for the editor, in the system's own units: pixels, or points on macOS.
    pub size: Option<[f32; 2]>,
    /// Those units to a point. Under X11 this overrules the host.
    pub scale: Option<f32>,
}

impl Screen {
    /// For a desktop that has this `size` beside its task bar, less the room for a window's frame.
    pub fn of_work_area(size: [f32; 2], scale: Option<f32>) -> Self {
        /// In points: the borders, and in height a title bar and a host's row of buttons.
        const FRAME: [f32; 2] = [16.0, 64.0];
        let [width, height] = size;
        let [across, down] = FRAME.map(|points| points * scale.unwrap_or(1.0));
        let room = [width - across, height - down];
        Self { size: room.iter().all(|&length| length > 0.0).then_some(room), scale }
    }
}

/// The one account of the window's size, from which host, window and project are all told.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sizing {
    /// What the user chose. Zooming never changes its points, so zooming back restores the size.
    pub requested: WindowSize,
    pub screen: Screen,
    pub host_scale: Option<f32>,
}

impl Sizing {
    /// Takes the host's scale. Returns whether it is one that a screen could have.
    pub fn suggest_scale(&mut self, scale: f32) -> bool {
        let is_sound = (0.25..=8.0).contains(&scale);
        self.host_scale = if is_sound { Some(scale) } else { self.host_scale };
        is_sound
    }

    pub fn scale(&self) -> f32 {
        // Windows tells a monitor's scale only to an open window, by when the host has been given a size.
        let (first, second) = if cfg!(windows) {
            (self.host_scale, self.screen.scale)
        } else {
            (self.screen.scale, self.host_scale)
        };
        first.or(second).unwrap_or(1.0)
    }

    /// The largest zoom at which the smallest layout fits the screen.
    pub fn largest_zoom(&self) -> f32 {
        self.screen.size.map_or(f32::MAX, |[width, height]| {
            let [least_width, least_height] = WindowSize::SMALLEST;
            ((width / least_width).min(height / least_height) / self.scale() * 20.0).floor() / 20.0
        })
    }

    /// The requested size, as far as the screen has room for it.
    #[expect(clippy::indexing_slicing, reason = "there are two axes")]
    pub fn saved(&self) -> WindowSize {
        let zoom = self.requested.zoom.min(self.largest_zoom());
        let [width, height] = [0, 1].map(|axis| {
            let room = self.screen.size.map_or(f32::MAX, |size| size[axis] / (zoom * self.scale()));
            self.requested.points[axis].min(room.floor())
        });
        WindowSize::new(width, height, zoom)
    }

    /// The window's size in the system's units.
    pub fn native(&self) -> [u32; 2] {
        let size = self.saved();
        size.points.map(|points| (points * size.zoom * self.scale()).round() as u32)
    }

    /// Follows a window that the user has dragged to this size in the system's units.
    pub fn resized(&mut self, native: [u32; 2]) {
        if native.iter().zip(self.native()).any(|(&new, old)| new.abs_diff(old) > 1) {
            let zoom = self.saved().zoom;
            let [width, height] = native.map(|length| length as f32 / (zoom * self.scale()));
            self.requested = WindowSize::new(width, height, zoom);
        }
    }
}

impl fmt::Display for WindowSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.points[0], self.points[1], self.zoom)
    }
}
