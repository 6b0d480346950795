//! The instrument's parameters as the host sees them, and the rest of what a project saves.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params,
};

use super::asset_store::{AssetStore, lock};
use super::devices::Devices;
use super::history::History;
use super::inbox::Inbox;
use super::live::Live;
use super::mts_esp;
use super::preview::Previews;
use super::state;
use super::window_size::{Sizing, WindowSize};
use crate::instrument::{Instrument, Param, ParamSet, Range, SharedParamSet, Values};

pub(crate) enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    fn new(param: Param, changed: Arc<SharedParamSet>) -> Self {
        let spec = param.spec();
        let (range, (min, max)) = (spec.range, spec.range.bounds());
        let mark = move || changed.add(ParamSet::of(&[param]));
        match range {
            Range::Number { .. } => {
                let factor = range.skew();
                let host_range = if factor == 1.0 {
                    FloatRange::Linear { min, max }
                } else {
                    FloatRange::Skewed { min, max, factor }
                };
                let float = FloatParam::new(spec.name, spec.default, host_range)
                    .with_value_to_string(Arc::new(move |value| range.show(value)))
                    .with_string_to_value(Arc::new(move |text| range.parse(text)))
                    .with_callback(Arc::new(move |_| mark()));
                Self::Float(if Param::POLYPHONIC.contains(&param) {
                    float.with_poly_modulation_id(param as u32)
                } else {
                    float
                })
            }
            Range::Switch => Self::Bool(
                BoolParam::new(spec.name, spec.default > 0.0)
                    .with_value_to_string(Arc::new(move |value| range.show(value.into())))
                    .with_string_to_value(Arc::new(move |text| {
                        range.parse(text).map(|value| value > 0.0)
                    }))
                    .with_callback(Arc::new(move |_| mark())),
            ),
            _ => Self::Int(
                IntParam::new(
                    spec.name,
                    spec.default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |value| range.show(value as f32)))
                .with_string_to_value(Arc::new(move |text| {
                    range.parse(text).map(|value| value as i32)
                }))
                .with_callback(Arc::new(move |_| mark())),
            ),
        }
    }
}

/// Runs `$body` with `$inner` bound to a [`HostParam`]'s framework parameter, whatever its type.
macro_rules! with_host_param {
    ($param:expr, $inner:ident => $body:expr) => {
        match $param {
            $crate::plugin::HostParam::Float($inner) => $body,
            $crate::plugin::HostParam::Int($inner) => $body,
            $crate::plugin::HostParam::Bool($inner) => $body,
        }
    };
}
pub(crate) use with_host_param;

/// Shared by the host's threads, the audio thread and the editor.
pub(crate) struct HostParams {
    /// In the order of [`Param::ALL`].
    params: Box<[HostParam]>,
    /// The parameters that the audio thread has yet to read. Hosts split blocks down
    /// to one sample, which is too often to read them all.
    changed: Arc<SharedParamSet>,
    /// Whether Trigger has come on with a loaded project, which must not strike.
    loaded_trigger: AtomicBool,
    /// Set by the first activation that finds the library.
    pub mts_esp: OnceLock<Arc<mts_esp::Client>>,
    pub inbox: Inbox,
    pub store: AssetStore,
    pub live: Live,
    pub previews: Previews,
    /// These three are never locked by the audio thread.
    pub window: Mutex<Sizing>,
    pub history: Mutex<History>,
    /// `None` in a host.
    pub devices: Mutex<Option<Devices>>,
}

impl Default for HostParams {
    fn default() -> Self {
        let changed = Arc::new(SharedParamSet::default());
        Self {
            params: Param::ALL
                .iter()
                .map(|&param| HostParam::new(param, changed.clone()))
                .collect(),
            changed,
            loaded_trigger: AtomicBool::new(false),
            mts_esp: OnceLock::new(),
            inbox: Inbox::default(),
            store: AssetStore::default(),
            live: Live::default(),
            previews: Previews::default(),
            window: Mutex::default(),
            history: Mutex::default(),
            devices: Mutex::default(),
        }
    }
}

