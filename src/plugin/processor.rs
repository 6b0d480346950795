//! The audio thread's work for one block. Each step is contained by itself, so that a panic in one
//! loses none of the block's other events.

use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::{NoteEvent, Plugin, PluginApi, ProcessContext, Transport};

use super::follower::Follower;
use super::live;
use super::recovery::Recovery;
use super::shared::SharedState;
use crate::instrument::{self, ClipReader, Event, Instrument, Note, Param};
use crate::panics::{Bounded, part_of};

/// Built on activation, and from then on the audio thread's alone.
pub(super) struct Processor {
    pub instrument: Instrument,
    follower: Follower,
    recovery: Recovery,
}

/// What the audio thread keeps from one activation to the next.
#[derive(Default)]
pub(super) struct PersistentState {
    /// An event from the inbox that falls after the last stretch played.
    held: Option<(u64, Event)>,
    /// See [`instrument::MtsClient::scale_stamp`].
    scale_stamp: Option<u64>,
    /// See [`Taps::mute`](super::tap::Taps::mute).
    muting: f32,
    sender: live::Sender,
    preview: ClipReader,
}

impl Processor {
    /// `rate` is in hertz.
    pub fn new(shared: &SharedState, rate: f32) -> Self {
        let (instrument, follower) = Follower::start(shared, rate);
        Self { recovery: Recovery::new(shared, instrument.rate()), instrument, follower }
    }

    pub fn reset(&mut self, shared: &SharedState) {
        self.recovery.run(shared, &mut self.instrument, Instrument::reset);
        // A reset is a cut that the host has asked for, so nothing is left to fade from.
        self.recovery = Recovery::new(shared, self.instrument.rate());
    }

    /// Plays one block. `input` is the side-chain.
    pub fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        shared: &SharedState,
        persistent: &mut PersistentState,
        context: &mut impl ProcessContext<P>,
        input: Option<[&[f32]; 2]>,
        [left, right]: [&mut [f32]; 2],
    ) {
        let Self { instrument, follower, recovery } = self;
        let (api, inbox, mut done) = (context.plugin_api(), &shared.inbox, 0);
        let input = shared.taps.divert(instrument.rate(), input);
        recovery.follow_other_threads(shared, instrument);
        if !recovery.is_paused() {
            recovery.run(shared, instrument, |instrument| {
                let moved = follower.catch_up(shared, instrument);
                if !moved.is_empty() && context.transport().playing {
                    shared.automated.add(moved);
                }
                follow_mts_esp(shared, instrument, &mut persistent.scale_stamp);
                follow_transport(instrument, context.transport());
            });
        }
        context.set_current_voice_capacity(instrument.value(Param::Voices) as u32);
        // In a host the guard has posted the events. The standalone's are plain MIDI.
        while api == PluginApi::Standalone
            && let Some(event) = context.next_event()
        {
            if let Some(MidiResult::Basic(message)) = event.as_midi() {
                let at = event.timing().min(left.len().saturating_sub(1) as u32);
                Event::from_midi(message).into_iter().for_each(|event| inbox.post(at, event));
            }
        }
        loop {
            let next = inbox.take(&mut persistent.held, left.len());
            let until = next.map_or(left.len(), |(at, _)| at.bounded(done, left.len()));
            let input = input
                .map(|channels| channels.map(|channel| channel.get(done..).unwrap_or_default()));
            let output = [&mut *left, &mut *right].map(|side| part_of(side, done..until));
            let event = next.map(|(_, event)| event);
            done += self.render(shared, event, input, output);
            let Some(event) = event else { break };
            self.recovery.run(shared, &mut self.instrument, |instrument| {
                self.follower.play(shared, instrument, event)
            });
        }
        inbox.advance(done);
        self.recovery.run(shared, &mut self.instrument, |instrument| {
            for note in instrument.ended_notes().filter(|_| api == PluginApi::Clap) {
                // A host with no room for it only modulates a dead note for longer.
                let _ = context.try_send_event(ended(note, done.saturating_sub(1) as u32));
            }
            persistent.preview.add(&shared.previews, instrument.rate(), [left, right]);
            shared.taps.mute(instrument.rate(), &mut persistent.muting, [left, right]);
            persistent.sender.send(&shared.live, instrument, [left, right]);
        });
    }

    /// Renders what must come before the `next` event, or with none the whole of the outputs. Returns how
    /// many samples that was.
    fn render(
        &mut self,
        shared: &SharedState,
        next: Option<Event>,
        input: Option<[&[f32]; 2]>,
        [left, right]: [&mut [f32]; 2],
    ) -> usize {
        let (length, is_paused) = (left.len(), self.recovery.is_paused());
        let render = |instrument: &mut Instrument| match next {
            Some(event) => instrument.process_before(event, input, left, right),
            None => {
                instrument.process(input, left, right);
                length
            }
        };
        let rendered =
            if is_paused { None } else { self.recovery.run(shared, &mut self.instrument, render) };
        let rendered = rendered.unwrap_or_else(|| {
            left.fill(0.0);
            right.fill(0.0);
            length
        });
        self.recovery.finish_span([left, right].map(|side| part_of(side, 0..rendered)));
        rendered
    }
}

/// Tells the host that `note` has stopped sounding, so that it can stop modulating it.
fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: note.channel.map_or(Channel::Wildcard, Channel::Number),
        key: note.key.map_or(Key::Wildcard, Key::Number),
    }
}

fn follow_mts_esp(shared: &SharedState, instrument: &mut Instrument, last_stamp: &mut Option<u64>) {
    instrument.follow_mts_source();
    if shared.live.is_watched() {
        let stamp = shared.mts_esp.get().and_then(|client| client.scale_stamp());
        if std::mem::replace(last_stamp, stamp) != stamp {
            shared.live.repaint.request_repaint();
        }
    }
}

fn follow_transport(instrument: &mut Instrument, transport: &Transport) {
    if let Some(tempo) = transport.tempo {
        instrument.set_tempo(tempo as f32);
    }
    if let Some((upper, lower)) = transport.time_sig_numerator.zip(transport.time_sig_denominator) {
        instrument.set_bar_length(4.0 * upper as f32 / lower as f32);
    }
    // The framework's own conversions between beats and seconds would jump at each change of tempo.
    let by_samples = transport.pos_samples.map(|at| at as f64 / f64::from(transport.sample_rate));
    instrument.set_transport(instrument::Transport {
        is_playing: transport.playing,
        seconds: by_samples.or(transport.pos_seconds),
        is_counting_in: transport.preroll_active == Some(true),
        beats: transport.pos_beats,
        bar_start: transport.pos_beats.and(transport.bar_start_pos_beats),
    });
}
