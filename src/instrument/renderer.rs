//! The block loop: the control work that is due before each span, and then the span's audio.

use super::clock::Clock;
use super::input::SideChain;
use super::output::{Crowd, Output};
use super::parameters::{Headroom, Param};
use super::patches::PatchBank;
use super::voices::{self, Allocator, Health, Voice, VoiceContext};
use crate::engine::{Cpu, Kernel, MAX_SPAN};
use crate::panics::{Bounded, part_of};

/// What has changed since the voices last followed it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct DirtyFlags {
    /// An event or a parameter, which may change anything.
    pub all: bool,
    /// Force or Speed. Hosts automate these densely, so they have a shorter path.
    pub force_or_speed: bool,
    /// The mod wheel, which has one too.
    pub wheel: bool,
    /// A bend or a note's own pressure or slide, which are read at the next tick.
    pub note_streams: bool,
    /// Trigger has turned on.
    pub trigger: bool,
}

#[derive(Debug)]
pub(super) struct Renderer {
    pub clock: Clock,
    pub dirty: DirtyFlags,
    pub kernel: Kernel,
    pub output: Output,
    pub side_chain: SideChain,
    /// How many voices have been stopped because their motion ran away.
    pub runaways: u64,
    /// The sample of the clock at which the next strike of an envelope or a roll is due.
    next_strike: u64,
}

impl Renderer {
    pub fn new(cpu: Cpu, rate: f32) -> Self {
        let clock = Clock::new(rate);
        Self {
            clock,
            dirty: DirtyFlags { all: true, ..DirtyFlags::default() },
            kernel: Kernel::new(cpu),
            output: Output::new(cpu, rate, clock.tick),
            side_chain: SideChain::new(rate),
            runaways: 0,
            next_strike: u64::MAX,
        }
    }

    pub fn is_sounding(&self, voices: &Allocator) -> bool {
        !voices.pool.active().is_empty() || self.output.room.is_ringing()
    }

    /// Clears all smoothing and history. In silence this cannot click, and it makes the next note
    /// sound the same whenever it comes.
    pub fn go_idle(&mut self, voices: &mut Allocator, patches: &mut PatchBank) {
        patches.current.settings.snap();
        self.output.reset(patches.current.values());
        voices.reset_seed();
        self.clock.start_tick();
    }

    /// Renders as many samples as the shorter output holds.
    pub fn process(
        &mut self,
        voices: &mut Allocator,
        patches: &mut PatchBank,
        input: Option<[&[f32]; 2]>,
        [left, right]: [&mut [f32]; 2],
    ) {
        let (mut done, length) = (0, left.len().min(right.len()));
        while done < length {
            self.prepare(voices, patches);
            if !self.is_sounding(voices) {
                part_of(left, done..length).fill(0.0);
                part_of(right, done..length).fill(0.0);
                return;
            }
            let until_strike =
                self.next_strike.saturating_sub(self.clock.now).bounded(1, MAX_SPAN as u64);
            let end = length.min(done + self.clock.until_tick.min(until_strike as usize));
            let mut force = [0.0; MAX_SPAN];
            let force = part_of(&mut force, 0..end - done);
            self.side_chain.read(input, done, force);
            let (left, right) = (part_of(left, done..end), part_of(right, done..end));
            let (voices, mut any_knocks) = (voices.pool.active_mut(), false);
            for voice in voices.iter_mut().filter(|voice| voice.has_knock()) {
                voice.feed_knock(
                    patches.get(voice.played.patch).zone(voice.played.zone),
                    force.len(),
                );
                any_knocks = true;
            }
            self.kernel.render(voices.iter_mut().map(|voice| &mut voice.bowl), force, left, right);
            if any_knocks {
                for voice in voices.iter_mut().filter(|voice| voice.has_knock()) {
                    voice.add_knock(
                        patches.get(voice.played.patch).zone(voice.played.zone),
                        left,
                        right,
                    );
                }
            }
            self.output.process(self.clock.offset(), left, right);
            self.clock.until_tick -= end - done;
            self.clock.now += (end - done) as u64;
            done = end;
        }
    }

