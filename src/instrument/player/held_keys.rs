//! Which keys the user holds, with fingers or the sustain pedal, and which chord was played last.

use crate::instrument::input::KeyList;
use crate::instrument::input::{Event, Note, PerChannel, RESET_CONTROLLERS};

const SUSTAIN: u8 = 64;

#[derive(Debug, Clone, Default)]
pub(super) struct HeldKeys {
    down: PerChannel<KeyList>,
    /// Every key that has been down since the pedal was.
    pedalled: Option<KeyList>,
    /// Every key that has been down since none was.
    latched: KeyList,
}

impl HeldKeys {
    fn fingered(&self) -> KeyList {
        self.down.0.into_iter().fold(KeyList::default(), KeyList::union)
    }

    pub fn held(&self) -> KeyList {
        self.fingered().union(self.pedalled.unwrap_or_default())
    }

    pub fn latched(&self) -> KeyList {
        self.latched
    }

    pub fn latch(&mut self, keys: KeyList) {
        self.latched = keys;
    }

    /// Forgets a latched chord, except for the keys that are still held.
    pub fn unlatch(&mut self) {
        self.latched = self.held();
    }

    /// Lifts every key and the pedal. A latched chord stays.
    pub fn release_all(&mut self) {
        self.release(Note::default());
    }

    /// Follows `event`, whose note must name its key if it has one.
    pub fn follow(&mut self, event: Event) {
        match event {
            Event::NoteOn(Note { channel, key: Some(key), .. }, _) => {
                if self.held().is_empty() {
                    self.unlatch();
                }
                let down = &mut self.down[channel.unwrap_or(0)];
                for list in [down, &mut self.latched].into_iter().chain(&mut self.pedalled) {
                    list.set(key, true);
                }
            }
            Event::NoteOff(note, _) | Event::Choke(note) => self.release(note),
            Event::Controller { number: SUSTAIN, value, .. } => {
                self.pedalled = (value >= 0.5).then(|| self.held());
            }
            Event::Controller { number: RESET_CONTROLLERS, .. } => self.pedalled = None,
            // All Sound Off, All Notes Off and the mode messages that imply it.
            Event::Controller { channel, number: 120 | 123..=127, .. } => {
                self.down[channel] = KeyList::default();
            }
            Event::Panic => *self = Self::default(),
            _ => {}
        }
    }

    fn release(&mut self, note: Note) {
        let channels = (0..).zip(&mut self.down.0);
        for (_, down) in
            channels.filter(|(channel, _)| note.channel.is_none_or(|own| own == *channel))
        {
            match note.key {
                Some(key) => down.set(key, false),
                None => *down = KeyList::default(),
            }
        }
        if note.is_wildcard() {
            self.pedalled = None;
        }
    }
}
