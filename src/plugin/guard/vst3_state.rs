//! A saved project in a VST3 host's stream, which may move only part of what is asked, or fail.

use serde::de::IgnoredAny;
use vst3::ComRef;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::kIBSeekCur;
use vst3::Steinberg::*;

use crate::project::state::LONGEST;

const CHUNK: usize = 1 << 16;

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
    while bytes.len() <= LONGEST {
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
