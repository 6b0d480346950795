//! The fitting of one stick to its bowl, kept from tick to tick for as long as it holds.

use super::fitting;
use super::intent::Intent;
use crate::engine::{Stick, Surface};
use crate::instrument::patches::Zone;

/// A gesture that has moved by less than this share is fitted again only after so many ticks.
const SLIGHT: f32 = 0.02;
const PATIENCE: u8 = 8;

#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// What it was made for: the zone' edition, the stick's give and the gesture.
    edition: u32,
    give: f32,
    gesture: [f32; 4],
    /// Ticks for which the gesture has been another.
    stale: u8,
    /// See the functions of [`fitting`] with these names.
    pub stick: Stick,
    pub firmness: f32,
    pub narrowing: f32,
    pub uneven_rim: Surface,
    pub bearable: f32,
    pub easing: f32,
}

fn gesture(intent: &Intent) -> [f32; 4] {
    [intent.force, intent.speed, intent.pitch, intent.size]
}

impl Fit {
    pub fn new(plain: Stick, zone: &Zone, intent: &Intent, give: f32) -> Self {
        Self {
            edition: zone.revision(),
            give,
            gesture: gesture(intent),
            stale: 0,
            stick: fitting::rubbing_stick(plain, zone, intent, give),
            firmness: fitting::firmness(zone, intent),
            narrowing: fitting::narrowing(zone, intent),
            uneven_rim: fitting::uneven_rim(zone, intent.pitch),
            bearable: fitting::bearable(zone, intent),
            easing: fitting::easing(zone, intent),
        }
    }

    /// Lets a tick pass. Returns whether it will still do for these.
    #[inline]
    pub fn holds(&mut self, zone: &Zone, intent: &Intent, give: f32) -> bool {
        let now = gesture(intent);
        if self.edition != zone.revision() {
            return false;
        }
        if now == self.gesture && give == self.give {
            return true;
        }
        self.stale = self.stale.saturating_add(1);
        let is_slight = |(old, new): (f32, f32)| (new - old).abs() <= SLIGHT * old.abs();
        self.stale < PATIENCE
            && self.gesture.into_iter().zip(now).chain([(self.give, give)]).all(is_slight)
    }
}
