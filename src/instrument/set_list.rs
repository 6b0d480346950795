//! Moving through the set list on the audio thread.

use super::patches::{LoadedPatch, PatchBank, Programs};
use super::voices::Pool;

#[derive(Debug, Default)]
pub(super) struct SetList {
    pub programs: Box<Programs>,
    /// The program chosen last, from which Next and Previous go on.
    pub position: Option<usize>,
}

impl SetList {
    /// Takes back as spares the old patches that no voice plays any more.
    pub fn reclaim(&mut self, patches: &mut PatchBank, pool: &Pool) {
        while let Some(patch) =
            patches.take_old(|patch| self.programs.wants(patch) && !pool.uses(patch.id))
        {
            self.programs.keep_spare(patch);
        }
    }

    /// Moves to `program` and returns its patch, unless the list has no such program.
    pub fn choose(
        &mut self,
        program: usize,
        patches: &mut PatchBank,
        pool: &mut Pool,
    ) -> Option<Box<LoadedPatch>> {
        if !self.programs.has(program) {
            return None;
        }
        self.reclaim(patches, pool);
        if !self.programs.has_spare() {
            // Changes have come faster than voices can fade, so the oldest are cut short.
            let oldest = patches.old().find(|patch| self.programs.wants(patch))?.id;
            pool.cut_short(oldest);
            self.reclaim(patches, pool);
        }
        self.position = Some(program);
        self.programs.copy_of(program, &patches.current)
    }
}
