//! Foot switches, one controller on several parameters, held parameters and the program channel.

use serde_json::Value;

use super::songs::Song;
use crate::support::command::Scratch;
use crate::support::factory::{project, with, with_set_list};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::{below, near};

const LIST: [&str; 6] = ["Handbell", "Carillon", "Gravel", "Sleet", "Felt Mallet", "Wood Mallet"];

fn mapped(map: &str) -> Value {
    let mut project =
        with_set_list(with(project("Init"), &[("hand", "100"), ("room", "0")]), &LIST);
    project["fields"]["controllers"] = map.into();
    project
}

/// Sends controller 80 these values, and returns the saved project after each.
fn press<H: Host>(map: &str, values: &[u8]) -> Vec<Value> {
    let mut host = H::with(&mapped(map));
    let send = |&value: &u8| {
        host.message([0xb0, 80, value]).play(0.05);
        host.saved()
    };
    values.iter().map(send).collect()
}

fn each_kind_of_switch_steps_once_at_each_press<H: Host>() {
    for (map, values, steps) in [
        ("80=next:latching", &[127, 0, 127, 0][..], "4"),
        ("80=next:latching", &[0, 0, 127], "2"),
        ("80=next", &[127, 0, 127, 0], "2"),
        ("80=next", &[127, 127, 127], "3"),
        ("80=next:press", &[1, 1, 1], "3"),
    ] {
        assert_eq!(press::<H>(map, values).pop().unwrap()["fields"]["program"], steps, "{map}");
    }
}

fn each_kind_of_switch_turns_the_drone_on_and_off<H: Host>() {
    for (map, values, states) in [
        ("80=drone:toggle", [127, 0, 127, 0], [true, true, false, false]),
        ("80=drone:press", [127; 4], [true, false, true, false]),
        ("80=drone:latching", [127, 0, 127, 0], [true, false, true, false]),
    ] {
        let saved = press::<H>(map, &values);
        assert!(saved.iter().map(|one| &one["params"]["drone"]["bool"]).eq(&states), "{map}");
    }
}

fn each_kind_of_switch_strikes_at_each_press<H: Host>() {
    for (map, values, strikes) in [
        ("80=trigger", &[127, 127, 127][..], 3),
        ("80=trigger", &[127, 0, 127, 0], 2),
        ("80=trigger", &[70, 90, 127], 1),
        ("80=trigger:press", &[127, 127, 127], 3),
        ("80=trigger:toggle", &[127, 0, 127, 0], 2),
        ("80=trigger:latching", &[127, 0, 127, 0], 4),
    ] {
        let mut host = H::with(&mapped(map));
        let is_struck = |&&value: &&u8| host.message([0xb0, 80, value]).play(0.4).peak() > -40.0;
        assert_eq!(values.iter().filter(is_struck).count(), strikes, "{map} {values:?}");
    }
}

fn one_controller_moves_several_parameters<H: Host>() {
    let saved = press::<H>("80=force:0..8 80=speed:0..0.5 80=next", &[127]).remove(0);
    assert_eq!([&saved["params"]["force"]["f32"], &saved["params"]["speed"]["f32"]], [8.0, 0.5]);
    assert_eq!(saved["fields"]["controllers"], "80=force:0..8 80=speed:0..0.5 80=next");
    assert_eq!(saved["fields"]["preset"], LIST[0]);
}

fn a_pedal_can_hold_its_parameter_across_sounds<H: Host>() {
    let level = |map: &str| {
        let mut host = H::with(&mapped(map));
        host.message([0xb0, 80, 0]).play(0.1);
        let level = host.message([0xc0, 4, 0]).message([0x90, 60, 100]).play(0.5).level();
        let reopened = H::with(&host.saved()).message([0x90, 60, 100]).play(0.5).level();
        near("reopened", reopened, level, 0.1);
        level
    };
    below("held", level("80=gain:hold"), level("80=gain") - 40.0);
}

fn the_set_list_can_keep_to_one_channel<H: Host>() {
    let mut project = mapped("");
    project["fields"]["program_channel"] = "2".into();
    let mut host = H::with(&project);
    for (message, preset) in
        [([0xc9, 1, 0], "Init"), ([0xc1, 2, 0], LIST[2]), ([0xc0, 0, 0], LIST[2])]
    {
        host.message(message).play(0.05);
        assert_eq!(host.saved()["fields"]["preset"], preset);
    }
    assert_eq!(host.saved()["fields"]["program_channel"], "2");
}

fn a_pedal_that_is_down_as_it_is_mapped_comes_up<H: Host>() {
    let mut host = H::fresh();
    host.message([0xb0, 64, 127]).message([0xb0, 11, 0]).play(0.1);
    let mut project = with(project("Init"), &[("release", "100"), ("room", "0")]);
    project["fields"]["controllers"] = "64=previous 11=hand".into();
    assert!(host.open(&project).message([0x90, 60, 100]).play(0.5).level() > -30.0);
    below("after the key", host.message([0x80, 60, 0]).play(1.5).part(1.0..1.5).peak(), -80.0);
}

in_both_formats!(
    each_kind_of_switch_steps_once_at_each_press,
    each_kind_of_switch_turns_the_drone_on_and_off,
    each_kind_of_switch_strikes_at_each_press,
    one_controller_moves_several_parameters,
    a_pedal_can_hold_its_parameter_across_sounds,
    the_set_list_can_keep_to_one_channel,
    a_pedal_that_is_down_as_it_is_mapped_comes_up,
);

#[test]
fn render_takes_the_same_options() {
    let song = Song::new("0:c900 0:b0147f 10:903c64");
    let flags =
        "--program 1=Handbell --program-channel 1 --map 20=force:0..8 --map 20=speed:0..0.25";
    assert_eq!(
        song.render(flags, 1)
            .first_difference(&Song::new("10:903c64").render("--set force=8 --set speed=0.25", 1)),
        None
    );
    Scratch::new().refuses(
        "render -o out.wav --map 80=next:hold",
        "the options for next are toggle, latching, press",
    );
}
