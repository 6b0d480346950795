//! A zone: one body with the physical values that a patch's parameters give it, as a sampler's
//! region is one sample with its settings. A voice takes its zone at note-on and keeps it.

use std::f32::consts::TAU;
use std::sync::Arc;

use super::aids::PlayingAids;
use super::key_map::Root;
use super::loudness::Loudness;
use super::model::BodyModel;
use super::settings::{Settings, Unmodulated};
use crate::body::{Body, BodySet, REFERENCE_DISTANCE, Trim};
use crate::engine::{Microphones, Resonator, Scaling, Stick};
use crate::instrument::parameters::{
    Articulation, KeyNote, Mallet, Param, Values, Voicing, contrasting_mallet, mallet_of, stick_of,
};
use crate::instrument::reference::BOWL_2;
use crate::instrument::slosh;

/// Full scale for each metre per second at the rim. It puts one note of Init near -14 dBFS.
const UNITY_GAIN: f32 = 0.32;
/// The octave's strength at 100 %, in seconds per metre. The microphones hear this times ω q u of a
/// mode whose displacement is q and whose velocity is u.
const OCTAVE: f32 = 0.18;
/// The pair that is tuned to the key and sings when rubbed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::instrument) struct Sung {
    pub pair: usize,
    pub order: f32,
    /// In hertz, at the body's own pitch and with its water.
    pub centre: f32,
    /// From A to B under a rubbing stick, in radians per second.
    pub split: f32,
    /// In kilograms, as played.
    pub mass: f32,
    pub tangential: f32,
    /// The length of the rim, in metres.
    pub rim: f32,
}

impl Sung {
    /// Its frequency over Bowl 2's, on a bowl `pitch` times as high as the body.
    pub fn pitch_ratio(&self, pitch: f32) -> f32 {
        self.centre * pitch / BOWL_2.frequency
    }

    /// Its modal mass over Bowl 2's.
    pub fn mass_ratio(&self) -> f32 {
        self.mass / BOWL_2.mass as f32
    }
}

/// Voices reach a zone only through [`LoadedPatch::zone`](super::LoadedPatch::zone), which brings it
/// up to date first. So a zone that nothing plays costs nothing while parameters move.
#[derive(Debug, Clone)]
pub(in crate::instrument) struct Zone {
    pub model: Arc<BodyModel>,
    pub root: Root,
    pub trim: Trim,
    /// The patch's smoothed parameters.
    pub values: Values,
    pub unmodulated: Unmodulated,
    voicing: Voicing,
    /// What rubs, and what strikes.
    pub stick: Stick,
    pub mallet: Mallet,
    /// The body at its own pitch, with no hand on it.
    pub scaling: Scaling,
    pub sung: Sung,
    /// Added to a key's pitch in octaves, this gives the octaves by which the body is transposed.
    /// Fine Tune is left out, since each note may have its own.
    pub pitch_offset: f32,
    pub gain: f32,
    pub aids: PlayingAids,
    pub microphones: Microphones,
    /// See [`Loudness::unevenness_factor`].
    pub unevenness_factor: f32,
    /// See [`Loudness::upper_accelerance`].
    pub upper_accelerance: f32,
    /// The counts of the [`Settings`] that this was last brought up to date with.
    writes: u32,
    revision: u32,
}

impl Zone {
    pub(super) fn new(model: Arc<BodyModel>, root: Root, trim: Trim, settings: &Settings) -> Self {
        let mallet = mallet_of(settings.values());
        let mut zone = Self {
            aids: PlayingAids::new(&model, settings.values(), settings.voicing(), &mallet, trim),
            mallet,
            model,
            root,
            trim,
            values: *settings.values(),
            unmodulated: settings.unmodulated(),
            voicing: settings.voicing(),
            stick: Stick::WOOD,
            scaling: Scaling::MEASURED,
            sung: Sung::default(),
            pitch_offset: 0.0,
            gain: 0.0,
            unevenness_factor: 0.0,
            microphones: Microphones::default(),
            upper_accelerance: 0.0,
            writes: settings.writes(),
            revision: settings.revision(),
        };
        zone.derive(None);
        zone
    }

