//! What vibrates, as plain data: a rim and its pairs of modes.

mod decay_law;
mod field;
mod file;
mod kind;
pub(crate) mod note_names;
mod placement;
mod radiator;
mod residual;
mod set;
mod set_file;
mod shape;

use std::sync::LazyLock;

use crate::files::{self, Result};
use crate::panics::Bounded;
pub(crate) use decay_law::DecayLaw;
#[cfg(test)]
pub(crate) use field::hankel;
pub(crate) use field::{Field, MOST_MULTIPOLES, legendre};
pub(crate) use placement::Layout;
pub(crate) use radiator::{REFERENCE_DISTANCE, Radiator};
pub(crate) use residual::Residual;
pub(crate) use set::{BodySet, MAX_BODIES, Member, Trim};
pub(crate) use shape::{Kind, Material, Shape};

/// The most mode pairs a body may have.
pub(crate) const MAX_PAIRS: usize = 64;

/// A bowl, glass or bell.
#[derive(Debug, Clone, PartialEq)]
pub struct Body {
    pub(crate) name: String,
    /// The rim's diameter, in metres.
    pub(crate) diameter: f64,
    /// From one to [`MAX_PAIRS`] mode pairs, in the file's order.
    pub(crate) modes: Vec<Mode>,
    /// The wall's density times its thickness, in kilograms per square metre, if it is known.
    pub(crate) wall_mass: Option<f64>,
    /// The dimensions and material, if the body was designed.
    pub(crate) shape: Option<Shape>,
    /// Whether the modes have been edited since they were worked out from the shape.
    pub(crate) retouched: bool,
    /// The strike's noise, if the body was captured from a recorded strike.
    pub(crate) residual: Option<Residual>,
    /// Multiplies the octave that its loud modes radiate, where the Octave parameter's 100 % is 1.
    pub(crate) octave: f64,
}

/// A mode pair (Inácio et al., eq. 5 and 6). Its two modes, A and B, have the same order and nearly
/// the same frequency, and each has its antinodes at the other's nodes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Mode {
    /// j: the number of waves round the rim.
    pub order: u32,
    /// The frequencies of A and B, in hertz.
    pub frequency: [f64; 2],
    /// The damping ratio ζ of A and of B.
    pub damping: [f64; 2],
    /// Modal mass in kilograms, for a radial motion of 1 at the rim.
    pub mass: f64,
    /// The gains from the radial velocity of A and of B to the microphones. A negative gain for B
    /// inverts it, which shifts the beat by half a cycle.
    pub levels: [f64; 2],
    /// A muted pair still moves under the stick, but is not heard.
    pub muted: bool,
    /// Tangential over radial motion at the rim.
    pub tangential: f64,
    /// Where round the rim A has an antinode, in degrees.
    pub angle: f64,
    /// The mode shape up the wall. [`Mode::wall_at`] has a default for `None`.
    /// Multiplies the angle between the microphones, up to [`Mode::USUAL_MIC_WIDTH`], for as long as
    /// the body is not rubbed. It lets a captured pair beat in each channel as it was recorded.
    pub mic_width: f64,
    /// Marks the pair that sings and is put on the key, in place of the lowest of order 2. The value
    /// is where its pitch is heard, from 0 at A to 1 at B. At most one pair has it.
    pub sings: Option<f64>,
    pub wall: Option<Wall>,
    /// The radiated sound field. [`Radiator`] has a fallback for `None`.
    pub field: Option<Field>,
}

impl Mode {
    /// 60 dB, in nepers.
    pub const SIXTY_DB: f64 = 3.0 * std::f64::consts::LN_10;
    /// The default angle between the microphones, in degrees.
    pub const USUAL_MIC_WIDTH: f64 = 40.0;

    /// A pair that moves like an inextensible ring and is heard at full level.
    pub fn new(order: u32, frequency: [f64; 2], damping: f64, mass: f64) -> Self {
        let tangential = if order == 0 { 0.0 } else { 1.0 / f64::from(order) };
        Self {
            order,
            frequency,
            damping: [damping; 2],
            mass,
            levels: [1.0; 2],
            muted: false,
            tangential,
            angle: 0.0,
            mic_width: 1.0,
            sings: None,
            wall: None,
            field: None,
        }
    }

    /// The mean of A and B, in hertz.
    pub fn centre(&self) -> f64 {
        0.5 * (self.frequency[0] + self.frequency[1])
    }

    /// The frequency that is heard as its pitch, in hertz.
    pub fn pitch(&self) -> f64 {
        let [a, b] = self.frequency;
        self.sings.map_or(self.centre(), |place| a + place * (b - a))
    }

    /// Whether this is the pair that gave a captured body its pitch in the recording.
    pub fn was_heard_singing(&self) -> bool {
        self.sings.is_some()
    }

