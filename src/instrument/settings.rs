//! The parameters as the voices see them: smoothed, and turned into physical values.

use std::f32::consts::TAU;

use super::assets::Assets;
use super::glide::{self, Glide};
use super::input::standard_pitch;
use super::loudness::Loudness;
use super::parameters::{KeyNote, Keys, Param, ParamSet, Values, stick_of};
use crate::engine::{Microphones, Stick, Voicing};

/// Each stage of a parameter's smoothing has this time constant, in seconds.
const SMOOTHING: f32 = 0.01;
/// Full scale for each metre per second at the rim. It puts one note of Init near -14 dBFS.
const UNITY_GAIN: f32 = 0.32;
/// The octave at 100 %, in seconds per metre: see [`Microphones::hear_octave`].
const OCTAVE: f32 = 0.18;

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
    /// The length of the rim, in metres.
    pub rim: f32,
    /// See [`Loudness::stirring`].
    pub stirring: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Settings {
    /// Where each parameter has been set, by the host or a mapped controller.
    pub wanted: Values,
    /// Where each has got to. Force and Speed are smoothed by the engine instead.
    pub values: Values,
    glides: [Glide; Param::COUNT],
    /// The parameters that are not yet where they were set.
    moving: ParamSet,
    /// The place along its control of each polyphonic parameter, while the host modulates it for all notes.
    pub unmodulated: [Option<f32>; Param::POLYPHONIC.len()],
    /// In quarter notes a minute.
    pub tempo: f32,
    pub stick: Stick,
    /// The body at its own pitch, with no hand on it.
    pub voicing: Voicing,
    pub sung: Sung,
    /// Octaves from a key's pitch to the factor on the body's frequencies, less Fine Tune.
    pub pitch_offset: f32,
    pub gain: f32,
    /// Level Match's factors on each voice's level, and on a strike's velocity.
    pub matched_level: f32,
    pub matched_strike: f32,
    pub microphones: Microphones,
    /// Counts the times that these physical values have been worked out.
    pub edition: u32,
}

impl Settings {
    pub fn new(values: Values, assets: &Assets) -> Self {
        let mut settings = Self {
            wanted: values,
            values,
            glides: std::array::from_fn(|index| Glide::at(values[Param::ALL[index]])),
            moving: ParamSet::default(),
            unmodulated: Default::default(),
            tempo: 120.0,
            stick: Stick::WOOD,
            voicing: Voicing::MEASURED,
            sung: Sung::default(),
            pitch_offset: 0.0,
            gain: 0.0,
            matched_level: 1.0,
            matched_strike: 1.0,
            microphones: Microphones::default(),
            edition: 0,
        };
        settings.derive(assets, ParamSet::all());
        settings
    }

    /// Sets a parameter, which must be within its range.
    pub fn set(&mut self, assets: &Assets, param: Param, value: f32) {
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
            self.moving.insert(param);
        } else {
            self.values[param] = value;
            self.derive(assets, ParamSet::of(&[param]));
        }
    }

    /// Advances the smoothing by `step` seconds. Returns whether anything moved.
    pub fn tick(&mut self, assets: &Assets, step: f32) -> bool {
        self.follow(assets, glide::share(step, SMOOTHING))
    }

    /// Puts every parameter where it was set.
    pub fn snap(&mut self, assets: &Assets) {
        self.follow(assets, 1.0);
    }

    fn follow(&mut self, assets: &Assets, share: f32) -> bool {
        let moved = self.moving;
        for param in moved.iter() {
            let glide = &mut self.glides[param as usize];
            if share == 1.0 {
                *glide = Glide::at(self.wanted[param]);
            }
            self.values[param] = glide.follow(self.wanted[param], share);
            if self.values[param] == self.wanted[param] {
                self.moving.remove(param);
            }
        }
        if !moved.is_empty() {
            self.derive(assets, moved);
        }
        !moved.is_empty()
    }

    /// Works out the physical values again, after the parameters in `changed` have moved.
    pub fn derive(&mut self, assets: &Assets, changed: ParamSet) {
        self.edition = self.edition.wrapping_add(1);
        let (values, body) = (&self.values, &assets.resonator.body);
        let asymmetry = values[Param::Asymmetry] / 100.0;
        let lowest = &body.modes[body.sung_pair(2)];
        let pair = body.sung_pair(values.sung_order());
        let mode = &body.modes[pair];
        self.stick = stick_of(values);
        self.voicing = Voicing {
            split: asymmetry.min(1.0),
            added_split: 0.01 * (asymmetry - 1.0).max(0.0),
            loss: values[Param::Decay].recip(),
            tilt: values[Param::Brightness]
                / if values[Param::Brightness] > 0.0 { -100.0 } else { -50.0 },
            mass: body.played_mass() as f32,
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
            rim: assets.resonator.circumference(),
            stirring: if changed.contains(Param::SungMode) {
                Loudness::stirring(body, mode)
            } else {
                self.sung.stirring
            },
        };
        let anchor = if values.is(Keys::Measured) {
            assets.pitches[60].unwrap_or(standard_pitch(60) as f32)
        } else {
            let named = match values.choice() {
                KeyNote::SungMode => centre,
                KeyNote::StrikeNote => 0.5 * body.modes[body.sung_pair(4)].centre() as f32,
            };
            (named * 440.0 / values[Param::Reference]).log2()
        };
        self.pitch_offset = values[Param::Transpose] / 12.0 - anchor;
        self.gain = UNITY_GAIN * 10f32.powf(values[Param::Gain] / 20.0);
        let (matching, rub_gain) = (values.share(Param::LevelMatch), Loudness::rub_gain(mode));
        self.matched_level = rub_gain.powf(matching);
        self.matched_strike = assets.loudness.strike_factor(&self.stick, rub_gain).powf(matching);
        if [Param::MicDistance, Param::MicElevation, Param::Diffusion]
            .iter()
            .any(|&param| changed.contains(param))
        {
            self.microphones.stand_off(
                &assets.resonator,
                values[Param::MicDistance].into(),
                values[Param::MicElevation].into(),
                values.share(Param::Diffusion).into(),
            );
        }
        self.microphones.hear_octave(pair, OCTAVE * values.share(Param::Octave));
        if changed.contains(Param::MicAngle) || changed.contains(Param::MicWidth) {
            self.microphones
                .place([-0.5, 0.5].map(|side| {
                    (values[Param::MicAngle] + side * values[Param::MicWidth]) / 360.0
                }));
        }
    }

    /// The speed in metres per second that beats in time, if Speed Sync is on.
    pub fn locked_speed(&self, assets: &Assets) -> Option<f32> {
        let beats = self.values.sync_beats().filter(|_| self.stick.travels)?;
        // A pair of order j beats 2j times a lap.
        Some(
            self.tempo / (60.0 * beats) * assets.resonator.circumference()
                / (2.0 * self.sung.order),
        )
    }
}
