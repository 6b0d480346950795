//! The parameters as the voices see them: smoothed, and turned into physical values.

use std::f32::consts::TAU;

use super::glide::{self, Glide};
use super::param::{Param, Values};
use super::scala::standard_pitch;
use super::setup::Setup;
use crate::body::Body;
use crate::engine::{Microphones, Stick, Voicing};

/// Each stage of a parameter's smoothing has this time constant, in seconds.
const SMOOTHING: f32 = 0.01;
/// Full scale for each metre per second at the rim. It puts one note of Init near -14 dBFS.
const UNITY_GAIN: f32 = 0.32;
/// A body with a heavier lowest pair is played with a stick scaled up to match, in kilograms.
const HEAVIEST: f64 = 1.0;
const STICKS: [Stick; 7] = [
    Stick::WOOD,
    Stick::RUBBER,
    Stick::SUEDE,
    Stick::FELT,
    Stick::METAL,
    Stick::FINGER,
    Stick::BOW,
];
/// Quarter notes a pulse, for each choice of Speed Sync after `off`.
const SYNC_BEATS: [f32; 10] =
    [4.0, 2.0, 4.0 / 3.0, 1.5, 1.0, 2.0 / 3.0, 0.75, 0.5, 1.0 / 3.0, 0.25];

/// The pair that is tuned to the key and sings when rubbed.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sung {
    pub pair: usize,
    pub order: f32,
    /// In hertz, at the body's own pitch and with its water.
    pub centre: f32,
    /// From A to B, in radians per second.
    pub split: f32,
    /// In kilograms, as played.
    pub mass: f32,
    pub tangential: f32,
    /// Multiplies the force. A pair of order j needs (j / 2)² times the force of (2,0) to sing.
    pub leverage: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    /// Where each parameter has been set, by the host or a mapped controller.
    pub wanted: Values,
    /// Where each has got to. Force and Speed are smoothed by the engine instead.
    pub values: Values,
    glides: [Glide; Param::COUNT],
    /// The bits of the parameters that are not yet where they were set.
    moving: u64,
    /// In quarter notes a minute.
    pub tempo: f32,
    pub stick: Stick,
    /// The body at its own pitch, with no hand on it.
    pub voicing: Voicing,
    pub sung: Sung,
    /// Octaves from a key's pitch to the factor on the body's frequencies, less Fine Tune.
    pub pitch_offset: f32,
    pub gain: f32,
    pub microphones: Microphones,
}

/// The stick that `values` describe.
pub(crate) fn stick_of(values: &Values) -> Stick {
    let base = STICKS[values[Param::Stick] as usize];
    Stick {
        mass: base.mass * values[Param::Weight],
        stiffness: base.stiffness * values[Param::Hardness],
        damping: base.damping * values[Param::Cushion],
        mu_static: base.mu_static * values[Param::Grip],
        mu_dynamic: base.mu_dynamic * values[Param::Grip],
        fall: base.fall * values[Param::Slip],
        hyperbolic: values.is_on(Param::Friction),
        travels: base.travels,
    }
}

impl Param {
    /// Why the parameter does nothing with these `values` and this `body`, if that is so.
    pub(crate) fn idle_because(self, values: &Values, body: &Body) -> Option<&'static str> {
        match self {
            Self::Side if values.is_on(Self::Engine) => {
                Some("The waveguide's stick does not feel the wall move, so it has no side.")
            }
            Self::Sync | Self::Roughness if !stick_of(values).travels => {
                Some("A bow does not travel round the rim.")
            }
            Self::Residual if body.residual.is_none() => {
                Some("Only a captured body has a residual.")
            }
            _ => None,
        }
    }
}

impl Panel {
    pub fn new(values: Values, setup: &Setup) -> Self {
        let mut panel = Self {
            wanted: values,
            values,
            glides: std::array::from_fn(|index| Glide::at(values[Param::ALL[index]])),
            moving: 0,
            tempo: 120.0,
            stick: Stick::WOOD,
            voicing: Voicing::MEASURED,
            sung: Sung::default(),
            pitch_offset: 0.0,
            gain: 0.0,
            microphones: Microphones::default(),
        };
        panel.derive(setup, u64::MAX);
        panel
    }

