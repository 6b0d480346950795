//! The sixteen MIDI channels: their controllers, registered parameters and MPE zones.

use crate::instrument::parameters::{Param, Values};

/// What a channel's controllers do to its notes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) struct Controls {
    /// In semitones.
    pub bend: f32,
    pub pressure: f32,
    pub wheel: f32,
    /// Multiplies the speed.
    pub slide: f32,
    /// Multiplies the output.
    pub level: f32,
    pub damper: f32,
    pub sustain: bool,
}

impl Controls {
    pub const AT_REST: Self = Self {
        bend: 0.0,
        pressure: 0.0,
        wheel: 0.0,
        slide: 1.0,
        level: 1.0,
        damper: 0.0,
        sustain: false,
    };

    /// An MPE note's own controls under those of its zone.
    pub fn under(self, zone: Self) -> Self {
        Self {
            bend: self.bend + zone.bend,
            pressure: self.pressure.max(zone.pressure),
            wheel: self.wheel.max(zone.wheel),
            slide: self.slide * zone.slide,
            level: self.level * zone.level,
            damper: self.damper.max(zone.damper),
            sustain: self.sustain || zone.sustain,
        }
    }
}

/// The factor on speed for a slide or brightness from 0 to 1.
pub(in crate::instrument) fn slide_factor(value: f32) -> f32 {
    (2.0 * value.clamp(0.0, 1.0) - 1.0).exp2()
}

pub(in crate::instrument) const RESET_CONTROLLERS: u8 = 121;
const NO_PARAMETER: [u8; 2] = [127; 2];

#[derive(Debug, Clone, Copy)]
struct Channel {
    /// With its bend from -1 to 1, and the aftertouch alone as its pressure.
    controls: Controls,
    breath: f32,
    /// In semitones, once a controller has sent one.
    bend_range: Option<f32>,
    /// The registered parameter that data entry sets, coarse then fine.
    selected: [u8; 2],
}

impl Channel {
    const AT_REST: Self =
        Self { controls: Controls::AT_REST, breath: 0.0, bend_range: None, selected: NO_PARAMETER };

    fn rest(&mut self) {
        *self = Self { bend_range: self.bend_range, ..Self::AT_REST };
    }
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Channels {
    channels: [Channel; 16],
    /// The member channels of the lower and upper MPE zone.
    zones: [u8; 2],
}

impl Channels {
    pub fn new(mpe: bool) -> Self {
        Self { channels: [Channel::AT_REST; 16], zones: [if mpe { 15 } else { 0 }, 0] }
    }

    /// Puts every controller at rest. Zones and bend ranges are set-up, sent once, and stay.
    pub fn rest(&mut self) {
        self.channels.iter_mut().for_each(Channel::rest);
    }

    pub fn forget_bend_ranges(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.bend_range = None);
    }

    /// The channel that rules `channel`'s zone, if it is an MPE member.
    pub fn master(&self, channel: u8) -> Option<u8> {
        let [lower, upper] = self.zones;
        if (1..=lower).contains(&channel) {
            Some(0)
        } else {
            (15 - upper..15).contains(&channel).then_some(15)
        }
    }

    /// Whether a mode message on `channel` is also for `other`.
    pub fn rules(&self, channel: u8, other: u8) -> bool {
        other == channel || self.master(other) == Some(channel)
    }

    pub fn controls(&self, channel: u8, values: &Values) -> Controls {
        let Channel { controls, breath, bend_range, .. } = self.channels[usize::from(channel)];
        let usual =
            if self.master(channel).is_some() { Param::MpeBendRange } else { Param::BendRange };
        Controls {
            bend: controls.bend * bend_range.unwrap_or(values[usual]),
            pressure: controls.pressure.max(breath),
            ..controls
        }
    }

    pub fn bend(&mut self, channel: u8, value: f32) {
        self.channels[usize::from(channel)].controls.bend = value.clamp(-1.0, 1.0);
    }

    pub fn press(&mut self, channel: u8, value: f32) {
        self.channels[usize::from(channel)].controls.pressure = value.clamp(0.0, 1.0);
    }

    /// Follows a control change. Returns whether it changed the MPE zones.
    pub fn control(&mut self, channel: u8, number: u8, value: f32) -> bool {
        let (own, byte) = (&mut self.channels[usize::from(channel)], (value * 127.0).round() as u8);
        match (number, own.selected) {
            (1, _) => own.controls.wheel = value,
            (2, _) => own.breath = value,
            (11, _) => own.controls.level = value * value,
            (64, _) => own.controls.sustain = byte >= 64,
            (67, _) => own.controls.damper = value,
            // 64 is the middle of the slide.
            (74, _) => own.controls.slide = slide_factor(value * 127.0 / 128.0),
            (98 | 99, _) => own.selected = NO_PARAMETER,
            (100, _) => own.selected[1] = byte,
            (101, _) => own.selected[0] = byte,
            (RESET_CONTROLLERS, _) => {
                for other in 0..16 {
                    if self.rules(channel, other) {
                        self.channels[usize::from(other)].rest();
                    }
                }
            }
            (6, [0, 0]) => self.set_bend_range(channel, byte.into()),
            (38, [0, 0]) => {
                if let Some(range) = own.bend_range {
                    self.set_bend_range(channel, range.floor() + f32::from(byte.min(99)) / 100.0);
                }
            }
            (6, [0, 6]) if channel == 0 || channel == 15 => {
                return self.set_zone(usize::from(channel == 15), byte.min(15));
            }
            _ => {}
        }
        false
    }

    /// In an MPE zone, a range sent to one member holds for them all.
    fn set_bend_range(&mut self, channel: u8, semitones: f32) {
        let master = self.master(channel);
        for other in 0..16 {
            if other == channel || (master.is_some() && self.master(other) == master) {
                self.channels[usize::from(other)].bend_range = Some(semitones);
            }
        }
    }

    /// Each channel of the zone, and each that it leaves, starts afresh with MPE's own ranges.
    fn set_zone(&mut self, zone: usize, members: u8) -> bool {
        let (before, master) = (self.clone(), 15 * zone as u8);
        self.zones[zone] = members;
        if members > 0 {
            self.zones[1 - zone] = before.zones[1 - zone].min(14u8.saturating_sub(members));
        }
        for other in 0..16 {
            if self.rules(master, other) || self.master(other) != before.master(other) {
                let in_zone = (members > 0 && other == master).then_some(2.0);
                let bend_range = self.master(other).map(|_| 48.0).or(in_zone);
                // The message's own parameter number stays chosen, as after any other.
                let selected = self.channels[usize::from(other)].selected;
                self.channels[usize::from(other)] =
                    Channel { bend_range, selected, ..Channel::AT_REST };
            }
        }
        self.zones != before.zones
    }
}
