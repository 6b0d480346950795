//! The standalone's audio and MIDI devices, as its window shows them.

use std::any::Any;
use std::sync::Arc;

use super::tap::Tap;
use crate::files::Result;
use crate::project::ChosenDevices;

/// The names of the audio outputs, the MIDI inputs and the microphones.
pub(crate) type DeviceNames = [Vec<String>; 3];

/// A microphone is heard until this is dropped, on the thread that opened it.
pub(crate) type OpenMicrophone = Box<dyn Any>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum WindowState {
    #[cfg_attr(
        not(feature = "standalone"),
        allow(dead_code, reason = "only the standalone has devices")
    )]
    Opening,
    Open,
    Closed,
    /// It could not open, and the user has been told why.
    Failed,
}

#[derive(Debug, Clone)]
pub(crate) struct Devices {
    /// Lists what there is now.
    pub list: fn(&Self) -> DeviceNames,
    /// Opens the chosen microphone. Under JACK its sound comes by way of the side-chain, and otherwise it is written to the tap.
    pub open_microphone: fn(&Self, &Arc<Tap>) -> Result<OpenMicrophone>,
    pub chosen: ChosenDevices,
    pub is_jack: bool,
    /// Whether no output could be opened, or the one that was has stopped.
    pub is_silent: bool,
    /// Set by the window as it closes, to be opened again on what has been chosen.
    pub reopen: bool,
    pub window: WindowState,
    /// Whether the window is to show only if the output keeps playing.
    pub awaits_sound: bool,
}
