//! The audio output, MIDI input and microphone that the standalone was told to use.

use serde::{Deserialize, Serialize};

/// By name. `None` leaves it to the system.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ChosenDevices {
    pub output: Option<String>,
    pub midi: Option<String>,
    pub microphone: Option<String>,
}
