//! Handles audio buses that a host has left out, as both CLAP and VST3 allow.

/// A bus's first two channel pointers, of which the framework reads as many as its layout has. `None` if
/// it has fewer than `least` channels or either pointer is null. A mono bus gives its channel twice.
///
/// # Safety
/// `channels` is null, or points to `count` pointers.
pub(super) unsafe fn stereo(
    channels: *mut *mut f32,
    count: usize,
    least: usize,
) -> Option<[*mut f32; 2]> {
    if channels.is_null() || count < least {
        return None;
    }
    // SAFETY: both indices are under `count`.
    let both = [0, count.min(2) - 1].map(|channel| unsafe { *channels.add(channel) });
    both.iter().all(|channel| !channel.is_null()).then_some(both)
}

/// The most samples in a block, which is minutes of sound. A host may promise blocks of up to 2³¹, and
/// buffers for those could fail to be allocated, which aborts the process.
pub(super) const LONGEST_BLOCK: u32 = 1 << 23;

/// What the framework is given for a side-chain that is missing.
#[derive(Default)]
pub(super) struct Silence(Vec<f32>);

impl Silence {
    pub fn new(longest_block: usize) -> Self {
        Self(vec![0.0; longest_block])
    }

    /// Two silent channels, which the framework only reads. `None` for a block longer than the host
    /// said it would send.
    pub fn channels(&self, samples: usize) -> Option<[*mut f32; 2]> {
        (samples <= self.0.len()).then(|| [self.0.as_ptr().cast_mut(); 2])
    }
}
