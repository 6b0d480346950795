//! What the pinned sounds play, as a MIDI file or in the host.

use std::ops::Range;

use crate::support::daw::Daw;
use crate::support::measure::Sound;

/// Four to a beat, at MIDI's default tempo.
const TICKS_PER_SECOND: f64 = 8.0;

pub struct Song {
    /// MIDI messages in order, each with its tick.
    messages: Vec<(u8, [u8; 3])>,
    /// How long it is listened to.
    pub seconds: f64,
}

impl Song {
    fn of(messages: impl IntoIterator<Item = (u8, [u8; 3])>) -> Self {
        let mut messages: Vec<_> = messages.into_iter().collect();
        messages.sort_by_key(|&(tick, _)| tick);
        Self { messages, seconds: 5.0 }
    }

    /// Key 60 from 0 to 3 s, and a softer key 67 from 1 to 2 s.
    pub fn two_notes() -> Self {
        Self::of([note(0..24, 60, 100), note(8..16, 67, 64)].concat())
    }

    /// [`Self::two_notes`] with the keys let go at 2.25 and 2.75 s, half way through the measured
    /// frames. The levels then depend less on the phase at release, and a mean needs fewer takes.
    pub fn released_mid_frame() -> Self {
        Self::of([note(0..22, 60, 100), note(8..18, 67, 64)].concat())
    }

    /// [`Self::two_notes`], and then the soft pedal half down.
    pub fn soft_pedal() -> Self {
        Self::of(Self::two_notes().messages.into_iter().chain([(26, [0xb0, 67, 64])]))
    }

    /// Three seconds of short, loud notes, eight a second, that play twelve keys twice over.
    pub fn dense() -> Self {
        let keys = [48, 67, 55, 72, 60, 76, 52, 69, 57, 74, 62, 64].repeat(2);
        Self::of((0..).zip(keys).flat_map(|(tick, key)| note(tick..tick + 1, key, 127)))
    }

    /// One `key`, held for 2.25 s.
    pub fn one_note(key: u8, velocity: u8) -> Self {
        Self::of(note(0..18, key, velocity))
    }

    /// Key 60 tapped at 0 s, and again at 2 s while it still rings.
    pub fn two_taps(velocity: u8) -> Self {
        Self::of([note(0..1, 60, velocity), note(16..17, 60, velocity)].concat())
    }

    /// Five overlapping notes from key 43 up to key 79, half a second apart.
    pub fn arpeggio() -> Self {
        let keys = (0..).step_by(4).zip([43, 53, 60, 70, 79]);
        Self::of(keys.flat_map(|(tick, key)| note(tick..tick + 6, key, 100)))
    }

    /// Key 60 under a mod wheel that starts at 0 and rises to half way between 1 and 2 s.
    pub fn mod_wheel() -> Self {
        let wheel = (0..=8).map(|step| (8 + step, [0xb0, 1, 8 * step]));
        Self::of([(0, [0xb0, 1, 0])].into_iter().chain(note(0..30, 60, 80)).chain(wheel))
    }

    /// Three keys in turn, lifted slowly, at the usual speed and quickly.
    pub fn release_velocities() -> Self {
        Self::of([(0, 55, 1), (12, 60, 64), (24, 67, 127)].into_iter().flat_map(
            |(tick, key, release)| [(tick, [0x90, key, 100]), (tick + 7, [0x80, key, release])],
        ))
    }

    /// A note on each of three programs. The first is held through both changes.
    pub fn program_changes() -> Self {
        let changes = [(0, [0xc0, 0, 0]), (8, [0xc0, 1, 0]), (16, [0xc0, 2, 0])];
        let notes = [note(1..26, 55, 100), note(9..10, 72, 100), note(17..30, 64, 90)];
        Self::of(changes.into_iter().chain(notes.concat()))
    }

    /// A minute with no key down.
    pub fn empty_minute() -> Self {
        Self { seconds: 60.0, ..Self::of([(0, [0x80, 0, 0])]) }
    }

    pub fn midi_file(&self) -> Vec<u8> {
        let (mut track, mut now) = (Vec::new(), 0);
        for &(tick, message) in &self.messages {
            track.push(tick - std::mem::replace(&mut now, tick));
            track.extend(&message[..if message[0] == 0xc0 { 2 } else { 3 }]);
        }
        track.extend(b"\0\xff\x2f\0");
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x04MTrk", &(track.len() as u32).to_be_bytes()[..], &track]
            .concat()
    }

    pub fn play(&self, daw: &mut Daw) -> Sound {
        for &(tick, message) in &self.messages {
            daw.delay = (f64::from(tick) / TICKS_PER_SECOND * daw.rate) as usize;
            daw.midi(message);
        }
        daw.run(self.seconds)
    }
}

/// A key that is down for these `ticks`.
fn note(ticks: Range<u8>, key: u8, velocity: u8) -> [(u8, [u8; 3]); 2] {
    [(ticks.start, [0x90, key, velocity]), (ticks.end, [0x80, key, 0])]
}

/// Declares a test for each pin of format 3. `$check` takes the pin's name, its fixture and its song.
macro_rules! format_3_pins {
    ($check:ident) => {
        $crate::released::songs::format_3_pins! { $check:
            init "init" Song::two_notes();
            soft_strike "strike" Song::two_taps(15);
            loud_strike "strike" Song::two_taps(127);
            low_key "init" Song::one_note(36, 100);
            high_key "init" Song::one_note(96, 100);
            mod_wheel "init" Song::mod_wheel();
            release_velocity "lead" Song::release_velocities();
            set "set" Song::arpeggio();
            captured "captured" Song::two_notes();
            player "player" Song::empty_minute();
        }
    };
    ($check:ident: $($pin:ident $fixture:literal $song:expr;)*) => {$(
        #[test]
        fn $pin() {
            $check(stringify!($pin), $fixture, &$song);
        }
    )*};
}
pub(super) use format_3_pins;
