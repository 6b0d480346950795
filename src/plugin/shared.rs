//! All that the host's threads, the audio thread and the editor share, and how a change reaches the
//! audio thread whole.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use nice_plug::prelude::{ParamPtr, Params};

use super::asset_store::{AssetStore, Change, Contents, lock};
use super::containment::{Activity, Containment};
use super::devices::Devices;
use super::history::History;
use super::host_link::HostLink;
use super::inbox::Inbox;
use super::live::Live;
use super::params::HostParams;
use super::preview::Previews;
use super::window_size::{Sizing, WindowSize};
use super::{mts_esp, state};
use crate::instrument::{
    Event, Instrument, Outcome, Param, ParamSet, Patch, SharedParamSet, Values,
};

pub(crate) struct SharedState {
    pub containment: Arc<Containment>,
    pub params: HostParams,
    pub store: AssetStore,
    /// A sequence lock round the loading of a patch: it is odd while the parameters are part way from
    /// one patch's values to another's.
    loads: AtomicU64,
    /// The parameters that MIDI has moved, of which the host has not yet been told.
    moved_by_midi: SharedParamSet,
    /// Whether the host has activated it with a side-chain of one channel, and with an output of one.
    is_mono: [AtomicBool; 2],
    pub inbox: Inbox,
    pub live: Live,
    pub previews: Previews,
    /// Set by the first activation that finds the library.
    pub mts_esp: OnceLock<Arc<mts_esp::Client>>,
    /// The audio thread never locks any of the rest.
    pub host: HostLink,
    pub window: Mutex<Sizing>,
    pub history: Mutex<History>,
    /// `None` in a host.
    pub devices: Mutex<Option<Devices>>,
}

impl Default for SharedState {
    fn default() -> Self {
        let live = Live::default();
        let containment = Arc::new(Containment::new(live.repaint.clone()));
        Self {
            params: HostParams::new(&containment),
            containment,
            live,
            store: Default::default(),
            loads: Default::default(),
            moved_by_midi: Default::default(),
            is_mono: Default::default(),
            inbox: Default::default(),
            previews: Default::default(),
            mts_esp: Default::default(),
            host: Default::default(),
            window: Default::default(),
            history: Default::default(),
            devices: Default::default(),
        }
    }
}

impl SharedState {
    /// An editor's change reaches a parameter by way of the host's next block. If no block is coming,
    /// this sets it at once to `normalised`.
    pub fn set_if_stalled(&self, param: Param, normalised: f32) {
        if self.inbox.is_stalled() && normalised.is_finite() {
            self.params.set_normalised(param, normalised);
        }
    }

    /// A new instrument at `rate` hertz that plays the project as it stands.
    pub fn new_instrument(&self, rate: f32) -> Instrument {
        let contents = self.store.contents();
        self.store.discard_pending();
        self.params.mark_all_changed();
        let mut models = lock(&self.store.models);
        let mut instrument =
            Instrument::with_patch(contents.loaded(&mut models, self.params.values()), rate);
        instrument.swap_programs(contents.programs(&mut models));
        instrument.set_program_position(contents.program);
        instrument
    }

    /// Edits the current patch, and its sounding voices follow.
    #[cfg(test)]
    pub fn edit(&self, edit: impl FnOnce(&mut Contents)) {
        self.change(Change::Edit, edit, &[]);
    }

