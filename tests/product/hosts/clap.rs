//! The built CLAP keeps its side of every call that the headers allow.

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::params::PluginParams;
use clack_extensions::tail::TailLength;
use clack_extensions::voice_info::PluginVoiceInfo;
use clack_host::events::event_types::{MidiEvent, NoteOffEvent, NoteOnEvent, ParamModEvent};
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::process::clap_process;

use crate::support::daw::{Daw, note};
use crate::support::measure::{Noise, above, below, hertz, near};
use crate::support::vst3_host::Bus;

/// One block with no events, and with its buses given in these ways.
fn block(daw: &mut Daw, samples: usize, input: Bus, output: Bus) -> [Vec<f32>; 2] {
    block_with(daw, samples, [input, output], &InputEvents::empty())
}

#[expect(unsafe_code, reason = "the host library cannot leave a bus out")]
pub fn block_with(
    daw: &mut Daw,
    samples: usize,
    [input, output]: [Bus; 2],
    events: &InputEvents,
) -> [Vec<f32>; 2] {
    let mut sounds = [(); 2].map(|()| [vec![0f32; samples], vec![0.0; samples]]);
    let [mut heard, mut played] =
        sounds.each_mut().map(|sound| sound.each_mut().map(|side| side.as_mut_ptr()));
    let bus = |(channel_count, data32)| clap_audio_buffer {
        data32,
        data64: std::ptr::null_mut(),
        channel_count,
        latency: 0,
        constant_mask: 0,
    };
    let (mut inputs, mut outputs) = (bus(input.table(&mut heard)), bus(output.table(&mut played)));
    let ((audio_inputs_count, audio_inputs), (audio_outputs_count, audio_outputs)) =
        (input.list(&mut inputs), output.list(&mut outputs));
    let mut replies = OutputEvents::void();
    let process = clap_process {
        steady_time: -1,
        frames_count: samples as u32,
        transport: std::ptr::null(),
        audio_inputs,
        audio_outputs,
        audio_inputs_count,
        audio_outputs_count,
        in_events: events.as_raw(),
        // SAFETY: the list is not changed.
        out_events: unsafe { replies.as_raw_mut() },
    };
    let plugin = daw.instance.raw_instance();
    // SAFETY: the plugin is processing, and every buffer outlives the call.
    unsafe { plugin.process.unwrap()(plugin, &process) };
    let [_, played] = sounds;
    played
}

fn rpn(daw: &mut Daw, channel: u8, number: u8, value: u8) -> &mut Daw {
    daw.midi([0xb0 | channel, 101, 0]).midi([0xb0 | channel, 100, number]).midi([
        0xb0 | channel,
        6,
        value,
    ])
}

#[test]
fn a_side_chain_that_is_left_out_in_any_way_is_silence() {
    let play = |bus| block(Daw::new("").on(60).wait(0.1), 500, bus, Bus::Whole);
    let expected = play(Bus::Whole);
    assert!(expected[0].iter().any(|sample| sample.abs() > 0.01));
    Bus::ALL.into_iter().for_each(|bus| assert!(play(bus) == expected, "{bus:?}"));
}

#[test]
fn a_note_off_in_a_block_with_no_frames_or_no_output_is_taken() {
    let mut ends = [EventBuffer::new(), EventBuffer::new()];
    ends[0].push(&NoteOffEvent::new(0, note(0, 60, 1), 0.0));
    ends[1].push(&MidiEvent::new(0, 0, [0x80, 60, 0]));
    for (samples, output) in [(0, Bus::Whole), (64, Bus::NullList), (64, Bus::NullChannels)] {
        for end in &ends {
            let mut daw = Daw::new("Release Damping=100; Room=0");
            above("held", daw.start(note(0, 60, 1)).run(0.5).level(), -40.0);
            block_with(&mut daw, samples, [Bus::Whole, output], &end.as_input());
            below(&format!("{samples} frames, {output:?}"), daw.wait(1.5).run(0.1).peak(), -200.0);
        }
    }
}

#[test]
fn each_mono_layout_plays_the_mean_of_both_sides() {
    let [left, right] = block(Daw::new("").on(60).wait(0.001), 4000, Bus::Whole, Bus::Whole);
    let mean: Vec<_> = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
    for (index, input) in [(2, Bus::Whole), (3, Bus::Mono), (4, Bus::NullList)] {
        let (mut daw, mut buffer) = (Daw::new(""), AudioPortsConfigBuffer::new());
        daw.deactivate();
        let plugin = daw.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = plugin.get_extension().unwrap();
        let layout = layouts.get(&plugin, index, &mut buffer).unwrap();
        assert_eq!(layout.main_output.unwrap().channel_count, 1);
        layouts.select(&plugin, layout.id).unwrap();
        let [mono, unused] =
            block(daw.activate(48_000.0).on(60).wait(0.001), 4000, input, Bus::Mono);
        assert!(mono == mean && unused == [0.0; 4000], "layout {index}");
    }
}

