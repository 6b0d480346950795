//! What happens to the sum of the bowls: the room, the leveller and the limiter.

mod leveller;
mod limiter;
#[expect(
    clippy::indexing_slicing,
    reason = "a span lies within its tick, and every line has room past that"
)]
mod line;
pub(crate) mod preview;
#[expect(clippy::indexing_slicing, reason = "the loops count lines and the registers of one span")]
mod room;

use fearless_simd::dispatch;

use super::parameters::{Param, Values};
use crate::engine::Cpu;
pub(super) use leveller::Crowd;
use leveller::Leveller;
use limiter::Limiter;
use room::Room;

/// All patches share one, which follows the current patch's Room and Room Size.
#[derive(Debug)]
pub(super) struct Output {
    pub room: Room,
    leveller: Leveller,
    limiter: Limiter,
    cpu: Cpu,
}

impl Output {
    /// For a sample `rate` in hertz, with `tick` samples to a tick.
    pub fn new(cpu: Cpu, rate: f32, tick: usize) -> Self {
        let (room, limiter) = (Room::new(cpu, rate, tick), Limiter::new(rate));
        Self { room, leveller: Leveller::AT_REST, limiter, cpu }
    }

    /// Forgets all that has been played, and takes `values` with no smoothing.
    pub fn reset(&mut self, values: &Values) {
        self.room.reset(values.share(Param::Room), values[Param::RoomSize]);
        self.leveller = Leveller::AT_REST;
        self.limiter.reset();
    }

    /// Sets up the next `samples`, which last `step` seconds.
    pub fn tick(&mut self, values: &Values, crowd: Crowd, samples: usize, step: f32) {
        self.room.tick(values.share(Param::Room), values[Param::RoomSize]);
        self.leveller.tick(crowd, samples, step);
    }

    /// Processes a span that begins `offset` samples into the tick.
    pub fn process(&mut self, offset: usize, left: &mut [f32], right: &mut [f32]) {
        self.room.process(offset, [&mut *left, &mut *right]);
        dispatch!(self.cpu.level(), _simd => {
            self.leveller.process(offset, [&mut *left, &mut *right]);
            self.limiter.process(left, right);
        });
    }
}
