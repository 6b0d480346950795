//! One vibrating body and the stick that plays it: its modes, their medium and the contact.

use std::f32::consts::TAU;

use fearless_simd::dispatch;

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
    /// The stick and its touch as [`Bowl::travel`] last gave them, and whether the contact still
    /// suits them and the modes.
    held: (Stick, f32),
    is_held: bool,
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
            held: (Stick::WOOD, 0.0),
            is_held: false,
        }
    }

    /// Makes this a still, untouched `resonator`. `seed` decides how Variety moves its modes.
    pub fn start(&mut self, resonator: &Resonator, engine: Engine, seed: u32) {
        self.modes.start(resonator, seed);
        self.medium.start(resonator, engine);
        self.contact.lift();
        self.voicing = None;
    }

    #[inline]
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
        let is_new = self.voicing.as_ref().is_none_or(|old| !old.is_shaped_as(&voicing));
        if is_new {
            dispatch!(self.modes.cpu.0, simd => voicing.shape(simd, resonator, self.period, self.modes.edit()));
        }
        let tuned = self.medium.tune(&mut self.modes, resonator, &voicing, self.period);
        if tuned.octaves_moved || self.voicing.is_none_or(|old| old.mass != voicing.mass) {
            self.modes.rescaled();
        }
        if is_new || tuned.band_moved {
            (self.mobility, self.is_held) = (self.modes.mobility(), false);
        }
        self.voicing = Some(voicing);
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

    pub fn takes_input(&self) -> bool {
        self.modes.has_input()
    }

    /// Offers the next samples of a strike's residual, in metres per second. They are read only
    /// if the engine takes a residual in.
    pub fn feed(&mut self, samples: impl Iterator<Item = f32>) {
        self.medium.feed(samples);
    }

    /// The whole amplitude, in metres per second. Modes that have died away are stopped.
    pub fn measure_and_flush(&mut self) -> f32 {
        self.modes.measure_and_flush()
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
        // A strike on a pair with no split leaves `near` midway, and rounding must not pick the side.
        let away = (near - node) / spacing;
        node + spacing * (away + 3e-6f32.copysign(away)).round()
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
        self.held.1 = touch;
        self.aim(resonator, false, 0);
        if velocity > 0.0 {
            self.medium.aim_feed(resonator, &self.modes);
        }
        if self.feels_the_wall() {
            self.contact.meet(self.modes.rim());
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
        (self.held, self.is_held) = ((*stick, touch), false);
        self.contact.set_course(stick, resonator.circumference(), surface);
        self.travel_on(resonator, samples);
    }

    /// The same with the stick, its touch and the surface as they were.
    #[inline]
    pub fn travel_on(&mut self, resonator: &Resonator, samples: usize) {
        let is_held = std::mem::replace(&mut self.is_held, self.medium.feels_the_wall());
        if !is_held {
            // A stick that meets a wall that does not give takes on the wall's lightness.
            let lent = if self.feels_the_wall() { 0.0 } else { self.mobility };
            self.contact.hold(&self.held.0, self.mobility, lent);
        }
        self.medium.carry(self.contact.travel(samples));
        self.aim(resonator, is_held, samples);
    }

    /// Unless it `is_held`, the contact is fitted to the modes afresh.
    #[inline]
    fn aim(&mut self, resonator: &Resonator, is_held: bool, samples: usize) {
        let (mobility, touch) = ((!is_held).then(|| self.modes.weigh(resonator)), self.held.1);
        self.modes.aim(resonator, (self.contact.angle() - self.turned()) as f32, touch, samples);
        if let Some([across, along]) = mobility {
            self.contact.feel(across * touch * touch, self.medium.admittance(&self.modes, along));
        }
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
        let motion = [block.motion_of(a), block.motion_of(b)];
        let project = |shape: &[f32; LANES]| {
            let phasor = [0, 1].map(|part| shape[a] * motion[0][part] + shape[b] * motion[1][part]);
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
