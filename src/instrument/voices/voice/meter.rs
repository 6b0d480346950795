//! Measuring how strongly a voice's bowl moves, as seldom as is safe.

use crate::engine::Bowl;

/// The amplitude of a note until it is first measured, so that it cannot pass for the quietest voice.
const UNMEASURED: f32 = f32::MAX;
/// A bowl that rings freely or is rubbed steadily may skip this many ticks between measurements.
const MOST_SKIPPED: u8 = 7;
/// No gesture reaches this amplitude, in metres per second. It can only mean a numerical fault.
const RUNAWAY: f32 = 100.0;

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::instrument) struct Meter {
    /// In metres per second.
    amplitude: f32,
    /// The largest amplitude since the note began.
    peak: f32,
    skipped: u8,
}

impl Meter {
    pub(super) const NEW_NOTE: Self = Self { amplitude: UNMEASURED, peak: 0.0, skipped: 0 };

    /// In metres per second.
    pub fn amplitude(&self) -> f32 {
        self.amplitude
    }

    /// The amplitude over the largest since the note began.
    pub fn share_of_peak(&self) -> f32 {
        (self.amplitude / self.peak).min(1.0)
    }

    /// Whether the note has yet to see a tick.
    pub fn is_unmeasured(&self) -> bool {
        self.amplitude == UNMEASURED
    }

    pub(super) fn has_run_away(&self) -> bool {
        self.amplitude.is_nan() || self.amplitude > RUNAWAY
    }

    /// Measures `bowl`, unless it `is_steady` and was measured lately.
    #[inline]
    pub(super) fn tick(&mut self, bowl: &mut Bowl, is_steady: bool) {
        if is_steady && self.skipped < MOST_SKIPPED && !self.is_unmeasured() {
            self.skipped += 1;
        } else {
            (self.amplitude, self.skipped) = (bowl.measure_and_flush(), 0);
        }
        self.peak = self.peak.max(self.amplitude);
    }
}
