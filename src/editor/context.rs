//! The state that every view shares: parameters, the host, undo history and the current message.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use crate::body::Body;
use crate::files::Result;
use crate::instrument::{ControllerMap, Mapping, Param, ParamSet, Patch, Snapshot, Tuning, Values};
use crate::plugin::{Contents, HostParams, Library, Side, Step, lock, with_host_param};

/// A notice or error for the user, which `views::toast` shows.
#[derive(Default)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
    /// A preset's scale, which the message offers to apply with a button.
    pub offered_tuning: Option<Tuning>,
    /// When the message was first shown or last hovered, in egui's seconds. Its timeout runs from
    /// here.
    pub timer_start: Option<f64>,
}

/// Views make their edits through this, so that the host hears of each and it can be undone.
pub struct EditorContext {
    pub params: Arc<HostParams>,
    pub library: Library,
    host: GuiContext,
    /// The parameters whose automation gestures have begun and not yet ended.
    open_gestures: ParamSet,
    /// Whether the project has changed with no parameter edit, so that the host does not know yet.
    must_notify_host: bool,
    /// The edit in progress, which will be recorded as one undo step.
    undo_step: Step,
    /// A view sets this in each frame in which its edit goes on with no mouse button down, so that
    /// the undo step stays open.
    pub edit_continues: bool,
    /// During MIDI learn, the parameter that the next controller to move will be mapped to.
    pub midi_learn_target: Option<Param>,
    pub message: Option<Message>,
    /// The audio thread's latest report, read once a frame.
    pub snapshot: Snapshot,
}

impl EditorContext {
    pub fn new(params: Arc<HostParams>, host: GuiContext, library: Library) -> Self {
        Self {
            params,
            library,
            host,
            open_gestures: ParamSet::default(),
            must_notify_host: false,
            undo_step: Step::default(),
            edit_continues: false,
            midi_learn_target: None,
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

    /// Sets a parameter and leaves its automation gesture open, beginning one if needed.
    pub fn set_in_gesture(&mut self, param: Param, value: f32) {
        match self.undo_step.values.iter_mut().find(|(touched, _)| *touched == param) {
            Some((_, [_, after])) => *after = value,
            None if param == Param::Trigger => {}
            None => self.undo_step.values.push((param, [self.params.unmodulated(param), value])),
        }
        self.send_to_host(param, value);
    }

    fn send_to_host(&mut self, param: Param, value: f32) {
        let (setter, normalised) = (self.host.param_setter(), param.spec().range.normalise(value));
        with_host_param!(self.params.get(param), inner => {
            if self.open_gestures.insert(param) {
                setter.begin_set_parameter(inner);
            }
            setter.set_parameter_normalized(inner, normalised);
        });
        self.params.set_if_stalled(param, normalised);
        self.must_notify_host = false;
    }

    fn end_gesture(&mut self, param: Param) {
        if self.open_gestures.remove(param) {
            with_host_param!(self.params.get(param), inner => self.host.param_setter().end_set_parameter(inner));
        }
    }

    /// Ends every automation gesture and records the undo step. The app calls this once no mouse
    /// button is down, so it works even if the widget that began the edit is no longer shown.
    pub fn finish_edit(&mut self) {
        self.open_gestures.iter().for_each(|param| self.end_gesture(param));
        if self.must_notify_host {
            // Hosts mark a project as modified only after a parameter edit, and the framework has
            // no other way to tell them. So set one parameter to its present value. MPE Bend Range
            // is the least likely to be automated.
            self.send_to_host(Param::MpeBendRange, self.params.value(Param::MpeBendRange));
            self.end_gesture(Param::MpeBendRange);
        }
        lock(&self.params.history).record(std::mem::take(&mut self.undo_step));
    }

    pub fn can_undo_or_redo(&self, to: Side) -> bool {
        let is_open = self.undo_step.contents.is_some() || !self.undo_step.values.is_empty();
        to == Side::Before && is_open || lock(&self.params.history).can_go(to)
    }

    /// Undoes one step for `Side::Before`, and redoes one for `Side::After`.
    pub fn undo_or_redo(&mut self, to: Side) {
        self.finish_edit();
        let Some(step) = lock(&self.params.history).go(to) else { return };
        if let Some(sides) = step.contents {
            self.params.store.edit(|contents| contents.clone_from(&sides[to as usize]));
            self.must_notify_host = true;
        }
        for (param, sides) in step.values {
            self.send_to_host(param, sides[to as usize]);
            self.end_gesture(param);
        }
        self.message = None;
    }

    /// Changes the project's body, tuning, controller map or preset name, as part of the undo step.
    pub fn edit(&mut self, change: impl FnOnce(&mut Contents)) {
        let current = |editor: &Self| Arc::new(editor.params.store.contents().clone());
        let before =
            self.undo_step.contents.take().map_or_else(|| current(self), |[before, _]| before);
        self.params.store.edit(change);
        self.undo_step.contents = Some([before, current(self)]);
        self.must_notify_host = true;
    }

    /// Sets a parameter and ends its automation gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.set_in_gesture(param, value);
        self.end_gesture(param);
    }

    /// Loads `patch`'s name, body and preset parameters. Its scale is only offered, in a message.
    pub fn load_patch(&mut self, patch: &Patch) {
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
                offered_tuning: Some(patch.tuning.clone()),
                ..Message::default()
            });
        }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        Param::ALL.iter().for_each(|&param| values[param] = self.value(param));
        values
    }

    /// The current parameter values, body and tuning as a patch.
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

    pub fn start_midi_learn(&mut self, param: Param) {
        self.params.live.take_controller();
        self.midi_learn_target = Some(param);
    }

    /// Completes MIDI learn if a controller has moved.
    pub fn poll_midi_learn(&mut self) {
        if let Some(param) = self.midi_learn_target
            && let Some(number) = self
                .params
                .live
                .take_controller()
                .filter(|&number| number < ControllerMap::CONTROLLERS)
        {
            self.edit(|contents| contents.controllers.0[number] = Some(Mapping::learnt(param)));
            self.midi_learn_target = None;
            self.show_info(format!("CC {number} now moves {}.", param.spec().name));
        }
    }

    pub fn show_info(&mut self, text: String) {
        self.message = Some(Message { text, ..Message::default() });
    }

    pub fn show_error(&mut self, text: String) {
        self.message = Some(Message { text, is_error: true, ..Message::default() });
    }

    /// Shows the error in `outcome`, if there is one.
    pub fn ok_or_report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.show_error(error.to_string())).ok()
    }
}
