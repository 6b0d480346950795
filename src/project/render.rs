//! Playing a song on a project into a WAV file, faster than real time.

use std::path::Path;

use super::data::Project;
use super::song::{Cue, Song};
use crate::files::{Progress, Result, Wav};
use crate::instrument::{Event, Instrument, ModelCache, Note, Param};
use crate::panics::part_of;

const BLOCK: usize = 512;
/// The sound has died once it has stayed under this level (-80 dBFS) for [`QUIET`] seconds.
const SILENCE: f32 = 1e-4;
/// The seconds of silence that end a render. It is longer than the dip in a slow beat.
const QUIET: f64 = 2.0;
/// A body with no damping rings for ever, so a tail stops here, in seconds.
const LONGEST_TAIL: f64 = 600.0;

pub(crate) struct Render {
    pub song: Song,
    /// The seconds to write. With none, it goes on until the sound has died.
    pub length: Option<f64>,
    /// In hertz.
    pub rate: f64,
}

impl Render {
    /// Writes `path` whole or not at all. Returns how many voices were stopped because their motion ran away.
    pub fn write(&self, project: &Project, path: &Path, progress: &Progress) -> Result<u64> {
        Wav::check_length(path, self.length.unwrap_or(self.song.end), self.rate)?;
        // Trigger strikes as it turns on, so it must start off.
        let mut untriggered = project.clone();
        untriggered.set_value(Param::Trigger, 0.0);
        let mut instrument =
            untriggered.build_instrument(self.rate as f32, &mut ModelCache::default());
        instrument.set(Param::Trigger, project.values()[Param::Trigger]);
        let mut wav = Wav::create(path, 2, self.rate)?;
        self.play(&mut instrument, &mut wav, progress)?;
        wav.finish().map(|()| instrument.runaways())
    }

    fn play(&self, instrument: &mut Instrument, wav: &mut Wav, progress: &Progress) -> Result<()> {
        let Self { ref song, length, rate } = *self;
        let sample_at = |seconds: f64| (seconds * rate).round() as u64;
        let (song_end, last) = (
            sample_at(song.end),
            sample_at(length.unwrap_or(song.end + LONGEST_TAIL)).min(Wav::MOST_FRAMES),
        );
        let expected = sample_at(length.unwrap_or(song.end)).max(1);
        let mut cues = song.cues.iter().peekable();
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        let (mut now, mut last_heard) = (0, 0);
        while now < last {
            while let Some((_, cue)) = cues.next_if(|(time, _)| sample_at(*time) <= now) {
                match *cue {
                    Cue::Midi(message) => instrument.midi(message),
                    Cue::SysEx(ref message) => instrument.sysex(message),
                    Cue::Set(param, value) => instrument.set(param, value),
                    Cue::BarLength(beats) => instrument.set_bar_length(beats),
                    Cue::Tempo(tempo) => instrument.set_tempo(tempo as f32),
                }
            }
            if now == song_end {
                // A file may end with keys or the pedal down.
                instrument.handle(Event::NoteOff(Note::default(), 0.0));
                if length.is_none() {
                    instrument.set(Param::Drone, 0.0);
                    instrument.set(Param::Player, 0.0);
                }
            }
            let next_cue = cues
                .peek()
                .map_or(if now < song_end { song_end } else { last }, |(time, _)| sample_at(*time));
            let count = (next_cue.min(last) - now).min(BLOCK as u64) as usize;
            let [left, right] = [&mut left, &mut right].map(|side| part_of(side, 0..count));
            instrument.process(None, left, right);
            wav.write(left.iter().zip(&*right).flat_map(|(&left, &right)| [left, right]))?;
            now += count as u64;
            progress.reach((now as f32 / expected as f32).min(1.0))?;
            if left.iter().chain(&*right).any(|sample| sample.abs() > SILENCE) {
                last_heard = now;
            }
            if length.is_none()
                && now > song_end
                && (!instrument.is_sounding() || now - last_heard > sample_at(QUIET))
            {
                break;
            }
        }
        Ok(())
    }
}
