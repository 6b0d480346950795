//! What a project holds besides parameters, and its hand-over to the audio thread.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::queue::ArrayQueue;

use crate::body::BodySet;
use crate::instrument::{
    ControllerMap, Instrument, KeyList, LoadedPatch, ModelCache, Patch, Programs, Tuning, Values,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Contents {
    /// The name of the preset last loaded or saved.
    pub preset: String,
    pub set: BodySet,
    pub tuning: Tuning,
    pub controllers: ControllerMap,
    /// See [`Patch::player_keys`].
    pub player_keys: KeyList,
    /// Whole presets in order, which program changes choose among.
    pub set_list: Vec<Arc<Patch>>,
    /// The index there of the one chosen last.
    pub program: Option<usize>,
}

impl Default for Contents {
    fn default() -> Self {
        let Patch { name, set, tuning, .. } = Patch::default();
        Self {
            preset: name,
            set,
            tuning,
            controllers: ControllerMap::default(),
            player_keys: KeyList::default(),
            set_list: Vec::new(),
            program: None,
        }
    }
}

impl Contents {
    /// Takes all that a preset holds besides its parameters and its scale.
    pub fn take_sound(&mut self, patch: &Patch) {
        (self.preset, self.set, self.player_keys) =
            (patch.name.clone(), patch.set.clone(), patch.player_keys);
    }

    /// These contents for the audio thread.
    pub(super) fn loaded(&self, models: &mut ModelCache, values: Values) -> Box<LoadedPatch> {
        LoadedPatch::new(
            &self.set,
            models,
            values,
            &self.tuning,
            self.controllers,
            self.player_keys,
        )
    }

    pub(super) fn programs(&self, models: &mut ModelCache) -> Box<Programs> {
        Programs::new(self.set_list.iter().map(|patch| Some(&**patch)), models)
    }
}

/// What a change means for the voices that are sounding. The later kind includes the earlier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// They follow it.
    #[default]
    Edit,
    /// They stay as they are, and only new notes have it.
    NewPatch,
}

/// Each change empties the queue of patches to drop, and only the old patches that were sounding
/// then can enter it before the next. If it is ever full, they wait in the instrument.
const MOST_SPENT: usize = 32;

/// What [`AssetStore::send`] hands to the audio thread.
struct Update {
    kind: Change,
    patch: Box<LoadedPatch>,
    /// The set list, if it has changed.
    programs: Option<Box<Programs>>,
    position: Option<usize>,
    /// How many program changes the contents had followed when this was made.
    program_changes: u64,
}

/// Stands for no program in an atomic.
const NO_PROGRAM: usize = usize::MAX;

pub(crate) struct AssetStore {
    /// Never locked by the audio thread.
    contents: Mutex<Contents>,
    /// Locked only while `contents` is.
    pub(super) models: Mutex<ModelCache>,
    /// Why the last state load failed, for the editor to show.
    problem: Mutex<Option<String>>,
    /// The newest update that the audio thread has not yet taken.
    incoming: ArrayQueue<Update>,
    /// Patches and set lists that it has finished with, since it may not free them.
    spent: ArrayQueue<Box<LoadedPatch>>,
    spent_programs: ArrayQueue<Box<Programs>>,
    /// The audio thread cannot change the contents, so it records each program change here: the last
    /// program, and how many there have been. The contents follow when they are next locked.
    last_program: AtomicUsize,
    program_changes: AtomicU64,
    followed_changes: AtomicU64,
    /// That program, until another patch is loaded over it.
    playing_program: AtomicUsize,
}

impl Default for AssetStore {
    fn default() -> Self {
        Self {
            contents: Mutex::default(),
            models: Mutex::default(),
            problem: Mutex::default(),
            incoming: ArrayQueue::new(1),
            spent: ArrayQueue::new(MOST_SPENT),
            spent_programs: ArrayQueue::new(4),
            last_program: AtomicUsize::new(NO_PROGRAM),
            program_changes: AtomicU64::new(0),
            followed_changes: AtomicU64::new(0),
            playing_program: AtomicUsize::new(NO_PROGRAM),
        }
    }
}

/// Locks `mutex`. A panic on another thread is no reason to take the host down too.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl AssetStore {
    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        let (mut contents, changes) = (lock(&self.contents), self.program_changes());
        let program = self.last_program.load(SeqCst);
        if self.followed_changes.swap(changes, SeqCst) != changes
            && let Some(patch) = contents.set_list.get(program).cloned()
        {
            contents.take_sound(&patch);
            contents.program = Some(program);
        }
        contents
    }

    /// How many times MIDI has chosen a program.
    pub fn program_changes(&self) -> u64 {
        self.program_changes.load(SeqCst)
    }

    /// The program that MIDI chose last, unless another patch has been loaded since.
    pub(super) fn playing_program(&self) -> Option<usize> {
        Some(self.playing_program.load(SeqCst)).filter(|&program| program != NO_PROGRAM)
    }

    /// Records that the audio thread has begun to play `program`.
    pub(super) fn program_chosen(&self, program: usize) {
        self.last_program.store(program, SeqCst);
        self.playing_program.store(program, SeqCst);
        self.program_changes.fetch_add(1, SeqCst);
    }

    /// Hands a change to the audio thread, together with any that it has not yet taken. The contents
    /// must be locked, and `position` is their program.
    pub(super) fn send(
        &self,
        kind: Change,
        patch: Box<LoadedPatch>,
        programs: Option<Box<Programs>>,
        position: Option<usize>,
    ) {
        while self.spent.pop().is_some() || self.spent_programs.pop().is_some() {}
        if kind == Change::NewPatch {
            self.playing_program.store(NO_PROGRAM, SeqCst);
        }
        let program_changes = self.followed_changes.load(SeqCst);
        let mut update = Update { kind, patch, programs, position, program_changes };
        if let Some(pending) = self.incoming.pop() {
            (update.kind, update.programs) =
                (kind.max(pending.kind), update.programs.or(pending.programs));
        }
        self.incoming.force_push(update);
    }

    pub(super) fn discard_pending(&self) {
        self.incoming.pop();
    }

    /// Gives `instrument` the newest update, and takes away the patches that it no longer plays. This
    /// is the audio thread's side. No other thread pushes what is spent, so nothing is dropped here.
    ///
    /// An update that was made before the last program change would undo it. That program is then
    /// returned, to be chosen again.
    pub(super) fn deliver(&self, instrument: &mut Instrument) -> Option<usize> {
        while instrument.old_patches() > 0
            && !self.spent.is_full()
            && let Some(patch) = instrument.take_unused_patch()
        {
            self.spent.force_push(patch);
        }
        if self.incoming.is_empty() || self.spent.is_full() || self.spent_programs.is_full() {
            return None;
        }
        let Update { kind, mut patch, programs, position, program_changes } =
            self.incoming.pop()?;
        if let Some(programs) = programs {
            self.spent_programs.force_push(instrument.swap_programs(programs));
        }
        instrument.set_program_position(position);
        if kind == Change::Edit && instrument.can_edit_to(&patch) {
            instrument.edit_patch(&mut patch);
            self.spent.force_push(patch);
        } else {
            instrument.load_patch(patch);
        }
        (program_changes != self.program_changes()).then(|| self.last_program.load(SeqCst))
    }

    pub fn report(&self, problem: String) {
        nice_plug::nice_error!("{problem}");
        *lock(&self.problem) = Some(problem);
    }

    pub fn take_problem(&self) -> Option<String> {
        lock(&self.problem).take()
    }
}
