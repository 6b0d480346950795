//! How a strike answers the hand: its velocity, its mallet, its repeats, and a bowl that is already ringing.

use crate::playing::songs::Song;
use crate::support::command::Scratch;
use crate::support::daw::Daw;
use crate::support::factory::{project, with};
use crate::support::host::Host;
use crate::support::measure::{Sound, above, below, cents, hertz, near};
use crate::support::strike_traits::{centroid, partials, ring};
use crate::support::traits::median;
use crate::workshop::capture::{BOWL, strike};

const VELOCITIES: [u8; 5] = [15, 40, 70, 100, 127];

fn host(preset: &str, params: &[(&str, &str)]) -> Daw {
    Daw::with(&with(project(preset), params))
}

/// The start of one note at each of [`VELOCITIES`].
fn soft_to_loud(daw: &mut Daw, key: u8) -> [Sound; 5] {
    VELOCITIES.map(|velocity| daw.reset().midi([0x90, key, velocity]).run(0.55))
}

#[test]
fn the_centroid_rises_steadily_with_velocity_in_both_engines() {
    for (preset, rise) in [("Init", 1.25), ("Gathered Bowls Struck", 1.15)] {
        let struck = [("gesture", "strike"), ("engine", "waveguide")];
        for params in [&[][..], &struck[..1], &struck] {
            let mut daw = host(preset, params);
            for key in 48..=72 {
                let centroids = soft_to_loud(&mut daw, key).map(|sound| centroid(&sound));
                let what = format!("{preset}, {params:?}, key {key}: {centroids:.0?}");
                assert!(centroids.is_sorted(), "{what}");
                above(&what, centroids[4] / centroids[0], rise);
            }
        }
    }
}

#[test]
fn felt_gains_its_upper_partials_as_it_is_played_harder() {
    let mut daw = host("Felt Mallet", &[]);
    for key in [48, 54, 60, 66, 72] {
        let note = hertz(key.into());
        let uppers = soft_to_loud(&mut daw, key).map(|sound| {
            ring(&sound).band(2.3 * note..20_000.0).0 - ring(&sound).band(0.0..1.5 * note).0
        });
        assert!(uppers.is_sorted(), "key {key}: {uppers:.1?}");
        above(&format!("the gain on key {key}"), uppers[4] - uppers[0], 12.0);
    }
}

#[test]
fn every_mallet_is_darker_when_soft_and_so_is_its_air() {
    for mallet in ["wood", "rubber", "suede", "felt", "metal"] {
        let mut daw = host("Init", &[("gesture", "strike"), ("mallet", mallet), ("room", "0")]);
        let sounds = soft_to_loud(&mut daw, 48);
        let centroids = sounds.each_ref().map(centroid);
        assert!(centroids.is_sorted(), "{mallet}: {centroids:.0?}");
        // On this key the listed modes end under 4 kHz.
        let air = sounds.map(|sound| sound.energy_between(5000.0..16_000.0) - sound.level());
        above(&format!("{mallet}'s Air, {air:.0?}"), air[4] - air[0], 1.0);
    }
}

#[test]
fn the_mallet_strikes_and_the_stick_rubs() {
    let play = |gesture, stick, mallet| {
        host("Init", &[("gesture", gesture), ("stick", stick), ("mallet", mallet)]).on(60).run(2.0)
    };
    assert_eq!(
        play("strike", "suede", "felt").first_difference(&play("strike", "felt", "stick")),
        None
    );
    assert_eq!(play("rub", "suede", "felt").first_difference(&play("rub", "suede", "stick")), None);
    let (both, struck) = (play("both", "wood", "felt"), play("strike", "wood", "felt"));
    near("the strike", both.part(0.0..0.008).level(), struck.part(0.0..0.008).level(), 0.1);
    above("the rub after it", both.part(1.0..2.0).level(), struck.part(1.0..2.0).level() + 3.0);
    both.part(1.0..2.0).sings(60.0);
}

/// Nine strokes on `key`, each of which is damped before the next.
fn strokes(daw: &mut Daw, key: u8) -> Vec<Sound> {
    let stroke = |_| {
        let sound = daw.midi([0x90, key, 100]).run(0.55);
        daw.off(key).wait(3.45);
        sound
    };
    (0..9).map(stroke).collect()
}

