//! Playing, files and calls that could abort the host.

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::*;
use clap_sys::events::*;
use serde_json::Value;

use crate::hosts::clap::block_with;
use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory::{project, with};
use crate::support::host::Host;
use crate::support::measure::{Sound, above, below, near};
use crate::support::vst3_host::{Bus, Vst3};

/// Key 60 is held, lifted with this `release` velocity, and pressed again 0.1 s later. Returns the
/// first note and the second.
fn repeated_key(host: &mut impl Host, release: u8) -> [Sound; 2] {
    let first = host.message([0x90, 60, 100]).play(0.6);
    host.message([0x80, 60, release]).play(0.1);
    [first, host.message([0x90, 60, 100]).play(0.6)]
}

#[track_caller]
fn assert_plays_again(what: &str, notes: [Sound; 2]) {
    let [first, second] = notes.map(|note| note.part(0.35..0.6));
    above(what, first.level(), -35.0);
    near(&format!("{what}, the second note"), second.level(), first.level(), 3.0);
    second.sings(60.0);
}

fn plays_again_in_both_formats(what: &str, project: &Value, release: u8) {
    assert_plays_again(what, repeated_key(&mut Daw::with(project), release));
    assert_plays_again(what, repeated_key(&mut Vst3::with(project), release));
}

#[test]
fn a_key_plays_again_however_quickly_it_was_lifted() {
    for preset in ["MPE Lead", "Breath Flute"] {
        for release in [0, 1, 64, 100, 127] {
            plays_again_in_both_formats(&format!("{preset}, {release}"), &project(preset), release);
        }
    }
}

#[test]
fn a_key_plays_again_under_full_release_damping() {
    let rub = with(project("Init"), &[("gesture", "rub"), ("release", "100")]);
    for release in [0, 64, 127] {
        plays_again_in_both_formats(&format!("release velocity {release}"), &rub, release);
    }
}

#[test]
fn render_plays_a_repeated_key() {
    // Eight ticks are 0.1 s: a note of 0.6 s, a gap of 0.1 s, and the note again.
    let song = |release: u8| {
        let track = [0, 0x90, 60, 100, 48, 0x80, 60, release, 8, 0x90, 60, 100, 48, 0xff, 0x2f, 0];
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x28MTrk\0\0\0\x10", &track[..]].concat()
    };
    let scratch = Scratch::new();
    for (flags, release) in [
        ("--preset mpe-lead", 127),
        ("--preset breath-flute", 127),
        ("--set gesture=rub --set release=100", 0),
        ("--set gesture=rub --set release=100", 64),
    ] {
        scratch.write("song.mid", song(release));
        let sound = scratch.render(&format!("song.mid --length 1.3 {flags}"));
        assert_plays_again(flags, [sound.part(0.0..0.6), sound.part(0.7..1.3)]);
    }
}

/// The lines were sized by the pitch that is heard, but their memory was shared out by the mean of A
/// and B, so the last ones lay past its end.
#[test]
fn waveguides_have_room_for_a_body_that_is_heard_under_its_mean_pitch() {
    let body = |lowest: &str, pairs: u32| {
        let mode = |order: u32, frequency: &str| {
            format!(
                "[[mode]]\norder = {order}\nfrequency = {frequency}\ndamping = 1e-4\nmass = 0.3\n"
            )
        };
        let upper = (3..pairs + 2).map(|order| mode(order, &(300 * order).to_string()));
        let modes: String = [mode(2, lowest) + "sings = 0\n"].into_iter().chain(upper).collect();
        format!("format = 3\nname = 'Lopsided'\ndiameter = 0.2\n{modes}")
    };
    for (lowest, pairs) in [("[200, 290]", 1), ("[200, 202]", 64)] {
        let mut daw = Daw::new("Engine=waveguide; Gesture=strike");
        let sound = daw.load_field("body", &body(lowest, pairs)).on(60).run(1.0);
        above(&format!("{pairs} pairs"), sound.level(), -50.0);
    }
}

#[test]
fn no_sample_rate_is_too_wild() {
    for rate in [f32::NAN, -1.0, 0.0, 1e12, f32::INFINITY] {
        let mut instrument = rimsong::Instrument::new(&rimsong::Patch::default(), rate);
        let mut channels = [vec![0.0; 4000], vec![0.0; 4000]];
        let [left, right] = &mut channels;
        instrument.midi([0x90, 60, 100]);
        instrument.process(None, left, right);
        let peak = Sound { rate: 48_000.0, channels }.peak();
        above(&format!("{rate} Hz"), peak, -60.0);
        below(&format!("{rate} Hz"), peak, 0.0);
    }
}

