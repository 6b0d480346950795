//! MIDI written as text, played through `render`, the CLAP or the VST3. `render` reads what others do.

use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory::{project, with};
use crate::support::host::Host;
use crate::support::measure::{Sound, above, below, hertz};
use crate::support::vst3_host::Vst3;

/// Messages, each with its time in milliseconds.
pub struct Song(Vec<(u32, Vec<u8>)>);

impl Song {
    /// From words such as `500:904564`.
    pub fn new(text: &str) -> Self {
        let message = |word: &str| {
            let (time, hex) = word.split_once(':').unwrap();
            let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
            (time.parse().unwrap(), (0..hex.len()).step_by(2).map(byte).collect())
        };
        let mut messages: Vec<(u32, _)> = text.split_whitespace().map(message).collect();
        messages.sort_by_key(|(time, _)| *time);
        Self(messages)
    }

    /// From a file of one track, whose ticks are milliseconds.
    pub fn of_file(bytes: &[u8]) -> Self {
        let (file, mut now) = (midly::Smf::parse(bytes).unwrap(), 0);
        let message = |event: &midly::TrackEvent| {
            now += event.delta.as_int();
            let mut message = Vec::new();
            event.kind.as_live_event()?.write_std(&mut message).unwrap();
            Some((now, message))
        };
        Self(file.tracks[0].iter().filter_map(message).collect())
    }

    /// Its events at a tick a millisecond, ending at 40 s.
    pub fn track(&self) -> Vec<u8> {
        let (mut track, mut now) = (Vec::new(), 0);
        for (time, message) in self.0.iter().chain(&[(40_000, vec![0xff, 0x2f, 0])]) {
            let wait = time - std::mem::replace(&mut now, *time);
            track.extend([(wait >> 14) as u8 | 128, (wait >> 7) as u8 | 128, wait as u8 & 127]);
            track.push(message[0]);
            track.extend((message[0] == 0xf0).then_some(message.len() as u8 - 1));
            track.extend(&message[1..]);
        }
        track
    }

    pub fn render(&self, flags: &str, seconds: u32) -> Sound {
        let scratch = Scratch::new();
        scratch.write("song.mid", file(&[self.track()]));
        scratch.render(&format!("song.mid --length {seconds} {flags}"))
    }

    /// Hands `play` each message, and the seconds until the next or the end.
    fn perform(&self, seconds: u32, mut play: impl FnMut(Option<&[u8]>, f64) -> Sound) -> Sound {
        let end = 1000 * seconds;
        let messages = self.0.iter().take_while(|(time, _)| *time < end);
        let times: Vec<_> = messages.clone().map(|(time, _)| *time).chain([end]).collect();
        let start = play(None, 0.001 * f64::from(times[0]));
        messages.zip(&times[1..]).fold(start, |sound, ((time, message), next)| {
            sound.then(&play(Some(message), 0.001 * f64::from(next - time)))
        })
    }

    /// Played by a host that has opened `project`. It sends no SysEx.
    pub fn through<H: Host>(&self, project: &serde_json::Value, seconds: u32) -> Sound {
        let mut host = H::with(project);
        self.perform(seconds, |message, wait| {
            message.into_iter().for_each(|message| _ = host.message(padded(message)));
            host.play(wait)
        })
    }

    /// Through `render`, the CLAP and the VST3, with a factory preset and these parameters by id.
    pub fn everywhere(&self, preset: &str, params: &[(&str, &str)], seconds: u32) -> [Sound; 3] {
        let project = with(project(preset), params);
        let sets = params.iter().map(|(id, text)| format!(" --set {id}={text}"));
        let flags = format!("--preset {}{}", preset.replace(' ', "-"), sets.collect::<String>());
        [
            self.render(&flags, seconds),
            self.through::<Daw>(&project, seconds),
            self.through::<Vst3>(&project, seconds),
        ]
    }

