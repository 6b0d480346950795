//! The state that every view shares: the project, the way to edit it, and the current message.

mod gestures;
mod learning;
mod loading;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;

use super::message::Message;
use crate::body::{Body, BodySet, Member};
use crate::files::{Error, Result, for_display};
use crate::instrument::{Event, KeyMap, Keys, Modulation, Param, Snapshot, Target, Values};
use crate::panics::lock;
use crate::plugin::{Notice, SharedState};
use crate::project::{Change, KeptBodies, Library, Project, Side, UndoableProject};
use gestures::Gestures;

/// Views make their edits through this, so that the host hears of each and it can be undone.
pub struct EditorContext {
    pub shared: Arc<SharedState>,
    /// A copy, taken at the start of each frame and after each edit.
    pub project: UndoableProject,
    modulation: Modulation,
    pub library: Library,
    gestures: Gestures,
    /// Whether the project has changed in a way that the host has not seen as a gesture.
    is_modified: bool,
    /// A view sets this in each frame in which its edit goes on with no mouse button down, so that
    /// the undo step stays open.
    pub edit_continues: bool,
    midi_learn_target: Option<Target>,
    pub message: Option<Message>,
    pub kept_bodies: KeptBodies,
    /// The set that was last loaded from a list or a file, or saved to one.
    pub saved_set: Option<BodySet>,
    /// A set that was replaced before it had been saved, with the Keys that it was played at. The status bar
    /// offers to bring it back.
    pub displaced_set: Option<(BodySet, Keys)>,
    /// The parameter whose control has the keyboard's focus in this frame, for the status bar to describe.
    pub described: Option<Param>,
    /// The audio thread's latest report, read once a frame.
    pub snapshot: Snapshot,
}

impl EditorContext {
    pub fn new(shared: Arc<SharedState>, host: GuiContext, library: Library) -> Self {
        Self {
            project: shared.owner.snapshot(),
            modulation: Modulation::default(),
            gestures: Gestures::new(shared.clone(), host),
            shared,
            library,
            is_modified: false,
            edit_continues: false,
            midi_learn_target: None,
            message: None,
            kept_bodies: KeptBodies::default(),
            saved_set: None,
            displaced_set: None,
            described: None,
            snapshot: Snapshot::default(),
        }
    }

    /// Reads what other threads have changed, at the start of a frame.
    pub fn refresh(&mut self) {
        let shared = self.shared.clone();
        self.project = shared.owner.snapshot();
        (self.snapshot, self.modulation) = (shared.live.snapshot(), shared.live.modulation());
        // The set may have shrunk, and the audio thread must watch the body that is shown.
        self.select(self.selected());
        self.poll_midi_learn();
        shared
            .owner
            .keyswitch_notice()
            .into_iter()
            .for_each(|notice| shared.owner.host.notify(notice));
        let problem = lock(&shared.problem).take();
        problem
            .or_else(|| shared.containment.take_message())
            .into_iter()
            .for_each(|text| self.show_error(text));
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
        self.project.set().members()[self.selected()].clone()
    }

    /// The selected body.
    pub fn body(&self) -> Arc<Body> {
        self.member().body
    }

    /// A copy of the set, which shares its bodies.
    pub fn body_set(&self) -> BodySet {
        self.project.set().clone()
    }

    pub fn body_count(&self) -> usize {
        self.project.set().members().len()
    }

    /// The value being played, which has the host's modulation.
    pub fn value(&self, param: Param) -> f32 {
        self.modulation.apply(param, self.project.values()[param])
    }

    pub fn values(&self) -> Values {
        Values::from_fn(|param| self.value(param))
    }

    pub fn key_map(&self) -> KeyMap {
        let master = self.shared.mts_esp.get().map(|client| client.clone() as _);
        self.project.sound().key_map(&self.shared.live.sysex_pitches(), master)
    }

    /// Returns whether the change was made. If not, the user is told why.
    fn change(&mut self, change: impl FnOnce(&mut UndoableProject) -> Result<Change>) -> bool {
        let (body, mut kind) = (self.body(), Change::Edit);
        let outcome =
            self.shared.owner.change(|project| change(project).inspect(|&made| kind = made));
        self.project = self.shared.owner.snapshot();
        // The selection stays with its body, if that has only moved within the set.
        if kind == Change::NewPatch && !Arc::ptr_eq(&body, &self.body()) {
            let moved =
                self.project.set().members().iter().position(|one| Arc::ptr_eq(&one.body, &body));
            moved.into_iter().for_each(|index| self.select(index));
        }
        self.ok_or_report(outcome).is_some()
    }

