//! The instrument's parameters as the host sees them.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr,
};

use super::containment::{Activity, Containment};
use super::reports::Reports;
use crate::instrument::{Param, Range, SharedParamSet};
use crate::panics::injection_site;

pub(crate) enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    fn new(param: Param, reports: Arc<Reports>, containment: &Arc<Containment>) -> Self {
        let spec = param.spec();
        let (range, (min, max)) = (spec.range, spec.range.bounds());
        let report = move |value: f32| {
            if !IS_SHOWING.get() {
                reports.report_knob(param, param.clamp(value));
            }
        };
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
                    .with_callback(Arc::new(report));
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
                    .with_callback(Arc::new(move |value| report(value.into()))),
            ),
            _ => Self::Int(
                IntParam::new(
                    spec.name,
                    spec.default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |value| show(value as f32)))
                .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as i32)))
                .with_callback(Arc::new(move |value| report(value as f32))),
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

const NO_PROGRAM: u8 = u8::MAX;

thread_local! {
    /// Whether this thread is in [`HostParams::show`], so that the change is not the host's.
    static IS_SHOWING: Cell<bool> = const { Cell::new(false) };
}

/// What the host reads and sets. The project has the true values: these are copies, and each change that the
/// host makes to one is reported to the project. Any thread may use them, since they are atomic.
pub(crate) struct HostParams {
    /// In the order of [`Param::ALL`].
    params: Box<[HostParam]>,
    /// The program of the set list that is playing, or [`NO_PROGRAM`].
    program: AtomicU8,
    /// What the audio thread has changed here, of which the host has not yet been told.
    pub(super) untold: SharedParamSet,
    pub(super) is_program_untold: AtomicBool,
}

impl HostParams {
    pub(super) fn new(reports: &Arc<Reports>, containment: &Arc<Containment>) -> Self {
        let new = |&param| HostParam::new(param, reports.clone(), containment);
        Self {
            params: Param::ALL.iter().map(new).collect(),
            program: AtomicU8::new(NO_PROGRAM),
            untold: SharedParamSet::default(),
            is_program_untold: AtomicBool::new(false),
        }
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

    /// Its place along the control, from 0 to 1.
    pub(super) fn normalised(&self, param: Param) -> f32 {
        with_host_param!(self.get(param), inner => inner.unmodulated_normalized_value())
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

    /// Copies a value of the project's here, and returns whether that changed it.
    #[expect(unsafe_code, reason = "the framework keeps the setter for its own wrappers")]
    pub(super) fn show(&self, param: Param, value: f32) -> bool {
        IS_SHOWING.set(true);
        // SAFETY: each of these only stores to the parameter's atomics and calls our own callback.
        let has_changed = unsafe {
            match self.get(param) {
                HostParam::Float(float) => float._internal_set_plain_value(value),
                HostParam::Int(int) => int._internal_set_plain_value(value as i32),
                HostParam::Bool(switch) => switch._internal_set_plain_value(value > 0.0),
            }
        };
        IS_SHOWING.set(false);
        has_changed
    }

    /// The same for the program that is playing.
    pub(super) fn show_program(&self, program: Option<usize>) -> bool {
        let program = program.map_or(NO_PROGRAM, |program| program as u8);
        self.program.swap(program, SeqCst) != program
    }

    pub(super) fn program(&self) -> Option<usize> {
        Some(self.program.load(SeqCst)).filter(|&program| program != NO_PROGRAM).map(usize::from)
    }

    /// Sets a parameter by its place along its control, from 0 to 1, as the host would.
    #[expect(unsafe_code, reason = "the framework keeps the setter for its own wrappers")]
    pub(super) fn set_normalised(&self, param: Param, normalised: f32) {
        // SAFETY: the pointer is to our own parameter, whose value is atomic.
        unsafe { self.pointer(param)._internal_set_normalized_value(normalised) };
    }
}
