//! What every view works with: the parameters, the host, the history and the line for messages.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use crate::body::Body;
use crate::files::Result;
use crate::instrument::{ControllerMap, Mapping, Param, ParamSet, Patch, Snapshot, Tuning, Values};
use crate::plugin::{Contents, HostParams, Library, Side, Step, lock, with_host_param};

#[derive(Default)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
    /// A preset's scale, which the message offers to apply.
    pub offer: Option<Tuning>,
    /// When it was first shown or last pointed at, in the window's seconds.
    pub since: Option<f64>,
}

pub struct Desk {
    pub params: Arc<HostParams>,
    pub library: Library,
    host: GuiContext,
    /// The parameters whose gestures have begun and not ended.
    grabbed: ParamSet,
    /// Whether the project has changed in a way that the host has heard nothing of.
    unannounced: bool,
    /// The edit under way, which will be undone as one.
    step: Step,
    /// Set by a view, for one frame, whose edit goes on though the pointer is up.
    pub is_busy: bool,
    /// The parameter that the next controller to move will be given.
    pub learning: Option<Param>,
    pub message: Option<Message>,
    /// The instrument as of this frame.
    pub snapshot: Snapshot,
}

impl Desk {
    pub fn new(params: Arc<HostParams>, host: GuiContext, library: Library) -> Self {
        Self {
            params,
            library,
            host,
            grabbed: ParamSet::default(),
            unannounced: false,
            step: Step::default(),
            is_busy: false,
            learning: None,
            message: None,
            snapshot: Snapshot::default(),
        }
    }

    pub fn body(&self) -> Body {
        self.params.store.contents().body.clone()
    }

    /// The value being played, which a mapped controller may have moved from the host's.
    pub fn value(&self, param: Param) -> f32 {
        self.params.live.controlled(param).unwrap_or_else(|| self.params.value(param))
    }

    /// Moves a parameter within a gesture, which this begins if it must.
    pub fn drag(&mut self, param: Param, value: f32) {
        match self.step.values.iter_mut().find(|(touched, _)| *touched == param) {
            Some((_, [_, after])) => *after = value,
            None if param == Param::Trigger => {}
            None => self.step.values.push((param, [self.params.unmodulated(param), value])),
        }
        self.tell_host(param, value);
    }

    fn tell_host(&mut self, param: Param, value: f32) {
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

    /// Ends every gesture, and the step to undo. This happens once the pointer is up, wherever its widget has gone.
    pub fn let_go(&mut self) {
        self.grabbed.iter().for_each(|param| self.end_gesture(param));
        if self.unannounced {
            // Hosts ask to save only after a parameter edit, and the framework has no other way to
            // tell them. This one stays as it is, and is the least likely to be automated.
            self.tell_host(Param::MpeBendRange, self.params.value(Param::MpeBendRange));
            self.end_gesture(Param::MpeBendRange);
        }
        lock(&self.params.history).record(std::mem::take(&mut self.step));
    }

    pub fn can_go(&self, to: Side) -> bool {
        let is_open = self.step.contents.is_some() || !self.step.values.is_empty();
        to == Side::Before && is_open || lock(&self.params.history).can_go(to)
    }

    /// Undoes or redoes one step.
    pub fn go(&mut self, to: Side) {
        self.let_go();
        let Some(step) = lock(&self.params.history).go(to) else { return };
        if let Some(sides) = step.contents {
            self.params.store.edit(|contents| contents.clone_from(&sides[to as usize]));
            self.unannounced = true;
        }
        for (param, sides) in step.values {
            self.tell_host(param, sides[to as usize]);
            self.end_gesture(param);
        }
        self.message = None;
    }

    /// Changes what the project holds besides parameters.
    pub fn edit(&mut self, change: impl FnOnce(&mut Contents)) {
        let now = |desk: &Self| Arc::new(desk.params.store.contents().clone());
        let before = self.step.contents.take().map_or_else(|| now(self), |[before, _]| before);
        self.params.store.edit(change);
        self.step.contents = Some([before, now(self)]);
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
        self.message = None;
        if patch.tuning != Tuning::default() && patch.tuning != self.params.store.contents().tuning
        {
            self.message = Some(Message {
                text: format!(
                    "This preset was saved with the scale “{}”.",
                    patch.tuning.description()
                ),
                offer: Some(patch.tuning.clone()),
                ..Message::default()
            });
        }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        Param::ALL.iter().for_each(|&param| values[param] = self.value(param));
        values
    }

    /// The sound as it stands.
    pub fn patch(&self) -> Patch {
        let values = self.values();
        let contents = self.params.store.contents().clone();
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
        self.message = Some(Message { text, ..Message::default() });
    }

    pub fn complain(&mut self, text: String) {
        self.message = Some(Message { text, is_error: true, ..Message::default() });
    }

    /// Shows the error in `outcome`, if there is one.
    pub fn check<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.complain(error.to_string())).ok()
    }
}
