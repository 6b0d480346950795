//! A cache of the stick and rim as they are scaled to one bowl and gesture.

use super::intent::Intent;
use super::{rim, rub, tip};
use crate::engine::{Stick, Surface};
use crate::instrument::patches::Zone;

/// A gesture that has moved by less than this share is fitted again only after so many ticks.
const TOLERANCE: f32 = 0.02;
/// The same under the mod wheel, each of whose steps is 3 %.
const WHEEL_TOLERANCE: f32 = 0.07;
const LONGEST_DELAY: u8 = 8;

/// Each field is the value of the function of that name in [`rub`], [`tip`] or [`rim`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Fitted {
    pub rubbing_stick: Stick,
    pub surface: Surface,
    pub firmness: f32,
    pub narrowing: f32,
    pub chatter_amplitude: f32,
    pub friction_scale: f32,
}

/// Force, speed, pitch, the rim's size and the stick's give.
type Gesture = [f32; 5];

fn gesture(intent: &Intent, give: f32) -> Gesture {
    [intent.force, intent.speed, intent.pitch, intent.lap_scale(), give]
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    /// The key, which is every input of `fitted`.
    revision: u32,
    stick: Stick,
    gesture: Gesture,
    /// The ticks for which the gesture has differed from the key's.
    delay: u8,
    fitted: Fitted,
}

/// Every read compares the inputs with those it was made from, so nothing need invalidate it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FitCache(Option<Entry>);

impl FitCache {
    /// Advances by a tick, and returns whether the cache is still valid.
    #[inline]
    pub fn is_valid(&mut self, zone: &Zone, intent: &Intent, give: f32) -> bool {
        let now = gesture(intent, give);
        let Some(entry) = self.0.as_mut().filter(|entry| entry.revision == zone.revision()) else {
            return false;
        };
        if now == entry.gesture {
            return true;
        }
        entry.delay = entry.delay.saturating_add(1);
        let tolerance = if intent.follows_wheel { WHEEL_TOLERANCE } else { TOLERANCE };
        let is_near = |(old, new): (f32, f32)| (new - old).abs() <= tolerance * old.abs();
        entry.delay < LONGEST_DELAY && entry.gesture.into_iter().zip(now).all(is_near)
    }

    /// What [`FitCache::get`] last returned.
    pub fn last(&self) -> Option<&Fitted> {
        self.0.as_ref().map(|entry| &entry.fitted)
    }

    /// Advances by a tick, and returns `stick` and the rim fitted to these.
    pub fn get(&mut self, stick: Stick, zone: &Zone, intent: &Intent, give: f32) -> Fitted {
        if self.is_valid(zone, intent, give)
            && let Some(entry) = self.0.as_ref().filter(|entry| entry.stick == stick)
        {
            return entry.fitted;
        }
        let fitted = Fitted {
            rubbing_stick: tip::rubbing_stick(stick, zone, intent, give),
            surface: rim::surface(zone, intent.pitch),
            firmness: rub::firmness(zone, intent),
            narrowing: rub::narrowing(zone, intent),
            chatter_amplitude: rub::chatter_amplitude(zone, intent),
            friction_scale: rub::friction_scale(zone, intent),
        };
        let (revision, gesture) = (zone.revision(), gesture(intent, give));
        self.0 = Some(Entry { revision, stick, gesture, delay: 0, fitted });
        fitted
    }
}
