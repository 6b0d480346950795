//! The audio thread's side of the project: it follows the owner's commands and the host's knobs, and reports
//! what MIDI changes.

use super::commands::Command;
use super::reports::Reading;
use super::shared::SharedState;
use crate::instrument::{Event, Instrument, KeyList, Outcome, Param, ParamSet};
use crate::project::Change;

pub(crate) struct Follower {
    /// The reports that the instrument has taken in.
    seen: Reading,
    /// The latched chord that the project is known to have.
    latched_keys: Option<KeyList>,
}

impl Follower {
    /// A new instrument at `rate` hertz that plays the project as it stands, and its follower.
    pub fn start(shared: &SharedState, rate: f32) -> (Instrument, Self) {
        let (instrument, seen) = shared.owner.new_instrument(rate);
        (instrument, Self { seen, latched_keys: None })
    }

    /// Gives `instrument` whatever other threads have changed. Returns the knobs that the host has moved.
    pub fn catch_up(&mut self, shared: &SharedState, instrument: &mut Instrument) -> ParamSet {
        let reports = &shared.owner.reports;
        if let Some(command) = shared.owner.commands.next(instrument) {
            self.obey(shared, instrument, command);
        }
        let moved = reports.unplayed.take();
        for param in moved.iter() {
            reports.follow_knob(param, &mut self.seen, |value| instrument.set(param, value));
        }
        while let Some(event) = shared.live.next_editor_event() {
            self.play(shared, instrument, event);
        }
        self.report_latch(shared, instrument);
        moved
    }

    fn report_latch(&mut self, shared: &SharedState, instrument: &Instrument) {
        let keys = instrument.latched_keys();
        if self.latched_keys.replace(keys) != Some(keys) {
            shared.owner.reports.report_latch(keys);
        }
    }

    fn obey(&mut self, shared: &SharedState, instrument: &mut Instrument, command: Command) {
        let (commands, Command { change, mut patch, programs, position, latched_keys, seen }) =
            (&shared.owner.commands, command);
        self.seen = shared.owner.reports.read_once();
        if let Some(programs) = programs {
            commands.give_back_programs(instrument.swap_programs(programs));
        }
        instrument.set_position(position);
        // After a program change that the command did not know of, its edit is to another sound.
        let (program, later_knobs) =
            (self.seen.program_since(&seen), || self.seen.knobs_since(&seen));
        if change == Change::Edit && program.is_none() && instrument.can_edit_to(&patch) {
            let mut knobs = patch.knobs();
            later_knobs().for_each(|(param, value)| knobs[param] = param.clamp(value));
            instrument.edit_patch(&mut patch);
            commands.give_back_patch(patch);
            instrument.set_all(knobs);
        } else {
            instrument.load_patch(patch);
            if let Some(keys) = latched_keys {
                instrument.latch(keys);
                instrument.let_player_wait();
                self.latched_keys = None;
            }
            program.into_iter().for_each(|program| _ = instrument.choose_program(program));
            later_knobs().for_each(|(param, value)| instrument.set(param, value));
        }
        show_all(shared, instrument);
        shared.live.show_sysex_tuning(instrument);
    }

    /// Plays an event, and keeps the project, the host and the editor in step with whatever it changes.
    pub fn play(&mut self, shared: &SharedState, instrument: &mut Instrument, event: Event) {
        let (reports, params) = (&shared.owner.reports, &shared.owner.params);
        if shared.live.learn.takes(event) {
            return shared.live.repaint.request_repaint();
        }
        let Outcome { program, knobs } = instrument.handle(event);
        if let Some(program) = program {
            show_all(shared, instrument);
            reports.report_program(program as u8, instrument.set_by_programs());
        }
        for param in knobs.iter() {
            if params.show(param, instrument.knob(param)) {
                params.untold.add(ParamSet::of(&[param]));
            }
            reports.report_knob(param, instrument.knob(param));
            reports.follow_knob(param, &mut self.seen, drop);
        }
        if matches!(event, Event::NoteOn(..)) {
            self.report_latch(shared, instrument);
        }
        shared.live.show(instrument, event);
    }
}

/// Makes the host's parameters those that `instrument` plays, and notes which the host must be told of.
fn show_all(shared: &SharedState, instrument: &Instrument) {
    let params = &shared.owner.params;
    let moved =
        Param::ALL.iter().copied().filter(|&param| params.show(param, instrument.knob(param)));
    params.untold.add(moved.collect());
    if params.show_program(instrument.playing_program()) {
        params.is_program_untold.store(true, std::sync::atomic::Ordering::SeqCst);
    }
}