    /// The mean of A's and B's damping ratios.
    pub fn mean_damping(&self) -> f64 {
        0.5 * (self.damping[0] + self.damping[1])
    }

    /// The pair's mean decay rate ζω of the amplitude, per second.
    pub fn decay_rate(&self) -> f64 {
        self.mean_damping() * std::f64::consts::TAU * self.centre()
    }

    /// The amplitude decay rates of A and of B, per second.
    pub fn decay_rates(&self) -> [f64; 2] {
        [0, 1].map(|side| self.damping[side] * std::f64::consts::TAU * self.frequency[side])
    }

    /// The pair's overall gain to the microphones: the RMS of A's and B's levels.
    pub fn level(&self) -> f64 {
        let [a, b] = self.levels;
        if a == b.abs() { a } else { a.hypot(b) / std::f64::consts::SQRT_2 }
    }

    /// A's and B's levels relative to [`Mode::level`], or zeros if the pair is muted.
    pub fn balance(&self) -> [f64; 2] {
        let level = self.level();
        if self.muted {
            [0.0; 2]
        } else if level > 0.0 {
            self.levels.map(|own| own / level)
        } else {
            [1.0; 2]
        }
    }

    /// The added mass of water for this order relative to that for (2,0), as in a cylinder.
    pub fn wetting(&self) -> f64 {
        let j = f64::from(self.order.max(2));
        2.5 * j / (j * j + 1.0)
    }

    /// The seconds it takes to fall by 60 dB.
    pub fn decay_time(&self) -> f64 {
        Self::SIXTY_DB / self.decay_rate()
    }

    /// The factor, from 0 to 1, on this mode's coupling to a stick that is rubbing the mode `sung`.
    ///
    /// A point contact sticks and slips so sharply that it excites every mode, and those that
    /// radiate a hundred times better than `sung` would screech over it. A real stick's soft
    /// contact patch does not excite them, so this factor turns them down.
    ///
    /// Where the body names its sung pair, the stick also hardly meets the pairs below and close
    /// beside it, which would pull its pitch or sing in its place.
    pub fn rub_coupling(&self, sung: &Self) -> f64 {
        let allowed = 4.0 * sung.level();
        let coupling = if self.level() > allowed { (allowed / self.level()).powi(2) } else { 1.0 };
        match self.centre() / sung.centre() {
            _ if !sung.was_heard_singing() || self.was_heard_singing() => coupling,
            ratio if (0.8..1.25).contains(&ratio) => 0.0,
            ratio if ratio < 1.0 => 0.1 * coupling,
            _ => coupling,
        }
    }

    /// Radial and tangential motion at `height`, each relative to its value at the rim. `height`
    /// runs from 0 at the base to 1 at the rim. With no [`Wall`] table, the shape is Rayleigh's
    /// inextensional mode of a hemisphere.
    pub fn wall_at(&self, height: f64) -> [f64; 2] {
        if let Some(Wall { radial, tangential }) = &self.wall {
            return [radial, tangential].map(|table| {
                let (place, rim) =
                    (height.bounded(0.0, 1.0) * (table.len() - 1) as f64, table[table.len() - 1]);
                let between = table[place as usize]
                    + place.fract() * (table[place.ceil() as usize] - table[place as usize]);
                if rim == 0.0 {
                    0.0
                } else {
                    (between / rim).bounded(-Wall::LARGEST, Wall::LARGEST)
                }
            });
        }
        let (angle, order) = (height * std::f64::consts::FRAC_PI_2, self.order.max(1));
        [1.0 + angle.cos() / f64::from(order), angle.sin()]
            .map(|factor| factor * (0.5 * angle).tan().powi(order as i32))
    }
}

/// A mode's motion at even steps along the wall, from the axis to the rim.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Wall {
    pub radial: Vec<f64>,
    pub tangential: Vec<f64>,
}

impl Wall {
    /// The largest motion anywhere on the wall, relative to the rim's radial motion.
    pub const LARGEST: f64 = 50.0;
}

/// Callbacks that play a test strike on the real instrument. Capture matches a recording's levels
/// through them, so that the workshop need not import the instrument.
#[derive(Clone, Copy)]
pub(crate) struct TestStrike {
    /// Renders a strike, given the body, the sample rate and the length in samples. Returns left
    /// and right, in metres per second.
    pub strike: fn(&Body, f64, usize) -> [Vec<f32>; 2],
    /// For each microphone, the gains of A and of B in the test strike if their levels were equal.
    /// The scale is arbitrary, but the same for all four.
    pub gains: fn(&Mode) -> [[f64; 2]; 2],
    /// Plays a body as Init does in no room, octave included: a rub if the flag is set, or a strike.
    pub play: fn(&Body, bool, f64, usize) -> [Vec<f32>; 2],
}

