//! The sixteen MIDI channels: their controllers, registered parameters and MPE zones.

use super::per_channel::PerChannel;
use crate::instrument::parameters::{Param, Values};
use crate::panics::Bounded;

/// What a channel's controllers do to its notes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::instrument) struct Controls {
    /// In semitones.
    pub bend: f32,
    pub pressure: f32,
    /// Whether a breath controller has been heard, whose value is then in `pressure`.
    pub is_blown: bool,
    pub wheel: f32,
    /// Whether the mod wheel has been above 0. Keyboards and files often send a 0 that nobody meant.
    pub has_wheel: bool,
    /// Multiplies the speed.
    pub slide: f32,
    /// Multiplies the output.
    pub level: f32,
    /// From -1 to 1.
    pub pan: f32,
    pub soft_pedal: f32,
    /// How far down the sustain pedal is, from 0 to 1.
    pub sustain: f32,
    pub sostenuto: bool,
}

impl Controls {
    pub const AT_REST: Self = Self {
        bend: 0.0,
        pressure: 0.0,
        is_blown: false,
        wheel: 0.0,
        has_wheel: false,
        slide: 1.0,
        level: 1.0,
        pan: 0.0,
        soft_pedal: 0.0,
        sustain: 0.0,
        sostenuto: false,
    };

    /// Whether the sustain pedal is far enough down to hold notes.
    pub fn is_sustained(&self) -> bool {
        self.sustain >= 0.5
    }

    /// An MPE note's own controls under those of its master channel.
    pub fn under(self, master: Self) -> Self {
        Self {
            bend: self.bend + master.bend,
            pressure: self.pressure.max(master.pressure),
            is_blown: self.is_blown || master.is_blown,
            wheel: self.wheel.max(master.wheel),
            has_wheel: self.has_wheel || master.has_wheel,
            slide: self.slide * master.slide,
            level: self.level * master.level,
            pan: (self.pan + master.pan).bounded(-1.0, 1.0),
            soft_pedal: self.soft_pedal.max(master.soft_pedal),
            sustain: self.sustain.max(master.sustain),
            sostenuto: self.sostenuto || master.sostenuto,
        }
    }
}

/// The factor on speed for a slide or brightness from 0 to 1.
pub(in crate::instrument) fn slide_factor(value: f32) -> f32 {
    (2.0 * value.bounded(0.0, 1.0) - 1.0).exp2()
}

/// The value from 0 to 1 at which controller `number` does nothing, if it is one that lasts.
pub(in crate::instrument) fn resting_value(number: u8) -> Option<f32> {
    Some(match number {
        1 | 2 | 5 | 64..=67 => 0.0,
        7 => 100.0 / 127.0,
        10 | SLIDE => 64.0 / 127.0,
        11 => 1.0,
        _ => return None,
    })
}

pub(in crate::instrument) const RESET_CONTROLLERS: u8 = 121;
pub(in crate::instrument) const SLIDE: u8 = 74;
const INCREMENT: u8 = 96;
const DECREMENT: u8 = 97;
const NO_PARAMETER: [u8; 2] = [127; 2];

/// The time of portamento with its controller at the top, in seconds.
const LONGEST_PORTAMENTO: f32 = 3.0;

/// What Reset All Controllers leaves as it is.
#[derive(Debug, Clone, Copy)]
struct Setup {
    /// In semitones, once a controller has sent one.
    bend_range: Option<f32>,
    /// In semitones too.
    coarse_tuning: f32,
    fine_tuning: f32,
    /// A gain.
    volume: f32,
    pan: f32,
    /// In seconds, once a controller has sent one.
    portamento_time: Option<f32>,
}

#[derive(Debug, Clone, Copy)]
struct Channel {
    /// With its bend from -1 to 1, and the aftertouch alone as its pressure.
    controls: Controls,
    breath: f32,
    portamento: bool,
    /// The key that Portamento Control names for the next note to glide from.
    source: Option<u8>,
    last_key: Option<u8>,
    /// The registered parameter that data entry sets, coarse then fine.
    selected: [u8; 2],
    setup: Setup,
}

impl Channel {
    const AT_REST: Self = Self {
        controls: Controls::AT_REST,
        breath: 0.0,
        portamento: false,
        source: None,
        last_key: None,
        selected: NO_PARAMETER,
        setup: Setup {
            bend_range: None,
            coarse_tuning: 0.0,
            fine_tuning: 0.0,
            volume: 1.0,
            pan: 0.0,
            portamento_time: None,
        },
    };

    fn rest(&mut self) {
        *self = Self { setup: self.setup, ..Self::AT_REST };
    }
}

/// How a new note should come to its pitch.
#[derive(Debug, Clone, Copy)]
pub(in crate::instrument) struct PortamentoRequest {
    /// The key to glide from, if the controllers ask for that.
    pub from: Option<u8>,
    /// Whether Portamento Control named it, so that a bowl sounding there is the one to glide.
    pub is_named: bool,
}

