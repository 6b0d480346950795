//! The cases that both benchmarks play: Init, stereo, 48 kHz, in blocks of 128 samples.

use std::hint::black_box;

use rimsong::{Body, Instrument, Param, Patch};

pub const RATE: f32 = 48_000.0;
pub const BLOCK: usize = 128;

/// The events that a case sends while it plays. Each splits the block at its own sample.
#[derive(Clone, Copy)]
pub enum Movement {
    Still,
    /// Force, Speed and the pitch bend, every 16 samples.
    Dense,
    /// Speed and the pitch bend, every 2 ms.
    SpeedAndBend,
    /// One step of the mod wheel every 2 ms, from end to end and back.
    Wheel,
    /// Each note's own bend and pressure every 4 ms, and no two at the same sample.
    Expression,
}

pub struct Player {
    pub instrument: Instrument,
    pub voices: u8,
    movement: Movement,
    steps: u32,
    /// Samples until the next step of the movement.
    until_step: usize,
}

/// A body file with `pairs` that all lie in the audio band.
pub fn body_text(pairs: u32) -> String {
    let mode = |pair| {
        format!(
            "[[mode]]\norder = {}\nfrequency = {}\ndamping = 5e-5\nmass = 0.3\n",
            pair + 2,
            300 + pair * 41
        )
    };
    format!(
        "format = 1\nname = 'bench'\ndiameter = 0.15\n{}",
        (0..pairs).map(mode).collect::<String>()
    )
}

/// The samples between one note's messages and the next note's.
pub const EXPRESSION_PERIOD: usize = 24;

/// What one of eight notes sends at this `step`: a vibrato of 20 cents at 5 Hz, and a swaying pressure.
pub fn expression(step: u32) -> [[u8; 3]; 2] {
    let (channel, message) = (1 + (step % 8) as u8, step / 8);
    let bend = 8158 + ((message + 7 * u32::from(channel)) % 50).abs_diff(25) * 68 / 25;
    let pressure = 20 + (message / 2 % 120).abs_diff(60) as u8;
    [[0xe0 | channel, (bend % 128) as u8, (bend / 128) as u8], [0xd0 | channel, pressure, 0]]
}

impl Player {
    pub fn idle(patch: &Patch) -> Self {
        let mut instrument = Instrument::new(patch, RATE);
        instrument.set(Param::Voices, 64.0);
        Self { instrument, voices: 0, movement: Movement::Still, steps: 0, until_step: 0 }
    }

    pub fn press(&mut self, voices: u8) {
        self.voices = voices;
        (0..voices).for_each(|voice| self.instrument.midi([0x90, 60 - voices / 2 + voice, 100]));
    }

    /// Held keys, past their swell.
    pub fn rubbed(voices: u8) -> Self {
        Self::idle(&Patch::default()).holding(voices)
    }

    pub fn rubbed_with_pairs(voices: u8, pairs: u32) -> Self {
        Self::idle(&Patch::default().with_body(Body::parse(&body_text(pairs)).unwrap()))
            .holding(voices)
    }

    pub fn rubbed_bell(voices: u8) -> Self {
        let bell = include_str!("../../presets/bodies/church-bell.toml");
        Self::idle(&Patch::init_with(bell)).holding(voices)
    }

    pub fn waveguide(voices: u8) -> Self {
        let mut player = Self::idle(&Patch::default());
        player.instrument.set(Param::Engine, 1.0);
        player.holding(voices)
    }

    pub fn holding(mut self, voices: u8) -> Self {
        self.press(voices);
        self.play(600);
        self
    }

    pub fn moving(voices: u8, movement: Movement) -> Self {
        Self { movement, ..Self::rubbed(voices) }
    }

    /// Init with a looped envelope, in which force and speed never rest.
    pub fn with_envelope(voices: u8) -> Self {
        let point = |(time, force, speed)| {
            format!("[[envelope]]\ntime = {time}\nforce = {force}\nspeed = {speed}\n")
        };
        let points = [(0, 0.8, 0.5), (1, 1.2, 1.3), (2, 0.8, 0.5)].map(point).concat();
        let head = "format = 4\nname = 'bench'\nbody = 'Bowl 2'\n[parameters]\nenvelope = 'loop'\n";
        Self::idle(&Patch::from_text(&(head.to_owned() + &points))).holding(voices)
    }

    /// The papers' equations alone, as in format 1's Init.
    pub fn bare(voices: u8) -> Self {
        use Param::*;
        let mut player = Self::idle(&Patch::default());
        for param in [Give, Unevenness, Human, Octave, Variety, Spread, Room, LevelMatch, Even, Air]
        {
            player.instrument.set(param, 0.0);
        }
        player.instrument.set(Force, 8.0);
        player.instrument.set(Speed, 0.3);
        player.holding(voices)
    }

    /// Eight notes from an MPE controller.
    pub fn expressive() -> Self {
        let mut player =
            Self { voices: 8, movement: Movement::Expression, ..Self::idle(&Patch::default()) };
        player.instrument.set(Param::Mpe, 1.0);
        (1..=8).for_each(|channel| player.instrument.midi([0x90 | channel, 55 + channel, 100]));
        player.play(600);
        player
    }

    /// Struck bowls. Their keys stay down, so that they never stop being computed.
    pub fn ringing(voices: u8) -> Self {
        let mut player = Self::idle(&Patch::default());
        player.instrument.set(Param::Gesture, 0.0);
        player.holding(voices)
    }

    pub fn play(&mut self, blocks: usize) {
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        // A host hands over the side-chain's buffers even when nothing is connected.
        let silence = [0.0; BLOCK];
        let period = match self.movement {
            Movement::Still => BLOCK,
            Movement::Dense => 16,
            Movement::SpeedAndBend | Movement::Wheel => 96,
            Movement::Expression => EXPRESSION_PERIOD,
        };
        for _ in 0..blocks {
            let mut done = 0;
            while done < BLOCK {
                if self.until_step == 0 {
                    self.until_step = period;
                    self.steps += 1;
                    self.step(period);
                }
                let span = done..BLOCK.min(done + self.until_step);
                self.until_step -= span.len();
                done = span.end;
                self.instrument.process(
                    Some([&silence; 2]),
                    &mut left[span.clone()],
                    &mut right[span],
                );
            }
            black_box((&left, &right));
        }
    }

    /// Sends the events of one step, which lasts `period` samples.
    fn step(&mut self, period: usize) {
        let (instrument, steps) = (&mut self.instrument, self.steps);
        // It rises and falls in 2.7 seconds.
        let ramp = (steps * (period as u32 / 16) % 8192).abs_diff(4096);
        match self.movement {
            Movement::Still => {}
            Movement::Dense | Movement::SpeedAndBend => {
                if matches!(self.movement, Movement::Dense) {
                    instrument.set(Param::Force, 8.0 + ramp as f32 / 1024.0);
                }
                instrument.set(Param::Speed, 0.2 + ramp as f32 / 40_960.0);
                instrument.midi([0xe0, (ramp % 128) as u8, 48 + (ramp / 128) as u8]);
            }
            Movement::Wheel => instrument.midi([0xb0, 1, (steps % 254).abs_diff(127) as u8]),
            Movement::Expression => {
                expression(steps).into_iter().for_each(|message| instrument.midi(message));
            }
        }
    }
}
