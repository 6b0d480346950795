//! A bowl with all of its settings, driven as the instrument drives a voice, for seeded tests.

use crate::body::{Body, DecayLaw, Mode};
use crate::engine::{
    Bowl, Cpu, Engine, Kernel, Microphones, Resonator, Rng, Scaling, Stick, Surface, Tip,
};

pub(super) const RATE: f32 = 48_000.0;
pub(super) const TICK: usize = 64;
/// The number of kinds of change that [`Player::change`] makes.
pub(super) const CHANGES: u8 = 26;

/// A body of so many `pairs`, from about 200 Hz to 16 kHz.
pub(super) fn resonator(pairs: usize, rng: &mut Rng) -> Resonator {
    let lowest = 180.0 + 60.0 * f64::from(rng.unit());
    let mode = |pair: usize| {
        let hertz = lowest * 70f64.powf(pair as f64 / (pairs - 1).max(1) as f64);
        Mode::new(2 + pair as u32 % 9, [hertz, 1.004 * hertz], 1e-4, 0.3)
    };
    Resonator::new(Body::new(String::new(), 0.15, (0..pairs).map(mode).collect()))
}

#[derive(Clone)]
pub(super) struct Player {
    pub bowl: Bowl,
    pub resonator: Resonator,
    pub stick: Stick,
    pub surface: Surface,
    pub scaling: Scaling,
    pub microphones: Microphones,
    pub gains: [f32; 2],
    touch: f32,
    /// Whether the stick, its touch or the surface has changed since the last tick.
    stick_changed: bool,
    is_fading: bool,
}

impl Player {
    /// Starts a plain rub on a body of so many `pairs`.
    pub fn new(cpu: Cpu, engine: Engine, pairs: usize, seed: u32) -> Self {
        let mut rng = Rng::new(seed);
        let mut player = Self {
            bowl: Bowl::new(cpu, RATE),
            resonator: resonator(pairs, &mut rng),
            stick: Stick::RUBBER,
            surface: Surface::PERFECT,
            scaling: Scaling::MEASURED,
            microphones: Microphones::default(),
            gains: [1.0; 2],
            touch: 1.0,
            stick_changed: true,
            is_fading: false,
        };
        player.microphones.set_distance(&player.resonator, 0.5, 0.0, 0.0);
        player.bowl.start(&player.resonator, engine, seed);
        player.tune_and_listen(0);
        player.land(rng.unit(), 0.0);
        player
    }

    fn land(&mut self, angle: f32, velocity: f32) {
        let shapes = [0.9, 0.5 + 0.5 * f64::from(angle)];
        self.bowl.land(&self.resonator, angle, |_, _| shapes, self.touch, velocity);
        self.bowl.press_at_once(5.0, 0.2);
        self.stick_changed = true;
    }

    pub fn tune_and_listen(&mut self, samples: usize) {
        self.bowl.tune(&self.resonator, self.scaling);
        self.bowl.set_pickup(&self.resonator, &self.microphones, self.gains, 0.0, samples);
    }

    /// Does a tick's control work.
    pub fn tick(&mut self) {
        if self.is_fading {
            return self.bowl.fade(0.9, TICK);
        }
        self.tune_and_listen(TICK);
        self.travel();
    }

    pub fn travel(&mut self) {
        if !self.bowl.contact.is_touching() {
            return;
        }
        if std::mem::take(&mut self.stick_changed) {
            self.bowl.travel(&self.resonator, &self.stick, self.touch, &self.surface, TICK);
        } else {
            self.bowl.continue_travel(&self.resonator, TICK);
        }
    }

    /// Makes the bowl recompute everything that it derives from its settings.
    pub fn drop_caches(&mut self) {
        self.bowl.invalidate_tuning();
        self.bowl.modes.invalidate_pickup();
        self.stick_changed = true;
    }

