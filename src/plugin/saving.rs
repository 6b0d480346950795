//! A host's saves and loads, in either format. The framework has no part in them.

use super::containment::Activity;
use super::host_link::Notice;
use super::shared::SharedState;
use super::window_size::WindowSize;
use crate::files::Result;
use crate::instrument::{Articulation, Event, Patch};
use crate::panics::lock;
use crate::project::state::{self, Opened, Refused};

/// The bytes to give the host. `None` if the save has failed.
pub(crate) fn save(shared: &SharedState) -> Option<Vec<u8>> {
    let write = || {
        let project = shared.owner.snapshot();
        let refused = lock(&shared.refused);
        match refused
            .as_ref()
            .and_then(|one| one.bytes_in_place_of(&project, shared.automated.get()))
        {
            Some(bytes) => Ok(bytes.to_vec()),
            None => state::write(&project, Some(window(shared))),
        }
    };
    let written = shared.containment.run(Activity::Saving, write)?;
    written.map_err(|error| shared.report(format!("The project was not saved: {error}"))).ok()
}

pub(super) fn window(shared: &SharedState) -> String {
    lock(&shared.window).saved().to_string()
}

/// Returns whether the host's `bytes` were opened. If not, the project stays as it was.
pub(crate) fn load(shared: &SharedState, bytes: Vec<u8>) -> bool {
    let read = || open(shared, state::read(&bytes, &shared.owner.snapshot())?);
    let outcome = shared.containment.run(Activity::Loading, read);
    if outcome == Some(Ok(())) {
        return true;
    }
    shared.containment.run(Activity::Loading, || {
        let (project, automated) = (shared.owner.snapshot(), shared.automated.get());
        let refused =
            Refused::new(bytes).filter(|one| one.bytes_in_place_of(&project, automated).is_some());
        let kept = if refused.is_some() {
            ". It is saved as it was until you change something"
        } else {
            ""
        };
        if let Some(Err(error)) = outcome {
            shared.report(format!("The saved sound was not opened: {error}{kept}."));
        }
        refused.into_iter().for_each(|refused| *lock(&shared.refused) = Some(refused));
    });
    false
}

pub(super) fn open(shared: &SharedState, Opened { project, window }: Opened) -> Result<()> {
    let unread = project.unread_programs();
    let notices = shared.owner.change_quietly(|present| Ok(present.open(project)))?;
    (*lock(&shared.refused), *lock(&shared.problem)) = (None, None);
    // A host knows that it must read the values after a load.
    notices
        .into_iter()
        .filter(|&one| one != Notice::Values)
        .for_each(|one| shared.owner.host.notify(one));
    window.iter().for_each(|size| lock(&shared.window).requested = WindowSize::parse(size));
    unread.into_iter().for_each(|problem| shared.report(problem));
    shared.live.send_event(Event::ResetLevelAndPan);
    shared.live.send_event(Event::Articulate(Articulation::AsSet));
    shared.live.repaint.request_repaint();
    Ok(())
}

/// Opens a preset that the host's own browser has chosen.
pub(super) fn open_preset(shared: &SharedState, patch: &Patch) -> Result<()> {
    shared.owner.change(|project| Ok(project.open_preset(patch)))?;
    *lock(&shared.refused) = None;
    shared.owner.host.notify(Notice::Modified);
    shared.live.repaint.request_repaint();
    Ok(())
}
