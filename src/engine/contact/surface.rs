//! An uneven rim: a fixed profile of heights and of grip, the same on every lap.

use crate::panics::Bounded;

/// The fine cells in a coarse one. The profile is two layers of gradient noise, each strongest at
/// wavelengths a little longer than its cells. Longer waves would only shake the stick.
pub(in crate::engine) const FINE_PER_COARSE: f64 = 8.0;
/// Adding this to a whole number leaves it in the low bits.
pub(super) const INTEGER_BIAS: f32 = 8_388_608.0;

/// The texture of the rim.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Surface {
    /// Multiplies the rim's length.
    pub size: f32,
    /// The height of the finest bumps, as a share of the contact spring's compression under F_N.
    pub roughness: f32,
    /// The height of the unevenness, as a share of that same compression.
    pub height: f32,
    /// The relative variation of the friction coefficients round the rim.
    pub patchiness: f32,
    /// The fine layer's amplitude relative to the coarse one's, in both height and grip.
    pub fineness: f32,
    /// The coarse cells in a lap.
    pub cells: u16,
    /// Seeds the profile.
    pub seed: u8,
}

impl Surface {
    pub const PERFECT: Self = Self {
        size: 1.0,
        roughness: 0.0,
        height: 0.0,
        patchiness: 0.0,
        fineness: 0.0,
        cells: 0,
        seed: 0,
    };
}

/// The stick's path over the profile during one tick. Positions count in fine cells.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Track<T> {
    /// The origin: the start of a coarse cell that lies behind the whole path.
    pub start: T,
    /// The stick is at `start + place + stride * samples`. Keeping `place` small keeps it precise,
    /// and counting `samples` gives the same positions however a tick is divided.
    pub place: T,
    pub stride: T,
    pub samples: T,
    pub lap: T,
    /// The offset of this rim's cell indices in the hash.
    pub seed: T,
    /// In metres.
    pub height: T,
    pub patchiness: T,
    pub fineness: T,
}

impl Track<f32> {
    /// The path of a stick that starts at `angle` and moves by `turns` in each of `samples`, with
    /// its spring compressed by `squeeze` metres.
    #[inline]
    pub fn new(surface: &Surface, angle: f64, turns: f32, samples: i32, squeeze: f32) -> Self {
        if surface.height == 0.0 && surface.patchiness == 0.0 {
            return Self::default();
        }
        let lap = f64::from(surface.cells.max(16)) * FINE_PER_COARSE;
        let (place, stride) = (angle * lap, f64::from(turns) * lap);
        // Counting from a lap earlier keeps this positive when the stick runs backwards.
        let behind = (place + lap + stride.min(0.0) * f64::from(samples)).max(0.0);
        let start = f64::from((behind / FINE_PER_COARSE) as u32) * FINE_PER_COARSE - lap;
        // A layer whose cells pass faster than the samples would alias.
        let [fine, band] = [1.0, FINE_PER_COARSE]
            .map(|cell| (3.0 - 3.0 * (stride / cell).abs() as f32).bounded(0.0, 1.0));
        Self {
            start: if start < 0.0 { start + lap } else { start } as f32,
            place: (place - start) as f32,
            stride: stride as f32,
            samples: 0.0,
            lap: lap as f32,
            seed: INTEGER_BIAS + f32::from(surface.seed) * 16_411.0,
            height: surface.height * squeeze * band,
            patchiness: surface.patchiness * band,
            fineness: surface.fineness * fine,
        }
    }

    pub fn is_uneven(&self) -> bool {
        self.lap != 0.0
    }
}

impl<T> Track<T> {
    #[inline(always)]
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Track<U> {
        Track {
            start: convert(&self.start),
            place: convert(&self.place),
            stride: convert(&self.stride),
            samples: convert(&self.samples),
            lap: convert(&self.lap),
            seed: convert(&self.seed),
            height: convert(&self.height),
            patchiness: convert(&self.patchiness),
            fineness: convert(&self.fineness),
        }
    }

    #[inline(always)]
    pub fn fields(&mut self) -> [&mut T; 9] {
        let Self { start, place, stride, samples, lap, seed, height, patchiness, fineness } = self;
        [start, place, stride, samples, lap, seed, height, patchiness, fineness]
    }
}
