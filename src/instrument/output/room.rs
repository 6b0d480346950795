//! A small room: on each side, eight delay lines that feed each other through a Hadamard matrix.
//!
//! The sides do not mix, so a bowl's echoes stay where it is panned. Every line is longer than a
//! span, which lets each step work on a whole span at once.

use crate::engine::{Cpu, MAX_SPAN};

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
const DULLING: f32 = 0.18;
const DULLING_TIME: f32 = 4.2e-5;
/// A change of size, and a hush, take this many ticks.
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

    fn head_for(&mut self, to: f32) {
        *self = Self { from: self.to, to };
    }

    fn value(self, share: f32) -> f32 {
        self.from + (self.to - self.from) * share
    }
}

/// The room at one size.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Walls {
    /// In metres.
    width: f32,
    /// Each line's delay in samples, and its gain.
    lines: [[(usize, f32); LINES]; 2],
    /// The gain into each line that makes the room as loud as its input.
    entry: f32,
}

impl Walls {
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
struct Line {
    memory: Box<[f32]>,
    head: usize,
}

impl Line {
    /// Where what was written `delay` samples ago lies.
    #[inline(always)]
    fn behind(&self, delay: usize) -> usize {
        (if delay > self.head { self.head + self.memory.len() } else { self.head }) - delay
    }

    #[inline(always)]
    fn write(&mut self, samples: &[f32]) {
        if let Some(room) = self.memory.get_mut(self.head..self.head + samples.len()) {
            room.copy_from_slice(samples);
            self.head += samples.len();
            return;
        }
        let (near, far) = samples.split_at(self.memory.len() - self.head);
        self.memory[self.head..].copy_from_slice(near);
        self.memory[..far.len()].copy_from_slice(far);
        self.head = far.len();
    }

