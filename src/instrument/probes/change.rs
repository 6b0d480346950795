//! A change of preset as the audio thread sees it, for the benchmarks.

use crate::instrument::{ControllerMap, Instrument, LoadedPatch, Patch};

impl Instrument {
    /// Prepares factory preset `name`, or Init with its body, and returns what then hands it over.
    /// This exists only with the `bench` feature, and is no part of the supported API.
    ///
    /// # Panics
    /// If there is no such preset.
    #[doc(hidden)]
    pub fn change_to(name: &str, body_only: bool) -> impl FnMut(&mut Self) + use<> {
        let patch = Patch::named(name).expect("the benchmark names a factory preset");
        let patch = if body_only { Patch { set: patch.set, ..Patch::default() } } else { patch };
        let mut loaded = Some(LoadedPatch::of(&patch, ControllerMap::default()));
        move |instrument| loaded.take().into_iter().for_each(|new| instrument.load_patch(new))
    }
}
