//! The standalone's audio and MIDI devices, as its window shows them.

use crate::project::ChosenDevices;

#[derive(Debug, Clone)]
pub(crate) struct Devices {
    /// Lists the audio outputs and the MIDI inputs that there are now.
    pub list: fn() -> [Vec<String>; 2],
    pub chosen: ChosenDevices,
    /// Whether no output could be opened.
    pub is_silent: bool,
    /// Set by the window as it closes, to be opened again on what has been chosen.
    pub reopen: bool,
}
