//! Which body of a set each key plays. The audio thread decides that in `LoadedPatch::zone_for`, and
//! a test holds the two together.

use crate::body::{BodySet, Member};
use crate::instrument::{Param, Values};

/// For each key, the index of the body that it plays, or `None` if the keyboard map leaves it out.
pub type Zones = [Option<usize>; 128];

/// Whether Keys is at measured, where the root keys choose the body.
pub fn follow_roots(values: &Values) -> bool {
    values[Param::Keys] > 0.0
}

/// The key's pitch at which `member` needs no transposing with Keys at chromatic, in octaves above
/// 1 Hz.
fn untransposed_pitch(Member { body, trim, .. }: &Member, values: &Values) -> f32 {
    let hertz = if values[Param::KeyNote] > 0.0 {
        0.5 * body.modes[body.pair_of_order(4)].centre()
    } else {
        body.modes[body.sung_pair(values[Param::SungMode] as u32)].pitch()
    };
    (hertz as f32 * 440.0 / values[Param::Reference]).log2()
        - values[Param::Transpose] / 12.0
        - trim.tune as f32 / 1200.0
}

/// The zones of `set`. `pitches` are the keys' in the tuning, in octaves above 1 Hz.
pub fn of(set: &BodySet, values: &Values, pitches: &[Option<f32>; 128]) -> Zones {
    if follow_roots(values) {
        return std::array::from_fn(|key| pitches[key].map(|_| set.nearest_root(key as u8)));
    }
    let own: Vec<_> =
        set.members().iter().map(|member| untransposed_pitch(member, values)).collect();
    pitches.map(|pitch| {
        let pitch = pitch?;
        (0..own.len()).min_by_key(|&index| (pitch - own[index]).abs().to_bits())
    })
}
