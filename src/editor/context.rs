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
    pub offered_tuning: Option<Tuning>,
    /// When it was first shown or last pointed at, in the window's seconds.
    pub timer_start: Option<f64>,
}

pub struct EditorContext {
    pub params: Arc<HostParams>,
    pub library: Library,
    host: GuiContext,
    /// The parameters whose gestures have begun and not ended.
    open_gestures: ParamSet,
    /// Whether the project has changed in a way that the host has heard nothing of.
    must_notify_host: bool,
    /// The edit under way, which will be undone as one.
    undo_step: Step,
    /// Set by a view, for one frame, whose edit goes on though the pointer is up.
    pub edit_continues: bool,
    /// The parameter that the next controller to move will be given.
    pub midi_learn_target: Option<Param>,
    pub message: Option<Message>,
    /// The instrument as of this frame.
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

    /// Moves a parameter within a gesture, which this begins if it must.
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

    /// Ends every gesture, and the step to undo. This happens once the pointer is up, wherever its widget has gone.
    pub fn finish_edit(&mut self) {
        self.open_gestures.iter().for_each(|param| self.end_gesture(param));
        if self.must_notify_host {
            // Hosts ask to save only after a parameter edit, and the framework has no other way to
            // tell them. This one stays as it is, and is the least likely to be automated.
            self.send_to_host(Param::MpeBendRange, self.params.value(Param::MpeBendRange));
            self.end_gesture(Param::MpeBendRange);
        }
        lock(&self.params.history).record(std::mem::take(&mut self.undo_step));
    }

    pub fn can_undo_or_redo(&self, to: Side) -> bool {
        let is_open = self.undo_step.contents.is_some() || !self.undo_step.values.is_empty();
        to == Side::Before && is_open || lock(&self.params.history).can_go(to)
    }

    /// Undoes or redoes one step.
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

    /// Changes what the project holds besides parameters.
    pub fn edit(&mut self, change: impl FnOnce(&mut Contents)) {
        let current = |editor: &Self| Arc::new(editor.params.store.contents().clone());
        let before =
            self.undo_step.contents.take().map_or_else(|| current(self), |[before, _]| before);
        self.params.store.edit(change);
        self.undo_step.contents = Some([before, current(self)]);
        self.must_notify_host = true;
    }

    /// Sets a parameter in a gesture of its own.
    pub fn set(&mut self, param: Param, value: f32) {
        self.set_in_gesture(param, value);
        self.end_gesture(param);
    }

    /// Plays `patch`, leaving the player's own settings alone.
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