    /// Puts the line's dulled echo in `sum`, or `ADDS` it, times `gain` and each sample's `weight`.
    #[inline(always)]
    fn echo<const ADDS: bool>(
        &self,
        (delay, gain): (usize, f32),
        dulling: usize,
        weights: &[f32],
        sum: &mut [f32],
    ) {
        let (start, count) = (self.behind(delay + dulling), weights.len() + dulling);
        let mut joined;
        let past = match self.memory.get(start..start + count) {
            Some(past) => past,
            None => {
                let near = &self.memory[start..];
                joined = [0.0; 2 * MAX_SPAN];
                joined[..near.len()].copy_from_slice(near);
                joined[near.len()..count].copy_from_slice(&self.memory[..count - near.len()]);
                &joined[..count]
            }
        };
        let (newer, older) = (gain * (1.0 - DULLING), gain * DULLING);
        for ((sum, weight), (new, old)) in
            sum.iter_mut().zip(weights).zip(past[dulling..].iter().zip(past))
        {
            let echo = weight * (newer * new + older * old);
            *sum = if ADDS { *sum + echo } else { echo };
        }
    }
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Room {
    lines: [[Line; LINES]; 2],
    walls: Walls,
    /// The walls before the last change of size, and how far the fade to the new ones has come.
    old_walls: Walls,
    change: Ramp,
    dry: Ramp,
    send: Ramp,
    /// 1, unless the echoes are being faded out.
    echoes: Ramp,
    hushing: bool,
    /// The loudest sample written in this tick, and how many more samples may still hold one.
    peak: f32,
    ringing: usize,
    /// Room for a span of each line.
    waves: [[f32; MAX_SPAN]; LINES],
    cpu: Cpu,
    rate: f32,
    tick: usize,
    /// [`DULLING_TIME`] in samples.
    dulling: usize,
}

impl Room {
    pub fn new(cpu: Cpu, rate: f32, tick: usize) -> Self {
        let walls = Walls::new(WIDEST, rate, tick);
        let dulling = ((DULLING_TIME * rate).round() as usize).min(MAX_SPAN);
        let line = |(delay, _)| Line { memory: vec![0.0; delay + dulling].into(), head: 0 };
        Self {
            lines: walls.lines.map(|side| side.map(line)),
            walls,
            old_walls: walls,
            change: Ramp::at(1.0),
            dry: Ramp::at(1.0),
            send: Ramp::at(0.0),
            echoes: Ramp::at(1.0),
            hushing: false,
            peak: 0.0,
            ringing: 0,
            waves: [[0.0; MAX_SPAN]; LINES],
            cpu,
            rate,
            tick,
            dulling,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing > 0
    }

    fn clear(&mut self) {
        if self.is_ringing() || self.peak > 0.0 {
            self.lines.as_flattened_mut().iter_mut().for_each(|line| line.memory.fill(0.0));
        }
        self.peak = 0.0;
        self.ringing = 0;
        self.hushing = false;
        self.echoes = Ramp::at(1.0);
    }

    /// Empties the room, and gives it `mix` from 0 to 1 and `width` in metres at once.
    pub fn rest(&mut self, mix: f32, width: f32) {
        self.clear();
        if width != self.walls.width {
            self.walls = Walls::new(width, self.rate, self.tick);
        }
        self.change = Ramp::at(1.0);
        self.dry = Ramp::at((1.0 - mix * mix).sqrt());
        self.send = Ramp::at(mix);
    }

    /// Fades out what is ringing.
    pub fn hush(&mut self) {
        self.hushing = self.is_ringing();
    }

    /// Sets the next tick up.
    pub fn tick(&mut self, mix: f32, width: f32) {
        if self.echoes.to == 0.0 {
            self.clear();
            self.send = Ramp::at(0.0);
        }
        // Whatever is written must come round once before the room can count as empty.
        if self.peak > SILENCE || (self.peak > 0.0 && !self.is_ringing()) {
            self.ringing = self.lines[0][LINES - 1].memory.len();
        } else if (1..=self.tick).contains(&self.ringing) {
            self.clear();
        }
        self.ringing = self.ringing.saturating_sub(self.tick);
        self.peak = 0.0;
        self.echoes.head_for(if self.hushing {
            (self.echoes.to - 1.0 / FADE).max(0.0)
        } else {
            1.0
        });
        self.dry.head_for((1.0 - mix * mix).sqrt());
        self.send.head_for(mix);
        if self.change.to == 1.0 && width != self.walls.width {
            self.old_walls = self.walls;
            self.walls = Walls::new(width, self.rate, self.tick);
            self.change = Ramp::at(0.0);
        }
        self.change.head_for((self.change.to + 1.0 / FADE).min(1.0));
    }

    /// Adds the room to a span that begins `offset` samples into the tick.
    pub fn process(&mut self, offset: usize, sides: [&mut [f32]; 2]) {
        if self.send.from == 0.0 && self.send.to == 0.0 && !self.is_ringing() {
            return;
        }
        self.cpu.run(
            #[inline(always)]
            || self.reflect(offset, sides),
        );
    }

    #[inline(always)]
    fn reflect(&mut self, offset: usize, sides: [&mut [f32]; 2]) {
        let count = sides[0].len().min(MAX_SPAN);
        let mut gains = [[0.0; MAX_SPAN]; 4];
        let [dry, send, new, old] = gains.each_mut().map(|gains| &mut gains[..count]);
        let per_tick = (self.tick as f32).recip();
        for index in 0..count {
            let share = (offset + index + 1) as i32 as f32 * per_tick;
            let ease = |ramp: Ramp| ramp.value(share).powi(2) * (3.0 - 2.0 * ramp.value(share));
            dry[index] = self.dry.value(share);
            send[index] = self.send.value(share) * self.walls.entry;
            new[index] = ease(self.echoes) * ease(self.change);
            old[index] = ease(self.echoes) - new[index];
        }
        let waves = &mut self.waves;
        for (side, (samples, lines)) in sides.into_iter().zip(&mut self.lines).enumerate() {
            for (index, (wave, line)) in waves.iter_mut().zip(&*lines).enumerate() {
                line.echo::<false>(self.walls.lines[side][index], self.dulling, new, wave);
                if self.change.from < 1.0 {
                    line.echo::<true>(self.old_walls.lines[side][index], self.dulling, old, wave);
                }
            }
            scatter(waves, count);
            let mut sent = [0.0; MAX_SPAN];
            for (index, sample) in samples[..count].iter_mut().enumerate() {
                // One wild sample must not ring on, and not-a-number fails this test too.
                sent[index] = if sample.abs() < 100.0 { *sample * send[index] } else { 0.0 };
                *sample = *sample * dry[index] + waves[1][index] * (LINES as f32).sqrt();
            }
            for (wave, line) in waves.iter_mut().zip(lines) {
                wave[..count].iter_mut().zip(&sent).for_each(|(wave, sent)| *wave += sent);
                line.write(&wave[..count]);
            }
            let loudest =
                waves[0][..count].iter().fold(0, |most, wave| wave.abs().to_bits().max(most));
            self.peak = self.peak.max(f32::from_bits(loudest));
        }
    }
}

/// Multiplies the first `count` samples of `waves` by the Hadamard matrix.
#[inline(always)]
fn scatter(waves: &mut [[f32; MAX_SPAN]; LINES], count: usize) {
    let cross = |[a, b, c, d, e, f, g, h]: [f32; LINES]| {
        [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
    };
    let [a, b, c, d, e, f, g, h] = waves.each_mut().map(|wave| &mut wave[..count]);
    for n in 0..count {
        [a[n], b[n], c[n], d[n], e[n], f[n], g[n], h[n]] =
            cross(cross(cross([a[n], b[n], c[n], d[n], e[n], f[n], g[n], h[n]])));
    }
}
