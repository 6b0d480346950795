//! What every view works with: the parameters, the host, and the line for messages.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use crate::files::Result;
use crate::instrument::{ControllerMap, Mapping, Param, ParamSet, Patch, Snapshot, Values};
use crate::plugin::{Contents, HostParams, with_host_param};

pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct Desk {
    pub params: Arc<HostParams>,
    host: GuiContext,
    /// The parameters whose gestures have begun and not ended.
    grabbed: ParamSet,
    /// Whether the project has changed in a way that the host has heard nothing of.
    unannounced: bool,
    /// The parameter that the next controller to move will be given.
    pub learning: Option<Param>,
    pub message: Option<Message>,
    /// The instrument as of this frame.
    pub snapshot: Snapshot,
}

impl Desk {
    pub fn new(params: Arc<HostParams>, host: GuiContext) -> Self {
        Self {
            params,
            host,
            grabbed: ParamSet::default(),
            unannounced: false,
            learning: None,
            message: None,
            snapshot: Snapshot::default(),
        }
    }

    /// The value being played, which a mapped controller may have moved from the host's.
    pub fn value(&self, param: Param) -> f32 {
        self.params.live.controlled(param).unwrap_or_else(|| self.params.value(param))
    }

    /// Moves a parameter within a gesture, which this begins if it must.
    pub fn drag(&mut self, param: Param, value: f32) {
        let (setter, place) = (self.host.param_setter(), param.spec().range.normalise(value));
        with_host_param!(self.params.get(param), inner => {
            if self.grabbed.insert(param) {
                setter.begin_set_parameter(inner);
            }
            setter.set_parameter_normalized(inner, place);
        });
        self.params.set_if_stalled(param, place);
        self.unannounced = false;
    }

    fn end_gesture(&mut self, param: Param) {
        if self.grabbed.remove(param) {
            with_host_param!(self.params.get(param), inner => self.host.param_setter().end_set_parameter(inner));
        }
    }

    /// Ends every gesture. This happens once the pointer is up, wherever its widget has gone.
    pub fn let_go(&mut self) {
        self.grabbed.iter().for_each(|param| self.end_gesture(param));
        if self.unannounced {
            // Hosts ask to save only after a parameter edit, and the framework has no other way to
            // tell them. This one stays as it is, and is the least likely to be automated.
            self.set(Param::MpeBendRange, self.params.value(Param::MpeBendRange));
        }
    }

    /// Changes what the project holds besides parameters.
    pub fn edit(&mut self, change: impl FnOnce(&mut Contents)) {
        self.params.shelf.edit(change);
        self.unannounced = true;
    }

    /// Sets a parameter in a gesture of its own.
    pub fn set(&mut self, param: Param, value: f32) {
        self.drag(param, value);
        self.end_gesture(param);
    }

    /// Plays `patch`, leaving the player's own settings alone.
    pub fn load(&mut self, patch: &Patch) {
        self.edit(|contents| {
            contents.preset.clone_from(&patch.name);
            contents.body.clone_from(&patch.body);
        });
        for &param in Param::ALL.iter().filter(|param| param.in_presets()) {
            if self.params.value(param) != patch.values[param] {
                self.set(param, patch.values[param]);
            }
        }
        self.params.mark_all_changed();
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        Param::ALL.iter().for_each(|&param| values[param] = self.value(param));
        values
    }

    /// The sound as it stands.
    pub fn patch(&self) -> Patch {
        let values = self.values();
        let contents = self.params.shelf.contents().clone();
        Patch {
            name: contents.preset,
            category: String::new(),
            description: String::new(),
            values,
            body: contents.body,
            tuning: contents.tuning,
        }
    }

    pub fn learn(&mut self, param: Param) {
        self.params.live.take_controller();
        self.learning = Some(param);
    }

    /// Completes MIDI learn if a controller has moved.
    pub fn listen(&mut self) {
        if let Some(param) = self.learning
            && let Some(number) = self
                .params
                .live
                .take_controller()
                .filter(|&number| number < ControllerMap::CONTROLLERS)
        {
            self.edit(|contents| contents.controllers.0[number] = Some(Mapping::learnt(param)));
            self.learning = None;
            self.say(format!("CC {number} now moves {}.", param.spec().name));
        }
    }

    pub fn say(&mut self, text: String) {
        self.message = Some(Message { text, is_error: false });
    }

    pub fn complain(&mut self, text: String) {
        self.message = Some(Message { text, is_error: true });
    }

    /// Shows the error in `outcome`, if there is one.
    pub fn check<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.complain(error.to_string())).ok()
    }
}
