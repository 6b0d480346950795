//! The Player: a second pair of hands that strikes and rubs by itself.
//!
//! It only sends events, each at a sample of its own choosing, as a MIDI track
//! does. Its clock counts samples, so the host's block size never changes a performance.

mod hand;
mod held_keys;
mod listening;
mod performance;
mod phrase;
#[cfg(test)]
mod tests;
mod transport;

use super::input::{Event, KeyList, Note, PlayerAction};
use super::parameters::{Follow, Param, Values};
use super::patches::{LoadedPatch, player_takes_first_beat};
use crate::panics::Bounded;
use held_keys::HeldKeys;
pub(super) use listening::Ringing;
use performance::Performance;
pub(crate) use transport::Transport;
use transport::{Movement, Timeline};

/// The seconds between two moves of a rubbing hand. The engine smooths force and speed between them.
const STEP: f64 = 0.02;
/// The seconds from a start to the first gesture. What was ringing has faded by then, room and all, so
/// each performance from the transport begins in silence. Under Pace Sync there is none, or the first beat would be missed.
const LEAD_IN: f64 = 0.1;
/// The most seconds for which it waits for a song's first beat.
const LONGEST_COUNT_IN: f64 = 60.0;
/// The user's own stick leaves a key after this many seconds, and the Player alone goes on with it.
const HAND_OVER: f32 = 2.0;

/// The instrument as the Player has it: it can listen and send events, and change nothing else.
pub(super) trait Target {
    fn send(&mut self, event: Event);
    fn patch(&self) -> &LoadedPatch;
    fn ringing(&mut self) -> Ringing;
    /// The sounding note that `note` names, with all its parts.
    fn find_note(&mut self, note: Note) -> Option<Note>;
}

#[derive(Debug)]
pub(super) struct Player {
    /// `None` while it is off, or waits for the transport or a key.
    performance: Option<Performance>,
    pub time: Timeline,
    /// The samples at which the performance began or the song last jumped, at which it last moved, and at which it next will.
    began: u64,
    last_step: u64,
    next_step: u64,
    keys: HeldKeys,
}

impl Player {
    pub fn new(rate: f32) -> Self {
        let (time, keys) = (Timeline::new(rate), HeldKeys::default());
        Self { performance: None, time, began: 0, last_step: 0, next_step: 0, keys }
    }

    pub fn is_playing(&self) -> bool {
        self.performance.is_some()
    }

    /// Lifts both sticks, and leaves the bowls ringing.
    fn stop(&mut self, target: &mut impl Target) {
        let hands = self.performance.take().into_iter().flat_map(|performance| performance.hands);
        for hand in hands.flatten() {
            target.send(Event::Player { key: hand.key, action: PlayerAction::Lift });
        }
    }

    /// Begins the performance from its seed, or only stops if Player is off.
    pub fn restart(&mut self, target: &mut impl Target) {
        self.begin(player_takes_first_beat(target.patch().settings.voicing()), 0.0, target);
    }

    /// The same after a `delay` in seconds.
    fn begin(&mut self, takes_first_beat: bool, delay: f64, target: &mut impl Target) {
        self.stop(target);
        let values = target.patch().values();
        self.performance = values.is_on(Param::Player).then(|| Performance::new(values));
        let has_lead_in = !takes_first_beat || self.time.grid(values).is_none();
        let wait = delay + if has_lead_in { LEAD_IN } else { 0.0 };
        (self.began, self.next_step) =
            (self.time.now, self.time.now + (wait * self.time.rate) as u64);
        self.last_step = self.next_step;
        if let Some(performance) = self.performance.as_mut().filter(|_| wait == 0.0) {
            performance.find_beat(values, &self.time);
        }
    }

    /// The chord that it has latched, if it follows one.
    pub fn latched_keys(&self, values: &Values) -> KeyList {
        let is_latching = values.is_on(Param::Player) && values.is(Follow::Latched);
        if is_latching { self.keys.latched() } else { KeyList::default() }
    }

    pub fn latch(&mut self, keys: KeyList) {
        self.keys.latch(keys);
    }

    /// Stops until the song starts or a key is played, unless the song is playing.
    pub fn wait_for_song(&mut self, target: &mut impl Target) {
        if !self.time.plays_song() {
            self.stop(target);
        }
    }

    /// Follows a change of `param`.
    pub fn follow_parameter(&mut self, param: Param, target: &mut impl Target) {
        if matches!(param, Param::Player | Param::Follow) {
            self.keys.unlatch();
        }
        if param == Param::Player || param == Param::Seed && self.is_playing() {
            self.restart(target);
        }
    }

