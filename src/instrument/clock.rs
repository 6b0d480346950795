//! The control rate: ticks count samples and not blocks, so the host's block size never matters.

use crate::engine;

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// The sample rate, in hertz.
    pub rate: f32,
    /// The samples in a tick, and those left of the present one.
    pub tick: usize,
    pub until_tick: usize,
    /// The host's tempo, in quarter notes a minute.
    pub tempo: f32,
    /// The quarter notes in a bar of the host's time signature.
    pub bar_beats: f32,
    /// Counts the samples in which something has sounded.
    pub now: u64,
}

impl Clock {
    pub fn new(rate: f32) -> Self {
        let tick = engine::tick_length(rate);
        Self { rate, tick, until_tick: tick, tempo: 120.0, bar_beats: 4.0, now: 0 }
    }

    pub fn start_tick(&mut self) {
        self.until_tick = self.tick;
    }

    /// The length of a tick, in seconds.
    pub fn step(&self) -> f32 {
        self.tick as f32 * self.rate.recip()
    }

    /// The samples of the present tick that have been played.
    pub fn offset(&self) -> usize {
        self.tick - self.until_tick
    }

    /// The samples up to the last tick that falls before `due` samples from now, or 0 if none does.
    pub fn last_tick_before(&self, due: usize) -> usize {
        (due - 1).checked_sub(self.until_tick).map_or(0, |beyond| due - 1 - beyond % self.tick)
    }
}