    /// Calls `visit` on each voice with its own context, from the last, and removes those that it
    /// finds finished.
    #[inline]
    pub fn visit_voices(
        &mut self,
        voices: &mut Allocator,
        patches: &mut PatchBank,
        mut visit: impl FnMut(&mut Voice, VoiceContext) -> Health,
    ) {
        let Clock { rate, tempo, bar_beats, now, .. } = self.clock;
        let Allocator { pool, channels, retuning, .. } = voices;
        let (period, has_side_chain) = (rate.recip(), self.side_chain.had_signal_lately());
        self.next_strike = u64::MAX;
        for index in (0..pool.active().len()).rev() {
            let Some(voice) = pool.active_mut().get_mut(index) else { continue };
            let (zone, patch) = patches.get(voice.played.patch).zone_and_patch(voice.played.zone);
            let context = VoiceContext {
                zone,
                pitches: patch.pitches(),
                envelope: patch.envelope(),
                agitation: patch.settings.agitation(),
                has_moved: patch.has_moved,
                channels,
                retuning,
                has_side_chain,
                tempo,
                bar_beats,
                period,
                now,
            };
            let health = visit(voice, context);
            if health == Health::Sounding {
                self.next_strike = self.next_strike.min(voice.next_strike());
            } else {
                pool.remove(index);
            }
            if health == Health::Runaway {
                self.runaways += 1;
                self.dirty.all = true;
            }
        }
    }

    /// Does the control work that is due before the next sample.
    pub fn prepare(&mut self, voices: &mut Allocator, patches: &mut PatchBank) {
        let is_tick = self.clock.until_tick == 0;
        if is_tick {
            for patch in patches.iter_mut() {
                patch.has_moved = patch.settings.tick(self.clock.step());
            }
        }
        let [force_or_speed, wheel] =
            [&mut self.dirty.force_or_speed, &mut self.dirty.wheel].map(std::mem::take);
        if std::mem::take(&mut self.dirty.all) {
            let (samples, trigger) =
                (self.clock.until_tick, std::mem::take(&mut self.dirty.trigger));
            voices.finish_events(patches);
            voices::follow_drone_and_trigger(voices, patches, trigger);
            self.visit_voices(voices, patches, |voice, context| {
                if voice.is_cancelled() {
                    return Health::Finished;
                }
                voice.respond(context, samples);
                Health::Sounding
            });
        } else if force_or_speed || wheel {
            self.visit_voices(voices, patches, |voice, context| {
                if wheel {
                    voice.read_wheel(context);
                }
                voice.press(context);
                Health::Sounding
            });
        }
        if self.clock.now >= self.next_strike {
            let samples = self.clock.until_tick;
            self.visit_voices(voices, patches, |voice, context| {
                voice.strike_if_due(context, samples);
                Health::Sounding
            });
        }
        if is_tick {
            self.tick(voices, patches);
            // A drone that was stopped for running away starts again at this same sample.
            self.prepare(voices, patches);
        }
    }

    fn tick(&mut self, voices: &mut Allocator, patches: &mut PatchBank) {
        self.clock.start_tick();
        let (samples, note_streams) =
            (self.clock.tick, std::mem::take(&mut self.dirty.note_streams));
        let mut crowd = Crowd::default();
        self.visit_voices(voices, patches, |voice, context| {
            match context.zone.values.choice() {
                _ if !context.zone.values.is_on(Param::Even) => {}
                Headroom::Voices => crowd.by_voices += usize::from(!voice.is_fading()),
                Headroom::Level => crowd.by_level += 1,
                Headroom::Off => {}
            }
            if note_streams {
                voice.follow_controls(context);
            }
            voice.tick(context, samples)
        });
        self.dirty.all |= voices::hand_drone_over(voices, patches);
        self.output.tick(patches.current.values(), crowd, samples, self.clock.step());
        if !self.is_sounding(voices) {
            self.go_idle(voices, patches);
        }
    }
}
