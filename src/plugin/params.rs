//! The instrument's parameters as the host sees them.

use std::sync::Arc;

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr,
};

use super::containment::{Activity, Containment};
use crate::instrument::{Param, ParamSet, Range, SharedParamSet, Values};
use crate::panics::injection_site;

pub(crate) enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    fn new(param: Param, changed: Arc<SharedParamSet>, containment: &Arc<Containment>) -> Self {
        let spec = param.spec();
        let (range, (min, max)) = (spec.range, spec.range.bounds());
        let mark = move || changed.add(ParamSet::of(&[param]));
        let (for_show, for_parse) = (containment.clone(), containment.clone());
        let show = move |value: f32| {
            let text = for_show.run(Activity::HostCall, || {
                injection_site("text");
                range.show(value)
            });
            text.unwrap_or_else(|| value.to_string())
        };
        let parse = move |text: &str| {
            for_parse.run(Activity::HostCall, || {
                injection_site("text");
                range.parse(text)
            })?
        };
        match range {
            Range::Number { .. } => {
                let factor = range.skew();
                let host_range = if factor == 1.0 {
                    FloatRange::Linear { min, max }
                } else {
                    FloatRange::Skewed { min, max, factor }
                };
                let float = FloatParam::new(spec.name, spec.default, host_range)
                    .with_value_to_string(Arc::new(show))
                    .with_string_to_value(Arc::new(parse))
                    .with_callback(Arc::new(move |_| mark()));
                Self::Float(if Param::POLYPHONIC.contains(&param) {
                    float.with_poly_modulation_id(param as u32)
                } else {
                    float
                })
            }
            Range::Switch => Self::Bool(
                BoolParam::new(spec.name, spec.default > 0.0)
                    .with_value_to_string(Arc::new(move |value| show(value.into())))
                    .with_string_to_value(Arc::new(move |text| {
                        parse(text).map(|value| value > 0.0)
                    }))
                    .with_callback(Arc::new(move |_| mark())),
            ),
            _ => Self::Int(
                IntParam::new(
                    spec.name,
                    spec.default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |value| show(value as f32)))
                .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as i32)))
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

/// Any thread may read or set them, since their values are atomic.
pub(crate) struct HostParams {
    /// In the order of [`Param::ALL`].
    params: Box<[HostParam]>,
    /// The parameters that the audio thread has yet to read. Hosts split blocks down
    /// to one sample, which is too often to read them all.
    changed: Arc<SharedParamSet>,
}

impl HostParams {
    pub(super) fn new(containment: &Arc<Containment>) -> Self {
        let changed = Arc::new(SharedParamSet::default());
        let new = |&param| HostParam::new(param, changed.clone(), containment);
        Self { params: Param::ALL.iter().map(new).collect(), changed }
    }

    #[expect(clippy::indexing_slicing, reason = "there is one for every parameter")]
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

    /// The number by which hosts know `param`, which the framework hashes from its id.
    pub fn id_of(param: Param) -> u32 {
        let bytes = param.spec().id.bytes();
        bytes.fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
            & (u32::MAX >> 1)
    }

    pub fn with_id(number: u32) -> Option<Param> {
        Param::ALL.iter().copied().find(|&param| Self::id_of(param) == number)
    }

    pub(super) fn pointer(&self, param: Param) -> ParamPtr {
        with_host_param!(self.get(param), inner => inner.as_ptr())
    }

    /// The normalised value without the host's modulation, while there is any.
    pub(super) fn place_under_modulation(&self, param: Param) -> Option<f32> {
        with_host_param!(self.get(param), inner => {
            Some(inner.unmodulated_normalized_value())
                .filter(|&place| place != inner.modulated_normalized_value())
        })
    }

    /// Sets a parameter in its physical unit, without the host.
    #[expect(unsafe_code, reason = "the framework keeps the setter for its own wrappers")]
    pub(super) fn set(&self, param: Param, value: f32) {
        let value = param.clamp(value);
        // SAFETY: each of these only stores to the parameter's atomics and calls our own callback.
        unsafe {
            match self.get(param) {
                HostParam::Float(float) => float._internal_set_plain_value(value),
                HostParam::Int(int) => int._internal_set_plain_value(value as i32),
                HostParam::Bool(switch) => switch._internal_set_plain_value(value > 0.0),
            };
        }
    }

    /// Sets a parameter by its place along its control, from 0 to 1, without the host.
    #[expect(unsafe_code, reason = "the framework keeps the setter for its own wrappers")]
    pub(super) fn set_normalised(&self, param: Param, normalised: f32) {
        // SAFETY: the pointer is to our own parameter, whose value is atomic.
        unsafe { self.pointer(param)._internal_set_normalized_value(normalised) };
    }

    pub fn values(&self) -> Values {
        Values::from_fn(|param| self.value(param))
    }

    /// The values of `params`, with the rest at zero.
    pub(super) fn values_of(&self, params: ParamSet) -> Values {
        let mut values = Values::from_fn(|_| 0.0);
        params.iter().for_each(|param| values[param] = self.value(param));
        values
    }

    /// Has the audio thread read `params` again.
    pub(super) fn mark_changed(&self, params: ParamSet) {
        if !params.is_empty() {
            self.changed.add(params);
        }
    }

    pub(super) fn mark_all_changed(&self) {
        self.mark_changed(ParamSet::all());
    }

    pub(super) fn take_changed(&self) -> ParamSet {
        self.changed.take()
    }
}
