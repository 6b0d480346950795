//! Sound on its way from an audio thread to another one, with no lock or allocation on the first.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use crossbeam::queue::ArrayQueue;

use crate::files::{Error, Result};

/// The frames that can wait for the reader: eleven seconds at 48 kHz.
const CAPACITY: usize = 1 << 19;
/// The seconds in which the output fades as Listen begins and ends.
const MUTE_SECONDS: f32 = 0.02;

#[derive(Default)]
pub(crate) struct Tap {
    /// Made when it is first opened.
    frames: OnceLock<ArrayQueue<[f32; 2]>>,
    is_open: AtomicBool,
    /// In hertz, or 0 before the first frame.
    rate: AtomicU32,
    has_gap: AtomicBool,
    has_changed_rate: AtomicBool,
}

impl Tap {
    pub fn open(&self) {
        let frames = self.frames.get_or_init(|| ArrayQueue::new(CAPACITY));
        while frames.pop().is_some() {}
        self.rate.store(0, SeqCst);
        [&self.has_gap, &self.has_changed_rate]
            .into_iter()
            .for_each(|flag| flag.store(false, SeqCst));
        self.is_open.store(true, SeqCst);
    }

    /// What has been written can still be read.
    pub fn close(&self) {
        self.is_open.store(false, SeqCst);
    }

    pub fn is_open(&self) -> bool {
        self.is_open.load(SeqCst)
    }

    /// Does nothing while it is closed. After a gap or at another `rate` it takes no more, so what it holds is one stretch.
    pub fn write(&self, rate: u32, frames: impl IntoIterator<Item = [f32; 2]>) {
        let Some(queue) = self.frames.get().filter(|_| self.is_open() && self.fault().is_none())
        else {
            return;
        };
        if self.rate.compare_exchange(0, rate, SeqCst, SeqCst).is_err_and(|first| first != rate) {
            self.has_changed_rate.store(true, SeqCst);
        } else if frames.into_iter().any(|frame| queue.push(frame).is_err()) {
            self.mark_gap();
        }
    }

    pub fn mark_gap(&self) {
        self.has_gap.store(true, SeqCst);
    }

    fn fault(&self) -> Option<&'static str> {
        let gap = self.has_gap.load(SeqCst).then_some("some of the sound was lost on its way");
        gap.or(self.has_changed_rate.load(SeqCst).then_some("the sample rate has changed"))
    }

    /// In hertz, once the first frame has come.
    pub fn rate(&self) -> Option<u32> {
        Some(self.rate.load(SeqCst)).filter(|&rate| rate > 0)
    }

    /// The next frame, if one is waiting. It fails once those before a gap or another rate have been read.
    pub fn read(&self) -> Result<Option<[f32; 2]>> {
        match (self.fault(), self.frames.get().and_then(ArrayQueue::pop)) {
            (Some(fault), None) => Err(Error::new(fault)),
            (_, frame) => Ok(frame),
        }
    }
}

/// One tap for Listen, and one for recording a take.
#[derive(Default)]
pub(crate) struct Taps {
    pub input: Arc<Tap>,
    /// Whether a microphone's own thread writes to `input`, in place of the side-chain.
    pub has_microphone: AtomicBool,
    pub output: Arc<Tap>,
}

impl Taps {
    /// Returns the side-chain for the instrument, which gets none while Listen has it.
    pub fn divert<'a>(&self, rate: f32, input: Option<[&'a [f32]; 2]>) -> Option<[&'a [f32]; 2]> {
        if !self.input.is_open() {
            return input;
        }
        if let Some([left, right]) = input.filter(|_| !self.has_microphone.load(SeqCst)) {
            self.input
                .write(rate as u32, left.iter().zip(right).map(|(&left, &right)| [left, right]));
        }
        None
    }

    /// Silences the output during Listen, so that the microphone cannot hear it. `muting` runs from 0 to 1, and is
    /// kept from block to block.
    pub fn mute(&self, rate: f32, muting: &mut f32, [left, right]: [&mut [f32]; 2]) {
        let target = f32::from(self.input.is_open());
        if target == 0.0 && *muting == 0.0 {
            return;
        }
        let step = (MUTE_SECONDS * rate).recip();
        for (left, right) in left.iter_mut().zip(right) {
            *muting = if target > *muting {
                (*muting + step).min(target)
            } else {
                (*muting - step).max(target)
            };
            (*left, *right) = (*left * (1.0 - *muting), *right * (1.0 - *muting));
        }
    }

    pub fn record(&self, rate: f32, [left, right]: [&[f32]; 2]) {
        self.output.write(rate as u32, left.iter().zip(right).map(|(&left, &right)| [left, right]));
    }
}