impl HostParams {
    pub fn get(&self, param: Param) -> &HostParam {
        &self.params[param as usize]
    }

    pub fn value(&self, param: Param) -> f32 {
        param.clamp(match self.get(param) {
            HostParam::Float(float) => float.value(),
            HostParam::Int(int) => int.value() as f32,
            HostParam::Bool(switch) => switch.value().into(),
        })
    }

    /// The value without any modulation from the host.
    pub fn unmodulated(&self, param: Param) -> f32 {
        match self.get(param) {
            HostParam::Float(float) => param.clamp(float.unmodulated_plain_value()),
            _ => self.value(param),
        }
    }

    /// The parameter that hosts know by this number, which the framework hashes from its id.
    pub fn with_id(number: u32) -> Option<Param> {
        let hash = |id: &str| {
            id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        };
        Param::ALL.iter().copied().find(|param| hash(param.spec().id) & (u32::MAX >> 1) == number)
    }

    /// Moves a parameter to a `place` along its control without the host.
    #[expect(unsafe_code, reason = "the framework keeps the setter for its own wrappers")]
    pub(super) fn place(&self, param: Param, place: f32) {
        // SAFETY: the pointer is to our own parameter, whose value is atomic.
        with_host_param!(self.get(param), inner => unsafe { inner.as_ptr()._internal_set_normalized_value(place) });
    }

    /// An edit reaches a parameter by way of the host's next block. If none is coming, it goes at once.
    pub fn set_if_stalled(&self, param: Param, place: f32) {
        if self.inbox.is_stalled() && place.is_finite() {
            self.place(param, place);
        }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        Param::ALL.iter().for_each(|&param| values[param] = self.value(param));
        values
    }

    /// Has the audio thread read every parameter again, over whatever a mapped controller has set.
    pub fn mark_all_changed(&self) {
        self.changed.add(ParamSet::all());
    }

    /// Gives `instrument` whatever other threads have changed. The audio thread calls this.
    pub fn deliver(&self, instrument: &mut Instrument) {
        self.store.deliver(instrument);
        for param in self.changed.take().iter() {
            let value = self.value(param);
            self.live.set(instrument, param, value);
            match self.get(param) {
                HostParam::Float(float) if Param::POLYPHONIC.contains(&param) => {
                    let place = float.unmodulated_normalized_value();
                    instrument.set_unmodulated(
                        param,
                        (place != float.modulated_normalized_value()).then_some(place),
                    );
                }
                _ if param == Param::Trigger
                    && value > 0.0
                    && self.loaded_trigger.swap(false, SeqCst) =>
                {
                    instrument.forget_trigger()
                }
                _ => {}
            }
        }
        self.live.play_touches(instrument);
    }
}

// SAFETY: the host needs pointers that stay valid while this object lives. They point into a boxed
// slice that is never replaced. The derive macro cannot build parameters from a table.
#[expect(unsafe_code, reason = "the host holds raw pointers to the parameters")]
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&param: &Param| {
            (
                param.spec().id.to_owned(),
                with_host_param!(self.get(param), inner => inner.as_ptr()),
                param.spec().group.to_owned(),
            )
        };
        Param::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = state::to_fields(&self.store.contents());
        fields.insert("window".into(), lock(&self.window).saved().to_string());
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        match state::from_fields(fields) {
            Ok(contents) => {
                // Undoing an edit to another project would mix the two.
                if *self.store.contents() != contents {
                    *lock(&self.history) = History::default();
                }
                self.store.edit(|old| *old = contents);
                let trigger = fields.contains_key(state::TRIGGER);
                self.loaded_trigger.store(trigger, SeqCst);
                self.place(Param::Trigger, trigger.into());
                self.mark_all_changed();
                if let Some(size) = fields.get("window") {
                    lock(&self.window).wished = WindowSize::parse(size);
                }
            }
            Err(error) => self.store.report(format!("The saved state was not loaded: {error}")),
        }
    }
}
