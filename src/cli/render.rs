//! `rimsong render`

use std::path::{Path, PathBuf};

use super::arguments::{self, within};
use super::midi_file::{self, Parts, Selection};
use super::terminal;
use crate::body::BodySet;
use crate::engine::RATES;
use crate::files::{Depth, Error, Result, excerpt};
use crate::instrument::{ControllerMap, KeyList, MAX_PROGRAMS, Param, Patch, Values};
use crate::project::{Outputs, Piece, Program, Project, Render, Song, USUAL_HOLD};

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
    /// A preset of the factory or of your own, or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A body or set of the factory or of your own, or a file of either, in place of the preset's
    #[arg(long, value_name = "NAME|FILE")]
    body: Option<PathBuf>,
    /// Set a parameter in its physical unit; may be repeated
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// Send a MIDI controller to a parameter or part of its range, or to next or previous in the set
    /// list; the options are pickup, hold, 7bit, twos, offset, signed, toggle, latching and press; may be repeated,
    /// for the same controller too
    #[arg(long, value_name = "CC=ID[:FROM..TO][:OPTION]")]
    map: Vec<String>,
    /// Put a factory preset or a preset file in the set list, where 1 is MIDI's program 0; may be repeated
    #[arg(long, value_name = "N=PRESET")]
    program: Vec<String>,
    /// Take program changes from this MIDI channel alone
    #[arg(long, value_name = "1..16", value_parser = clap::value_parser!(u8).range(1..=16))]
    program_channel: Option<u8>,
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
    #[arg(long, value_name = "S", default_value_t = USUAL_HOLD, value_parser = within(0.0..=1e6))]
    hold: f64,
    /// Seconds to write; without it, until the sound has died, or ten minutes for the Player alone
    #[arg(long, value_name = "S", value_parser = within(0.0..=1e6))]
    length: Option<f64>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000.0, value_parser = within(RATES))]
    rate: f64,
    /// The bits of each sample: 24, or 32 for floats
    #[arg(long, value_name = "24|32", default_value = "32", value_parser = depth)]
    bits: Depth,
    /// Also write what the Player plays as a MIDI file
    #[arg(long, value_name = "OUT.mid")]
    midi_out: Option<PathBuf>,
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

fn depth(text: &str) -> std::result::Result<Depth, &'static str> {
    match text.trim() {
        "24" => Ok(Depth::Bits24),
        "32" | "float" => Ok(Depth::Float),
        _ => Err("expected 24, or 32 for floats"),
    }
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

fn project(args: &Args) -> Result<Project> {
    let mut project = Project::from(match &args.preset {
        Some(preset) => arguments::find_preset(preset)?,
        None => Patch::default(),
    });
    if let Some(body) = &args.body {
        project.load_set(arguments::find_set(body)?);
    }
    if let Some(keys) = args.player_keys {
        project.set_player_keys(keys);
    }
    let mut tuning = project.sound().tuning.clone();
    args.scale.iter().try_for_each(|scale| tuning.load_scale(scale))?;
    args.keymap.iter().try_for_each(|keymap| tuning.load_keymap(keymap))?;
    project.set_tuning(tuning);
    each_pair("--set", &args.set, |id, value| {
        let param = Param::named(id)?;
        param.parse(value).map(|value| _ = project.set_value(param, value))
    })?;
    let mut controllers = ControllerMap::default();
    controllers.program_channel = args.program_channel.map(|channel| channel - 1);
    each_pair("--map", &args.map, |number, id| controllers.insert(number, id))?;
    project.edit_controllers(|map| *map = controllers);
    each_pair("--program", &args.program, |number, preset| {
        let number =
            number.trim().parse().ok().filter(|number| (1..=MAX_PROGRAMS).contains(number));
        let index = number
            .ok_or_else(|| Error::new(format!("a program is a number from 1 to {MAX_PROGRAMS}")))?
            - 1;
        for output in [&args.output].into_iter().chain(&args.midi_out) {
            arguments::refuse_overwriting_inputs(output, [Some(Path::new(preset))])?;
        }
        let patch = arguments::find_preset(Path::new(preset))?;
        if project.set_list().get(index).and_then(Program::sound).is_some() {
            return Err(Error::new("that program is given twice"));
        }
        project.put_program(index, patch).map(drop)
    })?;
    Ok(project)
}

fn song(path: &Path, args: &Args, values: &Values) -> Result<Song> {
    let parts = Parts { channels: args.channels.as_ref(), tracks: args.tracks.as_ref() };
    let (song, mut warnings) = midi_file::load(path, parts)?;
    if song.has_drums() && !values.is_on(Param::Mpe) {
        let advice = "--channels 1-9,11-16 leaves it out";
        warnings.push(format!("channel 10, General MIDI's drums, is played as bowls; {advice}"));
    }
    for warning in warnings {
        terminal::warn(path, &warning);
    }
    Ok(song)
}

pub(super) fn run(args: &Args) -> Result<()> {
    let inputs =
        [&args.song, &args.preset, &args.body, &args.scale, &args.keymap].map(Option::as_deref);
    for output in [&args.output].into_iter().chain(&args.midi_out) {
        arguments::refuse_overwriting_inputs(output, inputs)?;
    }
    if args.midi_out.as_ref().is_some_and(|midi| {
        std::path::absolute(midi).ok() == std::path::absolute(&args.output).ok()
    }) {
        return Err(
            Error::new("is given for both the sound and the MIDI file").in_file(&args.output)
        );
    }
    let mut project = project(args)?;
    let values = *project.values();
    if args.midi_out.is_some() && !values.is_on(Param::Player) {
        return Err(Error::new(
            "--midi-out writes what the Player plays, and it is off; add --set player=on",
        ));
    }
    let mut length = args.length;
    let song = match (&args.song, args.note) {
        (Some(path), _) => song(path, args, &values)?,
        (None, Some(key)) => {
            Piece::Note { key, velocity: args.velocity, hold: args.hold }.prepare(&mut project).0
        }
        (None, None) if values.is_on(Param::Player) => {
            let seconds = length.get_or_insert_with(|| {
                eprintln!("The Player will play for {PLAYER_MINUTES} minutes. Give --length in seconds for another time.");
                60.0 * f64::from(PLAYER_MINUTES)
            });
            Piece::Player { seconds: *seconds }.prepare(&mut project).0
        }
        (None, None) if values.is_on(Param::Drone) || values.is_on(Param::Trigger) => {
            Song { cues: Vec::new(), end: args.hold }
        }
        (None, None) => {
            if args.preset.is_none() && args.body.is_none() {
                project.load_set(BodySet::named(Song::BUILT_IN_SET)?);
            }
            Song::built_in()
        }
    };
    let render = Render { song, length, rate: args.rate.round(), depth: args.bits };
    let outputs = Outputs { wav: Some(&args.output), midi: args.midi_out.as_deref() };
    let runaways = terminal::with_progress(|progress| render.write(&project, outputs, progress))?;
    if let Some((path, advice)) = outputs.midi.zip(project.advice_for_playing_back()) {
        terminal::warn(path, &advice);
    }
    if runaways > 0 {
        eprintln!("warning: {runaways} bowls were stopped because their motion ran away");
    }
    Ok(())
}