    /// Changes the contents and these parameters together. The audio thread has all of it by its next
    /// block, editor or no editor, and never has only a part. A panic leaves the project as it was.
    pub fn change(&self, kind: Change, edit: impl FnOnce(&mut Contents), values: &[(Param, f32)]) {
        let mut contents = self.store.contents();
        let mut edited = contents.clone();
        edit(&mut edited);
        let mut models = lock(&self.store.models);
        // This is the slow part, and automation goes on meanwhile.
        models.prepare(&edited.set);
        let is_same_list =
            contents.set_list.iter().map(Arc::as_ptr).eq(edited.set_list.iter().map(Arc::as_ptr));
        let programs = (!is_same_list).then(|| edited.programs(&mut models));
        let set =
            |values: &[_]| values.iter().for_each(|&(param, value)| self.params.set(param, value));
        let old_values: Vec<_> =
            values.iter().map(|&(param, _)| (param, self.params.unmodulated(param))).collect();
        self.loads.fetch_add(1, SeqCst);
        let sent = catch_unwind(AssertUnwindSafe(|| {
            set(values);
            let patch = edited.loaded(&mut models, self.params.values());
            self.store.send(kind, patch, programs, edited.program);
        }));
        match sent {
            Ok(()) => *contents = edited,
            Err(_) => set(&old_values),
        }
        self.loads.fetch_add(1, SeqCst);
        sent.unwrap_or_else(|panic| resume_unwind(panic));
    }

    /// Opens a project. One that sounds as the present one does is no new patch, so a host that hands
    /// back what it has just saved disturbs nothing.
    pub(super) fn open(&self, contents: Contents, values: &Values) {
        let values: Vec<_> = Param::ALL.iter().map(|&param| (param, values[param])).collect();
        let (is_same_project, is_same_sound) = {
            let old = self.store.contents();
            let is_same_sound = (&old.set, &old.tuning) == (&contents.set, &contents.tuning)
                && values.iter().all(|&(param, value)| self.params.unmodulated(param) == value);
            (*old == contents, is_same_sound)
        };
        let kind = if is_same_sound { Change::Edit } else { Change::NewPatch };
        self.change(kind, |old| *old = contents, &values);
        // Undoing an edit to another project would mix the two.
        if !is_same_project {
            *lock(&self.history) = History::default();
        }
        self.live.send_event(Event::ResetLevelAndPan);
    }

    /// Opens a preset that the host has chosen. As in the editor, the scale and the controllers stay.
    pub(super) fn open_preset(&self, patch: &Patch) {
        self.change(
            Change::NewPatch,
            |contents| contents.take_sound(patch),
            &patch.preset_values(),
        );
        *lock(&self.history) = History::default();
        self.host.announce_values();
        self.live.repaint.request_repaint();
    }

    /// The channels of the side-chain and of the output, since the last activation.
    pub(super) fn channel_counts(&self) -> [usize; 2] {
        self.is_mono.each_ref().map(|is_mono| 2 - usize::from(is_mono.load(SeqCst)))
    }

    pub(super) fn set_mono(&self, is_mono: [bool; 2]) {
        self.is_mono.iter().zip(is_mono).for_each(|(slot, is_mono)| slot.store(is_mono, SeqCst));
    }

    /// All that a saved project holds besides its parameters.
    pub(super) fn fields(&self) -> BTreeMap<String, String> {
        let mut fields = state::to_fields(&self.store.contents());
        fields.insert("window".into(), lock(&self.window).saved().to_string());
        fields
    }

    pub(super) fn restore_window(&self, fields: &BTreeMap<String, String>) {
        if let Some(size) = fields.get("window") {
            lock(&self.window).requested = WindowSize::parse(size);
        }
    }

    /// Gives `instrument` whatever other threads have changed. The audio thread calls this.
    pub fn deliver(&self, instrument: &mut Instrument) {
        let loads = self.loads.load(SeqCst);
        let changed = self.params.take_changed();
        let read = (!changed.is_empty()).then(|| self.params.values_of(changed));
        let overruled = self.store.deliver(instrument);
        if loads % 2 == 1 || self.loads.load(SeqCst) != loads {
            // What was read may belong to either patch, so it is read again for the next block.
            self.params.mark_changed(changed);
        } else if let Some(values) = read {
            for param in changed.iter() {
                instrument.set(param, values[param]);
                if Param::POLYPHONIC.contains(&param) {
                    instrument.set_unmodulated(param, self.params.place_under_modulation(param));
                }
            }
        }
        if let Some(program) = overruled {
            let outcome = instrument.choose_program(program);
            self.follow(instrument, outcome);
        }
        while let Some(event) = self.live.next_editor_event() {
            self.play(instrument, event);
        }
    }

