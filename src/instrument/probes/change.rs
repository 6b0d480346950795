//! A change of preset as the audio thread sees it, for the benchmarks.

use crate::instrument::{Assets, ControllerMap, Instrument, Param, Patch};

impl Instrument {
    /// Prepares factory preset `name`, or only its body, and returns what then hands it over.
    /// This exists only with the `bench` feature, and is no part of the supported API.
    ///
    /// # Panics
    /// If there is no such preset.
    #[doc(hidden)]
    pub fn change_to(name: &str, body_only: bool) -> impl FnMut(&mut Self) + use<> {
        let patch = Patch::named(name).expect("the benchmark names a factory preset");
        let mut assets = Some(Assets::new(&patch.body, &patch.tuning, ControllerMap::default()));
        move |instrument| {
            assets = assets.take().map(|new| instrument.swap_assets(new));
            for &param in Param::ALL.iter().filter(|param| !body_only && param.in_presets()) {
                instrument.set(param, patch.values[param]);
            }
        }
    }
}
