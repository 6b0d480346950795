//! Bells sound like bells.

use crate::support::command::{Scratch, shared};
use crate::support::measure::{Sound, above, below, cents, decibels, hertz, near};

/// The spectral lines of the first half second within 40 dB of the strongest: hertz and decibels.
fn lines(sound: &Sound) -> Vec<(f64, f64)> {
    let bins = sound.part(0.0..0.5).side(0).spectrum();
    let strongest = bins.iter().fold(0.0, |most, bin| bin.1.max(most));
    let is_line = |near: &&[(f64, f64)]| {
        near.iter().all(|bin| bin.1 <= near[8].1) && near[8].1 > 1e-4 * strongest
    };
    bins.windows(17)
        .filter(is_line)
        .map(|near| (near[8].0, decibels(near[8].1 / strongest)))
        .collect()
}

#[test]
fn a_tower_bell_has_many_lines_and_a_quiet_hum() {
    let scratch = Scratch::new();
    for preset in ["carillon", "church-bell", "sigismund", "sigismund-ideal"] {
        for key in [55, 60, 72] {
            let lines =
                lines(&scratch.render(&format!("--preset {preset} --note {key} --length 0.5")));
            above(&format!("the lines of {preset} on key {key}"), lines.len() as f64, 14.5);
            below(&format!("the hum of {preset} on key {key}"), lines[0].1, -10.0);
        }
    }
}

#[test]
#[ignore = "needs ../shared/data and ffmpeg"]
fn the_carillon_has_the_lines_and_the_hum_of_a_real_one() {
    let scratch = Scratch::new();
    scratch.bring(&shared("recordings/bell_carillon_d1.wav"), "bell.wav");
    scratch.ffmpeg("-i bell.wav -c:a pcm_f32le real.wav");
    let real = lines(&scratch.sound("real.wav"));
    let ours = lines(&scratch.render("--preset carillon --note 74 --length 0.5"));
    println!("real: {real:.0?}\nours: {ours:.0?}");
    above("lines", ours.len() as f64, real.len() as f64);
    near("the hum", ours[0].1, real[0].1, 6.0);
}

#[test]
fn the_strike_note_is_an_octave_under_the_nominal_and_on_the_key() {
    let scratch = Scratch::new();
    for preset in ["carillon", "church-bell"] {
        let sound = scratch.render(&format!("--preset {preset} --note 64 --length 2 --set room=0"));
        let nominal = hertz(76.0);
        let (level, centre) = sound.band(0.98 * nominal..1.02 * nominal);
        near(preset, cents(centre, nominal), 0.0, 3.0);
        above("the nominal", level, sound.band(0.0..sound.rate).0 - 15.0);
    }
}

#[test]
fn a_handbell_has_its_fundamental_on_the_key_and_a_true_twelfth() {
    let sound = Scratch::new().render("--preset handbell --note 72 --length 1");
    for ratio in [1.0, 3.0] {
        let line = ratio * hertz(72.0);
        let (level, centre) = sound.band(0.99 * line..1.01 * line);
        near("cents", cents(centre, line), 0.0, 10.0);
        above("level", level, sound.band(0.0..sound.rate).0 - 15.0);
    }
}
