//! What is rendered to a file: a Standard MIDI File, one note, or the built-in piece.

use crate::instrument::{Param, Wheel};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cue {
    Midi([u8; 3]),
    SysEx(Box<[u8]>),
    /// In quarter notes a minute.
    Tempo(f64),
    /// A time signature, as the quarter notes in a bar.
    BarLength(f32),
    Set(Param, f32),
}

pub(crate) struct Song {
    /// In order of time, which is in seconds.
    pub cues: Vec<(f64, Cue)>,
    pub end: f64,
}

impl Song {
    /// From notes given as start, seconds held, key and velocity.
    pub fn of_notes(notes: &[(f64, f64, u8, u8)]) -> Self {
        let on_and_off = |&(start, held, key, velocity)| {
            [(start, Cue::Midi([0x90, key, velocity])), (start + held, Cue::Midi([0x80, key, 0]))]
        };
        let mut cues: Vec<(f64, Cue)> = notes.iter().flat_map(on_and_off).collect();
        cues.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { end: cues.last().map_or(0.0, |cue| cue.0), cues }
    }

    /// With `more` cues, which come first among those of the same time.
    pub fn with(self, more: impl IntoIterator<Item = (f64, Cue)>) -> Self {
        let mut cues: Vec<_> = more.into_iter().chain(self.cues).collect();
        cues.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { cues, ..self }
    }

    /// When a hand begins to still the bowls, as at the end of [`Song::for_player`].
    pub(super) fn ring_out(&self) -> Option<f64> {
        self.cues
            .iter()
            .find(|(_, cue)| matches!(cue, Cue::Set(Param::Hand, _)))
            .map(|(time, _)| *time)
    }

    /// No notes, for a Player that is to be over after so many `seconds`. It lifts its sticks well before
    /// then, and a hand that starts from `hand`, in per cent, closes on the bowls so slowly that they
    /// seem to ring out.
    pub fn for_player(seconds: f64, hand: f32) -> Self {
        const STEPS: u8 = 200;
        let ring_out = (seconds / 3.0).min(30.0);
        let (start, closing) = (seconds - ring_out, 0.85 * ring_out);
        // A full hand takes 40 nepers a second, and this goes as its cube. So the ramp takes 12 in all.
        let firmest = 100.0 * (1.2 / closing).cbrt().min(1.0) as f32;
        let step = |step: u8| {
            let share = f32::from(step) / f32::from(STEPS);
            (start + closing * f64::from(share), Cue::Set(Param::Hand, hand.max(firmest * share)))
        };
        let lifts = [Param::Player, Param::Drone].map(|param| (start, Cue::Set(param, 0.0)));
        let cues = lifts.into_iter().chain((1..=STEPS).map(step));
        Self { cues: cues.collect(), end: seconds }
    }

    /// Whether it has notes on General MIDI's drum channel, and sets up no MPE zone to put them there.
    pub fn has_drums(&self) -> bool {
        let has = |test: fn([u8; 3]) -> bool| {
            self.cues.iter().any(|(_, cue)| matches!(*cue, Cue::Midi(message) if test(message)))
        };
        has(|message| matches!(message, [0x99, _, 1..=127]))
            && !has(|message| matches!(message, [0xb0 | 0xbf, 100, 6]))
    }

    /// The set that plays the built-in piece, unless another sound is asked for.
    pub const BUILT_IN_SET: &str = "Gathered Bowls";

    /// Five bowls struck in turn and the last made to sing, a chord that gathers under it and leans
    /// into the mod wheel, taps above that, and a hand that slowly stills them all.
    pub fn built_in() -> Self {
        let mut song = Self::of_notes(&[
            (0.0, 0.02, 45, 100),
            (0.7, 0.02, 57, 80),
            (1.3, 0.02, 81, 65),
            (1.8, 0.02, 71, 75),
            (2.4, 0.02, 62, 95),
            (3.4, 8.1, 62, 105),
            (5.5, 10.0, 50, 100),
            (7.5, 8.0, 57, 85),
            (9.0, 0.02, 81, 60),
            (9.6, 0.02, 76, 75),
            (11.5, 4.0, 66, 70),
            (12.6, 0.02, 74, 85),
            (13.4, 0.02, 69, 65),
            (15.8, 0.02, 86, 55),
        ]);
        let wheel =
            |step: u8| (11.0 + 0.1 * f64::from(step), Cue::Midi([0xb0, 1, step.min(44 - step)]));
        song.cues.extend((0..=44).map(wheel));
        song.cues.insert(0, (0.0, Cue::Set(Param::Wheel, Wheel::Speed as u8 as f32)));
        song.end = 18.0;
        song.cues.push((song.end, Cue::Set(Param::Hand, 36.0)));
        song.cues.sort_by(|a, b| a.0.total_cmp(&b.0));
        song
    }
}
