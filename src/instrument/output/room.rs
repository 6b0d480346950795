//! A small room, as a feedback delay network: on each side, eight delay lines that feed each other through a Hadamard matrix.
//!
//! The sides do not mix, so a bowl's echoes stay where it is panned. Every line is longer than a
//! span, which lets each step work on a whole span at once.

use fearless_simd::{dispatch, prelude::*};

use super::line::{Line, Span, Window};
use crate::engine::{Cpu, MAX_SPAN, load_chunk, store_chunk};

const LINES: usize = 8;
/// Each line's length over the room's mean free path. No two share a simple ratio.
const LENGTHS: [[f32; LINES]; 2] = [
    [0.811, 0.967, 1.129, 1.303, 1.493, 1.697, 1.913, 2.179],
    [0.857, 1.013, 1.181, 1.367, 1.549, 1.759, 1.993, 2.113],
];
/// The time between two walls, and the time to fall by 60 dB, in seconds for each metre of width.
const FREE_PATH: f32 = 0.002;
const REVERBERATION: f32 = 0.13;
/// The widest room, in metres.
const WIDEST: f32 = 20.0;
/// Walls and air take the highs: each echo is mixed with this share of itself, this many seconds later.
const LOW_PASS: f32 = 0.18;
const LOW_PASS_TIME: f32 = 4.2e-5;
/// A change of size, and a mute, take this many ticks.
const FADE: f32 = 32.0;
/// Under this level, -100 dBFS, the room is silent.
const SILENCE: f32 = 1e-5;

/// A value that moves in a straight line through each tick.
#[derive(Debug, Clone, Copy, Default)]
struct Ramp {
    from: f32,
    to: f32,
}

impl Ramp {
    fn at(value: f32) -> Self {
        Self { from: value, to: value }
    }

    fn set_target(&mut self, to: f32) {
        *self = Self { from: self.to, to };
    }

    #[inline(always)]
    fn value<S: Simd>(self, share: S::f32s) -> S::f32s {
        share.mul_add(self.to - self.from, self.from)
    }

    /// The ramp through a smoothstep curve, for values between 0 and 1.
    #[inline(always)]
    fn eased<S: Simd>(self, share: S::f32s) -> S::f32s {
        let value = self.value::<S>(share);
        value * value * (value * -2.0 + 3.0)
    }
}

/// The delay lines' lengths and gains for one size of room.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Delays {
    /// In metres.
    width: f32,
    /// Each line's delay in samples, and its gain.
    lines: [[(usize, f32); LINES]; 2],
    /// The gain into each line that makes the room as loud as its input.
    entry: f32,
}

