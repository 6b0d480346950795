//! Building what the instrument plays from a project. All of it allocates, and a new body takes
//! milliseconds, so none of it is for the audio thread.

use super::data::{Program, Project};
use crate::instrument::{Instrument, LoadedPatch, ModelCache, Programs};

impl Project {
    pub fn build_patch(&self, models: &mut ModelCache) -> Box<LoadedPatch> {
        LoadedPatch::new(&self.sound, self.controllers, models)
    }

    pub fn build_programs(&self, models: &mut ModelCache) -> Box<Programs> {
        Programs::new(self.set_list.iter().map(Program::sound), models)
    }

    /// `rate` is in hertz. `models` must outlive the instrument if that is to play on an audio thread.
    pub fn build_instrument(&self, rate: f32, models: &mut ModelCache) -> Instrument {
        let mut instrument = Instrument::with_patch(self.build_patch(models), rate);
        instrument.swap_programs(self.build_programs(models));
        instrument.set_position(self.position);
        instrument.latch(self.latched_keys);
        instrument
    }
}
