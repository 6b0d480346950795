//! One bowl and the note that plays it.

mod playing;
mod shaping;

use super::knock::Knock;
use super::played_note::{Holds, PlayedNote};
use super::slur::Slur;
use crate::body::{Mode, Residual};
use crate::engine::Bowl;
use crate::instrument::arm::{Intent, Phrasing, Stroke};
use crate::instrument::assets::Assets;
use crate::instrument::character::Character;
use crate::instrument::glide::Glide;
use crate::instrument::input::{Channels, Controls, Note, Retuning};
use crate::instrument::parameters::Param;
use crate::instrument::settings::Settings;
use shaping::Heading;

/// A stolen or choked voice fades over this time, in seconds.
const FADE: f32 = 0.02;
/// A bowl is stopped at this amplitude, in metres per second: -90 dBFS at unity gain.
const INAUDIBLE: f32 = 1e-4;
/// No gesture reaches this amplitude, in metres per second. It can only mean a numerical fault.
const RUNAWAY: f32 = 100.0;
/// The amplitude of a note until its first tick, so that it cannot pass for the quietest voice.
const UNHEARD: f32 = f32::MAX;
/// A bowl that rings freely or is rubbed calmly may go this many ticks without being measured.
const UNMEASURED: u8 = 7;
/// The side-chain's force for a full-scale sample at 100 %, in newtons.
const INPUT_FORCE: f32 = 100.0;
/// The side-chain lets go as a bowl nears this amplitude, in metres per second. Otherwise a tone
/// at resonance would grow for a minute.
const INPUT_CEILING: f32 = 1.0;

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
    /// In metres per second.
    pub amplitude: f32,
    /// The ticks since that was measured.
    unmeasured: u8,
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
    /// `None` once it must be worked out again.
    heading: Option<Heading>,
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
            unmeasured: 0,
            loudest: 0.0,
            key_pitch: 0.0,
            slur: Slur::default(),
            phrasing: Phrasing::default(),
            character: Character::of_key(60),
            controls: Controls::AT_REST,
            glides: None,
            settled: false,
            heading: None,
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
        self.amplitude = UNHEARD;
    }

    /// Gives the bowl to `played` in the middle of a gesture, which goes on.
    pub fn carry_on(&mut self, played: PlayedNote) {
        self.played = played;
        self.heading = None;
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
        if pitch.is_some_and(|pitch| pitch != self.key_pitch) {
            self.heading = None;
        }
    }

    /// The key velocity that would make it about as loud as it is now.
    pub fn ring(&self) -> f32 {
        self.played.velocity * (self.amplitude / self.loudest).min(1.0)
    }

    /// Whether it is still, and about to be struck.
    pub fn awaits_first_strike(&self) -> bool {
        self.will_strike() && self.glides.is_none()
    }

    /// Whether its note has yet to see a tick.
    pub fn is_unheard(&self) -> bool {
        self.amplitude == UNHEARD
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

    /// Sets the bowl up for the next `samples`. `moved` says that a smoothed parameter has changed.
    #[inline]
    pub fn tick(&mut self, scene: Scene, samples: usize, moved: bool) -> Health {
        let step = samples as i32 as f32 * scene.period;
        let is_left_alone = self.stroke.is_calm() || self.stroke.is_away();
        let is_steady = is_left_alone && self.fade.is_none() && !scene.input_live;
        if is_steady && self.unmeasured < UNMEASURED && !self.is_unheard() {
            self.unmeasured += 1;
        } else {
            (self.amplitude, self.unmeasured) = (self.bowl.measure_and_flush(), 0);
        }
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
            self.heading = None;
        }
        if self.heading.is_none() || !self.settled || self.bowl.is_carried() {
            self.shape(scene, samples);
        }
        let (resonator, settings) = (&scene.assets.resonator, scene.settings);
        let before = (self.stroke.is_rubbing(), self.stroke.grasp());
        self.stroke.advance(&mut self.bowl, resonator, settings, &self.intent, samples, step);
        self.settled &= before == (self.stroke.is_rubbing(), self.stroke.grasp());
        if scene.input_live || self.bowl.takes_input() {
            self.take_input(scene);
        }
        Health::Sounding
    }

    fn take_input(&mut self, Scene { assets, settings, input_live, .. }: Scene) {
        let room = if input_live && self.played.holds.any() {
            (1.0 - self.amplitude / INPUT_CEILING).max(0.0)
        } else {
            0.0
        };
        let gain =
            room * INPUT_FORCE * 0.01 * settings.values[Param::Input] * settings.sung.mass / 0.28;
        self.bowl.take_input(&assets.resonator, settings.values[Param::Position] / 360.0, gain);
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
}
