//! One bowl and the note that plays it.

use super::knock::Knock;
use super::played_note::{Holds, PlayedNote};
use super::slur::Slur;
use crate::body::{Mode, Residual};
use crate::engine::{Bowl, Voicing};
use crate::instrument::arm::{Intent, Phrasing, Stroke};
use crate::instrument::assets::Assets;
use crate::instrument::character::Character;
use crate::instrument::glide::{self, Glide};
use crate::instrument::input::Note;
use crate::instrument::input::{Channels, Controls, Retuning};
use crate::instrument::parameters::{Gesture, KeyNote, Param};
use crate::instrument::settings::Settings;

/// A stolen or choked voice fades over this time, in seconds.
const FADE: f32 = 0.02;
/// The time constant of each stage that smooths a note's pitch, level and hand, in seconds.
const SMOOTHING: f32 = 0.003;
/// A pitch that jumps further than this, in octaves, waits for the stick to lift. The rim's
/// displacement changes with its pitch, and would knock against the stick.
const LEAP: f32 = 1.05;
/// The decay rate of the lowest pair under a full hand, per second.
const FULL_HAND: f32 = 40.0;
/// A bowl is stopped at this amplitude, in metres per second: -90 dBFS at unity gain.
const INAUDIBLE: f32 = 1e-4;
/// No gesture reaches this amplitude, in metres per second. It can only mean a numerical fault.
const RUNAWAY: f32 = 100.0;
/// The side-chain's force for a full-scale sample at 100 %, in newtons.
const INPUT_FORCE: f32 = 100.0;
/// The side-chain lets go as a bowl nears this amplitude, in metres per second. Otherwise a tone
/// at resonance would grow for a minute.
const INPUT_CEILING: f32 = 1.0;

/// Spread reaches the side this many keys from key 60.
const SPREAD_KEYS: f32 = 24.0;

