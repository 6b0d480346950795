//! The audio thread's way through a panic: a short fade, a reset of the voices, and on with the block.

use std::f32::consts::PI;

use super::containment::Activity;
use super::shared::SharedState;
use crate::instrument::{Instrument, ParamSet};
use crate::panics::Bounded;

/// The seconds in which the output comes to zero from its last sample before a reset.
const FADE: f32 = 0.01;
/// A panic that comes within this many seconds of the last is taken as the same fault repeating.
const REPEAT: f32 = 1.0;
/// After a repeat on the audio thread nothing is rendered for this many seconds, so that a lasting fault
/// does not cost a panic in every block.
const PAUSE: f32 = 0.25;

pub(super) struct Recovery {
    /// In hertz.
    rate: f32,
    /// The count of panics that has been acted on, and the samples played since it last rose.
    panics: u64,
    since_panic: usize,
    /// The samples left of a pause.
    pause: usize,
    /// The last sample played, left and right.
    last: [f32; 2],
    /// The sample from which the output is fading, and the samples left of that fade.
    fade_from: [f32; 2],
    fade: usize,
}

impl Recovery {
    /// For a new instrument at `rate` hertz, which no earlier panic concerns.
    pub fn new(shared: &SharedState, rate: f32) -> Self {
        Self {
            rate,
            panics: shared.containment.count(),
            since_panic: usize::MAX,
            pause: 0,
            last: [0.0; 2],
            fade_from: [0.0; 2],
            fade: 0,
        }
    }

    fn samples(&self, seconds: f32) -> usize {
        (seconds * self.rate) as usize
    }

    pub fn is_paused(&self) -> bool {
        self.pause > 0
    }

    /// Runs `work` on `instrument`. If it panics, this resets the voices and returns `None`.
    #[inline]
    pub fn run<T>(
        &mut self,
        shared: &SharedState,
        instrument: &mut Instrument,
        work: impl FnOnce(&mut Instrument) -> T,
    ) -> Option<T> {
        let outcome = shared.containment.run(Activity::Playing, || work(instrument));
        if outcome.is_none() {
            if self.since_panic < self.samples(REPEAT) {
                self.pause = self.samples(PAUSE);
            }
            self.reset_voices(shared, instrument);
        }
        outcome
    }

    /// Resets the voices if another thread has panicked. Repeats do not, since a host may ask for a
    /// parameter's text at every redraw, and no note could then be held.
    pub fn follow_other_threads(&mut self, shared: &SharedState, instrument: &mut Instrument) {
        let panics = shared.containment.count();
        if panics == self.panics {
            return;
        }
        if self.since_panic < self.samples(REPEAT) {
            (self.panics, self.since_panic) = (panics, 0);
        } else {
            self.reset_voices(shared, instrument);
        }
    }

    #[cold]
    fn reset_voices(&mut self, shared: &SharedState, instrument: &mut Instrument) {
        if shared.containment.run(Activity::Playing, || instrument.recover()).is_none() {
            self.pause = self.samples(PAUSE);
        }
        // The panic may have come before each knob that had moved was read.
        shared.owner.reports.unplayed.add(ParamSet::all());
        (self.panics, self.since_panic) = (shared.containment.count(), 0);
        (self.fade_from, self.fade) = (self.last, self.samples(FADE));
    }

    /// Takes each span of the output in turn, and adds to it what is left of a fade.
    #[inline]
    pub fn finish_span(&mut self, output: [&mut [f32]; 2]) {
        let (length, whole) = (output[0].len(), self.samples(FADE) as f32);
        for ((samples, from), last) in output.into_iter().zip(self.fade_from).zip(&mut self.last) {
            for (sample, left) in samples.iter_mut().zip((0..self.fade).rev()) {
                let gain = 0.5 - 0.5 * (PI * left as f32 / whole).cos();
                *sample = (*sample + gain * from).bounded(-1.0, 1.0);
            }
            *last = samples.last().copied().unwrap_or(*last);
        }
        self.fade = self.fade.saturating_sub(length);
        self.pause = self.pause.saturating_sub(length);
        self.since_panic = self.since_panic.saturating_add(length);
    }
}
