//! Turning a knob by way of the host, so that it can write automation.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use crate::instrument::{Param, ParamSet};
use crate::plugin::{SharedState, with_host_param};

pub(super) struct Gestures {
    shared: Arc<SharedState>,
    host: GuiContext,
    /// The parameters whose gestures have begun and not yet ended.
    open: ParamSet,
}

impl Gestures {
    pub fn new(shared: Arc<SharedState>, host: GuiContext) -> Self {
        Self { shared, host, open: ParamSet::default() }
    }

    /// Begins a gesture if there is none, and leaves it open.
    pub fn set(&mut self, param: Param, value: f32) {
        let (setter, normalised) = (self.host.param_setter(), param.spec().range.normalise(value));
        with_host_param!(self.shared.owner.params.get(param), inner => {
            if self.open.insert(param) {
                setter.begin_set_parameter(inner);
            }
            setter.set_parameter_normalized(inner, normalised);
        });
        self.shared.set_if_stalled(param, normalised);
    }

    pub fn end(&mut self, param: Param) {
        if self.open.remove(param) {
            with_host_param!(self.shared.owner.params.get(param), inner => self.host.param_setter().end_set_parameter(inner));
        }
    }

    pub fn end_all(&mut self) {
        self.open.iter().for_each(|param| self.end(param));
    }
}
