//! Saving and loading through a host's stream, which may move only part of what is asked, or fail. The
//! framework assumes neither, so it is given a stream in memory.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;

use serde::de::IgnoredAny;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::kIBSeekCur;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

use super::LONGEST_STATE;

const CHUNK: usize = 1 << 16;

#[derive(Default)]
struct Memory {
    bytes: RefCell<Vec<u8>>,
    place: Cell<usize>,
}

impl Class for Memory {
    type Interfaces = (IBStream,);
}

// SAFETY, for every method below: only the framework calls these, with buffers of the lengths that it
// gives, and with other pointers that are null or valid.

impl IBStreamTrait for Memory {
    unsafe fn read(&self, into: *mut c_void, most: int32, count: *mut int32) -> tresult {
        let bytes = self.bytes.borrow();
        let left = bytes.get(self.place.get()..).unwrap_or_default();
        let length = left.len().min(most.max(0) as usize);
        self.place.set(self.place.get() + length);
        unsafe {
            left.as_ptr().copy_to_nonoverlapping(into.cast(), length);
            count.as_mut().into_iter().for_each(|count| *count = length as i32);
        }
        kResultOk
    }

    unsafe fn write(&self, from: *mut c_void, length: int32, count: *mut int32) -> tresult {
        unsafe {
            let bytes = std::slice::from_raw_parts(from.cast::<u8>(), length.max(0) as usize);
            self.bytes.borrow_mut().extend_from_slice(bytes);
            count.as_mut().into_iter().for_each(|count| *count = length);
        }
        kResultOk
    }

    unsafe fn seek(&self, by: int64, mode: int32, place: *mut int64) -> tresult {
        let origins = [0, self.place.get(), self.bytes.borrow().len()];
        let Some(origin) = origins.get(mode as usize) else { return kInvalidArgument };
        self.place.set(origin.saturating_add_signed(by as isize));
        unsafe { self.tell(place) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        unsafe { place.as_mut() }.into_iter().for_each(|place| *place = self.place.get() as i64);
        kResultOk
    }
}

fn pointer(memory: &ComWrapper<Memory>) -> *mut IBStream {
    memory.as_com_ref().map_or(std::ptr::null_mut(), |stream| stream.as_ptr())
}

/// The bytes that `write` puts in a stream, if it succeeds.
pub(super) fn collect(write: impl FnOnce(*mut IBStream) -> tresult) -> Option<Vec<u8>> {
    let memory = ComWrapper::new(Memory::default());
    (write(pointer(&memory)) == kResultOk).then(|| memory.bytes.take())
}

/// Gives `read` a stream of `bytes`, and returns whether it succeeds.
pub(super) fn replay(bytes: &[u8], read: impl FnOnce(*mut IBStream) -> tresult) -> bool {
    let memory = Memory { bytes: bytes.to_vec().into(), ..Memory::default() };
    read(pointer(&ComWrapper::new(memory))) == kResultOk
}

/// `None` unless the host takes all of `bytes`.
pub(super) fn write_all(stream: ComRef<IBStream>, mut left: &mut [u8]) -> Option<()> {
    while !left.is_empty() {
        // A host that does not report a count has taken it all.
        let mut count = left.len() as i32;
        // SAFETY: the length is the slice's own.
        let is_taken =
            unsafe { stream.write(left.as_mut_ptr().cast(), count, &mut count) } == kResultOk;
        if !is_taken || !(1..=left.len()).contains(&(count as usize)) {
            return None;
        }
        left = left.get_mut(count as usize..).unwrap_or_default();
    }
    Some(())
}

/// Reads one state from the host's `stream`. Whatever follows the state is left for the host.
pub(super) fn read_state(stream: ComRef<IBStream>) -> Option<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0u8; CHUNK]);
    while bytes.len() < LONGEST_STATE {
        let mut count = 0;
        // SAFETY: the length is the buffer's own.
        let outcome = unsafe { stream.read(chunk.as_mut_ptr().cast(), CHUNK as i32, &mut count) };
        bytes.extend_from_slice(chunk.get(..count as usize).unwrap_or_default());
        // Some streams report their end as a failure. A true one leaves a state that does not parse.
        if outcome != kResultOk || count <= 0 {
            break;
        }
    }
    let mut values = serde_json::Deserializer::from_slice(&bytes).into_iter::<IgnoredAny>();
    values.next()?.ok()?;
    let (length, read) = (values.byte_offset(), bytes.len());
    if length < read {
        let mut place = 0;
        // SAFETY: `place` outlives the call.
        unsafe { stream.seek(length as i64 - read as i64, kIBSeekCur as _, &mut place) };
    }
    bytes.truncate(length);
    Some(bytes)
}
