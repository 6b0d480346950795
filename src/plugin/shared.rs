//! All that the host's threads, the audio thread and the editor share.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use nice_plug::prelude::{ParamPtr, Params};

use super::containment::Containment;
use super::devices::{Devices, WindowState};
use super::inbox::Inbox;
use super::live::Live;
use super::owner::Owner;
use super::take::Take;
use super::tap::Taps;
use super::window_size::Sizing;
use crate::instrument::{MtsClient, Param, Previews, SharedParamSet};
use crate::panics::lock;
use crate::project::state::Refused;

pub(crate) struct SharedState {
    pub containment: Arc<Containment>,
    pub owner: Owner,
    /// The parameters that the host has moved while its transport played.
    pub(super) automated: SharedParamSet,
    /// Whether the host has activated it with a side-chain of one channel, and with an output of one.
    is_mono: [AtomicBool; 2],
    pub inbox: Inbox,
    pub live: Live,
    pub previews: Previews,
    pub taps: Taps,
    /// Set by the first activation that finds the library.
    pub mts_esp: OnceLock<Arc<MtsClient>>,
    /// The audio thread never locks any of the rest.
    pub window: Mutex<Sizing>,
    /// Whether presets leave the bodies alone, if the user has said. Otherwise they leave the user's own.
    pub body_lock: Mutex<Option<bool>>,
    /// The recording of the output that is being made, or that has failed and not yet been reported.
    pub take: Mutex<Option<Take>>,
    /// `None` in a host.
    pub devices: Mutex<Option<Devices>>,
    /// A project that this instance could not open, until the user makes a sound in its place.
    pub refused: Mutex<Option<Refused>>,
    /// What went wrong in the last load, until the editor shows it.
    pub problem: Mutex<Option<String>>,
}

impl Default for SharedState {
    fn default() -> Self {
        let live = Live::default();
        let containment = Arc::new(Containment::new(live.repaint.clone()));
        Self {
            owner: Owner::new(&containment),
            containment,
            live,
            automated: Default::default(),
            is_mono: Default::default(),
            inbox: Default::default(),
            previews: Default::default(),
            taps: Default::default(),
            take: Default::default(),
            mts_esp: Default::default(),
            window: Default::default(),
            body_lock: Default::default(),
            devices: Default::default(),
            refused: Default::default(),
            problem: Default::default(),
        }
    }
}

impl SharedState {
    /// An editor's change reaches a parameter by way of the host's next block. If no block is coming,
    /// this sets it at once to `normalised`.
    pub fn set_if_stalled(&self, param: Param, normalised: f32) {
        if self.inbox.is_stalled() && normalised.is_finite() {
            self.owner.params.set_normalised(param, normalised);
        }
    }

    #[cfg(test)]
    pub fn edit(&self, edit: impl FnOnce(&mut crate::project::Project) -> crate::project::Change) {
        self.owner.change(|project| project.edit(|project| Ok(edit(project)))).unwrap();
    }

    pub(super) fn report(&self, problem: String) {
        nice_plug::nice_error!("{problem}");
        *lock(&self.problem) = Some(problem);
        self.live.repaint.request_repaint();
    }

    /// Where the standalone [awaits sound](Devices::awaits_sound), whether its output outlives its first moment.
    pub fn output_has_started(&self) -> bool {
        if !lock(&self.devices).as_ref().is_some_and(|devices| devices.awaits_sound) {
            return true;
        }
        let played_after = |milliseconds| {
            std::thread::sleep(std::time::Duration::from_millis(milliseconds));
            self.inbox.samples_played()
        };
        let at_first = played_after(250);
        (0..100).any(|_| played_after(10) > at_first)
    }

    /// Does nothing in a host.
    pub fn set_window_state(&self, state: WindowState) {
        lock(&self.devices).iter_mut().for_each(|devices| devices.window = state);
    }

    /// The channels of the side-chain and of the output, since the last activation.
    pub(super) fn channel_counts(&self) -> [usize; 2] {
        self.is_mono.each_ref().map(|is_mono| 2 - usize::from(is_mono.load(SeqCst)))
    }

    pub(super) fn set_mono(&self, is_mono: [bool; 2]) {
        self.is_mono.iter().zip(is_mono).for_each(|(slot, is_mono)| slot.store(is_mono, SeqCst));
    }
}

// SAFETY: the host needs pointers that stay valid while this object lives. They point into a boxed
// slice that is never replaced. The derive macro cannot build parameters from a table.
#[expect(unsafe_code, reason = "the host holds raw pointers to the parameters")]
unsafe impl Params for SharedState {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&param: &Param| {
            (param.spec().id.into(), self.owner.params.pointer(param), param.spec().group.into())
        };
        Param::ALL.iter().map(entry).collect()
    }
}
