//! One vibrating body and the stick that plays it: its modes, their medium and the contact.

use std::f32::consts::TAU;

use super::contact::{Contact, Stick, Surface};
use super::lanes::{Cpu, LANES};
use super::medium::{Engine, Medium, Work};
use super::microphones::Microphones;
use super::modes::Modes;
use super::resonator::Resonator;
use super::voicing::Voicing;
use crate::body::Mode;

#[derive(Debug, Clone)]
pub(crate) struct Bowl {
    pub(super) modes: Modes,
    pub(super) contact: Contact,
    medium: Medium,
    /// The sample period h, in seconds.
    period: f32,
    /// Y_r: the radial velocity that a newton gives the rim in a sample.
    mobility: f32,
    /// What the medium was last tuned to.
    voicing: Option<Voicing>,
}

/// The body.
impl Bowl {
    pub fn new(cpu: Cpu, rate: f32) -> Self {
        let period = rate.recip();
        Self {
            modes: Modes::new(cpu),
            contact: Contact::new(period),
            medium: Medium::new(rate),
            period,
            mobility: 0.0,
            voicing: None,
        }
    }

    /// Makes this a still, untouched `resonator`. `seed` decides how Variety moves its modes.
    pub fn start(&mut self, resonator: &Resonator, engine: Engine, seed: u32) {
        self.modes.start(resonator, seed);
        self.medium.start(resonator, engine);
        self.contact.lift();
        self.voicing = None;
    }

    pub(super) fn work(&mut self) -> Work<'_> {
        self.medium.work(&mut self.modes, &mut self.contact)
    }

    /// Notes that the body has been edited, though it has the same modes.
    pub fn body_changed(&mut self) {
        self.voicing = None;
    }

    /// Retunes the bowl. Each mode keeps its energy and its phase, so this never clicks.
    pub fn tune(&mut self, resonator: &Resonator, voicing: Voicing) {
        let voicing = self.medium.heeds(voicing);
        if self.voicing == Some(voicing) {
            return;
        }
        let tuned = self.medium.tune(&mut self.modes, resonator, &voicing, self.period);
        if tuned.octaves_moved || self.voicing.is_none_or(|old| old.mass != voicing.mass) {
            self.modes.rescaled();
        }
        self.voicing = Some(voicing);
        self.mobility = tuned.mobility;
    }

    /// How far the stick has carried the modes round the rim, in turns.
    fn turned(&self) -> f64 {
        self.medium.turned().unwrap_or(0.0)
    }

    /// Glides to `microphones` at these left and right `gains` over `samples`; 0 goes at once.
    /// Returns whether a glide is under way, which a later call must end.
    pub fn listen(
        &mut self,
        resonator: &Resonator,
        microphones: &Microphones,
        gains: [f32; 2],
        samples: usize,
    ) -> bool {
        self.modes.listen(resonator, microphones, gains, self.turned() as f32, samples)
    }

    /// Whether a stick is carrying the modes past the microphones, which must then listen each tick.
    pub fn is_carried(&self) -> bool {
        self.contact.is_touching() && self.medium.turned().is_some()
    }

    /// Lowers what is heard to `share` of itself over `samples`, and holds the stick where it is.
    /// This needs no body, so a bowl can fade out after its body has gone.
    pub fn fade(&mut self, share: f32, samples: usize) {
        self.contact.push_nothing();
        self.modes.fade(share, samples);
    }

    /// Lets the kernel's input force act `angle` turns round the rim, times `gain`.
    pub fn take_input(&mut self, resonator: &Resonator, angle: f32, gain: f32) {
        self.modes.take_input(resonator, angle, gain);
    }

    /// Offers the next samples of a strike's residual, in metres per second. They are read only
    /// if the engine takes a residual in.
    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        self.medium.feed(samples);
    }

    /// The whole amplitude, in metres per second. Modes that have died away are stopped.
    pub fn settle(&mut self) -> f32 {
        self.modes.settle()
    }

    /// Velocity and ω displacement of a pair's A and B as they stand in the room, in metres per second.
    pub fn seen_motion(&self, resonator: &Resonator, pair: usize) -> [[f32; 2]; 2] {
        let turn =
            std::f64::consts::TAU * self.turned() * f64::from(resonator.body.modes[pair].order);
        let ([a, b], (sin, cos)) = (self.modes.pair_motion(pair), (turn as f32).sin_cos());
        [
            [0, 1].map(|part| a[part] * cos - b[part] * sin),
            [0, 1].map(|part| a[part] * sin + b[part] * cos),
        ]
    }

    /// The amplitude of a pair, in metres per second.
    pub fn pair_amplitude(&self, pair: usize) -> f32 {
        self.modes
            .pair_motion(pair)
            .as_flattened()
            .iter()
            .map(|part| part * part)
            .sum::<f32>()
            .sqrt()
    }

    /// The angle in turns, closest to `near`, at which `pair` moves least across the wall.
    pub fn quietest_angle(&self, resonator: &Resonator, pair: usize, near: f32) -> f32 {
        let mode = &resonator.body.modes[pair];
        let order = mode.order.max(1) as f32;
        let [a, b] = self.modes.pair_motion(pair);
        let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
        let loudest = 0.5 * (2.0 * dot(a, b)).atan2(dot(a, a) - dot(b, b));
        let from = mode.angle as f32 / 360.0 + self.turned() as f32;
        let (node, spacing) = ((loudest / TAU + 0.25) / order + from, 0.5 / order);
        node + spacing * ((near - node) / spacing).round()
    }
}

