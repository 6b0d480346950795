//! Mapped controllers: what is remembered of them, pick-up, 14-bit pairs and endless encoders.

use serde_json::Value;

use crate::playing::songs::Song;
use crate::support::daw::Daw;
use crate::support::factory::project;
use crate::support::host::Host;
use crate::support::measure::{above, below, near};
use crate::support::vst3_host::Vst3;

fn mapped(map: &str) -> Value {
    let mut project = project("Init");
    project["fields"]["controllers"] = map.into();
    project
}

fn note_level(host: &mut impl Host) -> f64 {
    host.message([0x90, 60, 100]).play(1.0).level()
}

/// Asserts that after `controls`, a note is `decibels` from Init's in `render` and both formats.
#[track_caller]
fn gives(map: &str, controls: &str, decibels: f64) {
    let timed = (1..).zip(controls.split(' ')).map(|(n, hex)| format!("{}:b0{hex} ", 10 * n));
    let song = Song::new(&(timed.collect::<String>() + "500:903c64"));
    let plain = Song::new("500:903c64").render("", 1).level();
    let flags = if map.is_empty() { String::new() } else { format!("--map {map}") };
    let project = mapped(map);
    for sound in [
        song.render(&flags, 1),
        song.through::<Daw>(&project, 1),
        song.through::<Vst3>(&project, 1),
    ] {
        near(&format!("{map} after {controls}"), sound.level() - plain, decibels, 0.03);
    }
}

fn remembers<H: Host>() {
    let plain = note_level(&mut H::fresh());
    let mut host = H::with(&mapped("20=gain:-24..0"));
    host.message([0xb0, 20, 0]).play(0.2);
    let saved = host.saved();
    near("as heard", note_level(&mut host), plain - 24.0, 0.1);
    near("reactivated", note_level(host.restart()), plain - 24.0, 0.1);
    near("reopened", note_level(&mut H::with(&saved)), plain - 24.0, 0.1);
}

#[test]
fn what_a_mapped_controller_set_is_saved_and_outlasts_reactivation() {
    remembers::<Daw>();
    remembers::<Vst3>();
}

#[test]
fn a_knob_picks_up_as_it_passes_if_asked_to() {
    gives("20=gain:-24..24", "1400", -24.0);
    gives("20=gain:-24..24:pickup", "1410 1420", 0.0);
    gives("20=gain:-24..24:pickup", "1410 1450 1400", -24.0);
}

#[test]
fn a_pair_of_controllers_has_14_bits() {
    gives("20=gain:-24..0", "1440 3460", -24.0 + 24.0 * (64.0 * 128.0 + 96.0) / 16_383.0);
    gives("20=gain:-24..0:7bit", "1440 3400 3420", -24.0 + 24.0 * 64.0 / 127.0);
    gives("", "0b08 2b40", 40.0 * ((8.0 * 128.0 + 64.0) / 16_383f64).log10());
}

#[test]
fn endless_encoders_step_from_the_present_value() {
    for (encoding, ten_down, one_up) in
        [("twos", "76", "01"), ("offset", "36", "41"), ("signed", "4a", "01")]
    {
        let steps = format!("14{ten_down} 14{ten_down} 14{one_up}");
        gives(&format!("20=gain:-24..0:{encoding}"), &steps, -19.0 * 24.0 / 127.0);
    }
}

fn opens_unmuted<H: Host>() {
    let mut host = H::fresh();
    host.message([0xb0, 7, 0]).message([0xb0, 10, 0]).play(0.1);
    below("muted", note_level(&mut host), -200.0);
    let sound = host.open(&project("Felt Mallet")).message([0x90, 64, 100]).play(1.0);
    (0..2).for_each(|side| above("the new project", sound.side(side).level(), -30.0));
}

#[test]
fn a_project_opens_with_volume_and_pan_at_rest() {
    opens_unmuted::<Daw>();
    opens_unmuted::<Vst3>();
}
