//! What the host and MIDI have changed: the latest value of each knob, the latest program and the latched chord. Any thread
//! may report without waiting. Each report is numbered, so a reader can tell which are new to it.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::instrument::{KeyList, Param, ParamSet, SharedParamSet};

pub(super) struct Reports {
    /// For each parameter, a count of its reports in the upper half and the latest value in the lower. That
    /// is not a number if a program has set the knob since.
    knobs: [AtomicU64; Param::COUNT],
    /// The latest program in the lowest byte. The rest counts by two for each, and is odd during one.
    program: AtomicU64,
    /// A count that goes up by two for each chord and is odd during one, and then the two halves of its keys.
    latch: [AtomicU64; 3],
    /// The knobs that the audio thread should look at. Hosts split blocks down to one sample, which is too
    /// often to read them all.
    pub unplayed: SharedParamSet,
}

/// The reports as they stood at one time.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Reading {
    knobs: [u64; Param::COUNT],
    program: u64,
    latch: [u64; 3],
}

/// The lowest bit of the count in [`Reports::program`].
const PROGRAM_COUNT: u64 = 1 << 8;

impl Default for Reports {
    fn default() -> Self {
        let knobs = std::array::from_fn(|_| AtomicU64::default());
        Self {
            knobs,
            program: AtomicU64::default(),
            latch: Default::default(),
            unplayed: SharedParamSet::default(),
        }
    }
}

#[expect(clippy::indexing_slicing, reason = "there is a knob for every parameter")]
impl Reports {
    fn write(&self, param: Param, value: f32) {
        let next = |old: u64| Some((old >> 32).wrapping_add(1) << 32 | u64::from(value.to_bits()));
        _ = self.knobs[param as usize].fetch_update(SeqCst, SeqCst, next);
    }

    pub fn report_knob(&self, param: Param, value: f32) {
        self.write(param, value);
        self.unplayed.add(ParamSet::of(&[param]));
    }

    /// Only the audio thread reports chords.
    pub fn report_latch(&self, keys: KeyList) {
        let [count, low, high] = &self.latch;
        count.fetch_add(1, SeqCst);
        low.store(keys.0 as u64, SeqCst);
        high.store((keys.0 >> 64) as u64, SeqCst);
        count.fetch_add(1, SeqCst);
    }

    /// Only the audio thread reports programs. This one has set those `knobs`.
    pub fn report_program(&self, program: u8, knobs: ParamSet) {
        let count = self.program.fetch_add(PROGRAM_COUNT, SeqCst) & !(PROGRAM_COUNT - 1);
        knobs.iter().for_each(|param| self.write(param, f32::NAN));
        self.program.store(count + 2 * PROGRAM_COUNT + u64::from(program), SeqCst);
    }

    /// For the audio thread, which is never part way through a program when it reads.
    pub fn read_once(&self) -> Reading {
        let knobs = self.knobs.each_ref().map(|knob| knob.load(SeqCst));
        let latch = self.latch.each_ref().map(|word| word.load(SeqCst));
        Reading { knobs, program: self.program.load(SeqCst), latch }
    }

    /// For any other thread. It reads until two readings agree, so they are of one instant.
    pub fn read(&self) -> Reading {
        loop {
            let reading = self.read_once();
            let is_whole = reading.program & PROGRAM_COUNT == 0 && reading.latch[0] & 1 == 0;
            if is_whole && reading == self.read_once() {
                return reading;
            }
            std::thread::yield_now();
        }
    }

    /// If `param` has been reported since `seen`, calls `follow` with its value and then updates `seen`.
    pub fn follow_knob(&self, param: Param, seen: &mut Reading, follow: impl FnOnce(f32)) {
        let report = self.knobs[param as usize].load(SeqCst);
        if let Some(value) = new_value(report, seen.knobs[param as usize]) {
            follow(value);
        }
        seen.knobs[param as usize] = report;
    }
}

fn new_value(report: u64, seen: u64) -> Option<f32> {
    Some(f32::from_bits(report as u32)).filter(|value| report != seen && !value.is_nan())
}

impl Reading {
    /// The program that was chosen last, if any has been since the `earlier` reading.
    pub fn program_since(&self, earlier: &Self) -> Option<usize> {
        (self.program != earlier.program).then_some(usize::from(self.program as u8))
    }

    /// The latched chord, if it has been reported since the `earlier` reading.
    pub fn latch_since(&self, earlier: &Self) -> Option<KeyList> {
        let [_, low, high] = self.latch.map(u128::from);
        (self.latch != earlier.latch).then_some(KeyList(low | high << 64))
    }

    /// The knobs that have moved since the `earlier` reading. They go on top of that program.
    pub fn knobs_since(&self, earlier: &Self) -> impl Iterator<Item = (Param, f32)> {
        let reports = Param::ALL.iter().zip(self.knobs.iter().zip(&earlier.knobs));
        reports.filter_map(|(&param, (&report, &seen))| Some((param, new_value(report, seen)?)))
    }
}
