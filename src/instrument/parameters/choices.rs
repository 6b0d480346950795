//! What each choice in the table stands for.

use super::table::Param;
use super::values::Values;
use crate::engine::{Engine, Stick, Tip};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gesture {
    Strike,
    Rub,
    Both,
}

impl Gesture {
    pub fn strikes(self) -> bool {
        self != Self::Rub
    }

    pub fn rubs(self) -> bool {
        self != Self::Strike
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Side {
    #[default]
    Outside,
    Inside,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Follow {
    Held,
    Latched,
    List,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keys {
    Chromatic,
    Measured,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Friction {
    Exponential,
    Hyperbolic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyNote {
    SungMode,
    StrikeNote,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum VoiceMode {
    Poly,
    Mono,
    Legato,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SoftPedal {
    Soft,
    Hand,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SlideRest {
    Either,
    Middle,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Headroom {
    Voices,
    Level,
    Off,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sustain {
    Piano,
    Switch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EnvelopeMode {
    Off,
    Once,
    Loop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wheel {
    Dynamics,
    Speed,
}

/// The meaning of a parameter that is a list of choices.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    const PARAM: Param;
    /// In the order of the table's words.
    const ALL: &[Self];
}

macro_rules! choices {
    ($($param:ident as $name:ident: $($variant:ident)*;)*) => {
        $(impl Choice for $name {
            const PARAM: Param = Param::$param;
            const ALL: &[Self] = &[$(Self::$variant),*];
        })*

        #[test]
        fn every_variant_is_named_as_in_the_table() {
            $(let words = [$(stringify!($variant)),*].join(", ").to_lowercase();
            assert_eq!(Param::$param.spec().range.to_string().replace(' ', ""), words.replace(' ', ""));)*
        }
    };
}

choices! {
    Gesture as Gesture: Strike Rub Both;
    Side as Side: Outside Inside;
    Keys as Keys: Chromatic Measured;
    Friction as Friction: Exponential Hyperbolic;
    Engine as Engine: Modal Waveguide;
    KeyNote as KeyNote: SungMode StrikeNote;
    Mode as VoiceMode: Poly Mono Legato;
    SoftPedal as SoftPedal: Soft Hand;
    SlideRest as SlideRest: Either Middle;
    Headroom as Headroom: Voices Level Off;
    Sustain as Sustain: Piano Switch;
    Follow as Follow: Held Latched List;
    Envelope as EnvelopeMode: Off Once Loop;
    Wheel as Wheel: Dynamics Speed;
}

const STICKS: [Stick; 7] = [
    Stick::WOOD,
    Stick::RUBBER,
    Stick::SUEDE,
    Stick::FELT,
    Stick::METAL,
    Stick::FINGER,
    Stick::BOW,
];
/// How each of those stiffens when it strikes.
const TIPS: [Tip; STICKS.len()] = [
    Tip::new(1.5, 0.2),
    Tip::new(2.0, 0.3),
    Tip::new(2.0, 0.3),
    Tip::new(2.5, 0.4),
    Tip::new(1.5, 0.1),
    Tip::new(2.0, 0.4),
    Tip::new(2.0, 0.3),
];
/// Quarter notes a pulse, for each choice of Speed Sync after `off`.
const SYNC_BEATS: [f32; 10] =
    [4.0, 2.0, 4.0 / 3.0, 1.5, 1.0, 2.0 / 3.0, 0.75, 0.5, 1.0 / 3.0, 0.25];

impl Values {
    /// The entry of `table` for the choice that `param` is at. The table may not be empty.
    #[expect(clippy::indexing_slicing, reason = "the index is held to the last entry")]
    pub fn pick<T: Copy>(&self, param: Param, table: &[T]) -> T {
        table[(self[param] as usize).min(table.len() - 1)]
    }

    pub fn choice<C: Choice>(&self) -> C {
        self.pick(C::PARAM, C::ALL)
    }

    pub fn is<C: Choice>(&self, choice: C) -> bool {
        self.choice::<C>() == choice
    }

    pub fn choose<C: Choice>(&mut self, choice: C) {
        self[C::PARAM] = C::ALL.iter().take_while(|&&other| other != choice).count() as f32;
    }

    /// A key's velocity after Velocity Curve. Both run from 0 to 1.
    pub fn curved_velocity(&self, velocity: f32) -> f32 {
        velocity.powf((-1.5 * self.share(Param::VelocityCurve)).exp2())
    }

    /// The velocity that Velocity Curve turns into `curved`.
    pub fn uncurved_velocity(&self, curved: f32) -> f32 {
        curved.powf((1.5 * self.share(Param::VelocityCurve)).exp2())
    }

    /// Quarter notes between the Player's gestures, if Pace Sync is on. A bar has `bar_beats` of them.
    pub fn pace_beats(&self, bar_beats: f32) -> Option<f32> {
        self.note_value(Param::PaceSync, 8.0, bar_beats)
    }

    /// Whether Pace Sync is at a whole number of bars.
    pub fn pace_counts_bars(&self) -> bool {
        self.pace_beats(4.0).is_some_and(|beats| beats >= 4.0)
    }

    /// The envelope's length in quarter notes, if Envelope Sync is on. A bar has `bar_beats` of them.
    pub fn envelope_beats(&self, bar_beats: f32) -> Option<f32> {
        self.note_value(Param::EnvelopeSync, 16.0, bar_beats)
    }

    /// The quarter notes of a choice that is `off`, `longest` whole notes, or each time half the last. From one
    /// whole note up it counts bars.
    fn note_value(&self, param: Param, longest: f32, bar_beats: f32) -> Option<f32> {
        let whole_notes = 2.0 * longest / f32::from(1u16 << self[param] as u8);
        (self[param] > 0.0)
            .then_some(whole_notes * if whole_notes >= 1.0 { bar_beats } else { 4.0 })
    }

    /// Quarter notes a pulse, if Speed Sync is on.
    pub fn sync_beats(&self) -> Option<f32> {
        SYNC_BEATS.get((self[Param::Sync] as usize).checked_sub(1)?).copied()
    }
}

/// What strikes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mallet {
    /// With the paper's linear spring.
    pub stick: Stick,
    pub tip: Tip,
    /// Whether it is the stick that rubs, and whether it is of wood.
    pub is_rubbing_stick: bool,
    pub is_wood: bool,
}

pub(crate) fn mallet_of(values: &Values) -> Mallet {
    // After `stick`, Mallet's choices are the first of Stick's.
    let own = (values[Param::Mallet] as usize).checked_sub(1);
    let material = own.unwrap_or(values[Param::Stick] as usize);
    let (base, tip) = STICKS.into_iter().zip(TIPS).nth(material).unwrap_or((STICKS[0], TIPS[0]));
    let tip = Tip { loss: tip.loss * values[Param::Cushion], ..tip };
    Mallet {
        stick: scaled(base, values),
        tip,
        is_rubbing_stick: own.is_none(),
        is_wood: material == 0,
    }
}

/// A mallet that is clearly softer than the sound's own, or with `is_hard` clearly harder.
pub(crate) fn contrasting_mallet(values: &Values, is_hard: bool) -> Mallet {
    /// Mallet's choices of felt and of metal.
    const MATERIALS: [f32; 2] = [4.0, 5.0];
    /// The least ratio between the two stiffnesses.
    const CONTRAST: f32 = 4.0;
    let ([felt, metal], mut changed) = (MATERIALS, *values);
    changed[Param::Mallet] = if is_hard { metal } else { felt };
    let ratio = mallet_of(&changed).stick.stiffness / mallet_of(values).stick.stiffness;
    let wanted = if is_hard { ratio.max(CONTRAST) } else { ratio.min(CONTRAST.recip()) };
    changed[Param::Hardness] = Param::Hardness.clamp(values[Param::Hardness] * wanted / ratio);
    mallet_of(&changed)
}

/// The stick that rubs.
pub(crate) fn stick_of(values: &Values) -> Stick {
    scaled(values.pick(Param::Stick, &STICKS), values)
}

fn scaled(base: Stick, values: &Values) -> Stick {
    Stick {
        mass: base.mass * values[Param::Weight],
        stiffness: base.stiffness * values[Param::Hardness],
        damping: base.damping * values[Param::Cushion],
        mu_static: base.mu_static * values[Param::Grip],
        mu_dynamic: base.mu_dynamic * values[Param::Grip],
        fall: base.fall * values[Param::Slip],
        hyperbolic: values.is(Friction::Hyperbolic),
        ..base
    }
}
