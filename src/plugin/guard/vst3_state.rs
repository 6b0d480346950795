//! Saving and loading through a host's stream, which may move only part of what is asked, or fail. The
//! framework assumes neither, so it is given a stream in memory.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;

use serde::de::IgnoredAny;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::kIBSeekCur;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

/// The most bytes that are read. A project's fields have their own, lower limits.
const LONGEST: usize = 256 << 20;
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

/// Has `write_state` write into memory, and copies all of that to the host's `stream`.
///
/// # Safety
/// `stream` is null or valid.
pub(super) unsafe fn save(
    stream: *mut IBStream,
    write_state: impl FnOnce(*mut IBStream) -> tresult,
) -> tresult {
    // SAFETY: as above.
    let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
    let memory = ComWrapper::new(Memory::default());
    let (outcome, mut bytes) = (write_state(pointer(&memory)), memory.bytes.take());
    let mut left = &mut bytes[..];
    while outcome == kResultOk && !left.is_empty() {
        // A host that does not report a count has taken it all.
        let mut count = left.len() as i32;
        // SAFETY: the length is the slice's own.
        let is_taken =
            unsafe { stream.write(left.as_mut_ptr().cast(), count, &mut count) } == kResultOk;
        if !is_taken || !(1..=left.len()).contains(&(count as usize)) {
            return kResultFalse;
        }
        left = left.get_mut(count as usize..).unwrap_or_default();
    }
    outcome
}

/// Reads one state from the host's `stream`, and has `read_state` take it from memory. Whatever follows
/// the state is left for the host.
///
/// # Safety
/// `stream` is null or valid.
pub(super) unsafe fn load(
    stream: *mut IBStream,
    read_state: impl FnOnce(*mut IBStream) -> tresult,
) -> tresult {
    // SAFETY: as above.
    let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
    let (mut bytes, mut chunk) = (Vec::new(), vec![0u8; CHUNK]);
    while bytes.len() < LONGEST {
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
    let Some(Ok(_)) = values.next() else { return kResultFalse };
    let (length, read) = (values.byte_offset(), bytes.len());
    if length < read {
        let mut place = 0;
        // SAFETY: `place` outlives the call.
        unsafe { stream.seek(length as i64 - read as i64, kIBSeekCur as _, &mut place) };
    }
    bytes.truncate(length);
    read_state(pointer(&ComWrapper::new(Memory { bytes: bytes.into(), ..Memory::default() })))
}
