//! A note as it was played, with the controls that are its own.

use crate::instrument::envelope::Playhead;
use crate::instrument::input::{Channels, Controls, slide_factor};
use crate::instrument::input::{Expression, Note, Rub};
use crate::instrument::parameters::{Articulation, Gesture, Param, Values};
use crate::instrument::patches::{PatchId, Zone};
use crate::panics::Bounded;

/// Everything that holds a note on. While any does, a rub goes on and Release Damping waits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::instrument) struct Holds {
    pub key: bool,
    pub pedal: bool,
    pub sostenuto: bool,
    pub drone: bool,
    pub trigger: bool,
    pub pointer: bool,
    pub player: bool,
}

impl Holds {
    pub fn any(self) -> bool {
        self != Self::default()
    }

    /// By the user's hand or foot.
    pub fn by_keyboard(self) -> bool {
        self.key || self.pedal || self.sostenuto
    }

    /// By Drone, Trigger, the Player or the editor's pointer, which have no MIDI channel.
    pub fn by_panel(self) -> bool {
        self.drone || self.trigger || self.pointer || self.player
    }
}

/// A note as it was played, apart from the bowl that sounds it.
#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct PlayedNote {
    pub note: Note,
    /// The patch that was current at note-on, which the note keeps.
    pub patch: PatchId,
    /// The index of its zone in that patch.
    pub zone: u8,
    /// Octaves added to its key's pitch, where legato has left it on the body of another key.
    pub zone_shift: f32,
    /// The pitch that it had before a tuning message that is only for new notes, as octaves above 1 Hz.
    pub kept_pitch: Option<f32>,
    pub articulation: Articulation,
    /// The sound's Gesture as the note began, in a voicing that keeps it.
    pub kept_gesture: Option<Gesture>,
    pub velocity: f32,
    /// From 0 to 1, where a half is usual.
    pub release_velocity: f32,
    pub holds: Holds,
    /// Whether it has been ended in a way that the sustain pedal cannot undo.
    pub ignores_pedal: bool,
    /// The earlier note-ons of this same note whose note-offs are still to come.
    pub overlaps: u8,
    /// Rises with each new note.
    pub serial: u64,
    /// Counts the notes since the last silence or change of patch, and seeds Human Hand.
    pub seed: u32,
    /// How many times its key has been played before, which decides how Human Hand varies its strike.
    pub repeats: u32,
    /// Where the editor's pointer put the stick, in turns, and its speed in metres per second.
    pub pointed: Option<(f32, f32)>,
    /// Whether the Player began it, and how that is rubbing it now.
    pub is_from_player: bool,
    pub rub: Option<Rub>,
    pub playhead: Playhead,
    /// The seconds for which the user has held it while the Player was following the keys.
    pub held_for: f32,
    /// From note expressions. Its bend is their tuning.
    pub own: Controls,
    /// From an MPE member channel, which the note follows only while its key is down.
    pub member: Controls,
    /// In semitones.
    pub detune: f32,
    pub volume: f32,
    pub pan: f32,
    pub modulation: [Option<f32>; Param::POLYPHONIC.len()],
}

impl PlayedNote {
    pub fn new(note: Note, patch: PatchId, velocity: f32, holds: Holds) -> Self {
        Self {
            note,
            patch,
            zone: 0,
            zone_shift: 0.0,
            kept_pitch: None,
            articulation: Articulation::AsSet,
            kept_gesture: None,
            velocity,
            release_velocity: 0.5,
            holds,
            ignores_pedal: false,
            overlaps: 0,
            serial: 0,
            seed: 0,
            repeats: 0,
            pointed: None,
            is_from_player: false,
            rub: None,
            playhead: Playhead::default(),
            held_for: 0.0,
            own: Controls::AT_REST,
            member: Controls::AT_REST,
            detune: 0.0,
            volume: 1.0,
            pan: 0.0,
            modulation: Default::default(),
        }
    }

    /// In metres per second, before the soft pedal and Human Hand.
    pub fn strike_velocity(&self, zone: &Zone) -> f32 {
        self.velocity * self.playable_value(zone, Param::StrikeVelocity)
    }

    /// The strokes a second of its roll, or 0 if it is not rolling. The Player and the editor's pointer rub.
    #[inline]
    pub fn roll_rate(&self, values: &Values) -> f32 {
        let Holds { drone, pointer, .. } = self.holds;
        let is_held = (self.holds.by_keyboard() || drone) && !pointer && self.rub.is_none();
        if is_held { self.articulation.roll_rate(values) } else { 0.0 }
    }

    #[inline]
    pub fn gesture(&self, values: &Values) -> Gesture {
        self.articulation.gesture().or(self.kept_gesture).unwrap_or_else(|| values.choice())
    }

    /// Whether a key begins it with a strike.
    pub fn strikes(&self, values: &Values) -> bool {
        self.gesture(values).strikes() || self.roll_rate(values) > 0.0
    }

