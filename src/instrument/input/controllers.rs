//! Decoding control changes: 14-bit pairs, and mapped controllers with their pick-up and encodings.

use super::assignment::{Assignment, Encoding, Target};
use super::controller_map::ControllerMap;
use super::per_channel::PerChannel;
use crate::instrument::parameters::{Param, Values};

/// A controller picks its parameter up once it is this near, as a share of its travel.
const NEAR: f32 = 1.5 / 127.0;
/// Data entry's fine part belongs to the registered parameter that is selected.
const DATA_ENTRY: u8 = 6;

/// What a control change comes to for one assignment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) enum Action {
    Set(Param, f32),
    /// Trigger should strike, even if it is on already.
    Strike,
    Step {
        forwards: bool,
    },
}

/// A controller's new position and its last, from 0 to 1, with the halves of a pair joined.
#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct Movement {
    pub number: u8,
    pub position: f32,
    before: Option<f32>,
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
    /// Each controller's last position.
    positions: [Option<f32>; ControllerMap::CONTROLLERS as usize],
    /// For each parameter, the controller that set it last and the value that it gave. While the parameter has that
    /// value, the controller has picked it up.
    given: [Option<(u8, f32)>; Param::COUNT],
}

fn byte(value: f32) -> u8 {
    (value * 127.0).round() as u8
}

impl Controllers {
    pub fn new() -> Self {
        Self { pairs: Default::default(), positions: [None; _], given: [None; _] }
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
        let is_fine =
            |one: Assignment| one.target.param().is_some() && one.encoding == Encoding::Absolute;
        let takes_pairs = if map.has(coarse_number) {
            map.of(coarse_number).all(is_fine)
        } else {
            coarse_number != DATA_ENTRY
        };
        if number >= 64 || !takes_pairs || map.has(coarse_number + 32) {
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

    /// Takes a control change whose `value` is from 0 to 1. The first half of some pairs moves nothing.
    pub fn follow(
        &mut self,
        map: &ControllerMap,
        channel: u8,
        number: u8,
        value: f32,
    ) -> Option<Movement> {
        let (number, position) = self.join(map, channel, number, value)?;
        let last = self.positions.get_mut(usize::from(number));
        let before =
            last.and_then(|last| std::mem::replace(last, map.has(number).then_some(position)));
        Some(Movement { number, position, before })
    }

    /// What `movement` does through one of its controller's assignments. `values` are where the parameters stand.
    pub fn action(
        &mut self,
        movement: Movement,
        assignment: Assignment,
        values: &Values,
    ) -> Option<Action> {
        let (Movement { number, position, before }, encoding) = (movement, assignment.encoding);
        let is_press = encoding.is_press(before, position);
        let Target::Param(param) = assignment.target else {
            return is_press
                .then_some(Action::Step { forwards: assignment.target == Target::Next });
        };
        let (present, given) = (values[param], self.given.get_mut(param as usize)?);
        let (share, value_at) =
            (assignment.share_at(param, present), |share| assignment.value_at(param, share));
        let steps = encoding.steps(byte(position));
        let turns_on = encoding.is_switch() || steps.is_none() && value_at(position) > 0.0;
        if param == Param::Trigger && is_press && turns_on {
            return Some(Action::Strike);
        }
        let value = match (encoding, steps) {
            (Encoding::Toggle, _) if param == Param::Trigger => (position < 0.5).then_some(0.0),
            (Encoding::Latching, _) if param == Param::Trigger => None,
            (Encoding::Latching, _) => Some(value_at(position.round())),
            (Encoding::Toggle | Encoding::Press, _) => {
                is_press.then(|| value_at(1.0 - share.round()))
            }
            (_, Some(steps)) => {
                // A step of an encoder is one choice, or else one step of a 7-bit controller.
                let choices = (assignment.ends[1] - assignment.ends[0]).abs().max(1.0);
                let travel = if param.is_continuous() { 127.0 } else { choices };
                (steps != 0).then(|| value_at(share + f32::from(steps) / travel))
            }
            (_, None) => {
                let has_passed =
                    before.is_some_and(|old| (old - share) * (position - share) <= 0.0);
                let is_there = (position - share).abs() <= NEAR || value_at(position) == present;
                (!assignment.picks_up
                    || *given == Some((number, present))
                    || has_passed
                    || is_there)
                    .then(|| value_at(position))
            }
        }?;
        *given = Some((number, param.clamp(value)));
        Some(Action::Set(param, value))
    }
}
