//! The pool of voices: which bowl a note plays, and which gives way when there are too many.

use super::played_note::PlayedNote;
use super::voice::Voice;
use super::waiting::Waiting;
use crate::engine::{Bowl, Cpu, Engine};
use crate::instrument::input::Note;
use crate::instrument::patches::{Hold, PatchId, Zone};

pub(crate) const MAX_VOICES: usize = 64;
/// A full chord can replace another while every stolen voice fades.
pub(in crate::instrument) const POOL: usize = 2 * MAX_VOICES;
/// Notes that can end between two looks by the host.
const MOST_ENDINGS: usize = 1024;

#[derive(Debug)]
pub(in crate::instrument) struct Pool {
    /// The first `active` are in use.
    pool: Vec<Voice>,
    active: usize,
    /// How many voices [`Pool::prepare_next`] has seen to.
    prepared: usize,
    pub waiting: Waiting,
    /// Notes whose bowls have stopped or passed to another note, for the host to hear of.
    pub ended: Vec<Note>,
}

impl Pool {
    pub fn new(cpu: Cpu, rate: f32) -> Self {
        Self {
            pool: (0..POOL).map(|_| Voice::new(Bowl::new(cpu, rate))).collect(),
            active: 0,
            prepared: 0,
            waiting: Waiting::new(),
            ended: Vec::with_capacity(MOST_ENDINGS),
        }
    }

    /// Readies one more voice for `engine`, and returns whether any needed it. The page faults of a whole chord
    /// of waveguides would otherwise fall in one block.
    pub fn prepare_next(&mut self, engine: Engine) -> bool {
        let next = self.pool.iter_mut().take(MAX_VOICES).nth(self.prepared);
        let is_needed = next.is_some_and(|voice| voice.bowl.prepare_for(engine));
        self.prepared += usize::from(is_needed);
        is_needed
    }

    /// The voices in use, fading ones too.
    pub fn active(&self) -> &[Voice] {
        &self.pool[..self.active]
    }

    pub fn active_mut(&mut self) -> &mut [Voice] {
        &mut self.pool[..self.active]
    }

    /// The voices in use that are not fading.
    pub fn live(&self) -> impl Iterator<Item = (usize, &Voice)> {
        self.active().iter().enumerate().filter(|(_, voice)| !voice.is_fading())
    }

    /// The voices of one patch that are not fading.
    pub fn live_in(&self, patch: PatchId) -> impl Iterator<Item = (usize, &Voice)> {
        self.live().filter(move |(_, voice)| voice.played.patch == patch)
    }

    pub fn hold_on(&self, patch: PatchId) -> Hold {
        let hold = |(_, voice): (usize, &Voice)| match voice.played.holds {
            holds if holds.key => Hold::Key,
            holds if holds.any() => Hold::Other,
            _ => Hold::Ringing,
        };
        if self.waiting.any(|played| played.patch == patch) {
            return Hold::Key;
        }
        self.live_in(patch).map(hold).max().unwrap_or(Hold::Silent)
    }

    /// Whether `patch` is played, or has a voice that is still fading.
    pub fn uses(&self, patch: PatchId) -> bool {
        self.active().iter().any(|voice| voice.played.patch == patch)
            || self.waiting.any(|played| played.patch == patch)
    }

    /// Every note that has a bowl or waits for one.
    pub fn notes(&mut self) -> impl Iterator<Item = &mut PlayedNote> {
        let sounding = self.pool[..self.active].iter_mut().map(|voice| &mut voice.played);
        sounding.chain(self.waiting.notes())
    }

    /// Fades the bowls of the notes that `is_meant`, and forgets those that wait.
    pub fn stop(&mut self, is_meant: impl Fn(&PlayedNote) -> bool) {
        self.active_mut()
            .iter_mut()
            .filter(|voice| is_meant(&voice.played))
            .for_each(Voice::fade_out);
        self.forget_waiting(is_meant);
    }

    pub fn forget_waiting(&mut self, is_meant: impl Fn(&PlayedNote) -> bool) {
        while let Some(played) = self.waiting.take(&is_meant) {
            self.end_unless_in_use(played.note);
        }
    }

    /// Without an id of its own, a note's end would be taken for that of a newer one on its key.
    pub fn end_unless_in_use(&mut self, note: Note) {
        if !self.waiting.any(|played| played.note == note)
            && !self.active().iter().any(|voice| voice.played.note == note)
        {
            self.end(note);
        }
    }

    pub fn end(&mut self, note: Note) {
        // The drone's own voice has no channel, and the host never started it.
        if note.channel.is_some() && self.ended.len() < MOST_ENDINGS {
            self.ended.push(note);
        }
    }

    pub fn remove(&mut self, index: usize) {
        let note = self.pool[index].played.note;
        self.active -= 1;
        self.pool.swap(index, self.active);
        self.end_unless_in_use(note);
    }

    /// Stops the voices of `patch` at once, with no fade.
    pub fn cut_short(&mut self, patch: PatchId) {
        self.forget_waiting(|played| played.patch == patch);
        while let Some(index) = self.active().iter().position(|voice| voice.played.patch == patch) {
            self.remove(index);
        }
    }

    pub fn clear(&mut self) {
        self.forget_waiting(|_| true);
        while self.active > 0 {
            self.remove(self.active - 1);
        }
    }

    /// Steals voices until `limit` are left, in one `patch` or in all. The quietest released voice
    /// goes first, then the oldest under the pedal, then those too new to have been
    /// heard, then the oldest held, and the drone last.
    pub fn steal_down_to(&mut self, limit: usize, patch: Option<PatchId>) {
        let counts = |(_, voice): &(usize, &Voice)| patch.is_none_or(|id| voice.played.patch == id);
        let priority = |voice: &Voice| {
            let holds = voice.played.holds;
            let is_new = !holds.key && voice.is_new();
            // The level of a note that is still rising says nothing of how loud it will be.
            let goes_by_age = holds.any() || is_new && voice.is_rising();
            let level = if goes_by_age { 0 } else { voice.meter.amplitude().to_bits() };
            (holds.drone, holds.key, is_new, goes_by_age, level, voice.played.serial)
        };
        if self.active <= limit {
            return;
        }
        for _ in limit..self.live().filter(counts).count() {
            let stolen = self.live().filter(counts).min_by_key(|(_, voice)| priority(voice));
            if let Some((index, _)) = stolen {
                if self.pool[index].played.holds.key {
                    self.waiting.push(self.pool[index].played);
                }
                self.pool[index].fade_out();
            }
        }
    }

    /// Starts a still bowl of `zone`. The caller has made room for it among the live voices.
    pub fn start(&mut self, zone: &Zone, played: PlayedNote, strikes: bool) -> &mut Voice {
        if self.active == POOL {
            // Cutting short costs least where the bowl never sounded or has nearly faded.
            let spent = |voice: &Voice| {
                voice.fade_progress().map(|faded| (voice.meter.is_unmeasured(), faded.to_bits()))
            };
            self.remove((0..POOL).max_by_key(|&index| spent(&self.pool[index])).unwrap_or(0));
        }
        self.pool[self.active].start(zone, played, strikes);
        self.active += 1;
        &mut self.pool[self.active - 1]
    }
}
