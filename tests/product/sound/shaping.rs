//! What each control does to the sound, and playing without notes.

use crate::support::daw::Daw;
use crate::support::measure::{Sound, above, below, hertz, near};

/// Bowl 2's (2,0) and (5,0), in hertz.
const LOW: f64 = 311.15;
const HIGH: f64 = 2334.1;

fn struck(settings: &str) -> Sound {
    Daw::bare(&format!("Gesture=strike; Keys=measured; Asymmetry=0; {settings}")).on(60).run(3.0)
}

/// Decibels a second that the partial at `frequency` loses.
fn loss(sound: &Sound, frequency: f64) -> f64 {
    (sound.part(0.2..0.7).level_at(frequency) - sound.part(1.2..1.7).level_at(frequency)).abs()
}

fn brightness(sound: &Sound) -> f64 {
    sound.band(1200.0..8000.0).0 - sound.level_at(LOW)
}

#[test]
fn decay_brightness_and_the_hand_set_the_losses() {
    let plain = struck("");
    near("Decay", loss(&struck("Decay=0.25"), HIGH), 4.0 * loss(&plain, HIGH), 0.1);
    near("Brightness, high", loss(&struck("Brightness=100"), HIGH), loss(&plain, LOW), 0.05);
    near("Brightness, low", loss(&struck("Brightness=-50"), LOW), loss(&plain, LOW), 0.05);
    above("Damping Hand", loss(&struck("Damping Hand=40"), LOW), 20.0);
    let mut daw = Daw::bare("Gesture=strike; Release Damping=100");
    above("before the release", daw.on(60).wait(1.0).run(0.5).level(), -35.0);
    below("after the release", daw.off(60).wait(0.2).run(0.1).level(), -80.0);
}

#[test]
fn a_short_decay_still_sings_when_rubbed() {
    near(
        "level",
        Daw::bare("Decay=0.01").on(60).wait(10.0).run(2.0).level(),
        Daw::bare("").on(60).wait(10.0).run(2.0).level(),
        1.0,
    );
}

#[test]
fn asymmetry_runs_from_a_perfect_bowl_to_a_wide_split() {
    let levels = struck("Brightness=-100").part(1.0..3.0).side(0).levels(0.1);
    assert!(
        levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.5),
        "a perfect bowl beats: {levels:?}"
    );
    for (asymmetry, split) in [(100, 1.9), (300, 1.9 + 0.02 * LOW)] {
        let sound = Daw::bare(&format!(
            "Gesture=strike; Keys=measured; Brightness=-100; Asymmetry={asymmetry}"
        ))
        .on(60)
        .wait(2.0)
        .run(8.0);
        near("beat rate", sound.beat_rate(), split, 0.02 * split);
    }
}

#[test]
fn the_stick_and_its_place_colour_a_strike() {
    let plain = brightness(&struck(""));
    for darker in [
        "Hardness=0.1",
        "Strike Height=60",
        "Stick=rubber",
        "Stick=suede",
        "Stick=felt",
        "Weight=8",
    ] {
        below(darker, brightness(&struck(darker)), plain - 2.0);
    }
    for brighter in ["Hardness=10", "Stick=metal"] {
        above(brighter, brightness(&struck(brighter)), plain + 2.0);
    }
    // 45° from the strike, (2,0) has a node.
    below("a node", struck("Mic Width=0; Mic Angle=0; Strike Position=45").level_at(LOW), -90.0);
    let (outside, inside) = (struck(""), struck("Side=inside"));
    assert!(
        outside.samples().zip(inside.samples()).all(|(a, b)| (a + b).abs() < 1e-4),
        "a strike from inside is not the mirror image"
    );
}

#[test]
fn grip_and_roughness_colour_a_rub_on_either_side() {
    let rubbed =
        |settings: &str| Daw::bare(&format!("Gesture=rub; {settings}")).on(60).wait(3.0).run(2.0);
    let plain = rubbed("").off_note(hertz(60.0));
    for settings in ["Grip=3", "Roughness=100"] {
        above(settings, rubbed(settings).off_note(hertz(60.0)), plain + 5.0);
    }
    for settings in [
        "Side=inside",
        "Speed=-0.3",
        "Stick=rubber",
        "Stick=suede",
        "Stick=felt",
        "Stick=metal",
        "Slip=3",
        "Cushion=3",
    ] {
        let sound = rubbed(settings);
        sound.sings(60.0);
        below(settings, sound.off_note(hertz(60.0)), -25.0);
    }
}

#[test]
fn microphones_and_gain_place_the_sound() {
    let mono = struck("Mic Width=0; Mic Angle=10");
    assert!(
        mono.channels[0] == mono.channels[1]
            && mono.channels[0] == struck("").channels[0]
            && struck("").channels[1] != mono.channels[1]
    );
    near("Output Gain", struck("Output Gain=-12").level() - struck("").level(), -12.0, 0.01);
}

#[test]
fn drone_rubs_its_key_with_no_note_and_follows_it() {
    let mut daw = Daw::bare("Gesture=strike; Release Damping=100; Drone=on; Drone Key=A3");
    daw.wait(1.0).run(2.0).sings(57.0);
    let moved = daw.set("Drone Key=64").wait(1.0).run(2.0);
    moved.sings(64.0);
    below("the old key", moved.level_at(hertz(57.0)), -80.0);
    daw.reset().cc(123, 0).wait(1.0).run(2.0).sings(64.0);
    below("Drone off", daw.set("Drone=off").wait(0.6).run(0.1).peak(), -200.0);
}

#[test]
fn trigger_strikes_each_time_it_turns_on() {
    let mut daw = Daw::bare("Drone Key=69; Decay=0.005; Stick=felt");
    for _ in 0..2 {
        near("pitch", daw.set("Trigger=on").run(0.3).pitch(), 440.0, 2.0);
        below("Trigger off", daw.wait(1.0).set("Trigger=off").run(0.2).peak(), -90.0);
    }
}

#[test]
fn speed_sync_follows_the_hosts_tempo() {
    let mut daw = Daw::bare("Gesture=rub; Speed Sync=1/4");
    daw.midi([0x90, 60, 50]);
    for tempo in [90.0, 150.0] {
        daw.tempo = tempo;
        near("beats a minute", 60.0 * daw.wait(1.0).run(8.0).beat_rate(), tempo, 0.01 * tempo);
    }
}

#[test]
fn the_side_chain_drives_held_and_droning_bowls_only() {
    let heard = |settings: &str, held: bool| {
        let mut daw = Daw::bare(&format!(
            "Force=0; Strike Velocity=0; Asymmetry=0; Drone Key=69; {settings}"
        ));
        if held {
            daw.on(69);
        }
        daw.side_chain = (0..480_000)
            .map(|n| 0.1 * (f64::from(n) * 440.0 * std::f64::consts::TAU / 48_000.0).sin() as f32)
            .collect();
        daw.wait(8.0).run(2.0)
    };
    for sound in [heard("", true), heard("Drone=on", false)] {
        sound.sings(69.0);
        below("a tone at resonance", sound.peak(), -6.0);
    }
    below("with no key", heard("", false).peak(), -200.0);
    below("turned down", heard("Side-chain=0", true).peak(), -200.0);
}
