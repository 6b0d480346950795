//! The block loop, and the control work that is due before each span of it.

use fearless_simd::dispatch;

use super::Instrument;
use crate::engine::MAX_SPAN;
use crate::instrument::parameters::Param;
use crate::instrument::voices::{Health, Scene};

/// The side-chain counts as connected for this long after its last sound, in seconds.
const INPUT_HOLD: f32 = 2.0;

impl Instrument {
    /// Renders as many samples as the shorter output holds. `input` is the side-chain's two
    /// channels; where they end early, the rest is silence.
    pub fn process(&mut self, input: Option<[&[f32]; 2]>, left: &mut [f32], right: &mut [f32]) {
        let (mut done, length) = (0, left.len().min(right.len()));
        while done < length {
            self.prepare();
            if !self.is_sounding() {
                left[done..length].fill(0.0);
                right[done..length].fill(0.0);
                return;
            }
            let end = length.min(done + self.until_tick.min(MAX_SPAN));
            let mut force = [0.0; MAX_SPAN];
            let force = &mut force[..end - done];
            self.read_input(input, done, force);
            let (left, right) = (&mut left[done..end], &mut right[done..end]);
            if let Some(residual) = &self.assets.resonator.body.residual {
                self.voices
                    .pool
                    .active_mut()
                    .iter_mut()
                    .for_each(|voice| voice.feed_knock(residual, force.len()));
            }
            self.kernel.render(
                self.voices.pool.active_mut().iter_mut().map(|voice| &mut voice.bowl),
                force,
                left,
                right,
            );
            if let Some(residual) = &self.assets.resonator.body.residual {
                self.voices
                    .pool
                    .active_mut()
                    .iter_mut()
                    .for_each(|voice| voice.add_knock(residual, self.settings.gain, left, right));
            }
            self.room.process(self.tick - self.until_tick, [&mut *left, &mut *right]);
            dispatch!(self.cpu.level(), _simd => {
                self.leveller.process(self.tick - self.until_tick, [&mut *left, &mut *right]);
                self.limiter.process(left, right);
            });
            self.until_tick -= end - done;
            done = end;
        }
    }

    fn read_input(&mut self, input: Option<[&[f32]; 2]>, from: usize, force: &mut [f32]) {
        self.input_hold = self.input_hold.saturating_sub(force.len());
        let mut is_heard = false;
        for channel in input.into_iter().flatten() {
            // Most hosts send silence here for ever, and this test vectorises.
            let span = &channel[from.min(channel.len())..channel.len().min(from + force.len())];
            if span.iter().fold(0, |bits, sample| bits | sample.to_bits()) == 0 {
                continue;
            }
            is_heard = true;
            for (force, &sample) in force.iter_mut().zip(span) {
                // Not-a-number fails this test too, and the lower bound keeps denormals out.
                *force += if sample.abs() > 1e-9 && sample.abs() < f32::INFINITY {
                    0.5 * sample.clamp(-4.0, 4.0)
                } else {
                    0.0
                };
            }
        }
        if is_heard && let Some(since) = force.iter().rev().position(|&force| force != 0.0) {
            self.input_hold = (INPUT_HOLD * self.rate) as usize - since;
        }
    }

    /// Does the control work that is due before the next sample.
    pub(super) fn prepare(&mut self) {
        let ticking = self.until_tick == 0;
        if !(ticking || self.stirred || self.pressed) {
            return;
        }
        let period = self.rate.recip();
        let moved = ticking && self.settings.tick(&self.assets, self.tick as f32 * period);
        let stirred = std::mem::take(&mut self.stirred);
        let pressed = std::mem::take(&mut self.pressed);
        if stirred {
            self.voices.keep_up(&self.assets, &self.settings, std::mem::take(&mut self.triggered));
        }
        let scene = Scene {
            assets: &self.assets,
            settings: &self.settings,
            channels: &self.voices.channels,
            retuning: &self.voices.retuning,
            input_live: self.input_hold > 0,
            period,
        };
        if stirred {
            self.voices
                .pool
                .active_mut()
                .iter_mut()
                .for_each(|voice| voice.respond(scene, self.until_tick));
        } else if pressed {
            self.voices.pool.active_mut().iter_mut().for_each(|voice| voice.press(scene));
        }
        if !ticking {
            return;
        }
        self.until_tick = self.tick;
        self.room
            .tick(self.settings.values.share(Param::Room), self.settings.values[Param::RoomSize]);
        let is_even = self.settings.values.is_on(Param::Even);
        let crowd = if is_even { self.voices.pool.active().len() } else { 1 };
        self.leveller.tick(crowd, self.tick, self.tick as f32 * period);
        if std::mem::take(&mut self.expressed) {
            self.voices.pool.active_mut().iter_mut().for_each(|voice| voice.follow_controls(scene));
        }
        for index in (0..self.voices.pool.active().len()).rev() {
            let health = self.voices.pool.active_mut()[index].tick(scene, self.tick, moved);
            if health != Health::Sounding {
                self.voices.pool.remove(index);
            }
            if health == Health::Runaway {
                self.guard_trips += 1;
                self.stirred = true;
            }
        }
        if !self.is_sounding() {
            self.fall_idle();
        }
        // A drone that was stopped by the guard starts again at this same sample.
        self.prepare();
    }
}