#[test]
fn hosts_learn_of_mpe_the_voice_count_and_the_tail() {
    let mut daw = Daw::new("");
    assert_eq!(daw.tail(), TailLength::Infinite);
    let count = |daw: &mut Daw| {
        let plugin = daw.instance.plugin_handle();
        plugin.get_extension::<PluginVoiceInfo>().unwrap().get(&plugin).unwrap().voice_count
    };
    assert_eq!([count(&mut daw), count(daw.set("Voices=5").wait(0.01))], [16, 5]);
    let (plugin, mut buffer) = (daw.instance.plugin_handle(), NotePortInfoBuffer::new());
    let port =
        plugin.get_extension::<PluginNotePorts>().unwrap().get(&plugin, 0, true, &mut buffer);
    assert!(port.unwrap().supported_dialects.contains(NoteDialects::MIDI_MPE | NoteDialects::CLAP));
}

#[test]
fn a_host_with_no_windows_is_refused_an_editor() {
    let mut daw = Daw::new("");
    let plugin = daw.instance.plugin_handle();
    let api_type = GuiApiType::default_for_current_platform().unwrap();
    let made = plugin
        .get_extension::<PluginGui>()
        .unwrap()
        .create(&plugin, GuiConfiguration { api_type, is_floating: false });
    assert!(made.is_err());
}

#[test]
fn the_text_of_every_value_comes_back_as_the_same_text() {
    let mut daw = Daw::new("");
    for (name, id, top) in daw.params() {
        let plugin = daw.instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        let show = |value| {
            std::ffi::CString::new(
                params.value_to_text(&plugin, id, value, &mut [0; 64]).unwrap().to_vec(),
            )
            .unwrap()
        };
        for step in 0..=5000 {
            let text = show(top * f64::from(step) / 5000.0);
            assert_eq!(params.text_to_value(&plugin, id, &text).map(show), Some(text), "{name}");
        }
    }
}

#[test]
fn any_state_reads_back_exactly_and_never_strikes() {
    let values = |daw: &mut Daw| {
        let listed = daw.params();
        let plugin = daw.instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        listed
            .into_iter()
            .map(|(name, id, _)| (name, params.get_value(&plugin, id)))
            .collect::<Vec<_>>()
    };
    for seed in 0..8 {
        let (mut first, mut second, mut noise) = (Daw::new(""), Daw::new(""), Noise(seed));
        for (_, id, top) in first.params() {
            first.automate(id, top * noise.unit());
        }
        let state = first.set("Drone=off; Player=off; Trigger=on").wait(0.01).save();
        assert_eq!(second.load(&state).run(0.1).peak(), -300.0);
        assert_eq!((values(&mut second), second.save()), (values(&mut first), state));
    }
    let mut daw = Daw::new("");
    daw.load(&Daw::new("Trigger=on").wait(0.01).save()).activate(44_100.0);
    assert_eq!(daw.run(0.1).peak(), -300.0);
    above(
        "the next trigger",
        daw.set("Trigger=off").wait(0.01).set("Trigger=on").run(0.1).peak(),
        -30.0,
    );
}

#[test]
fn a_notes_own_modulation_has_the_global_one_in_it() {
    let mut daw = Daw::bare("Gesture=rub");
    let fine = daw.id("Fine Tune");
    daw.start(note(0, 69, 1))
        .start(note(0, 57, 2))
        .send(move |time| ParamModEvent::new(time, fine, Pckn::match_all(), 0.25));
    let sound = daw
        .send(move |time| ParamModEvent::new(time, fine, note(0, 69, 1), 0.25))
        .wait(1.0)
        .run(2.0);
    near("both", sound.band(420.0..480.0).1, hertz(69.5), 0.7);
    near("the global one alone", sound.band(200.0..250.0).1, hertz(57.5), 0.4);
    near(
        "an amount of 0",
        daw.send(move |time| ParamModEvent::new(time, fine, note(0, 69, 1), 0.0))
            .wait(0.5)
            .run(2.0)
            .band(420.0..480.0)
            .1,
        440.0,
        0.7,
    );
}

#[test]
fn two_ids_on_one_key_are_two_notes() {
    for (ended, left) in [(1, 2), (2, 1)] {
        let mut daw = Daw::bare("Gesture=rub; Release Damping=100");
        daw.start(note(0, 60, 1)).wait(0.5).start(note(0, 60, 2)).wait(0.5);
        daw.send(move |time| NoteOffEvent::new(time, note(0, 60, ended), 0.0))
            .wait(1.0)
            .run(2.0)
            .sings(60.0);
        assert_eq!(daw.ended, [note(0, 60, ended)]);
        below(
            "both",
            daw.send(move |time| NoteOffEvent::new(time, note(0, 60, left), 0.0))
                .wait(1.0)
                .run(0.1)
                .peak(),
            -200.0,
        );
    }
}

#[test]
fn a_note_on_of_no_velocity_is_a_note() {
    Daw::bare("")
        .send(|time| NoteOnEvent::new(time, note(0, 60, 1), 0.0))
        .wait(1.0)
        .run(3.0)
        .sings(60.0);
}