    /// Follows the host's reset, after which no key is down.
    pub fn reset(&mut self, target: &mut impl Target) {
        self.keys.release_all();
        if self.time.plays_song() {
            // The song may have stopped meanwhile. If not, its next report starts the Player again.
            self.stop(target);
        }
        self.time.forget_transport();
        self.restart_if_playing(target);
    }

    pub fn restart_if_playing(&mut self, target: &mut impl Target) {
        if self.is_playing() {
            self.restart(target);
        }
    }

    /// Returns whether the transport has just started or jumped.
    pub fn follow_transport(&mut self, transport: Transport, target: &mut impl Target) -> bool {
        let movement = self.time.follow(transport);
        match movement {
            Movement::Start if target.patch().values().is_on(Param::Player) => {
                // Some hosts count in from before the song's first beat.
                let count_in = (-self.time.beat() / self.time.beats_per_second())
                    .bounded(0.0, LONGEST_COUNT_IN);
                self.begin(true, count_in, target);
                target.send(Event::FadePlayerBowls);
            }
            Movement::Jump => self.follow_jump(target),
            Movement::Stop => self.stop(target),
            _ => {}
        }
        matches!(movement, Movement::Start | Movement::Jump)
    }

    /// The performance goes on over a jump, and finds the beat again.
    fn follow_jump(&mut self, target: &mut impl Target) {
        let Some(performance) = &mut self.performance else { return self.restart(target) };
        let (values, now) = (target.patch().values(), self.time.now);
        self.began = now;
        if self.time.grid(values).is_some() {
            performance.find_beat(values, &self.time);
            (self.last_step, self.next_step) = (self.last_step.min(now), now);
        }
    }

    /// Hears an event from outside, before the voices do.
    pub fn follow_event(&mut self, mut event: Event, target: &mut impl Target) {
        if let Event::NoteOff(note @ Note { key: None, id: Some(_), .. }, _)
        | Event::Choke(note @ Note { key: None, id: Some(_), .. }) = &mut event
        {
            // The host has named the note by its id alone.
            let Some(whole) = target.find_note(*note) else { return };
            *note = whole;
        }
        self.keys.follow(event);
        // Many hosts and MIDI files send All Sound Off as they start or loop, which must not end the performance.
        if event.stops_sound() && self.time.since(self.began) > LEAD_IN {
            self.stop(target);
        } else if matches!(event, Event::NoteOn(..)) && !self.is_playing() {
            self.restart(target);
        }
    }

    /// Makes the gestures that are due, and returns how many samples may pass before the next call.
    #[inline]
    pub fn play(&mut self, target: &mut impl Target) -> usize {
        if !self.is_playing() {
            return usize::MAX;
        }
        if self.time.now >= self.next_step {
            self.step(target);
        }
        (self.next_step - self.time.now) as usize
    }

    /// The keys that the user holds or has latched, or else the patch's own.
    fn keys(&self, patch: &LoadedPatch) -> KeyList {
        let played = match patch.values().choice() {
            Follow::Held => self.keys.held(),
            Follow::Latched => self.keys.latched(),
            Follow::List => KeyList::default(),
        };
        if played.is_empty() { patch.own_player_keys() } else { played }
    }

    fn step(&mut self, target: &mut impl Target) {
        let (keys, values) = (self.keys(target.patch()), *target.patch().values());
        let (Some(performance), time) = (&mut self.performance, &self.time) else { return };
        let (seconds, listed) =
            (time.since(self.last_step) as f32, target.patch().own_player_keys());
        let mut until_due = performance.advance(&values, time, seconds);
        for slot in &mut performance.hands {
            let Some(hand) = slot else { continue };
            // A new chord ends a rub on the old one, but a note that is played over the list does not.
            if !keys.union(listed).contains(hand.key) {
                hand.lift();
            }
            match hand.rub() {
                Some(rub) => {
                    target.send(Event::Player { key: hand.key, action: PlayerAction::Move(rub) })
                }
                None if hand.is_down() => {}
                None => target.send(Event::Player { key: hand.key, action: PlayerAction::Lift }),
            }
            slot.take_if(|hand| hand.is_free());
        }
        if until_due * time.rate < 0.5 {
            let ringing = target.ringing();
            performance
                .play(&values, time, keys, &ringing)
                .into_iter()
                .for_each(|event| target.send(event));
            until_due = performance.until_due(&values, time);
        }
        if !values.is(Follow::List) {
            // A chord that is held for the Player would otherwise be rubbed for ever.
            target.send(Event::ReleaseLongNotes { seconds, limit: HAND_OVER });
        }
        self.last_step = time.now;
        self.next_step = time.now + (until_due.min(STEP) * time.rate).round().max(1.0) as u64;
    }
}
