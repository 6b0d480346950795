//! A saved project in a CLAP host's stream, which may move only part of what is asked, or fail.

use clap_sys::stream::{clap_istream, clap_ostream};

use crate::project::state::LONGEST;

/// The state's length comes first, in this many bytes.
const HEADER: usize = size_of::<u64>();
const CHUNK: usize = 1 << 16;

/// `None` unless the host takes all of `state`.
///
/// # Safety
/// `stream` is valid.
pub(super) unsafe fn write_state(stream: &clap_ostream, state: &[u8]) -> Option<()> {
    let framed = [&(state.len() as u64).to_le_bytes(), state].concat();
    let mut bytes = &*framed;
    while !bytes.is_empty() {
        // SAFETY: the length is the slice's own.
        let count = unsafe { stream.write?(stream, bytes.as_ptr().cast(), bytes.len() as u64) };
        bytes = bytes.get(usize::try_from(count).ok().filter(|&count| count > 0)?..)?;
    }
    Some(())
}

/// Reads one state. `None` if the stream fails or ends early, or the state is longer than any can be.
///
/// # Safety
/// `stream` is valid.
pub(super) unsafe fn read_state(stream: &clap_istream) -> Option<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0u8; CHUNK]);
    loop {
        let length = bytes.first_chunk::<HEADER>().map_or(0, |header| u64::from_le_bytes(*header));
        let length = usize::try_from(length).ok().filter(|&length| length <= LONGEST)?;
        let wanted = (HEADER + length - bytes.len()).min(CHUNK);
        if wanted == 0 {
            return Some(bytes.split_off(HEADER));
        }
        // SAFETY: the buffer has room for that many.
        let count = unsafe { stream.read?(stream, chunk.as_mut_ptr().cast(), wanted as u64) };
        match usize::try_from(count).ok()?.min(wanted) {
            0 => return None,
            count => bytes.extend_from_slice(chunk.get(..count)?),
        }
    }
}
