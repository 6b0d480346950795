//! A CLAP's state as bytes in memory, between the host's stream and the framework's.

use std::ffi::c_void;

use clap_sys::stream::{clap_istream, clap_ostream};

use super::LONGEST_STATE;

/// The framework writes the state's length in this many bytes, and then the state.
const HEADER: usize = size_of::<u64>();
const CHUNK: usize = 1 << 16;

/// The bytes that `write` puts in a stream, if it succeeds.
pub(super) fn collect(write: impl FnOnce(&clap_ostream) -> bool) -> Option<Vec<u8>> {
    unsafe extern "C" fn append(
        stream: *const clap_ostream,
        from: *const c_void,
        length: u64,
    ) -> i64 {
        // SAFETY: the context is the vector below, and the framework's buffer is as long as it says.
        unsafe {
            let bytes = std::slice::from_raw_parts(from.cast(), length as usize);
            (*(*stream).ctx.cast::<Vec<u8>>()).extend_from_slice(bytes);
        }
        length as i64
    }
    let mut bytes = Vec::<u8>::new();
    write(&clap_ostream { ctx: (&raw mut bytes).cast(), write: Some(append) }).then_some(bytes)
}

/// Gives `read` a stream of `bytes`.
pub(super) fn replay(mut bytes: &[u8], read: impl FnOnce(&clap_istream) -> bool) -> bool {
    unsafe extern "C" fn take(stream: *const clap_istream, into: *mut c_void, most: u64) -> i64 {
        // SAFETY: the context is the slice below, and the framework's buffer is as long as it says.
        unsafe {
            let left = &mut *(*stream).ctx.cast::<&[u8]>();
            let taken = left.split_off(..left.len().min(most as usize)).unwrap_or_default();
            taken.as_ptr().copy_to_nonoverlapping(into.cast(), taken.len());
            taken.len() as i64
        }
    }
    read(&clap_istream { ctx: (&raw mut bytes).cast(), read: Some(take) })
}

/// `None` unless the host takes all of `bytes`.
///
/// # Safety
/// `stream` is valid.
pub(super) unsafe fn write_all(stream: &clap_ostream, mut bytes: &[u8]) -> Option<()> {
    while !bytes.is_empty() {
        // SAFETY: the length is the slice's own.
        let count = unsafe { stream.write?(stream, bytes.as_ptr().cast(), bytes.len() as u64) };
        bytes = bytes.get(usize::try_from(count).ok().filter(|&count| count > 0)?..)?;
    }
    Some(())
}

/// Reads one state and its header, or as much as the stream has. `None` if the stream fails, or the state
/// is longer than any can be.
///
/// # Safety
/// `stream` is valid.
pub(super) unsafe fn read_state(stream: &clap_istream) -> Option<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0u8; CHUNK]);
    loop {
        let length = bytes.first_chunk::<HEADER>().map_or(0, |header| u64::from_le_bytes(*header));
        let length = usize::try_from(length).ok().filter(|&length| length <= LONGEST_STATE)?;
        let wanted = (HEADER + length - bytes.len()).min(CHUNK);
        if wanted == 0 {
            return Some(bytes);
        }
        // SAFETY: the buffer has room for that many.
        let count = unsafe { stream.read?(stream, chunk.as_mut_ptr().cast(), wanted as u64) };
        match usize::try_from(count).ok()?.min(wanted) {
            0 => return Some(bytes),
            count => bytes.extend_from_slice(chunk.get(..count)?),
        }
    }
}
