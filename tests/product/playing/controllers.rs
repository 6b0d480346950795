//! Every controller, through the built CLAP.

use clack_host::events::event_types::{NoteExpressionEvent, NoteExpressionType, ParamModEvent};

use crate::support::daw::{Daw, note};
use crate::support::measure::{Sound, above, below, hertz, near};

/// Holds key 60 as note 1, applies `control`, and returns the settled sound.
fn controlled(settings: &str, control: impl Fn(&mut Daw) -> &mut Daw) -> Sound {
    let mut daw = Daw::bare(&format!("Gesture=rub; {settings}"));
    control(daw.start(note(0, 60, 1)).wait(0.5)).wait(2.0).run(4.0)
}

fn express(daw: &mut Daw, kind: NoteExpressionType, value: f64) -> &mut Daw {
    daw.send(move |time| NoteExpressionEvent::new(time, note(0, 60, 1), kind, value))
}

fn rpn(daw: &mut Daw, channel: u8, number: u8, value: u8) -> &mut Daw {
    daw.midi([0xb0 | channel, 101, 0]).midi([0xb0 | channel, 100, number]).midi([
        0xb0 | channel,
        6,
        value,
    ])
}

#[test]
fn velocity_sets_the_level_of_strikes_and_rubs() {
    let level = |settings, velocity| {
        Daw::bare(settings).midi([0x90, 60, velocity]).wait(1.0).run(2.0).level()
    };
    near("strike", level("Gesture=strike", 127) - level("Gesture=strike", 32), 12.0, 0.5);
    near("rub", level("Gesture=rub", 127) - level("Gesture=rub", 32), 4.1, 0.5);
    near(
        "rub with no dynamics",
        level("Gesture=rub; Rub Dynamics=0", 127),
        level("Gesture=rub; Rub Dynamics=0", 32),
        0.01,
    );
}

#[test]
fn wheel_slide_and_brightness_set_the_speed() {
    for sound in [
        controlled("Speed=0.1; Mod Wheel=speed", |daw| daw.cc(1, 127)),
        controlled("Speed=0.2", |daw| daw.cc(74, 127)),
        controlled("Speed=0.2", |daw| express(daw, NoteExpressionType::Brightness, 1.0)),
    ] {
        near("beat rate at 0.4 m/s", sound.beat_rate(), 3.35, 0.06);
    }
}

#[test]
fn every_kind_of_pressure_adds_force() {
    below(
        "with no force",
        controlled("Force=0", |daw| daw.midi([0xa0, 61, 127]).midi([0xd1, 127, 0])).peak(),
        -200.0,
    );
    let expected = controlled("Force=0", |daw| daw.set("Force=12"));
    expected.sings(60.0);
    for sound in [
        controlled("Force=0", |daw| daw.midi([0xd0, 127, 0])),
        controlled("Force=0", |daw| daw.midi([0xa0, 60, 127])),
        controlled("Force=0", |daw| daw.cc(2, 127)),
        controlled("Force=0", |daw| express(daw, NoteExpressionType::Pressure, 1.0)),
    ] {
        assert_eq!(sound.first_difference(&expected), None);
    }
}

#[test]
fn expression_volume_and_pan_set_the_level() {
    let full = controlled("", |daw| daw).level();
    near("CC 11", controlled("", |daw| daw.cc(11, 64)).level(), full - 11.9, 0.1);
    near(
        "Reset All Controllers",
        controlled("", |daw| daw.cc(11, 64).cc(121, 0)).level(),
        full,
        0.1,
    );
    near(
        "expression",
        controlled("", |daw| express(daw, NoteExpressionType::Expression, 0.5)).level(),
        full - 12.0,
        0.1,
    );
    near(
        "volume",
        controlled("", |daw| express(daw, NoteExpressionType::Volume, 0.5)).level(),
        full - 6.0,
        0.1,
    );
    let panned = controlled("", |daw| express(daw, NoteExpressionType::Pan, 1.0));
    below("left", panned.side(0).level(), -200.0);
    near("right", panned.side(1).level(), full, 0.5);
}