const DAMPED: [(&str, &str); 2] = [("gesture", "strike"), ("release", "100")];

#[test]
fn repeated_strokes_differ_in_balance_and_hardly_in_level() {
    for preset in ["Init", "Handbell", "Gathered Bowls Struck", "Carillon"] {
        let mut differences = Vec::new();
        for key in [48, 54, 60, 66, 72] {
            let sounds = strokes(&mut host(preset, &DAMPED), key);
            let lines: Vec<_> = partials(&sounds[0]).into_iter().take(6).collect();
            let balance = |sound: &Sound| {
                let levels =
                    lines.iter().map(|&line| ring(sound).energy_between(line - 20.0..line + 20.0));
                let levels: Vec<_> = levels.collect();
                let mean = levels.iter().sum::<f64>() / levels.len() as f64;
                levels.into_iter().map(|level| level - mean).collect::<Vec<_>>()
            };
            let balances: Vec<_> = sounds.iter().map(balance).collect();
            let difference = |(later, earlier): (usize, usize)| {
                let squares =
                    balances[later].iter().zip(&balances[earlier]).map(|(a, b)| (a - b).powi(2));
                (squares.sum::<f64>() / lines.len() as f64).sqrt()
            };
            let pairs =
                (0..sounds.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
            let usual = median(pairs.map(difference).collect());
            differences.push(usual);
            let mean = sounds.iter().map(Sound::level).sum::<f64>() / sounds.len() as f64;
            sounds.iter().for_each(|sound| near(preset, sound.level(), mean, 2.0));
        }
        // Elsewhere some keys have too few partials for their balance to change as much.
        let checked = if preset == "Init" { differences } else { vec![median(differences)] };
        checked
            .iter()
            .for_each(|&usual| near(&format!("the balance of {preset}"), usual, 3.5, 1.5));
    }
}

#[test]
fn without_human_hand_every_stroke_is_the_same() {
    let sounds =
        strokes(&mut host("Init", &[DAMPED[0], DAMPED[1], ("human", "0"), ("room", "0")]), 60);
    assert!(sounds.iter().all(|sound| sound.first_difference(&sounds[0]).is_none()));
}

#[test]
fn a_bounce_repeats_its_strokes_whatever_was_played_before() {
    let mut daw = host("Init", &[DAMPED[0], DAMPED[1], ("room", "0")]);
    let mut bounce = || {
        daw.position = None;
        daw.on(60).wait(0.2).off(60).wait(4.0);
        daw.position = Some(0.0);
        strokes(&mut daw, 60)
    };
    let (first, second) = (bounce(), bounce());
    assert!(first[0].first_difference(&first[1]).is_some());
    for (first, second) in first.iter().zip(second) {
        assert_eq!(first.first_difference(&second), None);
    }
}

#[test]
fn a_strike_on_a_loud_rubbed_ring_is_never_a_drop() {
    for (engine, even) in [("modal", "on"), ("modal", "off"), ("waveguide", "on")] {
        for (gesture, key, velocity) in [
            ("both", 60, 127),
            ("strike", 60, 127),
            ("both", 48, 40),
            ("both", 67, 90),
            ("strike", 79, 90),
        ] {
            // Each wait meets the ring at another phase.
            for wait in [0.3, 0.3007, 0.3019, 0.45] {
                let after = |strikes: bool| {
                    let mut daw = host(
                        "Init",
                        &[("engine", engine), ("even", even), ("speed", "0.8"), ("force", "20")],
                    );
                    daw.on(key)
                        .wait(3.0)
                        .off(key)
                        .set(&format!("Gesture={gesture}; Speed=0.2"))
                        .wait(wait);
                    if strikes {
                        daw.midi([0x90, key, velocity]);
                    }
                    daw.run(2.0).level()
                };
                let what =
                    format!("{engine}, Even Playing {even}, {gesture}, key {key}, after {wait} s");
                above(&what, after(true) - after(false), -0.2);
            }
        }
    }
}

#[test]
fn a_repeated_strike_is_an_accent_at_any_phase_and_velocity() {
    for preset in ["Wood Mallet", "Felt Mallet", "Carillon", "Gathered Bowls Struck"] {
        for (even, velocity) in [("on", 30), ("on", 80), ("on", 127), ("off", 30), ("off", 127)] {
            for wait in [0.25, 0.2509, 0.2519, 0.2528] {
                let after = |strikes: bool| {
                    let mut daw = host(preset, &[("even", even), ("room", "0"), ("human", "0")]);
                    daw.on(60).wait(0.1).off(60).wait(wait);
                    if strikes {
                        daw.midi([0x90, 60, velocity]);
                    }
                    daw.run(1.0).level()
                };
                let what =
                    format!("{preset}, Even Playing {even}, velocity {velocity}, after {wait} s");
                above(&what, after(true) - after(false), -1.0);
            }
        }
    }
}

#[test]
fn near_microphones_stay_under_full_scale() {
    for preset in ["Init", "Bowl 4", "Carillon", "Wine Glasses", "Gathered Bowls Struck"] {
        for key in [48, 60, 72] {
            // The low gain keeps the limiter out of it.
            let mut daw = host(preset, &[]);
            let gain: f64 = daw.shown("Output Gain").split(' ').next().unwrap().parse().unwrap();
            daw.set(&format!("Output Gain={}", gain - 20.0)).wait(0.1);
            let far = daw.on(key).run(1.0);
            let near = daw.set("Mic Distance=0.15").run(2.0).then(&daw.reset().on(key).run(1.0));
            below(&format!("{preset} on key {key}"), near.peak() + 20.0, 0.0);
            above(
                &format!("{preset} on key {key}, beside its usual level"),
                near.peak(),
                far.peak() - 1.5,
            );
        }
    }
}

#[test]
fn on_chromatic_keys_a_bowl_of_water_starts_in_tune_and_bends_as_it_is_emptied() {
    for key in [48, 60, 72] {
        let song = Song::new(&format!("0:90{key:02x}64"));
        for sound in song.everywhere("Water Bowl", &[("keys", "chromatic")], 5) {
            sound.part(1.0..5.0).sings(key.into());
        }
    }
    let mut daw = host("Water Bowl", &[("keys", "chromatic")]);
    let emptied = daw.on(60).wait(1.0).set("Water=0").wait(1.0).run(1.0);
    above("the bend", cents(emptied.pitch(), hertz(60.0)), 100.0);
    let (_, next) = daw.off(60).on(67).wait(1.0).run(2.0).band(380.0..404.0);
    near("the next note", cents(next, hertz(67.0)), 0.0, 3.0);
}

#[test]
fn the_note_leads_on_every_struck_crystal_bowl() {
    let scratch = Scratch::new();
    for key in [60, 62, 64, 65, 67, 69, 71] {
        for velocity in [60, 127] {
            let flags = format!(
                "--preset Crystal-Seven-Struck --note {key} --velocity {velocity} --length 1"
            );
            near(&flags, cents(scratch.render(&flags).pitch(), hertz(key.into())), 0.0, 30.0);
        }
    }
}

#[test]
fn a_firm_stroke_of_wood_on_a_captured_body_is_as_it_was_fitted_and_a_soft_one_is_darker() {
    let scratch = Scratch::new();
    scratch.write_sound("bowl.wav", &strike(&BOWL[..4], 44_100.0, 6.0, &[(0.3, 1.0)], 13));
    scratch.run("capture bowl.wav -o bowl.toml");
    scratch.write("old.toml", "format = 3\nname = 'Old'\nbody = 'Bowl 2'");
    let play = |preset: &str, velocity: f32| {
        let flags = format!(
            "--body bowl.toml --set keys=measured --set gesture=strike --set strike_velocity={velocity}"
        );
        scratch.render(&format!("--preset {preset} {flags} --note 60 --length 1"))
    };
    let (fitted, firm, soft) = (play("old.toml", 2.0), play("init", 2.0), play("init", 0.2));
    for line in partials(&fitted) {
        let share = |sound: &Sound| sound.level_at(line) - sound.level();
        near(&format!("{line:.0} Hz"), share(&firm), share(&fitted), 0.1);
    }
    let top = |sound: &Sound| sound.part(0.0..0.1).energy_between(3000.0..20_000.0) - sound.level();
    near("the knock", top(&firm), top(&fitted), 0.1);
    below("a soft stroke's top", top(&soft), top(&firm) - 3.0);
    below("its centroid", centroid(&soft), centroid(&firm));
}
