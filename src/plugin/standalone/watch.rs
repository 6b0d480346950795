//! Notices what the framework does not report: an output that has stopped, and a wait that would never end.

use std::time::{Duration, Instant};

use crate::panics::lock;
use crate::plugin::devices::WindowState;
use crate::plugin::shared::SharedState;

/// How often [`Watch::look`] is called.
pub(super) const INTERVAL: Duration = Duration::from_millis(250);
/// An output that has asked for no sound for this long is lost. A Bluetooth device can take a second to start.
const PATIENCE: Duration = Duration::from_secs(3);
const LOST: &str = "The audio output has stopped, or was unplugged. Choose one under No sound.";

pub(super) struct Watch {
    /// When the output last played or was being opened, and when the window was last seen not to have closed.
    played: Instant,
    open: Instant,
    samples: u64,
    is_lost: bool,
}

impl Watch {
    pub fn new() -> Self {
        Self { played: Instant::now(), open: Instant::now(), samples: 0, is_lost: false }
    }

    /// Tells the window of a lost output. Returns whether the framework is stuck: it waits for ever after a window that
    /// could not open, and after closing one if the JACK server has gone.
    pub fn look(&mut self, shared: &SharedState) -> bool {
        let mut guard = lock(&shared.devices);
        let Some(devices) = guard.as_mut() else { return false };
        if devices.window != WindowState::Closed {
            self.open = Instant::now();
        }
        let before = std::mem::replace(&mut self.samples, shared.inbox.samples_played());
        if devices.window != WindowState::Open {
            (self.played, self.is_lost) = (Instant::now(), false);
        } else if self.samples != before {
            self.played = Instant::now();
        }
        let is_lost = self.played.elapsed() > PATIENCE;
        if std::mem::replace(&mut self.is_lost, is_lost) != is_lost {
            devices.is_silent = is_lost;
            shared.live.repaint.request_repaint();
            if is_lost {
                shared.report(LOST.into());
            }
        }
        devices.window == WindowState::Failed || self.open.elapsed() > PATIENCE
    }
}