    /// Sets a parameter, which must be within its range.
    pub fn set(&mut self, setup: &Setup, param: Param, value: f32) {
        use Param::{
            Force, Height, Position, PressureForce, RubDynamics, Speed, StrikeVelocity, Swell,
            WheelSpeed,
        };
        self.wanted[param] = value;
        if matches!(
            param,
            Force
                | Speed
                | PressureForce
                | WheelSpeed
                | RubDynamics
                | StrikeVelocity
                | Position
                | Height
                | Swell
        ) {
            // The engine smooths what these drive, or they are read only as a gesture begins.
            self.values[param] = value;
        } else if param.is_continuous() {
            self.moving |= param.bit();
        } else {
            self.values[param] = value;
            self.derive(setup, param.bit());
        }
    }

    /// Advances the smoothing by `step` seconds. Returns whether anything moved.
    pub fn tick(&mut self, setup: &Setup, step: f32) -> bool {
        self.follow(setup, glide::share(step, SMOOTHING))
    }

    /// Puts every parameter where it was set.
    pub fn snap(&mut self, setup: &Setup) {
        self.follow(setup, 1.0);
    }

    fn follow(&mut self, setup: &Setup, share: f32) -> bool {
        let moved = self.moving;
        for param in Param::each_in(moved) {
            let glide = &mut self.glides[param as usize];
            if share == 1.0 {
                *glide = Glide::at(self.wanted[param]);
            }
            self.values[param] = glide.follow(self.wanted[param], share);
            if self.values[param] == self.wanted[param] {
                self.moving &= !param.bit();
            }
        }
        if moved != 0 {
            self.derive(setup, moved);
        }
        moved != 0
    }

    /// Works out the physical values again, after the parameters in `changed` have moved.
    pub fn derive(&mut self, setup: &Setup, changed: u64) {
        let (values, body) = (&self.values, &setup.resonator.body);
        let asymmetry = values[Param::Asymmetry] / 100.0;
        let lowest = &body.modes[body.sung_pair(2)];
        let pair = body.sung_pair(2 + values[Param::SungMode] as u32);
        let mode = &body.modes[pair];
        self.stick = stick_of(values);
        self.voicing = Voicing {
            split: asymmetry.min(1.0),
            added_split: 0.01 * (asymmetry - 1.0).max(0.0),
            loss: values[Param::Decay].recip(),
            tilt: values[Param::Brightness]
                / if values[Param::Brightness] > 0.0 { -100.0 } else { -50.0 },
            mass: (HEAVIEST / lowest.mass).min(1.0) as f32,
            water: body.water_load(0.01 * f64::from(values[Param::Water])) as f32,
            sung: pair,
            ..Voicing::MEASURED
        };
        let (centre, measured_split) =
            (mode.centre() as f32, (mode.frequency[1] - mode.frequency[0]).abs() as f32);
        self.sung = Sung {
            pair,
            order: mode.order.max(1) as f32,
            centre: centre / (1.0 + self.voicing.water * mode.wetting() as f32).sqrt(),
            split: TAU * (measured_split * self.voicing.split + centre * self.voicing.added_split),
            mass: mode.mass as f32 * self.voicing.mass,
            tangential: (mode.tangential.abs() as f32).max(0.1),
            leverage: (mode.order.max(1) as f32 / lowest.order.max(1) as f32).powi(2).min(4.0),
        };
        let anchor = if values.is_on(Param::Keys) {
            setup.pitches[60].unwrap_or(standard_pitch(60) as f32)
        } else {
            (centre * 440.0 / values[Param::Reference]).log2()
        };
        self.pitch_offset = values[Param::Transpose] / 12.0 - anchor;
        self.gain = UNITY_GAIN * 10f32.powf(values[Param::Gain] / 20.0);
        let stand_off = Param::MicDistance.bit() | Param::MicElevation.bit();
        if changed & stand_off != 0 {
            self.microphones.stand_off(
                &setup.resonator,
                values[Param::MicDistance].into(),
                values[Param::MicElevation].into(),
            );
        }
        if changed & (Param::MicAngle.bit() | Param::MicWidth.bit()) != 0 {
            self.microphones
                .place([-0.5, 0.5].map(|side| {
                    (values[Param::MicAngle] + side * values[Param::MicWidth]) / 360.0
                }));
        }
    }

    /// The speed in metres per second that beats in time, if Speed Sync is on.
    pub fn locked_speed(&self, setup: &Setup) -> Option<f32> {
        let beats = SYNC_BEATS
            [(self.values[Param::Sync] as usize).checked_sub(1).filter(|_| self.stick.travels)?];
        // A pair of order j beats 2j times a lap.
        Some(
            self.tempo / (60.0 * beats) * setup.resonator.circumference() / (2.0 * self.sung.order),
        )
    }
}
