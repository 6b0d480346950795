//! Gliding a voice's pitch, losses and level to where its note and the controls put them.

use super::{Scene, Voice};
use crate::engine::Voicing;
use crate::instrument::glide::{self, Glide};
use crate::instrument::parameters::{KeyNote, Param};

/// The time constant of each stage that smooths a note's pitch, level and hand, in seconds.
const SMOOTHING: f32 = 0.003;
/// A pitch that jumps further than this, in octaves, waits for the stick to lift. The rim's
/// displacement changes with its pitch, and would knock against the stick.
const LEAP: f32 = 1.05;
/// The decay rate of the lowest pair under a full hand, per second.
const FULL_HAND: f32 = 40.0;
/// Spread reaches the side this many keys from key 60.
const SPREAD_KEYS: f32 = 24.0;

/// Where a voice is heading, which holds until a control or a parameter moves.
#[derive(Debug, Clone, Copy)]
pub(super) struct Heading {
    /// See [`Voice::glides`].
    targets: [f32; 4],
    /// See [`Voicing`].
    stretch: f32,
    variety: f32,
}

impl Voice {
    /// Works its heading out, and all else that does not glide.
    fn take_heading(&mut self, scene: Scene) -> Heading {
        let (settings, played, controls) = (scene.settings, &self.played, &self.controls);
        self.key_pitch =
            scene.retuning.pitch(&scene.assets.pitches, played.note).unwrap_or(self.key_pitch);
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
        self.intent.rim_seed = self.character.rim_seed(variety);
        self.intent.roughness = 0.01 * played.value(settings, Param::Roughness);
        Heading {
            targets: [
                pitch.clamp(-9.0, 9.0),
                hand,
                level * (1.0 - pan).min(1.0) * (1.0 - spread).sqrt(),
                level * (1.0 + pan).min(1.0) * (1.0 + spread).sqrt(),
            ],
            // A bell is named by an upper partial, which must stay on its key.
            stretch: match settings.values.choice() {
                KeyNote::SungMode => self.character.stretch(variety, scene.assets.place),
                KeyNote::StrikeNote => 0.0,
            },
            variety: self.character.share(variety),
        }
    }

    /// Glides pitch, losses and level over `samples`.
    pub(super) fn shape(&mut self, scene: Scene, samples: usize) {
        let (settings, step) = (scene.settings, samples as i32 as f32 * scene.period);
        if self.slur.offset != 0.0 {
            self.slur.advance(step);
            self.heading = None;
        }
        let heading = self.heading.unwrap_or_else(|| self.take_heading(scene));
        self.heading = Some(heading);
        let Heading { targets, stretch, variety } = heading;
        let glides = self.glides.get_or_insert_with(|| targets.map(Glide::at));
        let share = glide::share(step, SMOOTHING);
        let leaping = (targets[0] - glides[0].value).abs() > LEAP;
        let waits = leaping && self.stroke.is_rubbing();
        let pitch = glides[0].follow(if waits { glides[0].value } else { targets[0] }, share);
        let [hand, left, right] =
            [1, 2, 3].map(|which| glides[which].follow(targets[which], share));
        (self.intent.pitch, self.intent.leaping, self.intent.hand) = (pitch.exp2(), leaping, hand);

        // Above the body's own pitch the split keeps its width in hertz, as every decay keeps its
        // time. A split that grew with pitch would throw the stick off the high keys.
        let narrowing = self.intent.pitch.min(1.0);
        let (sung_loss, mute_below) = self.stroke.losses(settings, &self.intent);
        let voicing = Voicing {
            pitch: self.intent.pitch,
            stretch,
            variety,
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
        self.settled = [pitch, hand, left, right] == targets
            && self.slur.offset == 0.0
            && !gliding
            && samples > 0;
    }
}