impl Delays {
    fn new(width: f32, rate: f32, tick: usize) -> Self {
        let gain = |length: f32| 1e-3f32.powf(length * FREE_PATH / REVERBERATION);
        let line = |length: f32| {
            let delay = (length * FREE_PATH * width.min(WIDEST) * rate) as usize;
            (delay.max(tick), gain(length) / (LINES as f32).sqrt())
        };
        // Its echoes add up in power, as a geometric series.
        let kept = gain(1.44).powi(2);
        Self {
            width,
            lines: LENGTHS.map(|side| side.map(line)),
            entry: ((1.0 / kept - 1.0) / LINES as f32).sqrt(),
        }
    }
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Room {
    lines: [[Line; LINES]; 2],
    delays: Delays,
    /// The delays before the last change of size, and how far the fade to the new ones has come.
    old_delays: Delays,
    change: Ramp,
    dry: Ramp,
    send: Ramp,
    /// 1, unless the echoes are being faded out.
    echoes: Ramp,
    is_muting: bool,
    /// The loudest sample written in this tick, and how many more samples may still hold one.
    peak: f32,
    ringing: usize,
    /// Scratch space for a span of each line.
    waves: [Span; LINES],
    cpu: Cpu,
    rate: f32,
    tick: usize,
    /// [`LOW_PASS_TIME`] in samples.
    low_pass_delay: usize,
    /// The most samples that a line can hold a sound for.
    longest: usize,
}

impl Room {
    pub fn new(cpu: Cpu, rate: f32, tick: usize) -> Self {
        let delays = Delays::new(WIDEST, rate, tick);
        let low_pass_delay = ((LOW_PASS_TIME * rate).round() as usize).min(MAX_SPAN);
        let line = |(delay, _)| Line::new(delay + low_pass_delay, low_pass_delay, tick);
        Self {
            lines: delays.lines.map(|side| side.map(line)),
            delays,
            old_delays: delays,
            change: Ramp::at(1.0),
            dry: Ramp::at(1.0),
            send: Ramp::at(0.0),
            echoes: Ramp::at(1.0),
            is_muting: false,
            peak: 0.0,
            ringing: 0,
            waves: Default::default(),
            cpu,
            rate,
            tick,
            low_pass_delay,
            longest: delays.lines[0][LINES - 1].0 + low_pass_delay,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing > 0
    }

    /// Zeroes the delay lines and filters, even if the room counts as silent.
    pub fn zero_memory(&mut self) {
        self.lines.as_flattened_mut().iter_mut().for_each(Line::clear);
        self.waves = Default::default();
    }

    fn clear(&mut self) {
        if self.is_ringing() || self.peak > 0.0 {
            self.zero_memory();
        }
        self.peak = 0.0;
        self.ringing = 0;
        self.is_muting = false;
        self.echoes = Ramp::at(1.0);
    }

    /// Empties the room, and gives it `mix` from 0 to 1 and `width` in metres at once.
    pub fn reset(&mut self, mix: f32, width: f32) {
        self.clear();
        if width != self.delays.width {
            self.delays = Delays::new(width, self.rate, self.tick);
        }
        self.change = Ramp::at(1.0);
        self.dry = Ramp::at((1.0 - mix * mix).sqrt());
        self.send = Ramp::at(mix);
    }

    /// Fades out what is ringing.
    pub fn mute(&mut self) {
        self.is_muting = self.is_ringing();
    }

    /// Sets the next tick up.
    pub fn tick(&mut self, mix: f32, width: f32) {
        self.lines.as_flattened_mut().iter_mut().for_each(|line| line.advance(self.tick));
        if self.echoes.to == 0.0 {
            self.clear();
            self.send = Ramp::at(0.0);
        }
        // Whatever is written must come round once before the room can count as empty.
        if self.peak > SILENCE || (self.peak > 0.0 && !self.is_ringing()) {
            self.ringing = self.longest;
        } else if (1..=self.tick).contains(&self.ringing) {
            self.clear();
        }
        self.ringing = self.ringing.saturating_sub(self.tick);
        self.peak = 0.0;
        self.echoes.set_target(if self.is_muting {
            (self.echoes.to - 1.0 / FADE).max(0.0)
        } else {
            1.0
        });
        self.dry.set_target((1.0 - mix * mix).sqrt());
        self.send.set_target(mix);
        if self.change.to == 1.0 && width != self.delays.width {
            self.old_delays = self.delays;
            self.delays = Delays::new(width, self.rate, self.tick);
            self.change = Ramp::at(0.0);
        }
        self.change.set_target((self.change.to + 1.0 / FADE).min(1.0));
    }

    /// Adds the room to a span that begins `offset` samples into the tick.
    pub fn process(&mut self, offset: usize, sides: [&mut [f32]; 2]) {
        if self.send.from == 0.0 && self.send.to == 0.0 && !self.is_ringing() {
            return;
        }
        dispatch!(self.cpu.level(), simd => self.reflect(simd, offset, sides));
    }

    /// It works on whole registers. What lies past the span is neither heard nor kept.
    #[inline(always)]
    fn reflect<S: Simd>(&mut self, simd: S, offset: usize, sides: [&mut [f32]; 2]) {
        let (count, width) = (sides[0].len().min(MAX_SPAN), S::f32s::LEN);
        let (zero, per_tick) = (S::f32s::splat(simd, 0.0), (self.tick as f32).recip());
        let first = S::f32s::from_fn(simd, |lane| (lane + 1) as f32) + offset as i32 as f32;
        let end = (offset + count) as i32 as f32 * per_tick;
        let is_steady = self.change.from == 1.0 && self.echoes.from.min(self.echoes.to) == 1.0;
        let (waves, mut peak) = (&mut self.waves, zero);
        for (side, (samples, lines)) in sides.into_iter().zip(&mut self.lines).enumerate() {
            let new = Echoes::new(lines, offset, &self.delays.lines[side], self.low_pass_delay);
            let old = (!is_steady).then(|| {
                Echoes::new(lines, offset, &self.old_delays.lines[side], self.low_pass_delay)
            });
            let mut places = first;
            for start in (0..count.div_ceil(width).min(MAX_SPAN / width)).map(|chunk| chunk * width)
            {
                let (share, mut echoes) = (places * per_tick, new.mixed(simd, start));
                places += width as f32;
                if let Some(old) = &old {
                    let (changed, level) =
                        (self.change.eased::<S>(share), self.echoes.eased::<S>(share));
                    for (echo, old) in echoes.iter_mut().zip(old.mixed(simd, start)) {
                        *echo = (*echo - old).mul_add(changed, old) * level;
                    }
                }
                let samples = &mut samples[start..];
                let dry: S::f32s = load_chunk(simd, samples);
                let sent = dry * (self.send.value::<S>(share) * self.delays.entry);
                // One wild sample must not ring on, and not-a-number fails this test too.
                let sent = dry.abs().simd_lt(100.0).select(sent, zero);
                let kept = dry * self.dry.value::<S>(share);
                store_chunk(echoes[1].mul_add((LINES as f32).sqrt(), kept), samples);
                for (wave, echo) in waves.iter_mut().zip(echoes) {
                    (echo + sent).store_slice(&mut wave.0[start..][..width]);
                }
                peak = share.simd_le(end).select((echoes[0] + sent).abs(), zero).max(peak);
            }
            for (line, wave) in lines.iter_mut().zip(&*waves) {
                line.write(offset, wave, count);
            }
        }
        self.peak = self.peak.max(peak.reduce_max());
    }
}

/// A span of what one side's lines give back.
struct Echoes<'a> {
    /// Each line's samples follow so many older ones, which low-pass them.
    samples: [&'a Window; LINES],
    low_pass_delay: usize,
    gains: [f32; LINES],
}

impl<'a> Echoes<'a> {
    #[inline(always)]
    fn new(
        lines: &'a [Line; LINES],
        offset: usize,
        delays: &[(usize, f32); LINES],
        low_pass_delay: usize,
    ) -> Self {
        let mut echoes = Self { samples: [&[0.0; _]; LINES], low_pass_delay, gains: [0.0; LINES] };
        for (index, (line, &(delay, gain))) in lines.iter().zip(delays).enumerate() {
            echoes.samples[index] = line.read(offset, delay + low_pass_delay);
            echoes.gains[index] = gain * (1.0 - LOW_PASS);
        }
        echoes
    }

    /// One register of them from sample `start` on, low-passed and multiplied by the Hadamard matrix.
    #[inline(always)]
    fn mixed<S: Simd>(&self, simd: S, start: usize) -> [S::f32s; LINES] {
        let mut echoes = [S::f32s::splat(simd, 0.0); LINES];
        for (line, echo) in echoes.iter_mut().enumerate() {
            let (newer, older) =
                (&self.samples[line][self.low_pass_delay.min(MAX_SPAN)..], self.samples[line]);
            let newer = S::f32s::from_slice(simd, &newer[start..][..S::f32s::LEN]);
            let older = S::f32s::from_slice(simd, &older[start..][..S::f32s::LEN]);
            *echo = older.mul_add(LOW_PASS / (1.0 - LOW_PASS), newer) * self.gains[line];
        }
        butterfly::<S>(butterfly::<S>(butterfly::<S>(echoes)))
    }
}

/// Three of these make the Hadamard matrix.
#[inline(always)]
fn butterfly<S: Simd>([a, b, c, d, e, f, g, h]: [S::f32s; LINES]) -> [S::f32s; LINES] {
    [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
}