    /// Changes only the project's history.
    fn record(&mut self, record: impl FnOnce(&mut UndoableProject)) {
        self.change(|project| {
            record(project);
            Ok(Change::Edit)
        });
    }

    /// Makes one of the project's edits, as part of the open undo step.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Project) -> Change) {
        self.try_edit(|project| Ok(edit(project)));
    }

    /// The same for one that can fail. Returns whether it was made.
    pub fn try_edit(&mut self, edit: impl FnOnce(&mut Project) -> Result<Change>) -> bool {
        self.clear_old_error();
        let is_made = self.change(|project| project.edit(edit));
        self.is_modified |= is_made;
        is_made
    }

    /// Edits the selected body. Sounding bowls follow.
    pub fn edit_body(&mut self, body: Body) {
        let (selected, shown) = (self.selected(), self.body());
        // A program change may have brought other bodies since this frame began.
        let is_there = |project: &Project| {
            project.set().members().get(selected).is_some_and(|one| Arc::ptr_eq(&one.body, &shown))
        };
        self.edit(
            |project| {
                if is_there(project) { project.edit_body(selected, body) } else { Change::Edit }
            },
        );
    }

    /// Sets a parameter and leaves its automation gesture open, beginning one if needed.
    pub fn set_in_gesture(&mut self, param: Param, value: f32) {
        self.clear_old_error();
        self.record(|project| project.record_turn(param, value));
        self.gestures.set(param, value);
        self.project = self.shared.owner.snapshot();
    }

    /// Sets a parameter and ends its automation gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.set_in_gesture(param, value);
        self.gestures.end(param);
    }

    /// Ends every automation gesture and the undo step. The app calls this once no mouse button is down,
    /// so it works even if the widget that began the edit is no longer shown.
    pub fn finish_edit(&mut self) {
        self.gestures.end_all();
        if self.project.has_open_step() {
            *lock(&self.shared.refused) = None;
            self.record(UndoableProject::finish_step);
        }
        if std::mem::take(&mut self.is_modified) {
            self.shared.owner.host.notify(Notice::Modified);
        }
    }

    /// Undoes one step for `Side::Before`, and redoes one for `Side::After`.
    pub fn undo_or_redo(&mut self, to: Side) {
        self.finish_edit();
        let (mut turns, has_step) = (Vec::new(), self.project.can_undo_or_redo(to));
        self.change(|project| {
            let change;
            (change, turns) = project.undo_or_redo(to);
            Ok(change)
        });
        self.is_modified = has_step && turns.is_empty();
        for (param, value) in turns {
            self.gestures.set(param, value);
            self.gestures.end(param);
        }
        self.message = None;
    }

    /// Silences everything. It is no undo step, so it leaves Redo as it was.
    pub fn panic(&mut self) {
        for param in Param::SELF_PLAYING {
            if self.value(param) > 0.0 {
                self.gestures.set(param, 0.0);
                self.gestures.end(param);
            }
        }
        self.shared.live.send_event(Event::Panic);
        self.shared.previews.stop();
    }

    /// Why `param` does nothing to the present sound, if that is so.
    pub fn idle_because(&self, param: Param, values: &Values) -> Option<&'static str> {
        param.idle_because(values, self.project.set(), self.project.sound().voicing)
    }

    /// Whether `value` of `param` is shown. A choice that is there only for older sounds is shown in those,
    /// and while it is chosen.
    pub fn offers_choice(&self, param: Param, value: f32) -> bool {
        !param.is_only_for_old_sounds(value)
            || self.value(param) == value
            || self.project.can_update_voicing()
    }

    /// Whether `param` has a control. It needs none where that would have only one choice.
    pub fn offers(&self, param: Param) -> bool {
        match param {
            Param::WheelSpeed => self.offers(Param::Wheel),
            Param::Wheel | Param::Sustain => {
                [0.0, 1.0].into_iter().all(|value| self.offers_choice(param, value))
            }
            _ => true,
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
