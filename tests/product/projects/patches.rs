//! A new patch leaves the sounding bowls alone, through both built formats.

use serde_json::Value;

use crate::support::daw::Daw;
use crate::support::factory::{preset_names, project, with};
use crate::support::host::Host;
use crate::support::measure::{Noise, Sound, above, below, hertz, near};
use crate::support::vst3_host::Vst3;

/// A factory preset with no room, since all patches share one, and with only the keys to play it.
fn dry(name: &str) -> Value {
    with(project(name), &[("room", "0"), ("drone", "off"), ("player", "off")])
}

fn minus(sound: &Sound, other: &Sound) -> Sound {
    let side = |side: usize| {
        sound.channels[side].iter().zip(&other.channels[side]).map(|(a, b)| a - b).collect()
    };
    Sound { rate: sound.rate, channels: [side(0), side(1)] }
}

fn ring_is_kept_and_the_next_note_is_fresh<H: Host>(first: &str, second: &str) {
    let ringing = || {
        let mut host = H::fresh();
        host.open(&dry(first)).message([0x90, 60, 100]).play(0.8);
        host.message([0x80, 60, 0]).play(0.03);
        host
    };
    let (mut alone, mut covered, what) = (ringing(), ringing(), format!("{first} under {second}"));
    let (ring, heard) = (alone.play(0.4), covered.open(&dry(second)).play(0.4));
    for (level, expected) in heard.levels(0.05).into_iter().zip(ring.levels(0.05)) {
        near(&what, level, expected, 0.5);
    }
    let next = minus(&covered.message([0x90, 60, 100]).play(1.5), &alone.play(1.5));
    let fresh = H::fresh().open(&dry(second)).message([0x90, 60, 100]).play(1.5);
    near(&format!("the next note of {what}"), next.level(), fresh.level(), 2.0);
}

#[test]
fn a_ring_is_kept_under_any_preset_and_the_next_note_is_that_of_a_fresh_instance() {
    let (names, mut noise) = (preset_names(), Noise(22));
    let reported = ["Insects", "Low Strike", "Sympathy", "Wine Glasses"].map(|name| ("Init", name));
    let mut pick = || &*names[(noise.unit() * names.len() as f64) as usize];
    for (first, second) in (0..40).map(|_| (pick(), pick())).chain(reported) {
        // Loading the very same sound is no change of patch, and the next note strikes the ring.
        if first != second {
            ring_is_kept_and_the_next_note_is_fresh::<Daw>(first, second);
            ring_is_kept_and_the_next_note_is_fresh::<Vst3>(first, second);
        }
    }
}

#[test]
fn a_chord_rings_on_under_a_patch_of_one_voice_with_another_tuning() {
    let lead = with(dry("Init"), &[("voices", "1"), ("transpose", "7"), ("gain", "12")]);
    let [alone, covered] = [None, Some(lead)].map(|next| {
        let mut daw = Daw::fresh();
        daw.load(&dry("Felt Mallet")).on(48).on(55).on(64).wait(0.3).off(48).off(55).off(64);
        next.iter().for_each(|next| _ = daw.load(next));
        daw.run(1.0)
    });
    assert_eq!(covered.first_difference(&alone), None);
}

#[test]
fn a_held_rub_goes_on_under_its_keys_pedals_and_controllers_but_not_the_new_knobs() {
    let mut old = with(dry("Init"), &[("gesture", "rub"), ("release", "100"), ("human", "0")]);
    let mut new = dry("Church Bell");
    for state in [&mut old, &mut new] {
        state["fields"]["controllers"] = "20=gain:-12..0".into();
    }
    let mut daw = Daw::fresh();
    let before = daw.load(&old).on(60).wait(1.0).run(3.0).level();
    let held = daw.load(&new).set("Output Gain=-30; Damping Hand=100").wait(1.0).run(3.0);
    near("the held rub", held.level(), before, 0.5);
    daw.midi([0xe0, 127, 127]).wait(0.5).run(2.0).sings(62.0);
    let mapped = daw.midi([0xe0, 0, 64]).cc(20, 0).wait(0.5).run(3.0).level();
    near("a mapped pedal", mapped, before - 12.0, 0.5);
    near("under the pedal", daw.cc(64, 127).off(60).run(3.0).level(), mapped, 0.5);
    below("after the pedal", daw.cc(64, 0).wait(1.0).run(0.1).level(), -100.0);
}

