//! MIDI learn, as the editor and the audio thread share it.

use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

use crate::instrument::{ControllerMap, Event};

const OFF: u8 = u8::MAX;
const WAITING: u8 = u8::MAX - 1;

/// [`OFF`], [`WAITING`], or the number of the controller that has been heard.
pub(crate) struct Learn(AtomicU8);

impl Default for Learn {
    fn default() -> Self {
        Self(AtomicU8::new(OFF))
    }
}

impl Learn {
    pub fn start(&self) {
        self.0.store(WAITING, SeqCst);
    }

    pub fn stop(&self) {
        self.0.store(OFF, SeqCst);
    }

    /// The first controller that has moved since the start.
    pub fn heard(&self) -> Option<u8> {
        Some(self.0.load(SeqCst)).filter(|&number| number < ControllerMap::CONTROLLERS)
    }

    /// For the audio thread: whether `event` is from the controller that is being learnt, and so must do nothing else.
    pub(super) fn takes(&self, event: Event) -> bool {
        let Event::Controller { number: number @ ..ControllerMap::CONTROLLERS, .. } = event else {
            return false;
        };
        self.0
            .compare_exchange(WAITING, number, SeqCst, SeqCst)
            .map_or_else(|now| now == number, |_| true)
    }
}
