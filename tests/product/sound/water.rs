//! Water that moves.

use crate::support::daw::Daw;
use crate::support::factory::{project, with};
use crate::support::host::Host;
use crate::support::measure::{Sound, above, below, cents, hertz, near};

/// The pitch of the partial near `centre` in cents from it, a hundred times a second.
fn pitch_track(sound: &Sound, centre: f64) -> Vec<f64> {
    let frames = (0..(100.0 * sound.seconds()) as u32 - 6).map(|frame| 0.01 * f64::from(frame));
    frames
        .map(|from| cents(sound.part(from..from + 0.06).band(0.7 * centre..1.3 * centre).1, centre))
        .collect()
}

/// From the 5th to the 95th percentile, in cents.
fn waver(track: &[f64]) -> f64 {
    let mut sorted = track.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() * 19 / 20] - sorted[sorted.len() / 20]
}

fn mean(track: &[f64]) -> f64 {
    track.iter().sum::<f64>() / track.len() as f64
}

/// The strongest rate in the track, in hertz.
fn rate(track: &[f64]) -> f64 {
    let moves: Vec<_> = track.iter().map(|value| (value - mean(track)) as f32).collect();
    let spectrum = Sound { rate: 100.0, channels: [moves.clone(), moves] }.spectrum();
    spectrum.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

#[test]
fn swirled_water_wavers_round_the_keys_pitch_in_both_engines() {
    for (preset, engine) in
        [("Swirling Water", "modal"), ("Singing Water", "modal"), ("Swirling Water", "waveguide")]
    {
        let mut daw = Daw::with(&with(project(preset), &[("engine", engine)]));
        for key in [48, 60, 72] {
            let track = pitch_track(&daw.reset().on(key).wait(0.3).run(4.0), hertz(key.into()));
            let what = format!("{preset}, {engine}, key {key}");
            above(&what, waver(&track), 50.0);
            near(&what, rate(&track), 3.0, 2.0);
            near(&what, mean(&track), 0.0, 12.0);
        }
    }
}

fn still_bowl(body: &str, settings: &str) -> Daw {
    let mut daw = Daw::with(&project(body));
    daw.set("Gesture=strike; Keys=measured; Room=0; Asymmetry=0; Water=60").set(settings);
    daw
}

#[test]
fn each_partial_moves_by_its_own_amount_and_a_larger_bowl_sloshes_more_slowly() {
    let rates = ["Bowl 3", "Bowl 4"].map(|body| {
        let still = still_bowl(body, "").on(60).run(1.0);
        let lowest = still.band(40.0..if body == "Bowl 3" { 700.0 } else { 120.0 }).1;
        let second = still.band(2.2 * lowest..3.5 * lowest).1;
        // The keys leave the vessel's size alone, and two octaves up the large bowl's pitch is easier to follow.
        let (key, factor) = if body == "Bowl 3" { (60, 1.0) } else { (84, 4.0) };
        let sound = still_bowl(body, "Swirl=80; Variety=0").on(key).run(3.0);
        let [low, high] = [lowest, second].map(|centre| pitch_track(&sound, factor * centre));
        assert!(
            (0.6..0.9).contains(&(waver(&high) / waver(&low))),
            "{body}: {} and {}",
            waver(&low),
            waver(&high)
        );
        let dips =
            low.windows(2).filter(|pair| pair[0] >= mean(&low) && pair[1] < mean(&low)).count();
        dips as f64 / 3.0
    });
    above("the small bowl's dips a second", rates[0], 1.15 * rates[1]);
}

#[test]
fn it_settles_when_swirl_is_let_go_and_sloshes_after_quick_pouring_only() {
    let wavers = |daw: &mut Daw| {
        let sound = daw.on(60).wait(0.2).run(1.0);
        waver(&pitch_track(&sound, sound.band(150.0..400.0).1))
    };
    let mut daw = still_bowl("Bowl 2", "Swirl=100");
    let swirled = wavers(&mut daw);
    let settling = wavers(daw.set("Swirl=0"));
    assert!(
        (0.1 * swirled..0.7 * swirled).contains(&settling),
        "{swirled} and then {settling} cents"
    );
    below("after six seconds", wavers(daw.wait(5.0)), 1.0);
    above("after quick pouring", wavers(daw.set("Water=90")), 10.0);
    for step in (0..150).rev() {
        daw.set(&format!("Water={}", 60.0 + 0.2 * f64::from(step))).on(60).wait(0.05);
    }
    below("after slow pouring", wavers(&mut daw), 1.0);

    let mut old = project("Bowl 2");
    old["fields"]["voicing"] = "3".into();
    let mut daw = Daw::with(&with(
        old,
        &[("gesture", "strike"), ("room", "0"), ("asymmetry", "0"), ("water", "60")],
    ));
    below("in an older sound", wavers(daw.on(60).wait(0.1).set("Water=90")), 1.0);
}