#[test]
fn two_patches_that_are_rubbed_together_keep_their_own_friction() {
    let rub = |friction| with(dry("Init"), &[("friction", friction), ("even", "off")]);
    let chord = |daw: &mut Daw, velocity| {
        (0..4).for_each(|step| _ = daw.midi([0x90, 60 + 3 * step, velocity]))
    };
    let [alone, beside] = ["exponential", "hyperbolic"].map(|other| {
        let mut daw = Daw::fresh();
        chord(daw.load(&with(rub("exponential"), &[("gain", "-12")])), 100);
        // The second chord is on a channel of its own, which is turned right down.
        daw.wait(0.1).load(&rub(other)).midi([0xb1, 7, 0]);
        (0..4).for_each(|step| _ = daw.midi([0x91, 61 + 3 * step, 100]));
        daw.run(1.0)
    });
    below("the difference", minus(&alone, &beside).level(), alone.level() - 60.0);
}

#[test]
fn a_drone_is_handed_over_without_a_gap() {
    let drone = |name, key, swell| {
        let params = [("drone", "on"), ("drone_key", key), ("release", "100"), ("swell", swell)];
        with(dry(name), &params)
    };
    let mut daw = Daw::fresh();
    let before = daw.load(&drone("Init", "60", "0.25")).wait(2.0).run(3.0).levels(0.25);
    let across = daw.load(&drone("Suede Bowl", "67", "2")).run(4.0).levels(0.25);
    let after = daw.run(3.0);
    let least = |levels: &[f64]| levels.iter().copied().fold(f64::MAX, f64::min);
    above("the hand-over", least(&across), least(&before).min(least(&after.levels(0.25))) - 3.0);
    after.sings(67.0);
    below("the old drone", after.level_at(hertz(60.0)), -90.0);
    below("with Drone off", daw.load(&dry("Init")).wait(1.0).run(0.1).level(), -100.0);
}

#[test]
fn a_project_that_is_loaded_again_is_no_new_patch() {
    let mut daw = Daw::new("Gesture=rub; Room=0");
    let (level, saved) = (daw.on(60).wait(1.0).run(3.0).level(), daw.save());
    let turned_down = daw.load(&saved).set("Output Gain=-20").wait(0.5).run(3.0).level();
    near("under its own knob", turned_down, level - 20.0, 2.0);
}

/// The debug build that is tested aborts if it allocates or frees on the audio thread.
fn hundred_changes_do_not_click<H: Host>() {
    let (names, mut noise, mut host) = (preset_names(), Noise(100), H::fresh());
    let airless = with(project("Init"), &[("air", "0")]);
    let mut sound = host.open(&airless).message([0x90, 48, 100]).play(1.5).part(1.4..1.5);
    for _ in 0..100 {
        let name = &names[(noise.unit() * names.len() as f64) as usize];
        sound = sound.then(
            &host.open(&with(project(name), &[("drone", "off"), ("player", "off")])).play(0.01),
        );
    }
    // As in the other tests of clicks, key 48 has no mode of its own up there.
    below("clicks", sound.peak_above(5000.0), -70.0);
    sound.sings(48.0);
}

#[test]
fn a_hundred_changes_in_a_second_neither_click_nor_allocate() {
    hundred_changes_do_not_click::<Daw>();
    hundred_changes_do_not_click::<Vst3>();
}

#[test]
fn eight_old_patches_ring_on_and_a_ninth_fades_without_a_click() {
    let mut daw = Daw::fresh();
    let keys = [36, 38, 40, 42, 44, 46, 48, 50, 52];
    let patch = |gain: u8| {
        let params = [("gesture", "strike"), ("stick", "felt"), ("gain", &format!("-{gain}"))];
        with(dry("Init"), &params)
    };
    for (index, key) in (0..).zip(keys) {
        daw.load(&patch(index)).on(key).wait(0.1).off(key).wait(0.01);
    }
    let line =
        |sound: &Sound, key: u8| sound.band(hertz(key.into()) - 2.0..hertz(key.into()) + 2.0).0;
    let before = daw.run(2.0);
    below("clicks", daw.load(&patch(9)).run(0.2).peak_above(5000.0), -70.0);
    let after = daw.run(2.0);
    below("the oldest", line(&after, keys[0]), line(&before, keys[0]) - 40.0);
    for key in &keys[1..] {
        above(&format!("key {key}"), line(&after, *key), line(&before, *key) - 12.0);
    }
}
