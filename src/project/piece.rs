//! What can be rendered with no song: one note, or the Player by itself.

use super::data::Project;
use super::song::Song;
use crate::instrument::{EnvelopeMode, Param};

/// The seconds for which a note is held, where nothing says otherwise.
pub(crate) const USUAL_HOLD: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    /// `hold` is in seconds.
    Note {
        key: u8,
        velocity: u8,
        hold: f64,
    },
    Player {
        seconds: f64,
    },
}

impl Piece {
    /// Readies `project` to play it. Returns its song, and its length in seconds unless it lasts until the sound has died.
    pub fn prepare(self, project: &mut Project) -> (Song, Option<f64>) {
        match self {
            Self::Note { key, velocity, hold } => {
                // A note that is asked for by name is meant to be heard.
                project.set_value(Param::Keyswitches, -1.0);
                (Song::of_notes(&[(0.0, hold, key, velocity)]), None)
            }
            Self::Player { seconds } => {
                project.set_value(Param::Player, 1.0);
                (Song::for_player(seconds, project.values()[Param::Hand]), Some(seconds))
            }
        }
    }
}

impl Project {
    /// The seconds for which a key must be held to play its whole gesture, at this `tempo` and with so many quarter
    /// notes in a bar.
    pub fn gesture_seconds(&self, [tempo, bar_beats]: [f32; 2]) -> f64 {
        let (values, length) = (self.values(), self.sound.envelope.length());
        if values.is(EnvelopeMode::Off) || length == 0.0 {
            return USUAL_HOLD;
        }
        let synced = values.envelope_beats(bar_beats).map(|beats| 60.0 * beats / tempo);
        synced.unwrap_or(length * values[Param::EnvelopeTime]).into()
    }
}
