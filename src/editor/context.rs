//! The state that every view shares: parameters, the host, undo history and the current message.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;

use super::kept_bodies::KeptBodies;
use super::message::{Message, for_display};
use super::set_edits::DisplacedSet;
use crate::body::{Body, BodySet, Member};
use crate::files::{Error, Result};
use crate::instrument::{
    Assignment, ControllerMap, Event, Param, ParamSet, Patch, Snapshot, Tuning, Values,
};
use crate::plugin::{Change, Contents, Library, SharedState, Side, Step, lock, with_host_param};

/// Views make their edits through this, so that the host hears of each and it can be undone.
pub struct EditorContext {
    pub shared: Arc<SharedState>,
    pub library: Library,
    host: GuiContext,
    /// The parameters whose automation gestures have begun and not yet ended.
    open_gestures: ParamSet,
    /// Whether the project has changed with no parameter edit, so that the host does not know yet.
    must_notify_host: bool,
    /// The edit in progress, which will be recorded as one undo step.
    pub(super) undo_step: Step,
    /// A view sets this in each frame in which its edit goes on with no mouse button down, so that
    /// the undo step stays open.
    pub edit_continues: bool,
    /// During MIDI learn, what the next controller to move will be assigned to.
    pub midi_learn_target: Option<Assignment>,
    pub message: Option<Message>,
    pub kept_bodies: KeptBodies,
    /// The set that was last loaded from a list or a file, or saved to one.
    pub saved_set: Option<BodySet>,
    pub displaced_set: Option<DisplacedSet>,
    /// The audio thread's latest report, read once a frame.
    pub snapshot: Snapshot,
}

impl EditorContext {
    pub fn new(shared: Arc<SharedState>, host: GuiContext, library: Library) -> Self {
        Self {
            shared,
            library,
            host,
            open_gestures: ParamSet::default(),
            must_notify_host: false,
            undo_step: Step::default(),
            edit_continues: false,
            midi_learn_target: None,
            message: None,
            kept_bodies: KeptBodies::default(),
            saved_set: None,
            displaced_set: None,
            snapshot: Snapshot::default(),
        }
    }

    /// The index of the body of the set that the views show and edit.
    pub fn selected(&self) -> usize {
        self.shared.live.watched_body.load(Relaxed).min(self.body_count() - 1)
    }

    pub fn select(&self, index: usize) {
        self.shared.live.watched_body.store(index, Relaxed);
    }

    /// The selected body, with its key and trim.
    pub fn member(&self) -> Member {
        let contents = self.shared.store.contents();
        let members = contents.set.members();
        members[self.shared.live.watched_body.load(Relaxed).min(members.len() - 1)].clone()
    }

    /// The selected body.
    pub fn body(&self) -> Arc<Body> {
        self.member().body
    }

    /// A copy of the set, which shares its bodies.
    pub fn body_set(&self) -> BodySet {
        self.shared.store.contents().set.clone()
    }

    pub fn body_count(&self) -> usize {
        self.shared.store.contents().set.members().len()
    }

    /// The value being played.
    pub fn value(&self, param: Param) -> f32 {
        self.shared.params.value(param)
    }

    /// Adds a parameter's new value to the undo step.
    fn record(&mut self, param: Param, value: f32) {
        self.clear_old_error();
        match self.undo_step.values.iter_mut().find(|(touched, _)| *touched == param) {
            Some((_, [_, after])) => *after = value,
            None if param == Param::Trigger => {}
            None => {
                self.undo_step.values.push((param, [self.shared.params.unmodulated(param), value]))
            }
        }
    }

    /// Sets a parameter and leaves its automation gesture open, beginning one if needed.
    pub fn set_in_gesture(&mut self, param: Param, value: f32) {
        self.record(param, value);
        self.send_to_host(param, value);
    }

    fn send_to_host(&mut self, param: Param, value: f32) {
        let (setter, normalised) = (self.host.param_setter(), param.spec().range.normalise(value));
        with_host_param!(self.shared.params.get(param), inner => {
            if self.open_gestures.insert(param) {
                setter.begin_set_parameter(inner);
            }
            setter.set_parameter_normalized(inner, normalised);
        });
        self.shared.set_if_stalled(param, normalised);
        self.must_notify_host = false;
    }

    fn end_gesture(&mut self, param: Param) {
        if self.open_gestures.remove(param) {
            with_host_param!(self.shared.params.get(param), inner => self.host.param_setter().end_set_parameter(inner));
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
            self.send_to_host(Param::MpeBendRange, self.shared.params.value(Param::MpeBendRange));
            self.end_gesture(Param::MpeBendRange);
        }
        lock(&self.shared.history).record(std::mem::take(&mut self.undo_step));
    }

    pub fn can_undo_or_redo(&self, to: Side) -> bool {
        to == Side::Before && !self.undo_step.is_empty()
            || lock(&self.shared.history).can_undo_or_redo(to)
    }

    /// Undoes one step for `Side::Before`, and redoes one for `Side::After`.
    pub fn undo_or_redo(&mut self, to: Side) {
        self.finish_edit();
        let Some(step) = lock(&self.shared.history).undo_or_redo(to) else { return };
        let values: Vec<_> =
            step.values.iter().map(|&(param, sides)| (param, sides[to as usize])).collect();
        let restore = |contents: &mut Contents| {
            step.contents.iter().for_each(|sides| contents.clone_from(&sides[to as usize]))
        };
        if step.kind == Change::NewPatch {
            self.apply(step.kind, restore, &values);
        } else {
            if step.contents.is_some() {
                self.apply(step.kind, restore, &[]);
            }
            for (param, value) in values {
                self.send_to_host(param, value);
                self.end_gesture(param);
            }
        }
        self.message = None;
    }

