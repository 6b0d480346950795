//! The cases that both benchmarks play: Init, stereo, 48 kHz, in blocks of 128 samples.

use std::hint::black_box;

use rimsong::{Body, Instrument, Param, Patch};

pub const RATE: f32 = 48_000.0;
pub const BLOCK: usize = 128;

pub struct Player {
    pub instrument: Instrument,
    pub voices: u8,
    /// Force and Speed then change every 16 samples, and the pitch bend with them.
    pub automated: bool,
    steps: u32,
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

impl Player {
    pub fn idle(patch: &Patch) -> Self {
        let mut instrument = Instrument::new(patch, RATE);
        instrument.set(Param::Voices, 64.0);
        Self { instrument, voices: 0, automated: false, steps: 0 }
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

    /// Twelve pairs: as many as STK has modes, so twice as many delay lines.
    pub fn waveguide(voices: u8) -> Self {
        let mut player =
            Self::idle(&Patch::default().with_body(Body::parse(&body_text(12)).unwrap()));
        player.instrument.set(Param::Engine, 1.0);
        player.holding(voices)
    }

    pub fn holding(mut self, voices: u8) -> Self {
        self.press(voices);
        self.play(600);
        self
    }

    pub fn automated(voices: u8) -> Self {
        Self { automated: true, ..Self::rubbed(voices) }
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
        let span = if self.automated { 16 } else { BLOCK };
        for _ in 0..blocks {
            for (left, right) in left.chunks_mut(span).zip(right.chunks_mut(span)) {
                if self.automated {
                    self.steps += 1;
                    let ramp = (self.steps % 8192).abs_diff(4096);
                    self.instrument.set(Param::Force, 8.0 + ramp as f32 / 1024.0);
                    self.instrument.set(Param::Speed, 0.2 + ramp as f32 / 40_960.0);
                    self.instrument.midi([0xe0, (ramp % 128) as u8, 48 + (ramp / 128) as u8]);
                }
                self.instrument.process(Some([&silence; 2]), left, right);
            }
            black_box((&left, &right));
        }
    }
}