#[test]
fn a_tempo_that_is_no_tempo_is_ignored() {
    let play = |tempo| {
        let mut daw = Daw::with(&with(project("Sound Bath"), &[("pace_sync", "1/4")]));
        (daw.position, daw.tempo) = (Some(0.0), tempo);
        daw.run(2.0)
    };
    let usual = play(120.0);
    above("level", usual.level(), -60.0);
    for tempo in [f64::NAN, 0.0, -120.0, 1e300, f64::INFINITY] {
        assert_eq!(play(tempo).first_difference(&usual), None, "{tempo}");
    }
}

#[test]
fn a_clap_event_out_of_order_or_past_its_block_is_played_as_soon_as_it_can_be() {
    let play = |times: [u32; 3]| {
        let (mut daw, mut events) = (Daw::new(""), EventBuffer::new());
        let [force, speed] = ["Force", "Speed"].map(|name| daw.id(name));
        events.push(&ParamValueEvent::new(times[0], force, Pckn::match_all(), 0.3));
        events.push(&MidiEvent::new(times[1], 0, [0x90, 60, 100]));
        events.push(&ParamValueEvent::new(times[2], speed, Pckn::match_all(), 0.2));
        block_with(&mut daw, 64, [Bus::Whole; 2], &events.as_input());
        daw.run(0.2)
    };
    above("level", play([40, 40, 63]).level(), -40.0);
    for times in [[40, 10, 64], [40, 0, 5000], [40, 39, u32::MAX]] {
        assert_eq!(play(times).first_difference(&play([40, 40, 63])), None, "{times:?}");
    }
}

#[test]
#[expect(unsafe_code, reason = "the host library cannot send a null pointer")]
fn a_null_clap_event_or_sysex_is_passed_over() {
    type Events = [*const clap_event_header; 3];
    extern "C" fn size(_: *const clap_input_events) -> u32 {
        3
    }
    unsafe extern "C" fn get(list: *const clap_input_events, at: u32) -> *const clap_event_header {
        // SAFETY: the context is the array below.
        unsafe { (*(*list).ctx.cast::<Events>())[at as usize] }
    }
    let header = |type_, size| clap_event_header {
        size: size as u32,
        time: 0,
        space_id: 0,
        type_,
        flags: 0,
    };
    let sysex = clap_event_midi_sysex {
        header: header(CLAP_EVENT_MIDI_SYSEX, size_of::<clap_event_midi_sysex>()),
        port_index: 0,
        buffer: std::ptr::null(),
        size: 0,
    };
    let note = clap_event_midi {
        header: header(CLAP_EVENT_MIDI, size_of::<clap_event_midi>()),
        port_index: 0,
        data: [0x90, 60, 100],
    };
    let mut events: Events =
        [std::ptr::null(), (&raw const sysex).cast(), (&raw const note).cast()];
    let list =
        clap_input_events { ctx: (&raw mut events).cast(), size: Some(size), get: Some(get) };
    // A block of no frames is passed to the framework as a flush.
    for samples in [64, 0] {
        let mut daw = Daw::new("");
        // SAFETY: the list and its events outlive the call.
        block_with(&mut daw, samples, [Bus::Whole; 2], unsafe { InputEvents::from_raw(&list) });
        above(&format!("{samples} frames"), daw.run(0.3).level(), -40.0);
    }
}

#[test]
fn a_clap_refuses_the_parameter_past_its_last() {
    let mut daw = Daw::new("");
    let plugin = daw.instance.plugin_handle();
    let params: PluginParams = plugin.get_extension().unwrap();
    assert!(params.get_info(&plugin, params.count(&plugin), &mut ParamInfoBuffer::new()).is_none());
}

#[test]
fn a_clap_plays_for_a_host_that_promises_the_longest_blocks_there_are() {
    let (mut daw, mut events) = (Daw::new(""), EventBuffer::new());
    events.push(&MidiEvent::new(0, 0, [0x90, 60, 100]));
    daw.deactivate();
    let config = PluginAudioConfiguration {
        sample_rate: 48_000.0,
        min_frames_count: 1,
        max_frames_count: i32::MAX as u32,
    };
    let processor = daw.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap();
    let channels = block_with(&mut daw, 10_000, [Bus::Whole; 2], &events.as_input());
    above("level", Sound { rate: 48_000.0, channels }.level(), -40.0);
    daw.instance.deactivate(processor.stop_processing());
}
