//! A human hand. It acts on the gesture, never on the sound, and is the same at every playing.

use crate::engine::Rng;

/// How far a value strays either way, as shares of itself.
struct Spread {
    /// By a slow random drift.
    drift: f32,
    /// Once in each lap of the rim.
    lap: f32,
}

const SPEED: Spread = Spread { drift: 0.28, lap: 0.12 };
const FORCE: Spread = Spread { drift: 0.15, lap: 0.1 };
/// The force also trembles by this share of itself.
const TREMOR: f32 = 0.08;
/// About how often the speed's drift, the force's drift and the tremor each turn round, per second.
const TURNS: [f32; 3] = [1.6, 3.0, 14.0];

/// A smooth random LFO: it swings from side to side, each time by a new amount and at a new rate.
#[derive(Debug, Clone, Copy, Default)]
struct Drift {
    from: f32,
    to: f32,
    /// The share of the way that has passed, and how that grows in a second.
    passed: f32,
    pace: f32,
}

impl Drift {
    fn advance(&mut self, rng: &mut Rng, turns: f32, step: f32) -> f32 {
        self.passed += self.pace * step;
        if self.passed >= 1.0 || self.pace == 0.0 {
            let side = if self.to == 0.0 { rng.signed() } else { -self.to };
            *self = Self {
                from: self.to,
                to: (0.5 + 0.5 * rng.unit()).copysign(side),
                passed: 0.0,
                pace: turns * (1.0 + 0.4 * rng.signed()),
            };
        }
        self.from + (self.to - self.from) * self.passed * self.passed * (3.0 - 2.0 * self.passed)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Wander {
    rng: Rng,
    drifts: [Drift; 3],
    /// Where round the rim the hand hurries, in turns.
    phase: f32,
    /// How far speed and force have strayed, as shares of themselves.
    speed: f32,
    pub force: f32,
}

/// Near enough the sine of an angle in turns, from 0 up.
fn wave(turns: f32) -> f32 {
    let half = 1.0 - 2.0 * (turns - turns as u32 as f32);
    4.0 * half * (1.0 - half.abs())
}

impl Wander {
    pub fn new(seed: u32) -> Self {
        let mut rng = Rng::new(seed);
        Self { phase: rng.unit(), rng, ..Self::default() }
    }

    /// What the hand adds to `speed`, in metres per second.
    pub fn speed_offset(&self, speed: f32) -> f32 {
        /// A faster hand strays less in proportion, or it would outrun the rim and lose the note.
        const USUAL: f32 = 0.24;
        self.speed * speed * (USUAL / speed.abs()).min(1.0)
    }

    /// Moves on by `step` seconds, with the stick `angle` turns round. `amount` is 1 for a usual hand.
    pub fn advance(&mut self, amount: f32, angle: f32, step: f32) {
        if amount == 0.0 {
            self.speed = 0.0;
            self.force = 0.0;
            return;
        }
        let mut drifted = TURNS;
        for (value, drift) in drifted.iter_mut().zip(&mut self.drifts) {
            *value = drift.advance(&mut self.rng, *value, step);
        }
        let [pace, lean, tremor] = drifted;
        self.speed = amount * (SPEED.drift * pace + SPEED.lap * wave(angle + self.phase));
        self.force = amount
            * (FORCE.drift * lean + TREMOR * tremor + FORCE.lap * wave(angle + self.phase + 0.15));
    }
}
