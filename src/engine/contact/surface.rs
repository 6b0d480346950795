//! An uneven rim: a fixed profile of heights and of grip, the same on every lap.

/// The profile is two layers of smooth random slopes, each strongest at waves a little longer than
/// its cells. Longer ones would only shake the stick. This many fine cells lie in a coarse one.
pub(in crate::engine) const NESTED: f64 = 8.0;
/// Adding this to a whole number leaves it in the low bits.
pub(super) const WHOLE: f32 = 8_388_608.0;

/// The rim as a stick finds it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Surface {
    /// Multiplies the rim's length.
    pub size: f32,
    /// The height of its finest bumps, as a share of the stick's squeeze under F_N.
    pub roughness: f32,
    /// The height of its unevenness, in the same measure.
    pub height: f32,
    /// How far its grip strays from the usual, as a share of that.
    pub patchiness: f32,
    /// The fine layer of both, over the coarse one.
    pub fineness: f32,
    /// The coarse cells in a lap.
    pub cells: u16,
    /// Tells one rim from another.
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

/// A stick's way over the profile during a tick. Places count in fine cells.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Track<T> {
    /// A place behind the whole way, where a coarse cell begins.
    pub start: T,
    /// How far past that the stick set out, which is small and so precise, its step in a sample, and
    /// the samples since. Counting them gives the same places however a tick is cut.
    pub place: T,
    pub stride: T,
    pub samples: T,
    pub lap: T,
    /// What the numbers of this rim's cells count from.
    pub seed: T,
    /// In metres.
    pub height: T,
    pub patchiness: T,
    pub fineness: T,
}

impl Track<f32> {
    /// For a stick at `angle` that moves `turns` in each of `samples`, and is squeezed by `squeeze` metres.
    #[inline]
    pub fn new(surface: &Surface, angle: f64, turns: f32, samples: i32, squeeze: f32) -> Self {
        if surface.height == 0.0 && surface.patchiness == 0.0 {
            return Self::default();
        }
        let lap = f64::from(surface.cells.max(16)) * NESTED;
        let (place, stride) = (angle * lap, f64::from(turns) * lap);
        // Counting from a lap earlier keeps this positive when the stick runs backwards.
        let behind = (place + lap + stride.min(0.0) * f64::from(samples)).max(0.0);
        let start = f64::from((behind / NESTED) as u32) * NESTED - lap;
        // A layer whose cells pass faster than the samples would alias.
        let [fine, band] =
            [1.0, NESTED].map(|cell| (3.0 - 3.0 * (stride / cell).abs() as f32).clamp(0.0, 1.0));
        Self {
            start: if start < 0.0 { start + lap } else { start } as f32,
            place: (place - start) as f32,
            stride: stride as f32,
            samples: 0.0,
            lap: lap as f32,
            seed: WHOLE + f32::from(surface.seed) * 16_411.0,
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
