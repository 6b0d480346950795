//! The one owner of an instance's project. Every thread but the audio thread reads and edits it here.
//!
//! The project at any time is the one that is stored, with the [`Reports`] since then on top. An edit takes
//! those in, and sends the result to the audio thread, which adds any later reports in the same way.

use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use super::commands::{Command, Commands};
use super::containment::Containment;
use super::host_link::{HostLink, Notice};
use super::params::HostParams;
use super::reports::{Reading, Reports};
use crate::files::Result;
use crate::instrument::{Instrument, ModelCache, Param};
use crate::panics::lock;
use crate::project::{Change, Program, Project, UndoableProject};

pub(crate) struct Owner {
    stored: Mutex<Stored>,
    pub(super) reports: Arc<Reports>,
    pub(super) commands: Commands,
    pub params: HostParams,
    pub host: HostLink,
    /// The value of Keyswitches that the host was last told of.
    told_keyswitches: AtomicI32,
}

struct Stored {
    project: UndoableProject,
    /// The reports that `project` has taken in.
    seen: Reading,
    models: ModelCache,
}

impl Stored {
    fn now(&self, reports: &Reports) -> (UndoableProject, Reading) {
        let (mut project, reading) = (self.project.clone(), reports.read());
        reading
            .program_since(&self.seen)
            .into_iter()
            .for_each(|index| project.follow_program(index));
        reading
            .knobs_since(&self.seen)
            .for_each(|(param, value)| project.follow_knob(param, value));
        reading.latch_since(&self.seen).into_iter().for_each(|keys| project.follow_latch(keys));
        (project, reading)
    }
}

impl Owner {
    pub(super) fn new(containment: &Arc<Containment>) -> Self {
        let reports = Arc::<Reports>::default();
        let stored = Stored {
            project: Default::default(),
            seen: reports.read(),
            models: Default::default(),
        };
        Self {
            stored: Mutex::new(stored),
            params: HostParams::new(&reports, containment),
            reports,
            commands: Commands::default(),
            host: HostLink::default(),
            told_keyswitches: AtomicI32::new(Param::Keyswitches.spec().default as i32),
        }
    }

    /// The project as it stands at one instant.
    pub fn snapshot(&self) -> UndoableProject {
        lock(&self.stored).now(&self.reports).0
    }

    /// Changes the project, and tells the host what it must read again. The audio thread has all of it by its
    /// next block, and never only a part. An error or a panic leaves the project as it was.
    pub fn change(
        &self,
        change: impl FnOnce(&mut UndoableProject) -> Result<Change>,
    ) -> Result<()> {
        self.change_quietly(change)?.into_iter().for_each(|notice| self.host.notify(notice));
        Ok(())
    }

    /// The same, but it returns what there is to tell the host.
    pub(super) fn change_quietly(
        &self,
        change: impl FnOnce(&mut UndoableProject) -> Result<Change>,
    ) -> Result<Vec<Notice>> {
        let stored = &mut *lock(&self.stored);
        let (mut project, seen) = stored.now(&self.reports);
        let before = Project::clone(&project);
        let change = change(&mut project)?;
        let mut notices = Vec::new();
        if change != Change::Edit || *project != before {
            let patch = project.build_patch(&mut stored.models);
            let programs = (project.set_list() != before.set_list())
                .then(|| project.build_programs(&mut stored.models));
            let moved = Param::ALL
                .iter()
                .filter(|&&param| project.values()[param] != before.values()[param]);
            let has_moved =
                moved.filter(|&&param| self.params.show(param, project.values()[param])).count()
                    > 0;
            if self.params.show_program(project.position().playing()) || has_moved {
                notices.push(Notice::Values);
            }
            if !project
                .set_list()
                .iter()
                .map(Program::name)
                .eq(before.set_list().iter().map(Program::name))
            {
                notices.push(Notice::ProgramNames);
            }
            if project.controllers().program_channel != before.controllers().program_channel {
                notices.push(Notice::ProgramChannel);
            }
            notices.extend(self.keyswitch_notice());
            self.commands.send(Command {
                change,
                patch,
                programs,
                position: project.position(),
                latched_keys: (change == Change::Opened).then(|| project.latched_keys()),
                seen,
            });
            stored.models.drop_unused();
        }
        (stored.project, stored.seen) = (project, seen);
        Ok(notices)
    }

    /// The notice that the host is owed, if the keyswitches have moved since the last call. Any thread may ask.
    pub fn keyswitch_notice(&self) -> Option<Notice> {
        let lowest = self.params.value(Param::Keyswitches) as i32;
        (self.told_keyswitches.swap(lowest, SeqCst) != lowest).then_some(Notice::Keyswitches)
    }

    /// A new instrument at `rate` hertz, and the reports that it has taken in. No other may be playing.
    pub(super) fn new_instrument(&self, rate: f32) -> (Instrument, Reading) {
        let stored = &mut *lock(&self.stored);
        let (project, seen) = stored.now(&self.reports);
        let mut instrument = project.build_instrument(rate, &mut stored.models);
        instrument.let_player_wait();
        self.commands.discard();
        Param::ALL.iter().for_each(|&param| _ = self.params.show(param, project.values()[param]));
        self.params.show_program(project.position().playing());
        (instrument, seen)
    }
}
