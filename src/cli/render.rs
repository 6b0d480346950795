//! `rimsong render`

use std::path::{Path, PathBuf};

use super::arguments::{self, within};
use super::midi_file::{self, Parts, Selection};
use super::song::{Cue, Song};
use super::terminal;
use super::wav::Wav;
use crate::body::BodySet;
use crate::engine::RATES;
use crate::files::{Error, Result, excerpt};
use crate::instrument::{
    ControllerMap, Event, Instrument, KeyList, LoadedPatch, MAX_PROGRAMS, ModelCache, Note, Param,
    Patch, Programs,
};

const BLOCK: usize = 512;
/// The sound has died once it has stayed under this level (-80 dBFS) for [`QUIET`] seconds.
const SILENCE: f32 = 1e-4;
/// The seconds of silence that end a render. It is longer than the dip in a slow beat.
const QUIET: f64 = 2.0;
/// A body with no damping rings for ever, so a tail stops here, in seconds.
const LONGEST_TAIL: f64 = 600.0;
/// The length of a piece that the Player plays alone, unless another is asked for.
const PLAYER_MINUTES: u8 = 10;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A Standard MIDI File
    #[arg(value_name = "SONG.mid", conflicts_with = "note")]
    song: Option<PathBuf>,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// A factory preset or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A factory body or set, or a file of either, in place of the preset's
    #[arg(long, value_name = "NAME|FILE")]
    body: Option<PathBuf>,
    /// Set a parameter in its physical unit; may be repeated
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// Send a MIDI controller to a parameter or part of its range, or to next or previous in the set
    /// list; the options are pickup, 7bit, twos, offset and signed; may be repeated
    #[arg(long, value_name = "CC=ID[:FROM..TO][:OPTION]")]
    map: Vec<String>,
    /// Put a factory preset or a preset file in the set list, where 1 is MIDI's program 0; may be repeated
    #[arg(long, value_name = "N=PRESET")]
    program: Vec<String>,
    /// The keys for the Player, such as C3,G3,D4, in place of the preset's
    #[arg(long, value_name = "LIST", value_parser = |text: &str| KeyList::parse(text).map_err(|cause| cause.to_string()))]
    player_keys: Option<KeyList>,
    /// Play only these channels of the song, such as 1-9,11-16
    #[arg(long, value_name = "LIST", requires = "song", value_parser = Selection::parse::<16>)]
    channels: Option<Selection>,
    /// Play only these tracks of the song, counting from 1
    #[arg(long, value_name = "LIST", requires = "song", value_parser = Selection::parse::<65535>)]
    tracks: Option<Selection>,
    /// Play this one key: 0 to 127, or a name such as A4
    #[arg(long, value_name = "N", value_parser = key)]
    note: Option<u8>,
    /// The note's velocity
    #[arg(long, value_name = "1..127", default_value_t = 127, value_parser = clap::value_parser!(u8).range(1..=127))]
    velocity: u8,
    /// Seconds to hold the note, or the drone if no --length is given
    #[arg(long, value_name = "S", default_value_t = 4.0, value_parser = within(0.0..=1e6))]
    hold: f64,
    /// Seconds to write; without it, until the sound has died, or ten minutes for the Player alone
    #[arg(long, value_name = "S", value_parser = within(0.0..=1e6))]
    length: Option<f64>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000.0, value_parser = within(RATES))]
    rate: f64,
    /// A Scala scale
    #[arg(long, value_name = "F.scl")]
    scale: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "F.kbm")]
    keymap: Option<PathBuf>,
}

fn key(text: &str) -> std::result::Result<u8, String> {
    let range = Param::DroneKey.spec().range;
    range.parse(text).map(|key| key as u8).ok_or_else(|| format!("expected {range}"))
}

/// Hands each `NAME=VALUE` given to `flag` to `apply`.
fn each_pair(
    flag: &str,
    pairs: &[String],
    mut apply: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    pairs.iter().try_for_each(|pair| {
        let outcome = pair
            .split_once('=')
            .ok_or_else(|| Error::new("an = is missing"))
            .and_then(|(name, value)| apply(name, value));
        outcome.map_err(|cause| Error::new(format!("{flag} {}: {cause}", excerpt(pair))))
    })
}

fn patch(args: &Args) -> Result<Patch> {
    let mut patch = match &args.preset {
        Some(preset) => arguments::name_or_file(preset, Patch::load, Patch::named)?,
        None => Patch::default(),
    };
    if let Some(body) = &args.body {
        patch.set = arguments::find_set(body)?;
        if patch.set.as_single().is_none() {
            // The Player starts from a set's own bowls.
            patch.player_keys = KeyList::default();
        }
    }
    patch.player_keys = args.player_keys.unwrap_or(patch.player_keys);
    if let Some(scale) = &args.scale {
        patch.tuning.load_scale(scale)?;
    }
    if let Some(keymap) = &args.keymap {
        patch.tuning.load_keymap(keymap)?;
    }
    each_pair("--set", &args.set, |id, value| {
        let param = Param::named(id)?;
        patch.values[param] = param.parse(value)?;
        Ok(())
    })?;
    Ok(patch)
}

