//! What the pinned sounds play, as a MIDI file or in the host.

use crate::daw::Daw;
use crate::measure::Sound;

/// How long each song is listened to.
pub const SECONDS: f64 = 5.0;
/// Four to a beat, at MIDI's default tempo.
const TICKS_PER_SECOND: f64 = 8.0;

/// MIDI messages in order, each with its tick.
pub struct Song(Vec<(u8, [u8; 3])>);

impl Song {
    /// Key 60 from 0 to 3 s, and a softer key 67 from 1 to 2 s.
    pub fn two_notes() -> Self {
        Self(vec![
            (0, [0x90, 60, 100]),
            (8, [0x90, 67, 64]),
            (16, [0x80, 67, 0]),
            (24, [0x80, 60, 0]),
        ])
    }

    /// [`Self::two_notes`] with the keys let go at 2.25 and 2.75 s, half way through the measured
    /// frames. The levels then depend less on the phase at release, and a mean needs fewer takes.
    pub fn released_mid_frame() -> Self {
        let mut song = Self::two_notes();
        (song.0[2].0, song.0[3].0) = (18, 22);
        song
    }

    /// [`Self::two_notes`], and then the soft pedal half down.
    pub fn soft_pedal() -> Self {
        let mut song = Self::two_notes();
        song.0.push((26, [0xb0, 67, 64]));
        song
    }

    /// Three seconds of short, loud notes, eight a second, that play twelve keys twice over.
    pub fn dense() -> Self {
        let keys = [48, 67, 55, 72, 60, 76, 52, 69, 57, 74, 62, 64].repeat(2);
        let note = |(tick, key)| [(tick, [0x90, key, 127]), (tick + 1, [0x80, key, 0])];
        Self((0..).zip(keys).flat_map(note).collect())
    }

    pub fn midi_file(&self) -> Vec<u8> {
        let (mut track, mut now) = (Vec::new(), 0);
        for &(tick, message) in &self.0 {
            track.push(tick - std::mem::replace(&mut now, tick));
            track.extend(message);
        }
        track.extend(b"\0\xff\x2f\0");
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x04MTrk", &(track.len() as u32).to_be_bytes()[..], &track]
            .concat()
    }

    pub fn play(&self, daw: &mut Daw) -> Sound {
        for &(tick, message) in &self.0 {
            daw.delay = (f64::from(tick) / TICKS_PER_SECOND * daw.rate) as usize;
            daw.midi(message);
        }
        daw.run(SECONDS)
    }
}
