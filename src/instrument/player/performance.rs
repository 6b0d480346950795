//! One performance from its seed: when the next gesture comes, and what it is.

use super::hand::{Arch, Hand};
use super::listening::Ringing;
use super::phrase::{Phrase, between};
use super::transport::{Grid, Timeline};
use crate::engine::Rng;
use crate::instrument::input::KeyList;
use crate::instrument::input::{Event, PlayerAction};
use crate::instrument::parameters::{Param, Values};
use crate::panics::Bounded;

/// Levels are amplitudes in metres per second. One loud note of Init has about this one.
const ONE_NOTE: f32 = 0.5;
/// Under this level the sound has rung out, and a rest has done its work.
const RUNG_OUT: f32 = 0.04;
/// The most times in a row that a gesture is put off because too much is ringing.
const MOST_DELAYS: u8 = 6;
/// From this Pace down, in gestures a minute, the waits grow more regular, as a timekeeping bell's are.
const FREEST_PACE: f32 = 4.0;
/// After a start or a jump, a gesture may come this many seconds after its beat.
const LATEST: f64 = 0.05;

#[derive(Debug, Clone, Copy)]
enum Wait {
    /// So many of Pace's intervals are left.
    Intervals(f32),
    /// Until this beat, which lies on the grid.
    Beat { due: f64, grid: Grid },
}