#[derive(Debug, Clone)]
pub(in crate::instrument) struct Channels {
    channels: PerChannel<Channel>,
    /// The member channels of the lower and upper MPE zone.
    mpe_members: [u8; 2],
}

impl Channels {
    pub fn new(mpe: bool) -> Self {
        Self {
            channels: PerChannel([Channel::AT_REST; 16]),
            mpe_members: [if mpe { 15 } else { 0 }, 0],
        }
    }

    /// Puts every controller at rest. MPE zones, ranges, tuning, volume and pan are set-up, and stay.
    pub fn reset_controllers(&mut self) {
        self.channels.0.iter_mut().for_each(Channel::rest);
    }

    /// Forgets that controller `number` has ever been heard.
    pub fn forget_controller(&mut self, number: u8) {
        for Channel { controls, setup, .. } in &mut self.channels.0 {
            match number {
                1 => controls.has_wheel = false,
                2 => controls.is_blown = false,
                5 => setup.portamento_time = None,
                _ => {}
            }
        }
    }

    pub fn forget_bend_ranges(&mut self) {
        self.channels.0.iter_mut().for_each(|channel| channel.setup.bend_range = None);
    }

    /// Puts volume, expression and pan at rest.
    pub fn reset_level_and_pan(&mut self) {
        for Channel { setup, controls, .. } in &mut self.channels.0 {
            (setup.volume, controls.level, setup.pan) = (1.0, 1.0, 0.0);
        }
    }

    /// The lowest gain that volume and expression give any channel, and the pan furthest from centre.
    pub fn level_and_pan(&self) -> [f32; 2] {
        self.channels.0.iter().fold([1.0, 0.0], |[level, pan], Channel { setup, controls, .. }| {
            let further = if setup.pan.abs() > pan.abs() { setup.pan } else { pan };
            [level.min(setup.volume * controls.level), further]
        })
    }

    /// The channel that stands for the player of `channel`: itself, or its MPE zone's master.
    pub fn player(&self, channel: u8) -> u8 {
        self.master(channel).unwrap_or(channel)
    }

    /// Records that `key` has gone down, and says how portamento should take the note there.
    pub fn begin_note(&mut self, channel: u8, key: u8) -> PortamentoRequest {
        let named = self.channels[channel].source.take();
        let player = self.player(channel);
        let player = &mut self.channels[player];
        let last = player.last_key.replace(key).filter(|_| player.portamento);
        PortamentoRequest {
            from: named.or(last).filter(|&from| from != key),
            is_named: named.is_some(),
        }
    }

    /// The seconds that a glide takes. Portamento Time counts if `is_requested` by a controller or
    /// the portamento pedal is down; otherwise the Glide parameter does.
    pub fn glide_time(&self, channel: u8, is_requested: bool, values: &Values) -> f32 {
        let player = &self.channels[self.player(channel)];
        let sent = player.setup.portamento_time.filter(|_| is_requested || player.portamento);
        sent.unwrap_or(values[Param::Glide])
    }

    /// The master channel of `channel`'s MPE zone, if it is an MPE member.
    pub fn master(&self, channel: u8) -> Option<u8> {
        let [lower, upper] = self.mpe_members;
        if (1..=lower).contains(&channel) {
            Some(0)
        } else {
            (15 - upper..15).contains(&channel).then_some(15)
        }
    }

    /// Whether a mode message on `channel` is also for `other`.
    pub fn addresses(&self, channel: u8, other: u8) -> bool {
        other == channel || self.master(other) == Some(channel)
    }

    fn bend_range_parameter(&self, channel: u8) -> Param {
        if self.master(channel).is_some() { Param::MpeBendRange } else { Param::BendRange }
    }

    pub fn controls(&self, channel: u8, values: &Values) -> Controls {
        let Channel { controls, breath, setup, .. } = self.channels[channel];
        let usual = self.bend_range_parameter(channel);
        Controls {
            bend: controls.bend * setup.bend_range.unwrap_or(values[usual])
                + (setup.coarse_tuning + setup.fine_tuning),
            level: controls.level * setup.volume,
            pan: setup.pan,
            pressure: controls.pressure.max(breath),
            ..controls
        }
    }

    pub fn bend(&mut self, channel: u8, value: f32) {
        self.channels[channel].controls.bend = value.bounded(-1.0, 1.0);
    }

    pub fn press(&mut self, channel: u8, value: f32) {
        self.channels[channel].controls.pressure = value.bounded(0.0, 1.0);
    }

    /// The master channel of the MPE zone that `channel` is in, as its master or as a member.
    pub fn mpe_master_of(&self, channel: u8) -> Option<u8> {
        let is_master = matches!((channel, self.mpe_members), (0, [1..=15, _]) | (15, [_, 1..=15]));
        self.master(channel).or(is_master.then_some(channel))
    }

