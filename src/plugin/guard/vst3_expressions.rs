//! The note expressions that the VST3 offers. The framework would give each a default of a half, and
//! offer one that Rimsong ignores.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_ as Ids;
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::{
    kIsAbsolute, kIsBipolar,
};
use vst3::Steinberg::Vst::*;

use super::vst3_programs::copy_name;
use crate::instrument::{Event, Expression, Note};

/// An expression's id, its name, and the value at which it changes nothing.
type Offer = (NoteExpressionTypeID, &'static str, f64);

pub(super) const OFFERED: [Offer; 5] = [
    (Ids::kVolumeTypeID as _, "Volume", 0.25),
    (Ids::kPanTypeID as _, "Pan", 0.5),
    (Ids::kTuningTypeID as _, "Tuning", 0.5),
    (Ids::kExpressionTypeID as _, "Expression", 1.0),
    (Ids::kBrightnessTypeID as _, "Brightness", 0.5),
];

/// Describes an entry of [`OFFERED`].
pub(super) fn describe((id, name, default): Offer, info: &mut NoteExpressionTypeInfo) {
    let is_bipolar = ["Pan", "Tuning"].contains(&name);
    *info = NoteExpressionTypeInfo {
        typeId: id,
        title: [0; 128],
        shortTitle: [0; 128],
        units: [0; 128],
        unitId: kNoParentUnitId,
        valueDesc: NoteExpressionValueDescription {
            defaultValue: default,
            minimum: 0.0,
            maximum: 1.0,
            stepCount: 0,
        },
        associatedParameterId: kNoParamId,
        flags: (kIsAbsolute | if is_bipolar { kIsBipolar } else { 0 }) as _,
    };
    copy_name(name, &mut info.title);
    copy_name(name, &mut info.shortTitle);
}

pub(super) fn translate(event: NoteExpressionValueEvent) -> Option<Event> {
    let value = event.value as f32;
    let (expression, value) = match event.typeId as _ {
        Ids::kVolumeTypeID => (Expression::Volume, 4.0 * value),
        Ids::kPanTypeID => (Expression::Pan, 2.0 * value - 1.0),
        Ids::kTuningTypeID => (Expression::Tuning, (240.0 * (event.value - 0.5)) as f32),
        Ids::kExpressionTypeID => (Expression::Level, value),
        Ids::kBrightnessTypeID => (Expression::Brightness, value),
        _ => return None,
    };
    let note = Note { id: Some(event.noteId), ..Note::default() };
    (event.noteId != -1).then_some(Event::Expression(note, expression, value))
}
