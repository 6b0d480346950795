//! Playing a song on a project into a WAV file, and the Player's part in it into a MIDI file, faster than real time.

use std::io::Write;
use std::path::Path;

use super::data::Project;
use super::song::{Cue, Song};
use super::{lifts, performance};
use crate::files::{Depth, Progress, Result, Wav, WholeFile};
use crate::instrument::{Event, Instrument, ModelCache, Note, Param};
use crate::panics::part_of;

const BLOCK: usize = 512;
/// The sound has died once it has stayed under this level (-80 dBFS) for [`QUIET`] seconds.
const SILENCE: f32 = 1e-4;
/// The seconds of silence that end a render. It is longer than the dip in a slow beat.
const QUIET: f64 = 2.0;
/// A body with no damping rings for ever, so a tail stops here, in seconds.
const LONGEST_TAIL: f64 = 600.0;
/// The seconds between the steps of the fade that ends an exported performance, and how many steps either side of
/// each are measured with it.
const FADE_STEP: f64 = 0.1;
const FADE_REACH: usize = 10;

pub(crate) struct Render {
    pub song: Song,
    /// The seconds to write. With none, it goes on until the sound has died.
    pub length: Option<f64>,
    /// In hertz.
    pub rate: f64,
    pub depth: Depth,
}

/// The files to write.
#[derive(Clone, Copy)]
pub(crate) struct Outputs<'a> {
    pub wav: Option<&'a Path>,
    pub midi: Option<&'a Path>,
}

/// A sound's energy in each [`FADE_STEP`].
#[derive(Default)]
struct Energies(Vec<f64>);

impl Energies {
    fn add(&mut self, seconds: f64, [left, right]: [&[f32]; 2]) {
        self.0.resize((seconds / FADE_STEP) as usize + 1, 0.0);
        let energy: f64 = left.iter().chain(right).map(|&sample| f64::from(sample).powi(2)).sum();
        self.0.last_mut().into_iter().for_each(|last| *last += energy);
    }

    fn round(&self, step: usize) -> f64 {
        self.0.iter().take(step + FADE_REACH).skip(step.saturating_sub(FADE_REACH)).sum()
    }
}

impl Render {
    /// Writes each file whole or not at all. Returns how many voices were stopped because their motion ran away.
    pub fn write(&self, project: &Project, outputs: Outputs, progress: &Progress) -> Result<u64> {
        let create = |path| {
            Wav::check_length(path, self.length.unwrap_or(self.song.end), self.rate)?;
            Wav::with_depth(path, 2, self.rate, self.depth)
        };
        let mut wav = outputs.wav.map(create).transpose()?;
        let midi = outputs.midi.map(WholeFile::create).transpose()?;
        let (mut instrument, mut energies) = (self.instrument(project), Energies::default());
        instrument.player_log = midi.as_ref().map(|_| Vec::new());
        let share = if midi.is_some() { 0.5 } else { 1.0 };
        self.play(
            &mut instrument,
            |done| progress.reach(share * done),
            |seconds, [left, right], _| {
                energies.add(seconds, [left, right]);
                let mut samples = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]);
                wav.iter_mut().try_for_each(|wav| wav.write(&mut samples))
            },
        )?;
        if let Some(midi) = midi {
            let notes = self.performance(project, &instrument, &energies, progress)?;
            midi.file()
                .write_all(&notes.to_file(&project.sound.name)?)
                .map_err(|cause| midi.failed(cause))?;
            midi.finish()?;
        }
        wav.map_or(Ok(()), Wav::finish).map(|()| instrument.runaways())
    }

    fn instrument(&self, project: &Project) -> Instrument {
        // Trigger strikes as it turns on, so it must start off.
        let mut untriggered = project.clone();
        untriggered.set_value(Param::Trigger, 0.0);
        let mut instrument =
            untriggered.build_instrument(self.rate as f32, &mut ModelCache::default());
        instrument.set(Param::Trigger, project.values()[Param::Trigger]);
        instrument
    }

    /// The notes that the Player of `instrument` has played, in a sound with these `energies`.
    fn performance(
        &self,
        project: &Project,
        instrument: &Instrument,
        energies: &Energies,
        progress: &Progress,
    ) -> Result<Song> {
        let (project, gestures) = (project.for_playing_back(), instrument.player_log.as_deref());
        let end = self.length.unwrap_or(self.song.end);
        let timing =
            self.song.cues.iter().filter(|(time, cue)| {
                *time < end && matches!(cue, Cue::Tempo(_) | Cue::BarLength(_))
            });
        let (song, mut lifts) =
            performance::notes_of(gestures.unwrap_or_default(), project.values(), self.rate, end);
        let replay = Self { song: song.with(timing.cloned()), length: Some(end), ..*self };
        let (mut own, mut note_offs) = (Energies::default(), Vec::new());
        replay.play(
            &mut self.instrument(&project),
            |done| progress.reach(0.5 + 0.5 * done),
            |seconds, output @ [left, _], instrument| {
                own.add(seconds, output);
                let now = seconds + left.len() as f64 / self.rate;
                lifts::end_those_due(&mut lifts, now, instrument, &mut note_offs);
                Ok(())
            },
        )?;
        let song = replay.song.with(note_offs);
        let Some(ring_out) = self.song.ring_out() else { return Ok(song) };
        // No MIDI message lays a hand on the bowls. So the notes were played without one, and are faded by the difference.
        let gain = |step: usize| {
            (step as f64 * FADE_STEP, (energies.round(step) / own.round(step).max(1e-30)).sqrt())
        };
        let gains: Vec<_> =
            ((ring_out / FADE_STEP) as usize..(end / FADE_STEP) as usize).map(gain).collect();
        let fade = performance::fade(&song, project.values(), &gains);
        Ok(song.with(fade))
    }

    /// Hands `take` each block with the seconds at its start and the instrument, and `report` the share that is done.
    fn play(
        &self,
        instrument: &mut Instrument,
        report: impl Fn(f32) -> Result<()>,
        mut take: impl FnMut(f64, [&[f32]; 2], &mut Instrument) -> Result<()>,
    ) -> Result<()> {
        let Self { ref song, length, rate, .. } = *self;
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
            take(now as f64 / rate, [left, right], instrument)?;
            now += count as u64;
            report((now as f32 / expected as f32).min(1.0))?;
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