    /// Plays an event, and keeps the project and the editor in step with whatever it changes. The
    /// audio thread calls this.
    pub fn play(&self, instrument: &mut Instrument, event: Event) {
        let outcome = instrument.handle(event);
        self.follow(instrument, outcome);
        self.live.show(instrument, event);
    }

    /// What MIDI sets goes into the host's own parameters, so that it is what is saved and bounced.
    fn follow(&self, instrument: &Instrument, outcome: Outcome) {
        let moved = match outcome {
            Outcome::Nothing => return,
            Outcome::Set(param) => ParamSet::of(&[param]),
            Outcome::Program(program) => {
                self.store.program_chosen(program);
                Param::ALL.iter().copied().filter(|param| param.in_presets()).collect()
            }
        };
        moved.iter().for_each(|param| self.params.set(param, instrument.value(param)));
        self.moved_by_midi.add(moved);
    }

    /// The parameters that MIDI has moved since the last call, for the host to be told of.
    pub(super) fn take_moved_by_midi(&self) -> ParamSet {
        self.moved_by_midi.take()
    }
}

// SAFETY: the host needs pointers that stay valid while this object lives. They point into a boxed
// slice that is never replaced. The derive macro cannot build parameters from a table.
#[expect(unsafe_code, reason = "the host holds raw pointers to the parameters")]
unsafe impl Params for SharedState {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&param: &Param| {
            (param.spec().id.into(), self.params.pointer(param), param.spec().group.into())
        };
        Param::ALL.iter().map(entry).collect()
    }

    /// This cannot report a failure. After a panic it returns no fields, and `guard/saving.rs` discards the
    /// state that the framework makes of them.
    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.containment.run(Activity::Saving, || self.fields()).unwrap_or_default()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(details) = fields.get(state::PANIC) {
            return self.containment.record(Activity::Loading, details.clone());
        }
        self.containment.run(Activity::Loading, || {
            match state::from_fields(fields)
                .and_then(|found| Ok((found, state::values_in(fields)?)))
            {
                Ok((contents, values)) => {
                    self.open(contents, &values);
                    self.restore_window(fields);
                }
                Err(error) => self.store.report(format!("The saved state was not loaded: {error}")),
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(shared: &SharedState, patch: &Patch) {
        let contents = Contents { set: patch.set.clone(), ..Contents::default() };
        shared.open(contents, &patch.values);
    }

    #[test]
    fn the_audio_thread_never_has_half_of_one_patch_and_half_of_another() {
        let shared = SharedState::default();
        let patches = ["Init", "Insects"].map(|name| Patch::named(name).unwrap());
        let mut instrument = shared.new_instrument(48_000.0);
        std::thread::scope(|scope| {
            let loader =
                scope.spawn(|| (0..400).for_each(|turn| load(&shared, &patches[turn % 2])));
            while !loader.is_finished() {
                shared.deliver(&mut instrument);
                let values = Values::from_fn(|param| instrument.value(param));
                assert!(patches.iter().any(|patch| patch.values == values), "{values:?}");
            }
        });
    }

    #[test]
    fn old_patches_are_dropped_however_many_come() {
        let shared = SharedState::default();
        let mut instrument = shared.new_instrument(48_000.0);
        for turn in 0..1000 {
            load(&shared, &Patch::factory()[turn % 2]);
            shared.deliver(&mut instrument);
            instrument.midi([0x90, 60, 100]);
            instrument.process(None, &mut [0.0; 480], &mut [0.0; 480]);
            // Eight ring on, and the voices of two or three more are fading.
            assert!(instrument.old_patches() <= 12, "{} at {turn}", instrument.old_patches());
        }
    }
}