    /// Makes one `kind` of change, by an `amount` from 0 to 1. All but the last kind leave the stick
    /// on the rim, and between them they call every method that changes a started bowl.
    pub fn change(&mut self, kind: u8, amount: f32) {
        let Self { bowl, resonator, stick, surface, scaling, microphones, .. } = self;
        let (before, pairs) = ((*stick, *surface, self.touch), resonator.body.modes.len());
        let (pair, or_zero) = ((amount * 97.0) as usize % pairs, (2.0 * amount - 1.0).max(0.0));
        match kind {
            0 => stick.hyperbolic = !stick.hyperbolic,
            1 => surface.roughness = 0.2 * or_zero,
            2 => {
                (surface.height, surface.patchiness) = (0.1 * or_zero, 0.2 * or_zero);
                (surface.fineness, surface.cells) = (0.2, (amount * 100.0).powi(2) as u16 % 3000);
            }
            3 => (stick.give, stick.stiffness) = (1e-5 * or_zero, 1e5 + 1e7 * amount),
            4 => self.touch = 2.0 * amount - 1.0,
            5 => bowl.push(0, 200.0, amount, amount),
            6 => bowl.stop_push(),
            7 => bowl.press(10.0 * amount, amount - 0.5),
            8 => bowl.press_at_once(10.0 * amount, 0.5 - amount),
            9 => bowl.tether(0.0),
            10 => _ = (bowl.take_force_stats(), bowl.measure_and_flush()),
            11 => bowl.take_input(resonator, amount, or_zero),
            // The highest modes and octaves cross the band limit.
            12 => scaling.pitch = 0.5 + 1.5 * amount,
            13 => scaling.mass = 0.5 + amount,
            14 => (scaling.variety, scaling.stretch) = (or_zero, 0.05 * amount),
            15 => {
                (scaling.loss, scaling.tilt, scaling.water) = (1.0 + amount, amount, or_zero);
                scaling.decay_law = if or_zero > 0.5 { DecayLaw::BOWL } else { DecayLaw::FLAT };
            }
            16 => (scaling.sung, scaling.hand, scaling.hold) = (pair, 1e4 * or_zero, amount),
            17 => microphones.set_angles([amount, -amount]),
            18 => microphones.set_distance(resonator, 0.2 + f64::from(amount), 30.0, 0.1),
            19 => microphones.set_octave(pair, or_zero),
            20 => self.gains = [amount, 1.0 - amount],
            21 => {
                *resonator = self::resonator(pairs, &mut Rng::new(amount.to_bits()));
                self.stick_changed = true;
            }
            22 => self.land(amount, or_zero),
            23 => self.is_fading = amount > 0.8,
            24 => {
                stick.tip =
                    (amount > 0.4).then(|| Tip::new((3.0 * amount).round() * 0.5 + 1.0, amount))
            }
            _ => bowl.lift(),
        }
        self.stick_changed |= before != (self.stick, self.surface, self.touch);
        // A stick that has just landed needs its coefficients before the next sample.
        if kind == 22 {
            self.travel();
        }
    }

    /// The exact state of every mode. Adding zero makes both zeros equal.
    pub fn motion(&self) -> Vec<u32> {
        let states = self.bowl.modes.blocks.iter().flat_map(|block| [block.x.0, block.v.0]);
        states
            .flatten()
            .inspect(|state| assert!(state.is_finite()))
            .map(|state| (state + 0.0).to_bits())
            .collect()
    }
}

/// Renders a span of `samples` with a steady input force, and returns both channels.
pub(super) fn render(
    kernel: &mut Kernel,
    players: &mut [Player],
    samples: usize,
) -> [[f32; TICK]; 2] {
    let (mut left, mut right) = ([0.0; TICK], [0.0; TICK]);
    let bowls = players.iter_mut().map(|player| &mut player.bowl);
    kernel.render(bowls, &[0.1; TICK][..samples], &mut left, &mut right);
    [left, right]
}