/// What every voice reads.
#[derive(Clone, Copy)]
pub(in crate::instrument) struct Scene<'a> {
    pub assets: &'a Assets,
    pub settings: &'a Settings,
    pub channels: &'a Channels,
    pub retuning: &'a Retuning,
    /// Whether the side-chain has carried a signal lately.
    pub input_live: bool,
    /// The sample period, in seconds.
    pub period: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::instrument) enum Health {
    Sounding,
    Finished,
    Runaway,
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Voice {
    pub bowl: Bowl,
    pub played: PlayedNote,
    pub stroke: Stroke,
    pub intent: Intent,
    /// At the last tick, in metres per second.
    pub amplitude: f32,
    /// The largest amplitude since its note began.
    loudest: f32,
    /// The key's pitch as octaves above 1 Hz. A new tuning that silences the key leaves it.
    key_pitch: f32,
    slur: Slur,
    phrasing: Phrasing,
    character: Character,
    controls: Controls,
    /// Where pitch (in octaves), hand, and left and right gain have got to; `None` at first.
    glides: Option<[Glide; 4]>,
    /// Whether they have all arrived, so that a tick need not work them out again.
    settled: bool,
    /// A gesture that begins at the next sample, and whether it begins with a strike. It waits so
    /// that expressions sent with a note are in place first.
    pending: Option<bool>,
    /// The share of its fade that has passed.
    fade: Option<f32>,
    knock: Option<Knock>,
}

impl Voice {
    pub fn new(bowl: Bowl) -> Self {
        Self {
            bowl,
            played: PlayedNote::new(Note::default(), 0.0, Holds::default(), 0),
            stroke: Stroke::default(),
            intent: Intent::default(),
            amplitude: 0.0,
            loudest: 0.0,
            key_pitch: 0.0,
            slur: Slur::default(),
            phrasing: Phrasing::default(),
            character: Character::of_key(60),
            controls: Controls::AT_REST,
            glides: None,
            settled: false,
            pending: None,
            fade: None,
            knock: None,
        }
    }

    /// Makes this a still bowl for `played`.
    pub fn start(
        &mut self,
        assets: &Assets,
        settings: &Settings,
        played: PlayedNote,
        strikes: bool,
    ) {
        let key = played.note.key.unwrap_or(60);
        self.bowl.start(&assets.resonator, settings.values.choice(), key.into());
        self.character = Character::of_key(key);
        self.stroke = Stroke::default();
        self.glides = None;
        self.fade = None;
        self.pending = None;
        self.knock = None;
        self.slur = Slur::default();
        self.replay(settings, played, strikes);
    }

    /// Plays the ringing bowl again.
    pub fn replay(&mut self, settings: &Settings, played: PlayedNote, strikes: bool) {
        self.played = played;
        self.phrasing = Phrasing::new(&settings.values, played.holds.key && !strikes);
        self.loudest = 0.0;
        self.intent.hand_seed =
            (played.serial as u32) << 7 | u32::from(played.note.key.unwrap_or(0));
        self.pending = Some(strikes || self.will_strike());
        // Until it has been heard, it must not pass for the quietest voice.
        self.amplitude = f32::MAX;
    }

    /// Gives the bowl to `played` in the middle of a gesture, which goes on.
    pub fn carry_on(&mut self, played: PlayedNote) {
        self.played = played;
        self.settled = false;
    }

    /// Where its key, or the way to it, has put the pitch, as octaves above 1 Hz. `None` until it sounds.
    pub fn pitch(&self) -> Option<f32> {
        self.glides.map(|_| self.key_pitch + self.slur.offset)
    }

    /// Starts at pitch `from` and comes to its key's pitch, `to`, in so many `seconds`.
    pub fn glide(&mut self, from: f32, to: f32, seconds: f32) {
        self.key_pitch = to;
        self.slur = Slur::new(from - to, seconds);
    }

    /// Follows a tuning that can change with no event.
    pub fn check_tuning(&mut self, assets: &Assets, retuning: &Retuning) {
        let pitch = retuning.pitch(&assets.pitches, self.played.note);
        self.settled &= pitch.is_none_or(|pitch| pitch == self.key_pitch);
    }

    /// The key velocity that would make it about as loud as it is now.
    pub fn ring(&self) -> f32 {
        self.played.velocity * (self.amplitude / self.loudest).min(1.0)
    }

    /// Whether it is still, and about to be struck.
    pub fn awaits_first_strike(&self) -> bool {
        self.will_strike() && self.glides.is_none()
    }

    pub fn will_strike(&self) -> bool {
        self.pending == Some(true)
    }

    pub fn fade_out(&mut self) {
        self.fade.get_or_insert(0.0);
        self.played.holds = Holds::default();
        self.pending = None;
        self.phrasing = Phrasing::default();
    }

    /// The share of its fade that has passed, if it is fading.
    pub fn fade(&self) -> Option<f32> {
        self.fade
    }

    /// Follows an edit to the body. The pitch jumps with it, so the sung pair stays on its key.
    pub fn body_changed(&mut self, octaves: f32) {
        self.bowl.body_changed();
        if let Some([pitch, ..]) = &mut self.glides {
            *pitch = Glide::at(pitch.value + octaves);
        }
    }

    /// Offers the bowl the next `samples` of the residual (Serafin et al., section 4.1).
    pub fn feed_knock(&mut self, residual: &Residual, samples: usize) {
        if let Some(mut ahead) = self.knock {
            self.bowl.feed(
                std::iter::from_fn(|| ahead.next(residual).map(|sample| sample * ahead.strength))
                    .take(samples),
            );
        }
    }

    /// Adds the residual of the last strike to the output, while it lasts.
    pub fn add_knock(
        &mut self,
        residual: &Residual,
        gain: f32,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let (Some(knock), Some([.., left_gain, right_gain])) = (&mut self.knock, self.glides)
        else {
            return;
        };
        // It is noise, and brief, so steps in its level go unheard.
        let gain = gain * (1.0 - self.fade.unwrap_or(0.0));
        if !knock.add(residual, [left_gain.value * gain, right_gain.value * gain], left, right) {
            self.knock = None;
        }
    }

    /// Works out force and speed again, and hands them to the stick.
    #[inline]
    pub fn press(&mut self, scene: Scene) {
        let (settings, played, controls) = (scene.settings, &self.played, &self.controls);
        let (values, holds) = (&settings.values, played.holds);
        let rubs = holds.drone
            || holds.pointer
            || ((holds.by_player() || self.phrasing.is_speaking())
                && values.choice::<Gesture>().rubs());
        let force =
            played.value(settings, Param::Force) + controls.pressure * values[Param::PressureForce];
        let force = force * self.phrasing.easing(values, controls, played.velocity);
        let asked = played.value(settings, Param::Speed);
        let locked = settings.locked_speed(scene.assets);
        self.intent.exact = locked.is_some() || holds.pointer;
        // Bowls that beat in time must all be of one size.
        self.intent.size =
            if self.intent.exact { 1.0 } else { self.character.size(values.share(Param::Variety)) };
        let speed = locked.unwrap_or_else(|| {
            let dynamics = self.phrasing.dynamics(values, controls, played.velocity);
            (asked.abs() * dynamics + controls.wheel * values[Param::WheelSpeed])
                * self.phrasing.slide(values, controls)
                * Phrasing::softening(values, controls)
        });
        let speed = match played.pointed {
            Some((_, speed)) if holds.pointer => speed,
            _ if asked < 0.0 => -speed,
            _ => speed,
        };
        self.intent.force = if rubs { force } else { 0.0 };
        self.intent.speed = speed.clamp(-1.0, 1.0);
        self.intent.swell = values[Param::Swell] / self.phrasing.haste(holds.any());
        self.intent.is_blown = self.phrasing.is_blown(values, controls);
        if self.fade.is_none() {
            self.stroke.press(&mut self.bowl, settings, &self.intent);
        }
    }

    /// Reads the controllers again. Pitch, hand and level follow from the next tick.
    fn read_controls(&mut self, scene: Scene) {
        self.controls = self.played.controls(scene.channels, scene.settings);
        self.phrasing.hear(&self.controls, self.played.velocity);
        self.settled = false;
    }

    /// The same at a tick, with the stick following if it must.
    pub fn follow_controls(&mut self, scene: Scene) {
        let before = (self.controls.pressure, self.controls.slide);
        self.read_controls(scene);
        if before != (self.controls.pressure, self.controls.slide) {
            self.press(scene);
        }
    }

    /// Follows events and parameters at the very sample they arrive, `samples` before a tick.
    pub fn respond(&mut self, scene: Scene, samples: usize) {
        let settings = scene.settings;
        self.read_controls(scene);
        self.press(scene);
        self.intent.angle = self
            .played
            .pointed
            .map_or(settings.values[Param::Position] / 360.0, |(angle, _)| angle);
        let Some(strikes) = self.pending.take() else { return };
        if self.glides.is_none() {
            self.shape(scene, 0);
        }
        let velocity = self.played.velocity
            * self.played.value(settings, Param::StrikeVelocity)
            * Phrasing::softening(&settings.values, &self.controls);
        if strikes && velocity > 0.0 {
            self.stroke.strike(
                &mut self.bowl,
                &scene.assets.resonator,
                settings,
                &self.intent,
                velocity * settings.matched_strike,
            );
            let residual = scene.assets.resonator.body.residual.as_ref();
            self.knock = residual.and_then(|residual| {
                Knock::new(
                    residual,
                    settings,
                    velocity,
                    self.intent.angle,
                    self.intent.pitch,
                    scene.period,
                )
            });
        } else if !self.stroke.is_away() {
            return;
        }
        self.stroke.advance(
            &mut self.bowl,
            &scene.assets.resonator,
            settings,
            &self.intent,
            samples,
            samples as f32 * scene.period,
        );
    }

    /// Sets the bowl up for the next `samples`. `moved` says that a smoothed parameter has changed.
    pub fn tick(&mut self, scene: Scene, samples: usize, moved: bool) -> Health {
        let step = samples as f32 * scene.period;
        self.amplitude = self.bowl.settle();
        if self.amplitude.is_nan() || self.amplitude > RUNAWAY {
            return Health::Runaway;
        }
        self.loudest = self.loudest.max(self.amplitude);
        if self.fade.is_none() && !self.is_held() && self.stroke.is_away() && self.has_died(scene) {
            self.fade_out();
        }
        if let Some(faded) = &mut self.fade {
            if *faded >= 1.0 {
                return Health::Finished;
            }
            let left = |share: f32| 1.0 - share * share * (3.0 - 2.0 * share);
            let before = left(*faded).max(1e-6);
            *faded = (*faded + step / FADE).min(1.0);
            self.bowl.fade(left(*faded) / before, samples);
            return Health::Sounding;
        }
        let has_spoken =
            self.phrasing.advance(&scene.settings.values, step, self.played.holds.any());
        if moved || has_spoken {
            self.press(scene);
        }
        if moved || has_spoken || !self.settled || self.bowl.is_carried() {
            self.shape(scene, samples);
        }
        let (resonator, settings) = (&scene.assets.resonator, scene.settings);
        let before = (self.stroke.is_rubbing(), self.stroke.grasp());
        self.intent.amplitude = self.amplitude;
        self.stroke.advance(&mut self.bowl, resonator, settings, &self.intent, samples, step);
        self.settled &= before == (self.stroke.is_rubbing(), self.stroke.grasp());
        let room = if scene.input_live && self.played.holds.any() {
            (1.0 - self.amplitude / INPUT_CEILING).max(0.0)
        } else {
            0.0
        };
        let gain =
            room * INPUT_FORCE * 0.01 * settings.values[Param::Input] * settings.sung.mass / 0.28;
        self.bowl.take_input(resonator, settings.values[Param::Position] / 360.0, gain);
        Health::Sounding
    }

    fn is_held(&self) -> bool {
        self.played.holds.any() || self.phrasing.is_speaking()
    }

    fn has_died(&self, Scene { assets, settings, .. }: Scene) -> bool {
        let heard = |(pair, mode): (usize, &Mode)| {
            self.bowl.pair_amplitude(pair) * mode.level() as f32 * settings.matched_level
        };
        self.amplitude < INAUDIBLE
            && assets
                .resonator
                .body
                .modes
                .iter()
                .enumerate()
                .map(heard)
                .all(|heard| heard < INAUDIBLE)
    }

    /// Glides pitch, losses and level over `samples`.
    fn shape(&mut self, scene: Scene, samples: usize) {
        let (settings, played, controls) = (scene.settings, &self.played, &self.controls);
        self.key_pitch =
            scene.retuning.pitch(&scene.assets.pitches, played.note).unwrap_or(self.key_pitch);
        self.slur.advance(samples as f32 * scene.period);
        let pitch = self.key_pitch
            + self.slur.offset
            + settings.pitch_offset
            + (controls.bend + 0.01 * played.value(settings, Param::Fine)) / 12.0;
        let release = if self.is_held() { 0.0 } else { settings.values[Param::Release] };
        let hand = (0.01 * played.value(settings, Param::Hand).max(release))
            .max(self.phrasing.hand(&settings.values, controls, played.velocity));
        let pan = (played.pan + controls.pan).clamp(-1.0, 1.0);
        let level = played.volume * controls.level * settings.matched_level;
        let across = played.note.key.map_or(0.0, |key| (f32::from(key) - 60.0) / SPREAD_KEYS);
        let spread = settings.values.share(Param::Spread) * across.clamp(-1.0, 1.0);
        let variety = settings.values.share(Param::Variety);
        let targets = [
            pitch.clamp(-9.0, 9.0),
            hand,
            level * (1.0 - pan).min(1.0) * (1.0 - spread).sqrt(),
            level * (1.0 + pan).min(1.0) * (1.0 + spread).sqrt(),
        ];
        let glides = self.glides.get_or_insert(targets.map(Glide::at));
        let share = glide::share(samples as f32 * scene.period, SMOOTHING);
        let leaping = (targets[0] - glides[0].value).abs() > LEAP;
        let mut heading = targets;
        if leaping && self.stroke.is_rubbing() {
            heading[0] = glides[0].value;
        }
        let now: [f32; 4] =
            std::array::from_fn(|index| glides[index].follow(heading[index], share));
        let [pitch, hand, left, right] = now;
        self.intent = Intent {
            pitch: pitch.exp2(),
            leaping,
            rim_seed: self.character.rim_seed(variety),
            hand,
            roughness: 0.01 * played.value(settings, Param::Roughness),
            ..self.intent
        };

        // Above the body's own pitch the split keeps its width in hertz, as every decay keeps its
        // time. A split that grew with pitch would throw the stick off the high keys.
        let narrowing = self.intent.pitch.min(1.0);
        let (sung_loss, mute_below) = self.stroke.losses(settings, &self.intent);
        let voicing = Voicing {
            pitch: self.intent.pitch,
            // A bell is named by an upper partial, which must stay on its key.
            stretch: match settings.values.choice() {
                KeyNote::SungMode => self.character.stretch(variety, scene.assets.place),
                KeyNote::StrikeNote => 0.0,
            },
            variety: self.character.share(variety),
            split: settings.voicing.split * narrowing,
            added_split: settings.voicing.added_split * narrowing,
            hand: FULL_HAND * hand.powi(3),
            sung_loss,
            mute_below,
            mute_above: self.stroke.grasp().muting,
            narrowing: self.stroke.grasp().narrowing,
            hold: self.stroke.hold(),
            ..settings.voicing
        };
        self.bowl.tune(&scene.assets.resonator, voicing);
        let gliding = self.bowl.listen(
            &scene.assets.resonator,
            &settings.microphones,
            [left * settings.gain, right * settings.gain],
            samples,
        );
        self.settled = now == targets && self.slur.offset == 0.0 && !gliding && samples > 0;
    }
}
