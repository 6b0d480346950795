//! The keyswitches as hosts ask for them: CLAP's note names, and VST3's keyswitch interface.

use clap_sys::ext::note_name::clap_note_name;
use vst3::Steinberg::Vst::{KeyswitchInfo, KeyswitchTypeIDs_, kRootUnitId};

use super::vst3_programs::copy_name;
use crate::instrument::{Articulation, Param};
use crate::plugin::shared::SharedState;

/// Each keyswitch with its key. There are none while they are off.
pub(super) fn all(shared: &SharedState) -> impl Iterator<Item = (u8, Articulation)> {
    Articulation::with_keys(shared.owner.params.value(Param::Keyswitches))
}

/// For every port and channel.
pub(super) fn for_clap((key, articulation): (u8, Articulation)) -> clap_note_name {
    let ([name, _], mut named) = (
        articulation.names(),
        clap_note_name { name: [0; _], port: -1, key: key.into(), channel: -1 },
    );
    named.name.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte as _);
    named
}

pub(super) fn for_vst3((key, articulation): (u8, Articulation)) -> KeyswitchInfo {
    let mut info = KeyswitchInfo {
        typeId: KeyswitchTypeIDs_::kNoteOnKeyswitchTypeID as _,
        title: [0; 128],
        shortTitle: [0; 128],
        keyswitchMin: key.into(),
        keyswitchMax: key.into(),
        keyRemapped: -1,
        unitId: kRootUnitId,
        flags: 0,
    };
    let [name, short] = articulation.names();
    copy_name(name, &mut info.title);
    copy_name(short, &mut info.shortTitle);
    info
}