    pub fn resonator(&self) -> &Resonator {
        &self.model.resonator
    }

    pub fn body(&self) -> &Body {
        &self.model.resonator.body
    }

    /// A number that changes whenever a derived value may have.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// Follows any change in `settings`.
    #[inline]
    pub(super) fn update(&mut self, settings: &Settings) {
        if self.writes != settings.writes() {
            self.read(settings);
        }
    }

    fn read(&mut self, settings: &Settings) {
        let before = std::mem::replace(&mut self.values, *settings.values());
        (self.unmodulated, self.writes) = (settings.unmodulated(), settings.writes());
        if std::mem::replace(&mut self.revision, settings.revision()) != self.revision {
            let is_revoiced =
                std::mem::replace(&mut self.voicing, settings.voicing()) != self.voicing;
            self.derive(Some(&before).filter(|_| !is_revoiced));
        }
    }

    /// Marks it out of date against `settings`, which are not those that it was made with.
    pub(super) fn follow(&mut self, settings: &Settings) {
        self.writes = settings.writes().wrapping_sub(1);
        self.revision = settings.revision().wrapping_sub(1);
    }

    /// The octaves from a key's pitch in the tuning to the pitch that it sounds on this body.
    pub(super) fn sounding_offset(&self) -> f32 {
        self.pitch_offset + self.root.named_pitch(&self.values).log2()
    }

    /// The octaves by which a note that starts now must be raised, to be in tune in spite of the water.
    #[expect(clippy::indexing_slicing, reason = "the body gives the indices of its own pairs")]
    pub fn water_correction(&self) -> f32 {
        let named = if self.values.is(KeyNote::StrikeNote) {
            self.body().pair_of_order(4)
        } else {
            self.sung.pair
        };
        let load = self.scaling.water
            * slosh::mean_load_factor(&self.values)
            * self.body().modes[named].wetting() as f32;
        if self.aids.tunes_out_water { 0.5 * (1.0 + load).log2() } else { 0.0 }
    }

    /// What strikes a note of this `articulation`, and the playing aids for that mallet.
    pub fn mallet_for(&self, articulation: Articulation) -> (Mallet, PlayingAids) {
        let mallet = match articulation {
            Articulation::SoftMallet => contrasting_mallet(&self.values, false),
            Articulation::HardMallet => contrasting_mallet(&self.values, true),
            _ => return (self.mallet, self.aids),
        };
        (mallet, PlayingAids::new(&self.model, &self.values, self.voicing, &mallet, self.trim))
    }

    /// The key that stands to a single body as `key` does to this one. Variety and the other seeded
    /// differences go by it, so a root key is always the body itself.
    pub fn relative_key(&self, key: u8) -> u8 {
        (key + BodySet::SINGLE_KEY).saturating_sub(self.root.key).min(127)
    }