    pub fn clap(&self, settings: &str, seconds: u32) -> Sound {
        let mut daw = Daw::new(settings);
        self.perform(seconds, |message, wait| {
            match message {
                Some(sysex @ [0xf0, ..]) => _ = daw.sysex(sysex),
                Some(message) => _ = daw.midi(padded(message)),
                None => {}
            }
            if wait > 0.0 {
                daw.run(wait)
            } else {
                Sound { rate: daw.rate, channels: Default::default() }
            }
        })
    }

    pub fn vst3(&self, settings: &str, seconds: u32) -> Sound {
        let mut host = Vst3::new(settings);
        self.perform(seconds, |message, wait| {
            match message {
                Some(sysex @ [0xf0, ..]) => _ = host.sysex(sysex.to_vec().leak()),
                Some(message) => _ = host.midi(padded(message)),
                None => {}
            }
            host.run(wait)
        })
    }
}

fn padded(message: &[u8]) -> [u8; 3] {
    [0, 1, 2].map(|index| message.get(index).copied().unwrap_or(0))
}

pub fn file(tracks: &[Vec<u8>]) -> Vec<u8> {
    let header = [b"MThd\0\0\0\x06\0\x01\0", &[tracks.len() as u8][..], b"\x01\xf4"].concat();
    tracks.iter().fold(header, |file, track| {
        [&file[..], b"MTrk", &(track.len() as u32).to_be_bytes(), track].concat()
    })
}

/// What `render` plays of `bytes`, and what it warns of.
fn played(bytes: &[u8], flags: &str) -> (Sound, String) {
    let scratch = Scratch::new();
    scratch.write("song.mid", bytes);
    let output = scratch.output(&format!("render song.mid -o out.wav --length 1 {flags}"));
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{warnings}");
    (scratch.sound("out.wav"), warnings)
}

#[test]
fn a_file_cut_short_or_padded_plays_with_a_warning() {
    let track = Song::new("0:904564 2000:b00300").track();
    let whole = file(std::slice::from_ref(&track));
    let (expected, warnings) = played(&whole, "");
    assert_eq!(warnings, "");
    let mut two_declared = whole.clone();
    two_declared[11] = 2;
    let odd_metas = b"\0\xff\x20\x01\x63\0\xff\x21\x01\xff\0\xff\x54\x05\x7f\x7f\x7f\x7f\x7f";
    for (bytes, warning) in [
        (whole[..whole.len() - 1].to_vec(), "song.mid: track 1 is cut short"),
        (whole[..whole.len() - 6].to_vec(), "is played up to tick 2000"),
        ([&whole[..], b"\x1a"].concat(), "what follows its last track"),
        (file(&[[&track[..], b"\0"].concat()]), "stray bytes"),
        (file(&[[&track[..], b"\xcd\xcd"].concat()]), "stray bytes"),
        (two_declared, "only 1 of its 2 tracks"),
        (file(&[[odd_metas, &track[..]].concat()]), ""),
    ] {
        let (sound, warnings) = played(&bytes, "");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings}"
        );
        assert_eq!(sound.first_difference(&expected), None, "{warning}");
    }
}

#[test]
fn channels_and_tracks_can_be_chosen_and_drums_are_pointed_out() {
    let bytes = file(&["0:903c64 0:993264", "0:914164"].map(|text| Song::new(text).track()));
    for (flags, keys) in [
        ("", &[50, 60, 65][..]),
        ("--channels 1-9,11-16", &[60, 65]),
        ("--tracks 2", &[65]),
        ("--tracks 1 --channels 2,10", &[50]),
    ] {
        let (sound, warnings) = played(&bytes, flags);
        assert_eq!(warnings.contains("channel 10, General MIDI's drums"), keys.contains(&50));
        for key in [50, 60, 65] {
            let level = sound.part(0.3..1.0).level_at(hertz(key.into()));
            if keys.contains(&key) {
                above(flags, level, -30.0)
            } else {
                below(flags, level, -55.0)
            }
        }
    }
}