    /// Follows a control change. Returns a bit for each channel that has entered or left an MPE zone.
    pub fn control(&mut self, channel: u8, number: u8, value: f32, values: &Values) -> u16 {
        let usual_range = values[self.bend_range_parameter(channel)];
        let (own, byte) = (&mut self.channels[channel], (value * 127.0).round() as u8);
        // A 7-bit value is taken exactly, and a 14-bit one keeps its fraction.
        let steps = value * 127.0;
        let steps = if (steps - f32::from(byte)).abs() < 1e-3 { byte.into() } else { steps };
        match (number, own.selected) {
            (1, _) => {
                own.controls.wheel = value;
                own.controls.has_wheel |= value > 0.0;
            }
            (2, _) => {
                own.breath = value;
                own.controls.is_blown = true;
            }
            (5, _) => own.setup.portamento_time = Some(LONGEST_PORTAMENTO * value * value),
            (7, _) => own.setup.volume = (steps / 100.0).powi(2),
            (10, _) => own.setup.pan = ((steps - 64.0) / 63.0).max(-1.0),
            (11, _) => own.controls.level = value * value,
            (64, _) => own.controls.sustain = value,
            (65, _) => own.portamento = byte >= 64,
            (66, _) => own.controls.sostenuto = byte >= 64,
            (67, _) => own.controls.soft_pedal = value,
            // 64 is the middle of the slide.
            (SLIDE, _) => own.controls.slide = slide_factor(value * 127.0 / 128.0),
            (84, _) => own.source = Some(byte),
            (98 | 99, _) => own.selected = NO_PARAMETER,
            (100, _) => own.selected[1] = byte,
            (101, _) => own.selected[0] = byte,
            (RESET_CONTROLLERS, _) => {
                for other in 0..16 {
                    if self.addresses(channel, other) {
                        // RP-015 leaves the sound controllers alone, and the slide is one.
                        let other = &mut self.channels[other];
                        let slide = other.controls.slide;
                        other.rest();
                        other.controls.slide = slide;
                    }
                }
            }
            (6, [0, 0]) => self.set_bend_range(channel, byte.into()),
            (38, [0, 0]) => {
                if let Some(range) = own.setup.bend_range {
                    self.set_bend_range(channel, range.floor() + f32::from(byte.min(99)) / 100.0);
                }
            }
            (6, [0, 1]) => own.setup.fine_tuning = f32::from(byte) / 64.0 - 1.0,
            (38, [0, 1]) => {
                let coarse_part = (own.setup.fine_tuning * 64.0).floor() / 64.0;
                own.setup.fine_tuning = coarse_part + f32::from(byte) / 8192.0;
            }
            (6, [0, 2]) => own.setup.coarse_tuning = f32::from(byte) - 64.0,
            // RP-018 steps the finest unit that each parameter has, whatever the data byte says.
            (INCREMENT | DECREMENT, selected) => {
                let step = if number == INCREMENT { 1.0 } else { -1.0 };
                let Setup { bend_range, fine_tuning: fine, coarse_tuning: coarse, .. } =
                    &mut own.setup;
                match selected {
                    [0, 0] => {
                        let cents = (100.0 * bend_range.unwrap_or(usual_range)).round() + step;
                        self.set_bend_range(channel, cents.bounded(0.0, 12_799.0) / 100.0);
                    }
                    [0, 1] => *fine = (*fine + step / 8192.0).bounded(-1.0, 8191.0 / 8192.0),
                    [0, 2] => *coarse = (*coarse + step).bounded(-64.0, 63.0),
                    _ => {}
                }
            }
            (6, [0, 6]) if channel == 0 || channel == 15 => {
                return self.set_mpe_zone(channel, byte.min(15));
            }
            _ => {}
        }
        0
    }

    /// In an MPE zone, a range sent to one member holds for them all.
    fn set_bend_range(&mut self, channel: u8, semitones: f32) {
        let master = self.master(channel);
        for other in 0..16 {
            if other == channel || (master.is_some() && self.master(other) == master) {
                self.channels[other].setup.bend_range = Some(semitones);
            }
        }
    }

    /// Each channel of the MPE zone of `master`, and each that it leaves, starts afresh with MPE's own
    /// ranges. Returns a bit for each channel that has entered or left an MPE zone.
    fn set_mpe_zone(&mut self, master: u8, members: u8) -> u16 {
        let (before, [lower, upper]) = (self.clone(), &mut self.mpe_members);
        let (own, opposite) = if master == 0 { (lower, upper) } else { (upper, lower) };
        *own = members;
        if members > 0 {
            *opposite = (*opposite).min(14u8.saturating_sub(members));
        }
        for other in 0..16 {
            if self.addresses(master, other) || self.master(other) != before.master(other) {
                let as_master = (members > 0 && other == master).then_some(2.0);
                let bend_range = self.master(other).map(|_| 48.0).or(as_master);
                // The message's own parameter number stays chosen, as after any other.
                let selected = self.channels[other].selected;
                let setup = Setup { bend_range, ..Channel::AT_REST.setup };
                self.channels[other] = Channel { setup, selected, ..Channel::AT_REST };
            }
        }
        (0..16)
            .map(|other| {
                u16::from(self.mpe_master_of(other) != before.mpe_master_of(other)) << other
            })
            .sum()
    }
}
