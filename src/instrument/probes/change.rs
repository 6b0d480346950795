//! What the benchmarks need beyond the public API: presets, a change of preset, a set list and a set.

use crate::body::BodySet;
use crate::instrument::{Instrument, LoadedPatch, ModelCache, Param, Patch, Programs};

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
        let mut loaded = Some(LoadedPatch::of(&patch));
        move |instrument| loaded.take().into_iter().for_each(|new| instrument.load_patch(new))
    }

    /// Gives it a set list of these factory presets. This too exists only with the `bench` feature.
    ///
    /// # Panics
    /// If one is missing.
    #[doc(hidden)]
    pub fn set_list(&mut self, names: &[&str]) {
        let patches: Vec<_> =
            names.iter().map(|name| Patch::named(name).expect("a factory preset")).collect();
        self.swap_programs(Programs::new(patches.iter().map(Some), &mut ModelCache::default()));
    }
}

impl Patch {
    /// Init with the body or set in `text`. This too exists only with the `bench` feature.
    ///
    /// # Panics
    /// If the text is no body or set.
    #[doc(hidden)]
    pub fn init_with(text: &str) -> Self {
        Self {
            set: BodySet::parse(text).expect("the benchmark writes a valid set"),
            ..Self::default()
        }
    }

    /// The preset in `text`. This too exists only with the `bench` feature.
    ///
    /// # Panics
    /// If the text is no preset.
    #[doc(hidden)]
    pub fn from_text(text: &str) -> Self {
        Self::parse(text).expect("the benchmark writes a valid preset")
    }

    /// The same sound with one parameter changed. This too exists only with the `bench` feature.
    #[doc(hidden)]
    #[must_use]
    pub fn with_value(mut self, param: Param, value: f32) -> Self {
        self.values[param] = param.clamp(value);
        self
    }

    /// Each factory preset, and then Init on each factory body and set, by name. This too exists only with
    /// the `bench` feature.
    #[doc(hidden)]
    pub fn factory_sounds() -> Vec<(String, Self)> {
        let presets = Self::factory().iter().map(|patch| (patch.name.clone(), patch.clone()));
        let on_init = |set: &BodySet| {
            (format!("Init on {}", set.name()), Self { set: set.clone(), ..Self::default() })
        };
        presets.chain(BodySet::factory().iter().map(on_init)).collect()
    }
}
