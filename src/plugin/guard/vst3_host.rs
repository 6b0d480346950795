//! Giving notices to a VST3 host.

use std::sync::Arc;

use vst3::ComPtr;
use vst3::Steinberg::Vst::*;

use super::vst3_programs::PROGRAMS;
use crate::plugin::host_link::{Notice, Notifier};

/// A notice for which `handler` has no interface is left out.
pub(super) fn notifier(handler: ComPtr<IComponentHandler>) -> Notifier {
    // SAFETY: no call takes a pointer.
    Arc::new(move |notice| unsafe {
        match notice {
            Notice::Values => _ = handler.restartComponent(RestartFlags_::kParamValuesChanged),
            Notice::ProgramChannel => {
                _ = handler.restartComponent(RestartFlags_::kMidiCCAssignmentChanged)
            }
            Notice::Keyswitches => _ = handler.restartComponent(RestartFlags_::kKeyswitchChanged),
            Notice::Modified => {
                _ = handler.cast::<IComponentHandler2>().map(|host| host.setDirty(1))
            }
            Notice::ProgramNames => {
                let notify = |host: ComPtr<IUnitHandler>| {
                    host.notifyProgramListChange(PROGRAMS as i32, kAllProgramInvalid)
                };
                _ = handler.cast().map(notify);
            }
        }
    })
}
