//! Decoding control changes: 14-bit pairs, and mapped controllers with their pick-up and encodings.

use super::controller_map::{Assignment, ControllerMap, Encoding, Mapping};
use super::per_channel::PerChannel;
use crate::instrument::parameters::Values;

/// A controller picks its parameter up once it is this near, as a share of its travel.
const NEAR: f32 = 1.5 / 127.0;
/// Data entry's fine part belongs to the registered parameter that is selected.
const DATA_ENTRY: u8 = 6;

/// What a control change comes to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) enum Decoded {
    /// A controller with its built-in meaning, and its value from 0 to 1.
    BuiltIn(u8, f32),
    /// A mapping's parameter should take this value.
    Set(Mapping, f32),
    Step {
        forwards: bool,
    },
    Nothing,
}

/// What is remembered of one mapped controller.
#[derive(Debug, Clone, Copy, Default)]
struct Memory {
    /// Its last position, from 0 to 1.
    position: Option<f32>,
    /// The value that it last gave its parameter. While the parameter has it, it is picked up.
    given: Option<f32>,
}

/// The coarse half of a 14-bit pair.
#[derive(Debug, Clone, Copy, Default)]
struct Pair {
    coarse: Option<u8>,
    /// Whether a fine half other than 0 has ever come. Until then it counts as a 7-bit controller,
    /// whose 127 is the very top.
    is_fine: bool,
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Controllers {
    pairs: PerChannel<[Pair; 32]>,
    mapped: [Memory; ControllerMap::CONTROLLERS],
}

fn byte(value: f32) -> u8 {
    (value * 127.0).round() as u8
}

impl Controllers {
    pub fn new() -> Self {
        Self { pairs: Default::default(), mapped: [Memory::default(); ControllerMap::CONTROLLERS] }
    }

    /// The controller that a message moves and its position, with the halves of a pair joined.
    fn join(
        &mut self,
        map: &ControllerMap,
        channel: u8,
        number: u8,
        value: f32,
    ) -> Option<(u8, f32)> {
        let (coarse_number, is_fine_half) = (number % 32, number >= 32);
        let takes_pairs = match map.get(coarse_number) {
            Some(Assignment::Param(mapping)) => mapping.encoding == Encoding::Absolute,
            Some(_) => false,
            None => coarse_number != DATA_ENTRY,
        };
        if number >= 64 || !takes_pairs || map.get(coarse_number + 32).is_some() {
            return Some((number, value));
        }
        let pair = self.pairs[channel].get_mut(usize::from(coarse_number))?;
        // MIDI has a new coarse half put the fine one back to 0.
        let fine = if is_fine_half { byte(value) } else { 0 };
        pair.coarse = if is_fine_half { pair.coarse } else { Some(byte(value)) };
        pair.is_fine |= fine > 0 && pair.coarse.is_some();
        if !pair.is_fine {
            return (!is_fine_half).then_some((number, value));
        }
        Some((coarse_number, (f32::from(pair.coarse?) * 128.0 + f32::from(fine)) / 16_383.0))
    }

    /// Takes a control change whose `value` is from 0 to 1. `values` are where the parameters stand.
    pub fn decode(
        &mut self,
        map: &ControllerMap,
        values: &Values,
        channel: u8,
        number: u8,
        value: f32,
    ) -> Decoded {
        let Some((number, position)) = self.join(map, channel, number, value) else {
            return Decoded::Nothing;
        };
        let mapped = map.get(number).zip(self.mapped.get_mut(usize::from(number)));
        let Some((assignment, memory)) = mapped else { return Decoded::BuiltIn(number, position) };
        let before = memory.position.replace(position);
        let Assignment::Param(mapping) = assignment else {
            // Some switches send nothing as they come up, and a pedal that is swept must count once.
            let is_press = position >= 0.5 && before.is_none_or(|old| old < 0.5 || old == position);
            let forwards = assignment == Assignment::Next;
            return if is_press { Decoded::Step { forwards } } else { Decoded::Nothing };
        };
        let present = values[mapping.param];
        let share = mapping.share_at(present);
        let value = if let Some(steps) = mapping.encoding.steps(byte(position)) {
            // A step of an encoder is one choice, or else one step of a 7-bit controller.
            let choices = (mapping.ends[1] - mapping.ends[0]).abs().max(1.0);
            let travel = if mapping.param.is_continuous() { 127.0 } else { choices };
            (steps != 0).then(|| mapping.value_at(share + f32::from(steps) / travel))
        } else {
            let has_passed = before.is_some_and(|old| (old - share) * (position - share) <= 0.0);
            let is_there =
                (position - share).abs() <= NEAR || mapping.value_at(position) == present;
            (!mapping.picks_up || memory.given == Some(present) || has_passed || is_there)
                .then(|| mapping.value_at(position))
        };
        memory.given = value.map(|value| mapping.param.clamp(value));
        value.map_or(Decoded::Nothing, |value| Decoded::Set(mapping, value))
    }
}
