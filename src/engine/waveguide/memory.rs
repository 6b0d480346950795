//! The delay lines' memory, which costs nothing until it is used.
//!
//! A host may choose the waveguides on the audio thread, where nothing can be allocated. So their
//! memory is mapped in advance, and the system supplies each page when it is first written.

use memmap2::MmapMut;

#[derive(Debug)]
pub(super) enum Memory {
    Mapped(MmapMut),
    /// The fallback if the system refuses a mapping.
    Plain(Vec<f32>),
}

impl Memory {
    pub fn new(samples: usize) -> Self {
        MmapMut::map_anon(samples * size_of::<f32>())
            .map_or_else(|_| Self::Plain(vec![0.0; samples]), Self::Mapped)
    }

    /// Has the system supply every page now, by writing silence to it.
    pub fn touch_pages(&mut self) {
        const SMALLEST_PAGE: usize = 4096;
        self.samples()
            .iter_mut()
            .step_by(SMALLEST_PAGE / size_of::<f32>())
            .for_each(|sample| *sample = 0.0);
    }

    #[inline(always)]
    pub fn samples(&mut self) -> &mut [f32] {
        match self {
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
            Self::Plain(samples) => samples,
        }
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self::Plain(match self {
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes).to_vec(),
            Self::Plain(samples) => samples.clone(),
        })
    }
}
