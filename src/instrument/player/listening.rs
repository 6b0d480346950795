//! What the Player hears of the bowls that are ringing, and which key it chooses because of that.

use crate::body::Mode;
use crate::engine::Rng;
use crate::instrument::input::KeyList;
use crate::instrument::patches::PatchBank;
use crate::instrument::voices::Pool;

/// A bowl at this level counts as still ringing strongly: about a fifth of one note of Init.
const STRONG: f32 = 0.1;

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Ringing {
    /// Each key's level, as an amplitude in metres per second after Level Match.
    levels: [f32; 128],
    /// The keys whose bowls are under the user's own stick.
    rubbed_by_user: KeyList,
}

impl Ringing {
    pub fn of(pool: &Pool, patches: &mut PatchBank) -> Self {
        let (mut levels, mut rubbed_by_user) = ([0f32; 128], KeyList::default());
        for (_, voice) in pool.live() {
            let zone = patches.get(voice.played.patch).zone(voice.played.zone);
            let heard = |(pair, mode): (usize, &Mode)| {
                (voice.bowl.pair_amplitude(pair) * mode.level() as f32).powi(2)
            };
            let power: f32 = zone.body().modes.iter().enumerate().map(heard).sum();
            let key = voice.played.note.key.unwrap_or(0);
            if voice.played.holds.by_keyboard() && !voice.exciter.stroke.is_away() {
                rubbed_by_user.set(key, true);
            }
            if let Some(level) = levels.get_mut(usize::from(key)) {
                *level = level.hypot(power.sqrt() * zone.aids.matched_level);
            }
        }
        Self { levels, rubbed_by_user }
    }

    pub fn level(&self, key: u8) -> f32 {
        self.levels.get(usize::from(key)).copied().unwrap_or(0.0)
    }

    pub fn total(&self) -> f32 {
        self.levels.iter().map(|level| level * level).sum::<f32>().sqrt()
    }

    /// Draws one of `keys` that is neither `busy` nor the user's. It favours bowls that have died down, those
    /// near `register` from 0 to 1, and those with no loud neighbour a semitone away. It seldom repeats `last`.
    pub fn choose(
        &self,
        rng: &mut Rng,
        keys: KeyList,
        busy: KeyList,
        last: Option<u8>,
        register: f32,
    ) -> Option<u8> {
        let (count, busy) = (keys.iter().count() as f32, busy.union(self.rubbed_by_user));
        let weight = |(place, key): (usize, u8)| {
            let clash = self.level(key + 1).max(self.level(key.wrapping_sub(1)));
            let loudness = (self.level(key).hypot(0.7 * clash) / STRONG).powi(2);
            let distance = ((place as f32 + 0.5) / count - register) / 0.3;
            let repetition = if last == Some(key) { 0.05 } else { 1.0 };
            (key, repetition / ((1.0 + loudness) * (1.0 + distance * distance)))
        };
        let weights = keys.iter().enumerate().filter(|&(_, key)| !busy.contains(key)).map(weight);
        let mut left = rng.unit() * weights.clone().map(|(_, weight)| weight).sum::<f32>();
        let mut chosen = None;
        for (key, weight) in weights {
            (chosen, left) = (Some(key), left - weight);
            if left < 0.0 {
                break;
            }
        }
        chosen
    }
}