impl Wait {
    /// Until the first line of `grid` that is not before `beat`.
    fn line_from(beat: f64, grid: Grid) -> Self {
        Self::Beat { due: grid.beat_at(grid.place_of(beat).ceil()), grid }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Performance {
    rng: Rng,
    phrase: Phrase,
    pub hands: [Option<Hand>; 2],
    wait: Wait,
    /// The intervals that are left of the rest between two phrases.
    rest: u8,
    delays: u8,
    last_key: Option<u8>,
    /// The sample at which it was played.
    last_gesture: Option<u64>,
}

/// The mean seconds from one gesture to the next.
fn interval(values: &Values, time: &Timeline) -> f32 {
    let synced = |grid: Grid| (grid.length() / time.beats_per_second()) as f32;
    time.grid(values).map_or(60.0 / values[Param::Pace], synced)
}

impl Performance {
    pub fn new(values: &Values) -> Self {
        let mut rng = Rng::new(values[Param::Seed] as u32);
        let phrase = Phrase::new(&mut rng);
        Self {
            rng,
            phrase,
            hands: [None; 2],
            wait: Wait::Intervals(0.0),
            rest: 0,
            delays: 0,
            last_key: None,
            last_gesture: None,
        }
    }

    /// Advances by `seconds`, and returns how many remain until the next gesture is due.
    pub fn advance(&mut self, values: &Values, time: &Timeline, seconds: f32) -> f64 {
        self.phrase.advance(if self.rest == 0 { seconds } else { 0.0 });
        self.hands.iter_mut().flatten().for_each(|hand| hand.advance(seconds));
        if let Wait::Intervals(left) = &mut self.wait {
            *left -= seconds / interval(values, time);
        }
        self.until_due(values, time)
    }

    /// The seconds until the next gesture is due. It follows any change of Pace Sync.
    pub fn until_due(&mut self, values: &Values, time: &Timeline) -> f64 {
        match (self.wait, time.grid(values)) {
            (Wait::Intervals(left), None) => return f64::from(left * interval(values, time)),
            (Wait::Beat { due, grid }, Some(wanted)) if grid == wanted => {
                return (due - time.beat()) / time.beats_per_second();
            }
            (Wait::Beat { .. }, None) => self.wait = Wait::Intervals(0.5),
            (_, Some(grid)) => self.wait = Wait::line_from(time.beat(), grid),
        }
        self.until_due(values, time)
    }

    /// Under Pace Sync, waits for the first line of the grid from here on. One that has only just passed still
    /// counts, unless it has been played, since a host's loop or count-in may end within a block.
    pub fn find_beat(&mut self, values: &Values, time: &Timeline) {
        let is_played = self.last_gesture.is_some_and(|sample| time.since(sample) < 2.0 * LATEST);
        let leeway = if is_played { -LATEST } else { LATEST } * time.beats_per_second();
        if let Some(grid) = time.grid(values) {
            self.wait = Wait::line_from(time.beat() - leeway, grid);
        }
    }

    /// Waits about so many `intervals`. In the host's tempo that is a whole number of them, and never none.
    fn wait_for(&mut self, intervals: f32, time: &Timeline) {
        self.wait = match self.wait {
            Wait::Intervals(_) => Wait::Intervals(intervals),
            Wait::Beat { grid, .. } => {
                let steps =
                    grid.place_of(time.beat()).round() + f64::from(intervals.round().max(1.0));
                Wait::Beat { due: grid.beat_at(steps), grid }
            }
        };
    }

    /// Makes the gesture that is due on one of `keys`, or decides to wait longer.
    pub fn play(
        &mut self,
        values: &Values,
        time: &Timeline,
        keys: KeyList,
        ringing: &Ringing,
    ) -> Option<Event> {
        let seconds = interval(values, time);
        let freedom = (60.0 / (seconds * FREEST_PACE)).min(1.0).powi(2);
        if self.is_resting(freedom, ringing) {
            self.wait_for(1.0, time);
            return None;
        }
        let intensity = values.share(Param::Intensity);
        // Under a slow Pace there is no phrase to hear, so every gesture is of middling energy.
        let build = 0.6 + freedom * (self.phrase.energy() - 0.6);
        let energy = ((0.15 + 0.85 * build) * (0.25 + 1.3 * intensity)).min(1.0);
        let is_crowded =
            ringing.total() > ONE_NOTE * (0.15 + 1.3 * energy) && self.delays < MOST_DELAYS;
        let busy: KeyList = self.hands.iter().flatten().map(|hand| hand.key).collect();
        let free = self.hands.iter().position(Option::is_none).filter(|_| !is_crowded);
        let chosen = free.and_then(|free| {
            Some((
                free,
                ringing.choose(&mut self.rng, keys, busy, self.last_key, self.phrase.register())?,
            ))
        });
        let Some((free, key)) = chosen else {
            self.delays = self.delays.saturating_add(is_crowded.into());
            self.wait_for(0.3 * freedom.max(0.1), time);
            return None;
        };
        (self.delays, self.last_key, self.last_gesture) = (0, Some(key), Some(time.now));
        let arch = self.choose_rub(values, seconds, energy, ringing.level(key));
        let hand = self.hands.get_mut(free)?.insert(Hand::new(key, arch));
        let action =
            hand.rub().map_or_else(|| strike(&mut self.rng, values, energy), PlayerAction::Rub);
        // Now and then one gesture answers another at once.
        let haste =
            if self.rng.unit() < 0.3 * build { 0.25 } else { between(&mut self.rng, [0.6, 1.6]) };
        self.wait_for(((1.6 - build) * haste).powf(freedom), time);
        Some(Event::Player { key, action })
    }

    /// Whether it rests for another interval. A rest follows each phrase, until the sound has rung out.
    fn is_resting(&mut self, freedom: f32, ringing: &Ringing) -> bool {
        if self.phrase.is_over() {
            self.phrase = Phrase::new(&mut self.rng);
            self.rest = 1 + (freedom * between(&mut self.rng, [2.0, 5.0])) as u8;
        }
        self.rest = if ringing.total() < RUNG_OUT { 0 } else { self.rest.saturating_sub(1) };
        self.rest > 0
    }

    /// Decides whether to rub a bowl that rings at `level`, and how. Gestures are so many `seconds` apart.
    fn choose_rub(
        &mut self,
        values: &Values,
        seconds: f32,
        energy: f32,
        level: f32,
    ) -> Option<Arch> {
        // A rub's amplitude is about 2.5 times the stick's speed.
        let ringing = level / (2.5 * values[Param::Speed].abs().max(0.01));
        (self.rng.unit() < values.share(Param::Rubs))
            .then(|| Arch::new(&mut self.rng, (2.2 * seconds).bounded(1.5, 30.0), energy, ringing))
    }
}

/// A strike with this `energy` from 0 to 1, within 12 degrees of Strike Position.
fn strike(rng: &mut Rng, values: &Values, energy: f32) -> PlayerAction {
    let velocity = ((0.25 + 0.7 * energy) * between(rng, [0.5, 1.2])).min(1.0);
    PlayerAction::Strike {
        velocity,
        angle: (values[Param::Position] + 12.0 * rng.signed()) / 360.0,
    }
}