/// The stick.
impl Bowl {
    /// Stands a stick at the wall, `angle` turns round and moving in at `velocity` metres per
    /// second. `reach` gives each mode's radial and tangential motion under the stick, where the
    /// rim's are 1. See [`Bowl::travel`] for `touch`.
    pub fn land(
        &mut self,
        resonator: &Resonator,
        angle: f32,
        reach: impl Fn(&Mode) -> [f64; 2],
        touch: f32,
        velocity: f32,
    ) {
        self.contact.land(angle, velocity);
        self.modes.set_reach(resonator, reach);
        self.aim(resonator, touch, 0);
        if velocity > 0.0 {
            self.medium.aim_feed(resonator, &self.modes);
        }
        if self.feels_the_wall() {
            self.contact.meet(self.modes.contact_displacement()[0]);
        }
    }

    pub fn lift(&mut self) {
        self.contact.lift();
    }

    /// See [`Engine::feels_the_wall`].
    pub fn feels_the_wall(&self) -> bool {
        self.medium.feels_the_wall()
    }

    /// Sets F_N in newtons and V_T in metres per second, which glide from the very next sample.
    pub fn press(&mut self, force: f32, speed: f32) {
        self.contact.press(force, speed);
    }

    /// [`Bowl::press`] with no glide.
    pub fn press_at_once(&mut self, force: f32, speed: f32) {
        self.contact.press(force, speed);
        self.contact.end_glide();
    }

    /// Sets up the stick's next `samples` of travel round the rim.
    ///
    /// `touch` scales the wall's motion as the stick feels it: 1 is outside the rim, -1 inside,
    /// and values between let a stick meet or leave a ringing bowl without a knock.
    pub fn travel(
        &mut self,
        resonator: &Resonator,
        stick: &Stick,
        touch: f32,
        surface: &Surface,
        samples: usize,
    ) {
        // A stick that meets a wall that does not give takes on the wall's lightness.
        let lent = if self.feels_the_wall() { 0.0 } else { self.mobility };
        self.contact.hold(stick, self.mobility, lent);
        let turns = self.contact.travel(stick, resonator.circumference(), surface, samples);
        self.medium.carry(turns);
        self.aim(resonator, touch, samples);
    }

    fn aim(&mut self, resonator: &Resonator, touch: f32, samples: usize) {
        let angle = (self.contact.angle() - self.turned()) as f32;
        let [across, along] = self.modes.aim(resonator, angle, touch, samples);
        self.contact.feel(across, self.medium.admittance(&self.modes, along));
    }

    /// Stops a stick that has been thrown more than `gap` metres from the wall, as a hand would.
    pub fn tether(&mut self, gap: f32) {
        self.contact.tether(gap);
    }

    /// Pushes in time with `pair` until the next call. The part of it that moves along the rim at
    /// the stick grows by `growth` m/s a second, and the part that beats against the stick decays
    /// at `calming` per second.
    pub fn push(&mut self, pair: usize, frequency: f32, growth: f32, calming: f32) {
        let (block, [a, b]) = self.modes.pair(pair);
        let project = |shape: &[f32; LANES]| {
            let phasor =
                [&block.v, &block.x].map(|state| shape[a] * state.0[a] + shape[b] * state.0[b]);
            (phasor, shape[a] * shape[a] + shape[b] * shape[b])
        };
        let (along, along_weight) = project(&block.tangential.0);
        let (across, across_weight) = project(&block.radial.0);
        if block.band.0[a] < 0.5 || along_weight < 1e-20 {
            return self.push_nothing();
        }
        let size = (along[0] * along[0] + along[1] * along[1]).sqrt();
        let phase = if size > 1e-12 { along.map(|part| part / size) } else { [1.0, 0.0] };
        let drive = 2.0 * growth * self.period / (block.scale.0[a] * along_weight.sqrt());
        let brake = -2.0 * calming * self.period / across_weight.max(1e-4 * along_weight);
        self.contact.push(
            across.map(|part| part * brake),
            phase.map(|part| part * drive),
            TAU * frequency * self.period,
        );
    }

    pub fn push_nothing(&mut self) {
        self.contact.push_nothing();
    }

    /// The stick's place on the rim, in turns.
    pub fn stick_angle(&self) -> f64 {
        self.contact.angle()
    }

    /// The largest normal force in newtons, and the samples without one, since the last call.
    pub fn take_contact_record(&mut self) -> (f32, f32) {
        self.contact.take_record()
    }
}