    /// Whether a key or a pedal is keeping a rub or a roll going.
    pub fn is_driven(&self, values: &Values) -> bool {
        self.holds.by_keyboard() && (self.gesture(values).rubs() || self.roll_rate(values) > 0.0)
    }

    /// Whether it would disturb `old` by taking its bowl over: it would end a rub or a roll, or damp a ring.
    pub fn would_disturb(&self, old: &Self, values: &Values) -> bool {
        old.is_driven(values) && !self.is_driven(values)
            || self.articulation.hand() > old.articulation.hand()
    }

    pub fn channel(&self) -> u8 {
        self.note.channel.unwrap_or(0)
    }

    /// Takes over the sostenuto and the awaited note-offs of `old`, which is the same note played before.
    pub fn inherit_holds(&mut self, old: &Self) {
        if old.holds.key {
            self.overlaps = old.overlaps.saturating_add(1);
        }
        self.holds.sostenuto = old.holds.sostenuto;
    }

    /// Takes one note-off, or `all` that are to come. The pedal takes over if it `is_sustained`.
    pub fn key_up(&mut self, all: bool, is_sustained: bool) {
        if self.overlaps > 0 && !all {
            self.overlaps -= 1;
        } else if self.holds.key {
            self.overlaps = 0;
            self.holds = Holds { key: false, pedal: is_sustained, ..self.holds };
        }
    }

    /// Lifts the key and the pedals for good.
    pub fn release(&mut self) {
        self.holds = Holds { key: false, pedal: false, sostenuto: false, ..self.holds };
        self.ignores_pedal = true;
    }

    /// Makes the level and pan that its channels give it now its own, before they are put at rest.
    pub fn keep_level_and_pan(&mut self, channels: &Channels, values: &Values) {
        let own = channels.controls(self.channel(), values);
        let master =
            channels.master(self.channel()).map(|master| channels.controls(master, values));
        // An MPE note whose key is up has already stopped following its own channel.
        let followed = [(master.is_none() || self.holds.key).then_some(own), master];
        for Controls { level, pan, .. } in followed.into_iter().flatten() {
            (self.volume, self.pan) = (self.volume * level, (self.pan + pan).bounded(-1.0, 1.0));
        }
    }

    /// How far the note's own bend has taken it from its key, in semitones.
    pub fn own_bend(&self) -> f32 {
        self.detune + self.own.bend + self.member.bend
    }

    pub fn express(&mut self, expression: Expression, value: f32) {
        match expression {
            Expression::Pressure => self.own.pressure = value.bounded(0.0, 1.0),
            Expression::Tuning => self.own.bend = value.bounded(-120.0, 120.0),
            Expression::Detune => self.detune = value.bounded(-120.0, 120.0),
            Expression::Volume => self.volume = value.bounded(0.0, 4.0),
            Expression::Pan => self.pan = value.bounded(-1.0, 1.0),
            Expression::Brightness => self.own.slide = slide_factor(value),
            Expression::Level => self.own.level = value.bounded(0.0, 1.0).powi(2),
            Expression::Modulation(param) => {
                if let Some(slot) = param.polyphonic_slot() {
                    self.modulation[slot] = Some(value);
                }
            }
        }
    }

    /// Everything that controllers do to this note now.
    pub fn controls(&mut self, channels: &Channels, values: &Values) -> Controls {
        let master = channels.master(self.channel());
        if master.is_some() && self.holds.key {
            self.member = channels.controls(self.channel(), values);
        }
        // Only the zone's pedals can come up again once the key has.
        let member = Controls { sustain: 0.0, sostenuto: false, ..self.member };
        Controls { bend: self.own.bend + self.detune, ..self.own }
            .under(member)
            .under(channels.controls(master.unwrap_or(self.channel()), values))
    }

    /// [`PlayedNote::value`] of Force, Speed or Strike Velocity. A sound that never strikes or never rubs may
    /// have it at 0, and then a note that a keyswitch has chosen takes the default.
    #[inline(always)]
    pub fn playable_value(&self, zone: &Zone, param: Param) -> f32 {
        let (value, values) = (self.value(zone, param), &zone.values);
        // In a sound that rubs, 0 is a place that automation may pass through.
        let is_unused = || values[Param::StrikeVelocity] == 0.0 || values.is(Gesture::Strike);
        if value == 0.0 && self.articulation != Articulation::AsSet && is_unused() {
            param.spec().default
        } else {
            value
        }
    }

    /// A polyphonic parameter with this note's modulation, which has the global one in it.
    #[inline(always)]
    pub fn value(&self, zone: &Zone, param: Param) -> f32 {
        let Some((slot, offset)) =
            param.polyphonic_slot().and_then(|slot| Some((slot, self.modulation[slot]?)))
        else {
            return zone.values[param];
        };
        let range = param.spec().range;
        let place = zone.unmodulated[slot].unwrap_or_else(|| range.normalise(zone.values[param]));
        range.value_at(place + offset)
    }
}