#[expect(clippy::expect_used, reason = "the files are built in")]
static FACTORY: LazyLock<Vec<Body>> = LazyLock::new(|| {
    let files: &[&str] = include!(concat!(env!("OUT_DIR"), "/bodies.rs"));
    files.iter().map(|text| Body::parse(text).expect("the tests load every factory body")).collect()
});

impl Body {
    pub(crate) fn new(name: String, diameter: f64, modes: Vec<Mode>) -> Self {
        Self {
            name,
            diameter,
            modes,
            wall_mass: None,
            shape: None,
            retouched: false,
            residual: None,
            octave: 1.0,
        }
    }

    /// Whether it was measured from a recording. Only a capture says which pair was heard to sing.
    pub(crate) fn is_captured(&self) -> bool {
        self.modes.iter().any(Mode::was_heard_singing)
    }

    pub(crate) fn factory() -> &'static [Self] {
        &FACTORY
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = FACTORY.iter().find(|body| files::same_name(&body.name, name));
        found
            .cloned()
            .ok_or_else(|| files::unknown("body", name, FACTORY.iter().map(|body| &*body.name)))
    }

    /// The ratio of the water's inertia to the wall's in mode (2,0), when the body is filled to the
    /// fraction `depth` (French 1983, with α = 1.25). The frequency is divided by √(1 + this
    /// ratio).
    pub(crate) fn water_load(&self, depth: f64) -> f64 {
        const WATER: f64 = 1000.0;
        let radius = 0.5 * self.diameter;
        // Inácio's bowls weigh twice their modal mass, and have a wall area of about 5.3 R².
        let wall_mass = self.wall_mass.unwrap_or_else(|| {
            2.0 * self.modes[self.pair_of_order(2)].mass / (5.3 * radius * radius)
        });
        (0.25 * WATER * radius / wall_mass).min(100.0) * depth.powi(4)
    }

    /// The factor on every modal mass when the body is played. It brings a (2,0) that is heavier
    /// than a kilogram down to a kilogram, which is equivalent to playing it with a stick scaled up
    /// to match.
    pub(crate) fn mass_scale(&self) -> f64 {
        (1.0 / self.modes[self.pair_of_order(2)].mass).min(1.0)
    }

    /// The index of the pair that sings: the body's own, or the one so many `orders_up` from it.
    pub(crate) fn sung_pair(&self, orders_up: u32) -> usize {
        match self.modes.iter().position(Mode::was_heard_singing) {
            Some(own) if orders_up == 0 => own,
            own => self.pair_of_order(own.map_or(2, |own| self.modes[own].order) + orders_up),
        }
    }

    /// Whether its modes were worked out from a shape of this `kind`.
    pub(crate) fn is_designed(&self, kind: Kind) -> bool {
        self.shape.as_ref().is_some_and(|shape| shape.kind == kind)
    }

    /// The factor on a strike's coupling to `mode`, for Stick Match from 0 to 1.
    ///
    /// The high modes of a designed bowl or glass can radiate hundreds of times better than its lowest.
    /// A point contact excites them all, and is shrill. A real stick's contact patch does not. Bells and
    /// recorded bodies are left alone, since their strong upper partials are their sound.
    pub(crate) fn strike_coupling(&self, mode: &Mode, stick_match: f32) -> f64 {
        if !(self.is_designed(Kind::Bowl) || self.is_designed(Kind::Glass)) || stick_match == 0.0 {
            return 1.0;
        }
        let response = |mode: &Mode| mode.level() / mode.mass;
        let lowest = &self.modes[self.pair_of_order(2)];
        // A real bowl under 300 Hz would get a softer stick than ours. So its modes above ten times its
        // pitch are allowed less, down to (pitch / 300 Hz)² of the usual limit.
        let softness = (lowest.centre() / 300.0).max(10.0 * lowest.centre() / mode.centre());
        let allowed = 3.0 * softness.min(1.0).powi(2) * response(lowest);
        (allowed / response(mode).max(1e-30)).min(1.0).powf(stick_match.into())
    }

    /// The pitch that is put on a key, in hertz.
    pub(crate) fn pitch(&self) -> f64 {
        self.modes[self.sung_pair(0)].pitch()
    }

    /// The index of the lowest pair of `order`, or of the nearest order that a stick can drive.
    pub(crate) fn pair_of_order(&self, order: u32) -> usize {
        let rank =
            |mode: &Mode| (mode.order < 2, mode.order.abs_diff(order), mode.centre().to_bits());
        (0..self.modes.len()).min_by_key(|&pair| rank(&self.modes[pair])).unwrap_or(0)
    }
}
