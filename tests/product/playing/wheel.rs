//! The mod wheel at dynamics.

use super::songs::Song;
use crate::support::daw::Daw;
use crate::support::factory::{preset_names, project, with};
use crate::support::measure::{Sound, above, below, cents, hertz, near};

const STEPS: [u8; 5] = [1, 32, 64, 96, 127];
/// These are meant to chatter.
const CHATTERING: [&str; 7] =
    ["Gravel", "Insects", "MPE Growl", "Paper Bouncing", "Paper Chatter", "Rattle", "Sleet"];

/// Four seconds at each of [`STEPS`], which the wheel takes half a second to reach.
fn crescendo(daw: &mut Daw) -> Vec<Sound> {
    let mut wheel = 1;
    let step = |&to: &u8| {
        (wheel..=to).for_each(|value| _ = daw.cc(1, value).wait(0.015));
        wheel = to;
        daw.wait(0.5).run(4.0)
    };
    STEPS.iter().map(step).collect()
}

#[test]
fn every_steady_rub_goes_from_pianissimo_to_fortissimo_in_tune() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for name in preset_names().iter().filter(|name| !CHATTERING.contains(&name.as_str())) {
        let preset = with(project(name), &[("drone", "off"), ("player", "off")]);
        let is = |id: &str, text: &str| preset["params"][id]["string"] == text;
        if is("gesture", "strike")
            || ["roll", "envelope", "swirl"].iter().any(|&id| !preset["params"][id].is_null())
        {
            continue;
        }
        count += 1;
        for key in [48, 60, 72, 84] {
            let start = |wheel| {
                let mut daw = Daw::at(32_000.0, "");
                // The rub's keyswitch, since a strike's ring would cover the pianissimo.
                daw.load(&preset).on(14).cc(1, wheel).on(key).wait(6.0);
                daw
            };
            let (plain, steps) = (start(0).run(4.0), crescendo(&mut start(1)));
            let (note, levels): (_, Vec<_>) =
                (plain.pitch(), steps.iter().map(Sound::level).collect());
            let detune =
                steps.iter().map(|step| cents(step.pitch(), note).abs()).fold(0.0, f64::max);
            let off_note = steps.iter().map(|step| step.off_note(note)).fold(f64::MIN, f64::max);
            if levels[4] - levels[0] < 25.0
                || levels.windows(2).any(|two| two[1] < two[0] + 1.0)
                || detune > 10.0
                || off_note > (plain.off_note(note) + 6.0).max(-16.0)
            {
                faults.push(format!("{name} {key}: {levels:.0?} dB, {detune:.0} cents, {off_note:.0} and {:.0} dB off", plain.off_note(note)));
            }
        }
    }
    assert!(faults.is_empty() && count > 30, "{faults:#?}");
}

#[test]
fn the_tone_changes_with_it() {
    let steps = crescendo(Daw::new("Gesture=rub").cc(1, 1).on(60).wait(1.0));
    let octave = |sound: &Sound| sound.level_at(hertz(72.0)) - sound.level_at(hertz(60.0));
    above("the octave", octave(&steps[4]), octave(&steps[1]) + 10.0);
    above("the beat", steps[4].beat_rate(), 1.4 * steps[2].beat_rate());
}

#[test]
fn it_takes_over_from_its_first_message_above_0_until_controllers_are_reset() {
    let level = |text: &str| {
        let song = Song::new(&format!("{text} 100:903c64"));
        song.everywhere("Init", &[("gesture", "rub")], 3).map(|sound| sound.part(1.0..3.0).level())
    };
    let plain = level("")[0];
    for (text, difference) in
        [("0:b00100", 0.0), ("0:b00110 50:b07900", 0.0), ("0:b00110 50:b00100", -26.0)]
    {
        level(text)
            .into_iter()
            .for_each(|level| near(text, level - plain, difference, 0.001 - 0.15 * difference));
    }
}

#[test]
fn it_follows_a_quick_diminuendo_without_chatter() {
    let mut daw = Daw::new("Gesture=rub; Room=0");
    let loud = daw.cc(1, 127).on(60).wait(2.0).run(1.0);
    let fall = (1..127)
        .rev()
        .fold(loud.part(0.0..0.0), |sound, value| sound.then(&daw.cc(1, value).run(0.008)));
    let beside_the_note = |sound: &Sound| sound.level() + sound.off_note(hertz(60.0));
    below("what is beside the note", beside_the_note(&fall), beside_the_note(&loud));
    let quiet = daw.wait(0.5).run(1.0);
    below("the level", quiet.level(), loud.level() - 25.0);
    below("what rings on from the loud part", quiet.off_note(hertz(60.0)), -14.0);
}

#[test]
fn it_plays_a_roll_and_keeps_a_synced_beat() {
    let play = |settings: &str, wheel| Daw::new(settings).cc(1, wheel).on(60).wait(3.0).run(4.0);
    for settings in ["Roll=10", "Gesture=rub; Speed Sync=1/8"] {
        above(settings, play(settings, 127).level(), play(settings, 1).level() + 25.0);
    }
    for wheel in [20, 127] {
        near("the beat", play("Gesture=rub; Speed Sync=1/8", wheel).beat_rate(), 4.0, 0.1);
    }
}
