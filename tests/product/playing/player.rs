//! The Player, through `render` and the built CLAP.

use std::collections::BTreeSet;

use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory;
use crate::support::measure::{Sound, above, below, hertz, near};

/// Short rings in no room, so that each strike stands alone.
pub const STRIKES: &str = "Player=on; Rubs=0; Pace=120; Decay=0.005; Room=0; Variety=0; Air=0";

/// The times in seconds at which the level leaps.
pub fn onsets(sound: &Sound) -> Vec<f64> {
    const STEP: f64 = 0.01;
    let levels = sound.levels(STEP);
    let is_leap = |&at: &usize| levels[at] > -60.0 && levels[at] > levels[at - 2] + 10.0;
    let mut times: Vec<_> = (2..levels.len()).filter(is_leap).map(|at| at as f64 * STEP).collect();
    times.dedup_by(|later, first| *later - *first < 2.5 * STEP);
    times
}

/// The keys that are struck in `sound`.
pub fn keys(sound: &Sound) -> BTreeSet<u8> {
    let key =
        |at: f64| (69.0 + 12.0 * (sound.part(at..at + 0.1).pitch() / 440.0).log2()).round() as u8;
    onsets(sound).into_iter().filter(|at| at + 0.1 < sound.seconds()).map(key).collect()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn ten_minutes_of_sound_bath_rise_and_fall_and_never_repeat() {
    let scratch = Scratch::new();
    // The preset as it stands, and then other seeds at a rate that is quicker to measure.
    for flags in
        ["", "--set seed=2 --rate 16000", "--set seed=3 --rate 16000", "--set seed=4 --rate 16000"]
    {
        let bath =
            scratch.render(&format!("--preset sound-bath --length 640 {flags}")).part(0.0..600.0);
        let levels = bath.levels(20.0);
        let [least, most] =
            [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        println!("{flags}: {least:.1} to {most:.1} dBFS, with a peak of {:.1}", bath.peak());
        above("the span", most - least, 6.0);
        above("the quietest", least, -50.0);
        below("the peak", bath.peak(), -0.5);
        let moments = (0..30).map(|step| 20.0 * f64::from(step) + 10.0);
        let strongest = |at: f64| (12.0 * bath.part(at..at + 1.0).pitch().log2()).round() as i32;
        let strongest: Vec<_> = moments.map(strongest).collect();
        above(
            "changes of the strongest",
            strongest.windows(2).filter(|two| two[0] != two[1]).count() as f64,
            14.5,
        );
        above("bowls that are strongest", BTreeSet::from_iter(&strongest).len() as f64, 4.5);
        let steps: Vec<_> = bath.levels(0.25).windows(2).map(|two| two[1] - two[0]).collect();
        let minutes: Vec<_> = steps.chunks_exact(239).collect();
        for (index, minute) in minutes.iter().enumerate() {
            for later in steps[239 * (index + 1)..].windows(239) {
                below("the likeness of two minutes", correlation(minute, later), 0.8);
            }
        }
    }
}

#[test]
fn a_render_ends_by_ringing_out_and_says_what_length_it_chose() {
    let scratch = Scratch::new();
    for preset in ["sound-bath", "glass-choir", "distant-tower", "meditation-bell"] {
        let piece = scratch.render(&format!("--preset {preset} --length 100 --rate 16000"));
        assert_eq!(piece.seconds(), 100.0);
        below(preset, piece.part(99.5..100.0).peak(), -80.0);
    }
    let said = scratch.output("render -o out.wav --preset sound-bath --rate 8000").stderr;
    assert!(String::from_utf8_lossy(&said).contains("10 minutes"));
    assert_eq!(scratch.sound("out.wav").seconds(), 600.0);
    scratch.refuses("render -o out.wav --player-keys C4,H2", "H2 is no key");
}

#[test]
fn a_seed_is_one_performance_in_render_and_in_the_plugin_at_any_block_size() {
    let scratch = Scratch::new();
    let rendered = scratch.render("--preset wind-bells --length 30").part(0.0..10.0);
    for block in [64, 1000] {
        let mut daw = Daw::new("");
        (daw.block, daw.position) = (block, Some(0.0));
        let played = daw.load(&factory::project("Wind Bells")).run(10.0);
        assert_eq!(played.first_difference(&rendered), None, "{block}");
    }
    let other = scratch.render("--preset wind-bells --length 30 --set seed=2").part(0.0..10.0);
    assert!(other.first_difference(&rendered).is_some());
}

#[test]
fn the_transport_starts_it_afresh_as_a_bounce_would_and_stops_it() {
    let settings = "Player=on; Pace=60";
    let mut bounce = Daw::new(settings);
    bounce.position = Some(8.0);
    let bounced = bounce.run(5.0).part(0.09..5.0);
    above("the bounce", bounced.level(), -40.0);
    let mut live = Daw::new(settings);
    live.wait(7.0).position = Some(8.0);
    assert_eq!(live.run(5.0).part(0.09..5.0).first_difference(&bounced), None);
    // At the end of a loop this host sends All Sound Off, which fades the bowls and no more.
    live.position = Some(8.0);
    above("the next pass", live.cc(120, 0).run(5.0).part(1.0..5.0).level(), -40.0);
    live.position = None;
    below("after a stop", live.set("Damping Hand=100").wait(2.0).run(5.0).peak(), -90.0);
}

#[test]
fn synced_strikes_fall_on_the_beat_through_a_change_of_tempo() {
    let mut daw = Daw::new(&format!("{STRIKES}; Pace Sync=1/4"));
    (daw.position, daw.tempo) = (Some(0.25), 100.0);
    // It starts five twelfths of a beat in, and ten beats later the tempo changes.
    for (tempo, seconds) in [(100.0, 6.0), (75.0, 8.0)] {
        daw.tempo = tempo;
        let times = onsets(&daw.run(seconds));
        above("strikes", times.len() as f64, 3.0);
        for time in times {
            let beat = 5.0 / 12.0 + (time + 0.005) * tempo / 60.0;
            near("the beat", beat, beat.round(), 0.012);
        }
    }
}

#[test]
fn it_plays_held_keys_then_latched_ones_and_otherwise_its_list() {
    let mut daw = Daw::new(&format!("{STRIKES}; Stick=felt"));
    assert_eq!(keys(&daw.run(5.0)), [60].into());
    daw.load_field("player_keys", "D4 A4");
    assert_eq!(daw.save()["fields"]["player_keys"], "D4 A4");
    assert_eq!(keys(&daw.wait(1.0).run(12.0)), [62, 69].into());
    // The user's own sticks have left a held chord after two seconds.
    assert_eq!(keys(&daw.on(64).on(67).wait(3.0).run(12.0)), [64, 67].into());
    assert_eq!(keys(&daw.cc(64, 127).off(64).off(67).run(12.0)), [64, 67].into());
    assert_eq!(keys(&daw.cc(64, 0).run(12.0)), [62, 69].into());
    daw.set("Player Follows=latched").on(65).on(72).wait(0.5).off(65).off(72).wait(1.0);
    assert_eq!(keys(&daw.run(12.0)), [65, 72].into());
}

#[test]
fn the_user_can_play_over_it() {
    let mut daw = Daw::new("Player=on; Player Follows=list; Pace=30; Rubs=100");
    let both = daw.wait(3.0).on(67).wait(5.0).run(2.0);
    for key in [60.0, 67.0] {
        above("a note", both.band(0.98 * hertz(key)..1.02 * hertz(key)).0, -40.0);
    }
}

#[test]
fn each_control_moves_the_performance_its_own_way() {
    let play = |settings: &str| Daw::at(16_000.0, &format!("{STRIKES}; {settings}")).run(60.0);
    let count = |settings: &str| onsets(&play(settings)).len() as f64;
    above("four times the Pace", count("Pace=80"), 3.0 * count("Pace=20"));
    above("Intensity", play("Intensity=100").level(), play("Intensity=0").level() + 4.0);
    near("Strike Velocity", play("Strike Velocity=1").level(), play("").level() - 6.0, 1.5);
    below("strikes with Rubs at 0", play("Strike Velocity=0").peak(), -120.0);
    above("Speed", play("Rubs=100; Speed=0.3").level(), play("Rubs=100; Speed=0.1").level() + 6.0);
}
