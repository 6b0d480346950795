//! Tells the room's own tones from the body's, by their pitch and by what sounded before the strike.

use std::f64::consts::PI;

use super::extraction::Component;
use super::partial::Partial;
use super::peaks::is_mains;
use crate::workshop::Audio;

/// Rumble, traffic and a room's lowest resonances lie under this, in hertz.
const RUMBLE_HZ: f64 = 130.0;
/// No bowl, glass or bell has a wider ratio between its two lowest partials.
const WIDEST_RATIO: f64 = 4.0;
/// A tone with less than this fraction of the loudest one's energy may be the room's.
const FAINT: f64 = 0.06;

pub(super) struct Background {
    /// The partial with the most energy.
    loudest: Option<Partial>,
    /// The frequency of the lowest partial that is surely the body's.
    lowest: f64,
    /// The sound just before the strike, if enough of it was recorded.
    lead_in: Option<Audio>,
}

impl Background {
    pub fn of(components: &[Component], audio: &Audio, strike: Option<f64>) -> Self {
        let partials = || components.iter().map(|component| component.partial);
        let loudest = partials().max_by(|a, b| a.energy().total_cmp(&b.energy()));
        let most = loudest.map_or(0.0, |loudest| loudest.energy());
        let is_sure = |partial: &Partial| {
            partial.energy() > most * if partial.centre() > RUMBLE_HZ { 1e-3 } else { FAINT }
        };
        let lead_in =
            strike.filter(|&at| at > 0.12).map(|at| audio.between((at - 0.5).max(0.0)..at - 0.02));
        let lowest =
            partials().filter(is_sure).map(|partial| partial.centre()).fold(f64::MAX, f64::min);
        Self { loudest, lowest, lead_in }
    }

    /// The power at `partial`'s frequency before the strike, over its power after.
    fn share_before(&self, partial: &Partial) -> Option<f64> {
        let sound = self.lead_in.as_ref()?;
        let powers = sound.power_spectrum(sound.frames(), |place| (PI * place).sin().powi(2));
        let bin = (partial.frequency[partial.stronger()] * sound.seconds()).round() as usize;
        // Under a Hann window, a sinusoid's bin is a quarter of its amplitude times the length.
        Some(16.0 * powers.get(bin)? / (sound.frames() as f64).powi(2) / partial.power())
    }

    /// Whether a `partial` that holds its level for `seconds` may yet be the body's: it came with
    /// the strike, or the time is too short for a slow decay to show.
    pub fn may_ring(&self, partial: &Partial, seconds: f64) -> bool {
        self.came_with_strike(partial)
            || seconds < 2.5
                && partial.centre() > RUMBLE_HZ
                && !is_mains(partial.centre(), 10.0, 0.0)
    }

    /// Whether `partial` is known to have been silent before the strike.
    fn came_with_strike(&self, partial: &Partial) -> bool {
        partial.centre() > RUMBLE_HZ && self.share_before(partial).is_some_and(|share| share < 0.01)
    }

    /// Whether `partial` is faint, and either far below the body's partials or already sounding
    /// while the body was still.
    pub fn is_room(&self, partial: &Partial) -> bool {
        self.loudest.is_some_and(|loudest| {
            let is_rumble = partial.centre() < RUMBLE_HZ.min(self.lowest / WIDEST_RATIO);
            partial.energy() < FAINT * loudest.energy()
                && (is_rumble
                    || self.share_before(partial).is_some_and(|share| share > 0.4)
                        && self.came_with_strike(&loudest))
        })
    }
}
