//! Which zone a key plays. The audio thread and the editor's keyboard both ask [`choose_zone`].

use std::sync::Arc;

use crate::body::Member;
use crate::instrument::input::{Channels, MtsSource, Note, Pitches, Retuning, standard_pitch};
use crate::instrument::parameters::{KeyNote, Keys, Param, Values};
use crate::instrument::patch::Patch;

/// For each key, the index of the body that it plays, or `None` if the tuning leaves it silent.
pub(crate) type KeyMap = [Option<usize>; 128];

/// What places one body on the keyboard.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) struct Root {
    pub key: u8,
    /// The pitch of that key in the scale, as octaves above 1 Hz.
    pitch: f32,
    /// The body's own trim, in cents.
    tune: f32,
    /// The pitch of the pair that each choice of Sung Partial picks, in hertz.
    sung_pitches: [f32; 3],
    /// A bell's strike note in hertz: half the frequency of its nominal, (4,0).
    strike_note: f32,
}

impl Root {
    #[expect(clippy::indexing_slicing, reason = "the body gives the indices of its own pairs")]
    pub fn new(Member { body, key, trim }: &Member, scale: &Pitches) -> Self {
        let mut root = Self {
            key: *key,
            pitch: 0.0,
            tune: trim.tune as f32,
            sung_pitches: [0, 1, 2].map(|up| body.modes[body.sung_pair(up)].pitch() as f32),
            strike_note: 0.5 * body.modes[body.pair_of_order(4)].centre() as f32,
        };
        root.set_scale(scale);
        root
    }

    /// A root key has a pitch even if the scale leaves that key silent.
    pub fn set_scale(&mut self, scale: &Pitches) {
        let in_scale = scale.get(usize::from(self.key)).copied().flatten();
        self.pitch = in_scale.unwrap_or(standard_pitch(self.key.into()) as f32);
    }

    /// Added to a key's pitch in octaves, this gives the octaves by which the body is transposed.
    pub fn pitch_offset(&self, values: &Values) -> f32 {
        let anchor = match values.choice() {
            Keys::Measured => self.pitch,
            Keys::Chromatic => (self.named_pitch(values) * 440.0 / values[Param::Reference]).log2(),
        };
        values[Param::Transpose] / 12.0 - anchor + self.tune / 1200.0
    }

    /// The frequency of the body that chromatic keys tune, in hertz.
    pub fn named_pitch(&self, values: &Values) -> f32 {
        match values.choice() {
            KeyNote::SungMode => values.pick(Param::SungMode, &self.sung_pitches),
            KeyNote::StrikeNote => self.strike_note,
        }
    }
}

/// The index among `roots` of the zone that `key` plays. `pitch` is the key's in the tuning, as octaves above
/// 1 Hz. With Keys at chromatic it is the body that needs the least transposing, and at measured the nearest root.
pub(super) fn choose_zone<'a>(
    roots: impl ExactSizeIterator<Item = &'a Root>,
    values: &Values,
    key: u8,
    pitch: f32,
) -> u8 {
    if roots.len() == 1 {
        return 0;
    }
    let distance = |root: &Root| match values.choice() {
        Keys::Chromatic => (pitch + root.pitch_offset(values)).abs().to_bits(),
        Keys::Measured => root.key.abs_diff(key).into(),
    };
    (0..=u8::MAX).zip(roots).min_by_key(|(_, root)| distance(root)).map_or(0, |(index, _)| index)
}

impl Patch {
    /// What each key of the first MIDI channel plays, given the pitches that have come by `sysex`.
    pub(crate) fn key_map(&self, sysex: &Pitches, master: Option<Arc<dyn MtsSource>>) -> KeyMap {
        let (values, scale) = (&self.values, self.tuning.pitches());
        let roots: Vec<_> = self.set.members().iter().map(|one| Root::new(one, &scale)).collect();
        let channels = Channels::new(values.is_on(Param::Mpe));
        let mut retuning = Retuning::new(values.is_on(Param::MtsEsp));
        (*retuning.first_channel(), retuning.mts_source) = (*sysex, master);
        std::array::from_fn(|key| {
            let note = Note::on(0, key as u8);
            let pitch = retuning.pitch(&channels, values, &scale, note)?;
            let is_played = !retuning.filters(&channels, note);
            is_played.then(|| choose_zone(roots.iter(), values, key as u8, pitch).into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::body::Trim;
    use crate::instrument::{Event, Instrument, Snapshot};

    /// A master that tunes the keyboard upside down, and leaves out every seventh key.
    #[derive(Debug)]
    struct Inverted;

    impl MtsSource for Inverted {
        fn hertz(&self, _: Option<u8>, key: u8) -> Option<f64> {
            Some(standard_pitch((127 - key).into()).exp2())
        }

        fn filters(&self, _: Option<u8>, key: u8) -> bool {
            key.is_multiple_of(7)
        }
    }

    #[test]
    fn the_map_has_the_bodies_that_play() {
        let mut patch = Patch::named("Gathered Bowls Struck").unwrap();
        patch.set.set_trim(1, Trim { tune: 250.0, ..Trim::default() });
        let changes = [
            (Param::Keys, 0.0),
            (Param::Transpose, 5.0),
            (Param::MtsEsp, 0.0),
            (Param::KeyNote, 1.0),
            (Param::Keys, 1.0),
        ];
        for (param, value) in changes {
            patch.values[param] = value;
            let map = patch.key_map(&[None; 128], Some(Arc::new(Inverted)));
            let mut instrument = Instrument::new(&patch, 48_000.0);
            instrument.set_mts_source(Some(Arc::new(Inverted)));
            for (key, shown) in (0..).zip(map).skip(36).take(48) {
                instrument.reset();
                instrument.handle(Event::NoteOn(Note::on(0, key), 0.8));
                instrument.process(None, &mut [0.0; 480], &mut [0.0; 480]);
                let bodies = Snapshot::take(&mut instrument, 480, 0).bodies;
                let played = bodies.iter().position(|body| body.sung != [0.0; 4]);
                assert_eq!(played, shown, "key {key} after {param:?}");
            }
        }
    }
}
