//! The set list as VST3 knows programs: a list on the root unit, and one more parameter through
//! which hosts send a program change. The framework has neither.

use std::sync::atomic::Ordering::SeqCst;

use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsList, kIsProgramChange};
use vst3::Steinberg::Vst::*;

use crate::instrument::MAX_PROGRAMS;
use crate::plugin::params::HostParams;
use crate::plugin::shared::SharedState;
use crate::project::Program;

/// The id of both the list and its parameter. No parameter of ours has this hash.
pub(super) const PROGRAMS: u32 = u32::from_be_bytes(*b"prog");
const LAST: usize = MAX_PROGRAMS - 1;

pub(super) fn copy_name(name: &str, into: &mut String128) {
    *into = [0; 128];
    into[..127].iter_mut().zip(name.encode_utf16()).for_each(|(slot, unit)| *slot = unit as TChar);
}

pub(super) fn program_at(normalised: ParamValue) -> usize {
    ((normalised * MAX_PROGRAMS as f64) as usize).min(LAST)
}

pub(super) fn normalised(program: usize) -> ParamValue {
    program as f64 / LAST as f64
}

/// The program that the parameter stands at. While the sound is not from the set list it is the last,
/// which few lists have.
pub(super) fn reported_program(shared: &SharedState) -> usize {
    shared.owner.params.program().unwrap_or(LAST)
}

/// The program that a host means by a `normalised` value. Hosts hand a parameter's own value back after a
/// rescan or a load, so the last is ignored while it only stands for a sound that is not from the list.
pub(super) fn chosen_program(shared: &SharedState, normalised: ParamValue) -> Option<u8> {
    let program = program_at(normalised);
    (program != LAST || shared.owner.params.program().is_some()).then_some(program as u8)
}

pub(super) fn program_name(shared: &SharedState, program: usize) -> String {
    let project = shared.owner.snapshot();
    let name = project.set_list().get(program).map_or("", Program::name);
    format!("{} {name}", program + 1).trim_end().into()
}

pub(super) fn describe_parameter(info: &mut ParameterInfo) {
    (info.id, info.unitId, info.flags) = (PROGRAMS, kRootUnitId, kIsProgramChange | kIsList);
    (info.stepCount, info.defaultNormalizedValue) = (LAST as i32, 1.0);
    copy_name("Program", &mut info.title);
    copy_name("Program", &mut info.shortTitle);
    copy_name("", &mut info.units);
}

pub(super) fn describe_list(info: &mut ProgramListInfo) {
    (info.id, info.programCount) = (PROGRAMS as i32, MAX_PROGRAMS as i32);
    copy_name("Set list", &mut info.name);
}

pub(super) fn describe_root_unit(info: &mut UnitInfo) {
    (info.id, info.parentUnitId, info.programListId) =
        (kRootUnitId, kNoParentUnitId, PROGRAMS as i32);
    copy_name("Rimsong", &mut info.name);
}

/// Tells the host of the parameters and the program that MIDI has changed in `block`.
///
/// # Safety
/// The pointers in `block` are null or valid.
pub(super) unsafe fn report_moved(shared: &SharedState, block: &ProcessData) {
    let params = &shared.owner.params;
    let knobs = params
        .untold
        .take()
        .iter()
        .map(|param| (HostParams::id_of(param), params.normalised(param).into()));
    let program = params
        .is_program_untold
        .swap(false, SeqCst)
        .then(|| (PROGRAMS, normalised(reported_program(shared))));
    // SAFETY: the changes and each of their queues are null or valid.
    unsafe {
        let Some(changes) = ComRef::from_raw(block.outputParameterChanges) else { return };
        for (id, value) in program.into_iter().chain(knobs) {
            if let Some(queue) = ComRef::from_raw(changes.addParameterData(&id, &mut 0)) {
                queue.addPoint((block.numSamples - 1).max(0), value, &mut 0);
            }
        }
    }
}