    /// Works out the physical values. Costly ones are kept if their parameters are as `before`.
    #[expect(clippy::indexing_slicing, reason = "the body gives the indices of its own pairs")]
    fn derive(&mut self, before: Option<&Values>) {
        let (values, resonator) = (&self.values, &self.model.resonator);
        let changed = |params: &[Param]| {
            before.is_none_or(|before| params.iter().any(|&param| before[param] != values[param]))
        };
        let body = &resonator.body;
        let asymmetry = values[Param::Asymmetry] / 100.0;
        let pair = body.sung_pair(values[Param::SungMode] as u32);
        let mode = &body.modes[pair];
        (self.stick, self.mallet) = (stick_of(values), mallet_of(values));
        self.aids = PlayingAids::new(&self.model, values, self.voicing, &self.mallet, self.trim);
        self.scaling = Scaling {
            split: asymmetry.min(1.0),
            added_split: 0.01 * (asymmetry - 1.0).max(0.0),
            loss: values[Param::Decay].recip(),
            tilt: values[Param::Brightness]
                / if values[Param::Brightness] > 0.0 { -100.0 } else { -50.0 },
            mass: body.mass_scale() as f32,
            water: body.water_load(0.01 * f64::from(values[Param::Water])) as f32,
            sung: pair,
            decay_law: self.aids.decay_law,
            ..Scaling::MEASURED
        };
        if changed(&[Param::SungMode, Param::StickMatch]) {
            self.unevenness_factor = Loudness::unevenness_factor(body, mode) * self.aids.excess;
        }
        let (centre, measured_split) =
            (mode.pitch() as f32, (mode.frequency[1] - mode.frequency[0]).abs() as f32);
        let split = measured_split * self.scaling.split + centre * self.scaling.added_split;
        self.sung = Sung {
            pair,
            order: mode.order.max(1) as f32,
            centre: centre / (1.0 + self.scaling.water * mode.wetting() as f32).sqrt(),
            split: TAU * split * self.aids.rubbed_split,
            mass: mode.mass as f32 * self.scaling.mass,
            tangential: (mode.tangential.abs() as f32).max(0.1),
            rim: resonator.circumference(),
        };
        self.pitch_offset = self.root.pitch_offset(values);
        self.gain = UNITY_GAIN * 10f32.powf(values[Param::Gain] / 20.0);
        let pickup = [Param::MicDistance, Param::MicElevation, Param::Diffusion];
        if changed(&pickup) || changed(&[Param::StickMatch, Param::LevelMatch, Param::SungMode]) {
            let place = |microphones: &mut Microphones, distance: f64| {
                let (elevation, diffusion) =
                    (values[Param::MicElevation], values.share(Param::Diffusion));
                microphones.set_distance(resonator, distance, elevation.into(), diffusion.into());
            };
            let distance = f64::from(values[Param::MicDistance]);
            place(&mut self.microphones, distance);
            if distance < REFERENCE_DISTANCE && self.aids.nearness_match > 0.0 {
                let mut usual = Microphones::default();
                place(&mut usual, REFERENCE_DISTANCE);
                let rise =
                    Loudness::rise(body, pair, [&usual, &self.microphones], self.aids.stick_match);
                self.microphones.turn_down(rise.powf(-self.aids.nearness_match));
            }
            self.upper_accelerance =
                Loudness::upper_accelerance(body, &self.microphones, self.aids.stick_match);
        }
        self.microphones.set_octave(
            pair,
            OCTAVE * values.share(Param::Octave) * body.octave as f32 / self.aids.excess,
        );
        if changed(&[Param::MicAngle, Param::MicWidth]) {
            self.microphones
                .set_angles([-0.5, 0.5].map(|side| {
                    (values[Param::MicAngle] + side * values[Param::MicWidth]) / 360.0
                }));
        }
    }

    /// Panics unless it is as a zone made afresh would be.
    #[cfg(test)]
    pub(super) fn check_derived(&self, settings: &Settings) {
        let fresh = Self::new(self.model.clone(), self.root, self.trim, settings);
        let derived = |zone: &Self| {
            let factors =
                [zone.pitch_offset, zone.gain, zone.unevenness_factor, zone.upper_accelerance];
            (
                zone.values,
                zone.unmodulated,
                zone.stick,
                zone.mallet,
                zone.scaling,
                zone.sung,
                zone.aids,
                factors,
            )
        };
        assert_eq!(derived(self), derived(&fresh));
        assert!(self.microphones.has_gains_of(&fresh.microphones));
    }

    /// The speed in metres per second that beats in time with `tempo`, if Speed Sync is on.
    pub fn synced_speed(&self, tempo: f32) -> Option<f32> {
        let beats = self.values.sync_beats().filter(|_| self.stick.travels)?;
        // A pair of order j beats 2j times a lap.
        Some(tempo / (60.0 * beats) * self.sung.rim / (2.0 * self.sung.order))
    }
}
