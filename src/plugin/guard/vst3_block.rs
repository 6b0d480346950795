//! One VST3 block: its events are read here, and the framework is given buses that it can trust.

use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, tresult};

use super::buffers::{Silence, stereo};
use super::vst3_events::Reader;
use super::vst3_programs::report_moved;
use crate::plugin::shared::SharedState;

/// What a block needs, made when the host sets processing up.
pub(super) struct Prepared {
    silence: Silence,
    events: Reader,
}

/// The first of `count` `buses`, if it has at `least` so many channels.
///
/// # Safety
/// `buses` is null, or points to that many valid ones.
unsafe fn channels(
    buses: *mut AudioBusBuffers,
    count: int32,
    least: usize,
) -> Option<[*mut f32; 2]> {
    // SAFETY: as above.
    unsafe {
        let bus = buses.as_ref().filter(|_| count > 0)?;
        stereo(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, least)
    }
}

/// # Safety
/// The pointers in `block` are null or valid.
pub(super) unsafe fn zero_output(block: &ProcessData) {
    // SAFETY: each channel is as long as the block.
    unsafe {
        for channel in channels(block.outputs, block.numOutputs, 1).into_iter().flatten() {
            channel.write_bytes(0, block.numSamples.max(0) as usize);
        }
    }
}

impl Prepared {
    pub fn new(longest_block: usize) -> Self {
        Self { silence: Silence::new(longest_block), events: Reader::new() }
    }

    /// # Safety
    /// The pointers in `given` are null or valid.
    pub unsafe fn play(
        &mut self,
        framework: &impl IAudioProcessorTrait,
        shared: &SharedState,
        given: &ProcessData,
        is_active: bool,
    ) -> tresult {
        shared.inbox.note_block();
        let [inputs, outputs] = shared.channel_counts();
        let bus = |channels: &mut [*mut f32; 2], count: usize| AudioBusBuffers {
            numChannels: count as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let plays = given.numSamples > 0 && is_active;
        let silence = self.silence.channels(given.numSamples as usize).filter(|_| plays);
        // Given no outputs, the framework applies parameter changes and renders nothing.
        let flush = ProcessData {
            numInputs: 0,
            numOutputs: 0,
            inputs: null_mut(),
            outputs: null_mut(),
            inputEvents: null_mut(),
            ..*given
        };
        // SAFETY: every pointer is the host's own, or is to a local that outlives the call.
        unsafe {
            let outcome = match silence.zip(channels(given.outputs, given.numOutputs, outputs)) {
                Some((silence, mut output)) => {
                    self.events.read(given, given.numSamples as u32 - 1, shared);
                    let mut input = channels(given.inputs, given.numInputs, 1).unwrap_or(silence);
                    (*given.outputs).silenceFlags = 0;
                    framework.process(&mut ProcessData {
                        numInputs: 1,
                        numOutputs: 1,
                        inputs: &mut bus(&mut input, inputs),
                        outputs: &mut bus(&mut output, outputs),
                        ..flush
                    })
                }
                None => {
                    self.events.read(given, 0, shared);
                    framework.process(&mut ProcessData { numSamples: 0, ..flush })
                }
            };
            report_moved(shared, given);
            outcome
        }
    }
}