fn set_list(args: &Args) -> Result<Box<Programs>> {
    let mut list = vec![None; MAX_PROGRAMS];
    each_pair("--program", &args.program, |number, preset| {
        let slot = number
            .trim()
            .parse()
            .ok()
            .and_then(|number: usize| list.get_mut(number.checked_sub(1)?));
        let slot = slot
            .ok_or_else(|| Error::new(format!("a program is a number from 1 to {MAX_PROGRAMS}")))?;
        arguments::refuse_overwriting_inputs(&args.output, [Some(Path::new(preset))])?;
        let patch = arguments::name_or_file(Path::new(preset), Patch::load, Patch::named)?;
        slot.replace(patch).map_or(Ok(()), |_| Err(Error::new("that program is given twice")))
    })?;
    Ok(Programs::new(list.iter().map(Option::as_ref), &mut ModelCache::default()))
}

fn song(path: &Path, args: &Args, patch: &Patch) -> Result<Song> {
    let parts = Parts { channels: args.channels.as_ref(), tracks: args.tracks.as_ref() };
    let (song, mut warnings) = midi_file::load(path, parts)?;
    if song.has_drums() && !patch.values.is_on(Param::Mpe) {
        let advice = "--channels 1-9,11-16 leaves it out";
        warnings.push(format!("channel 10, General MIDI's drums, is played as bowls; {advice}"));
    }
    for warning in warnings {
        terminal::warn(path, &warning);
    }
    Ok(song)
}

pub(super) fn run(args: &Args) -> Result<()> {
    arguments::refuse_overwriting_inputs(
        &args.output,
        [&args.song, &args.preset, &args.body, &args.scale, &args.keymap].map(Option::as_deref),
    )?;
    let (mut patch, rate) = (patch(args)?, args.rate.round());
    let mut controllers = ControllerMap::default();
    each_pair("--map", &args.map, |number, id| controllers.insert(number, id))?;
    let (drone, trigger) =
        (patch.values.is_on(Param::Drone), std::mem::take(&mut patch.values[Param::Trigger]));
    let mut length = args.length;
    let song = match (&args.song, args.note) {
        (Some(path), _) => song(path, args, &patch)?,
        (None, Some(key)) => Song::of_notes(&[(0.0, args.hold, key, args.velocity)]),
        (None, None) if patch.values.is_on(Param::Player) => {
            let seconds = length.get_or_insert_with(|| {
                eprintln!("The Player will play for {PLAYER_MINUTES} minutes. Give --length in seconds for another time.");
                60.0 * f64::from(PLAYER_MINUTES)
            });
            Song::for_player(*seconds, patch.values[Param::Hand])
        }
        (None, None) if drone || trigger > 0.0 => Song { cues: Vec::new(), end: args.hold },
        (None, None) => {
            if args.preset.is_none() && args.body.is_none() {
                patch.set = BodySet::named(Song::BUILT_IN_SET)?;
            }
            Song::built_in()
        }
    };
    Wav::check_length(&args.output, length.unwrap_or(song.end), rate)?;
    let mut instrument = Instrument::with_patch(LoadedPatch::of(&patch, controllers), rate as f32);
    instrument.swap_programs(set_list(args)?);
    instrument.set(Param::Trigger, trigger);
    let mut wav = Wav::create(&args.output, 2, rate)?;
    play(&mut instrument, &song, length, rate, &mut wav)?;
    if instrument.runaways() > 0 {
        eprintln!(
            "warning: {} bowls were stopped because their motion ran away",
            instrument.runaways()
        );
    }
    wav.finish()
}

fn play(
    instrument: &mut Instrument,
    song: &Song,
    length: Option<f64>,
    rate: f64,
    wav: &mut Wav,
) -> Result<()> {
    let sample_at = |seconds: f64| (seconds * rate).round() as u64;
    let (song_end, last) = (
        sample_at(song.end),
        sample_at(length.unwrap_or(song.end + LONGEST_TAIL)).min(Wav::MOST_FRAMES),
    );
    let bar = terminal::progress(sample_at(length.unwrap_or(song.end)));
    let mut cues = song.cues.iter().peekable();
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    let (mut now, mut last_heard) = (0, 0);
    while now < last {
        while let Some((_, cue)) = cues.next_if(|(time, _)| sample_at(*time) <= now) {
            match *cue {
                Cue::Midi(message) => instrument.midi(message),
                Cue::SysEx(ref message) => instrument.sysex(message),
                Cue::Set(param, value) => instrument.set(param, value),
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
        instrument.process(None, &mut left[..count], &mut right[..count]);
        wav.write(left[..count].iter().zip(&right).flat_map(|(&left, &right)| [left, right]))?;
        now += count as u64;
        bar.set_position(now);
        if left[..count].iter().chain(&right[..count]).any(|sample| sample.abs() > SILENCE) {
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