#[test]
fn bend_follows_its_range_and_its_rpn() {
    controlled("", |daw| daw.midi([0xe0, 127, 127])).sings(62.0);
    controlled("Bend Range=7", |daw| daw.midi([0xe0, 0, 0])).sings(53.0);
    controlled("", |daw| rpn(daw, 0, 0, 12).cc(38, 50).midi([0xe0, 127, 127])).sings(72.5);
    // Data entry for a non-registered parameter must not change the range.
    controlled("", |daw| rpn(daw, 0, 0, 3).cc(99, 1).cc(6, 24).midi([0xe0, 127, 127])).sings(63.0);
    controlled("", |daw| express(daw, NoteExpressionType::Tuning, -3.5)).sings(56.5);
}

#[test]
fn the_damping_pedal_stills_ringing_bowls_by_degrees() {
    let level = |pedal| {
        Daw::bare("Gesture=strike")
            .on(60)
            .off(60)
            .wait(0.1)
            .cc(67, pedal)
            .wait(0.3)
            .run(0.1)
            .level()
    };
    assert!(
        level(0) > level(50) + 5.0 && level(50) > level(127) + 40.0,
        "{:?}",
        [0, 50, 127].map(level)
    );
}

#[test]
fn mpe_gives_each_note_its_own_bend_and_pressure() {
    for by_message in [false, true] {
        let mut daw = Daw::bare("Gesture=rub; Force=0; Asymmetry=0");
        if by_message {
            rpn(&mut daw, 0, 6, 15)
        } else {
            daw.set("MPE=on")
        };
        // A quarter of 48 semitones up, and the zone 2 down.
        daw.midi([0x91, 60, 100])
            .midi([0x92, 67, 100])
            .midi([0xe1, 0, 80])
            .midi([0xe0, 0, 0])
            .midi([0xd1, 127, 0]);
        let sound = daw.wait(1.0).run(2.0);
        sound.sings(70.0);
        below("the note with no pressure", sound.level_at(hertz(65.0)), -70.0);
        // The channel is re-centred for its next note, and the ringing bowl stays.
        daw.midi([0x81, 60, 0]).midi([0xe1, 0, 64]).wait(0.5).run(3.0).sings(70.0);
    }
}

#[test]
fn polyphonic_modulation_reaches_only_its_own_note() {
    let mut daw = Daw::bare("Gesture=rub; Speed=0.1");
    let speed = daw.id("Speed");
    daw.start(note(0, 60, 1))
        .start(note(0, 67, 2))
        .send(move |time| ParamModEvent::new(time, speed, note(0, 67, 2), 0.15));
    let sound = daw.wait(1.0).run(6.0);
    near("0.4 m/s over 0.1", sound.level_at(hertz(67.0)) - sound.level_at(hertz(60.0)), 12.0, 1.0);
}

#[test]
fn the_saved_controller_map_drives_any_continuous_parameter() {
    let state = Daw::bare("Gesture=rub").load_field("controllers", "1=gain 20=fine").save();
    let mut daw = Daw::bare("");
    let full = daw.load(&state).on(60).wait(1.0).run(2.0).level();
    let sound = daw.cc(20, 127).cc(1, 64).wait(0.5).run(4.0);
    sound.sings(61.0);
    near("the wheel as gain", sound.level(), full - 11.7, 0.5);
    near("and no longer as speed", sound.beat_rate(), 2.513, 0.03);
    above("the host takes it back", daw.set("Output Gain=1").wait(0.5).run(2.0).level(), full);
}

#[test]
fn a_stream_of_mpe_messages_sounds_the_same_in_blocks_of_any_size() {
    let play = |block: usize| {
        let mut daw = Daw::new("MPE=on");
        daw.block = block;
        (1..=3).for_each(|channel| _ = daw.midi([0x90 | channel, 57 + 3 * channel, 100]));
        for step in 0..1200usize {
            let (channel, value) = (1 + (step % 3) as u8, (step * 7 % 128) as u8);
            let messages = [
                [0xe0 | channel, value, 64],
                [0xd0 | channel, value, 0],
                [0xb0 | channel, 74, value],
                [0xb0, 1, value],
            ];
            daw.delay = 16 * step + step % 5;
            daw.midi(messages[step / 3 % 4]);
        }
        daw.run(0.5)
    };
    for block in [37, 512] {
        assert_eq!(play(block).first_difference(&play(1)), None);
    }
}