#[test]
fn mpe_configuration_resets_its_zone_and_outlasts_reactivation() {
    for before in ["", "MPE=on"] {
        let mut daw = Daw::bare(&format!("Gesture=rub; Bend Range=7; MPE Bend Range=12; {before}"));
        rpn(daw.midi([0xe1, 0, 96]).midi([0xe0, 0, 0]).midi([0xb1, 11, 0]), 0, 6, 15);
        daw.midi([0x91, 69, 100]).wait(1.0).run(2.0).sings(69.0);
        daw.activate(44_100.0).midi([0xe1, 0, 72]).midi([0xe0, 0, 0]);
        daw.midi([0x91, 60, 100]).wait(1.0).run(2.0).sings(64.0);
    }
    let mut daw = Daw::bare("Gesture=rub");
    rpn(&mut daw, 0, 0, 12)
        .wait(0.01)
        .activate(96_000.0)
        .midi([0xe0, 0, 96])
        .on(60)
        .wait(1.0)
        .run(2.0)
        .sings(66.0);
}

#[test]
fn mpe_configuration_stops_only_the_channels_that_enter_or_leave_a_zone() {
    let mut daw = Daw::bare("Gesture=rub; Release Damping=100");
    daw.midi([0x99, 60, 100]).midi([0x92, 67, 100]).wait(1.0);
    let after = rpn(&mut daw, 0, 6, 3).wait(1.5).run(2.0);
    above("channel 10", after.level_at(hertz(60.0)), -30.0);
    below("channel 3, now a member", after.level_at(hertz(67.0)), -80.0);
    daw.midi([0x91, 64, 100]).midi([0x93, 71, 100]).wait(1.0);
    let after = rpn(&mut daw, 0, 6, 2).wait(1.5).run(2.0);
    above("channel 2, still a member", after.level_at(hertz(64.0)), -30.0);
    below("channel 4, no longer one", after.level_at(hertz(71.0)), -80.0);
}

#[test]
fn reset_all_controllers_keeps_the_slide() {
    let mut daw = Daw::bare("Gesture=rub; Speed=0.2");
    let slid = daw.on(60).cc(74, 127).wait(3.0).run(4.0).beat_rate();
    near("at twice the speed", slid, 3.35, 0.06);
    near("after the reset", daw.cc(121, 0).wait(2.0).run(4.0).beat_rate(), slid, 0.06);
}

#[test]
fn data_increment_steps_the_bend_range_by_cents() {
    let mut daw = Daw::bare("Gesture=rub");
    rpn(&mut daw, 0, 0, 2);
    (0..50).for_each(|_| _ = daw.cc(96, 0));
    daw.midi([0xe0, 0, 0]).on(60).wait(1.0).run(2.0).sings(57.5);
}

#[test]
fn reset_all_controllers_clears_key_pressure_and_a_zones_members() {
    for (settings, press) in
        [("", [0xa0, 60, 127]), ("MPE=on", [0xa3, 60, 127]), ("MPE=on", [0xd3, 127, 0])]
    {
        let mut daw = Daw::bare(&format!("Gesture=rub; Force=0; Decay=0.005; {settings}"));
        above(
            "pressed",
            daw.midi([0x90 | press[0] & 15, 60, 100]).midi(press).wait(1.0).run(0.5).level(),
            -30.0,
        );
        below("reset", daw.cc(121, 0).wait(1.5).run(0.2).peak(), -100.0);
    }
}

#[test]
fn after_any_legal_calls_a_note_sounds_as_it_should() {
    let (state, expected) = (Daw::new("").save(), Daw::new("").on(60).run(0.1));
    for seed in 0..40 {
        let (mut daw, mut noise) = (Daw::new(""), Noise(seed));
        let mut pick = |count: usize| (noise.unit() * count as f64) as usize;
        let params = daw.params();
        for _ in 0..100 {
            match pick(9) {
                0 => _ = daw.activate([22_050.0, 44_100.0, 96_000.0][pick(3)]),
                1 => {
                    daw.deactivate();
                    let mut plugin = daw.instance.inactive_plugin_handle().unwrap();
                    let flusher: PluginParams = plugin.get_extension().unwrap();
                    flusher.flush(&mut plugin, &InputEvents::empty(), &mut OutputEvents::void());
                    daw.load(&state).activate(48_000.0);
                }
                2 => _ = daw.load(&state).save(),
                3 => _ = daw.reset(),
                4 => {
                    let (_, id, top) = &params[pick(params.len())];
                    daw.automate(*id, top * pick(5) as f64 / 4.0).wait(0.001);
                }
                5 => {
                    _ = daw
                        .midi([0x80 + 16 * pick(7) as u8, pick(128) as u8, pick(128) as u8])
                        .on(pick(128) as u8)
                        .wait(0.001)
                }
                _ => {
                    let sound = block(
                        &mut daw,
                        [0, 1, 63, 4096][pick(4)],
                        Bus::ALL[pick(6)],
                        Bus::ALL[pick(6)],
                    );
                    assert!(
                        sound.iter().flatten().all(|sample| sample.abs() <= 1.0),
                        "seed {seed}"
                    );
                }
            }
        }
        let sound = daw.load(&state).activate(48_000.0).on(60).run(0.1);
        assert_eq!(sound.first_difference(&expected), None, "seed {seed}");
    }
}