    /// Makes a change with no automation gestures, and tells the host of it once.
    fn apply(&mut self, kind: Change, edit: impl FnOnce(&mut Contents), values: &[(Param, f32)]) {
        let body = self.body();
        self.shared.change(kind, edit, values);
        if !Arc::ptr_eq(&body, &self.body()) {
            // The selection stays with its body, if that has only moved within the set.
            let is_it = |member: &Member| Arc::ptr_eq(&member.body, &body);
            let moved = self.body_set().members().iter().position(is_it);
            moved.into_iter().filter(|_| kind == Change::NewPatch).for_each(|at| self.select(at));
        }
        if !values.is_empty() {
            self.shared.host.announce_values();
        }
        self.must_notify_host = true;
    }

    /// Makes a change as part of the undo step.
    pub(super) fn change(
        &mut self,
        kind: Change,
        edit: impl FnOnce(&mut Contents),
        values: &[(Param, f32)],
    ) {
        self.clear_old_error();
        let current = |editor: &Self| Arc::new(editor.shared.store.contents().clone());
        let before =
            self.undo_step.contents.take().map_or_else(|| current(self), |[before, _]| before);
        values.iter().for_each(|&(param, value)| self.record(param, value));
        self.apply(kind, edit, values);
        self.undo_step.contents = Some([before, current(self)]);
        self.undo_step.kind = self.undo_step.kind.max(kind);
    }

    /// Edits the project's body, tuning, controller map or preset name. Sounding bowls follow.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Contents)) {
        self.change(Change::Edit, edit, &[]);
    }

    /// Edits the selected body. Sounding bowls follow.
    pub fn edit_body(&mut self, body: Body) {
        let selected = self.selected();
        self.edit(|contents| contents.set.replace(selected, body));
    }

    /// Sets a parameter and ends its automation gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.set_in_gesture(param, value);
        self.end_gesture(param);
    }

    /// Silences everything. It is no undo step, so it leaves Redo as it was.
    pub fn panic(&mut self) {
        for param in Param::SELF_PLAYING {
            if self.value(param) > 0.0 {
                self.send_to_host(param, 0.0);
                self.end_gesture(param);
            }
        }
        self.shared.live.send_event(Event::Panic);
        self.shared.previews.stop();
    }

    /// Why `param` does nothing to the present sound, if that is so.
    pub fn idle_because(&self, param: Param, values: &Values) -> Option<&'static str> {
        param.idle_because(values, &self.shared.store.contents().set)
    }

    /// Loads `patch`'s name, body and preset parameters. Its scale is only offered, in a message.
    pub fn load_patch(&mut self, patch: &Patch) {
        let edit = |contents: &mut Contents| contents.take_sound(patch);
        self.message = None;
        self.remember_unsaved_set();
        self.saved_set = Some(patch.set.clone());
        self.change(Change::NewPatch, edit, &patch.preset_values());
        if patch.tuning != Tuning::default() && patch.tuning != self.shared.store.contents().tuning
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
        self.shared.params.values()
    }

    /// The current parameter values, body and tuning as a patch.
    pub fn patch(&self) -> Patch {
        let values = self.values();
        let contents = self.shared.store.contents().clone();
        Patch {
            name: contents.preset,
            category: String::new(),
            description: String::new(),
            values,
            set: contents.set,
            tuning: contents.tuning,
            player_keys: contents.player_keys,
        }
    }

    pub fn start_midi_learn(&mut self, target: Assignment) {
        self.shared.live.take_controller();
        self.midi_learn_target = Some(target);
    }

    pub fn is_learning(&self, param: Param) -> bool {
        self.midi_learn_target.is_some_and(|target| target.param() == Some(param))
    }

    /// Completes MIDI learn if a controller has moved.
    pub fn poll_midi_learn(&mut self) {
        if let Some(target) = self.midi_learn_target
            && let Some(number) = self
                .shared
                .live
                .take_controller()
                .filter(|&number| number < ControllerMap::CONTROLLERS)
        {
            self.edit(|contents| contents.controllers.0[number] = Some(target));
            self.midi_learn_target = None;
            self.show_info(match target.param() {
                Some(param) => format!("CC {number} now moves {}.", param.spec().name),
                None => format!("CC {number} now goes to the {target} sound of the set list."),
            });
        }
    }

    pub fn show_info(&mut self, text: String) {
        self.message = Some(Message { text, ..Message::default() });
    }

    pub fn show_error(&mut self, text: String) {
        let text = for_display(&text);
        self.message = Some(Message { text, is_error: true, ..Message::default() });
    }

    /// Called at each edit: an error that has been shown is stale once the user has moved on.
    fn clear_old_error(&mut self) {
        self.message.take_if(|message| message.is_error && message.timer_start.is_some());
    }

    /// Opens `path` in the system's file manager or default program, or shows the error that it holds.
    pub fn open_in_system(&mut self, path: Result<PathBuf>) {
        let outcome = path.and_then(|path| {
            open::that_detached(&path)
                .map_err(|_| Error::new("no program on this computer opened it").in_file(&path))
        });
        self.ok_or_report(outcome);
    }

    /// Shows the error in `outcome`, if there is one.
    pub fn ok_or_report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.show_error(error.to_string())).ok()
    }
}
