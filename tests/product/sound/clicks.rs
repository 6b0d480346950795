//! Steals, restrikes and parameter jumps, measured for clicks.
//!
//! Key 48's highest mode is at 2.4 kHz, so with no Air what lies above 5 kHz can only come from a
//! jump in the output. Cutting such a bowl off dead reads about -25 dBFS.

use crate::support::daw::Daw;
use crate::support::measure::{Sound, above, below};

const CUTOFF: f64 = 5000.0;
const INAUDIBLE: f64 = -70.0;

fn across(settings: &str, change: impl Fn(&mut Daw) -> &mut Daw) -> Sound {
    let mut daw = Daw::new(&format!("Air=0; {settings}"));
    daw.on(48).wait(1.5).run(0.1).then(&change(&mut daw).run(0.4))
}

#[test]
fn the_measure_hears_a_real_click() {
    above("a reset", across("", Daw::reset).peak_above(CUTOFF), -45.0);
}

#[test]
fn steals_chokes_releases_and_new_bodies_do_not_click() {
    let bowl_3 = include_str!("../../../presets/bodies/bowl-3.toml");
    for (what, sound) in [
        ("a steal", across("Gesture=rub; Voices=1", |daw| daw.on(43))),
        ("All Sound Off", across("", |daw| daw.cc(120, 0))),
        ("a release", across("Release Damping=100", |daw| daw.off(48))),
        ("rubbing again", across("Gesture=rub", |daw| daw.off(48).on(48))),
        ("a bend", across("Bend Range=12", |daw| daw.midi([0xe0, 0, 0]))),
        ("expression", across("", |daw| daw.cc(11, 0))),
        (
            "a new body",
            across("", |daw| {
                let mut state = daw.save();
                state["fields"]["body"] = bowl_3.into();
                daw.load(&state)
            }),
        ),
    ] {
        below(what, sound.peak_above(CUTOFF), INAUDIBLE);
    }
}

#[test]
fn a_restrike_is_no_sharper_than_a_first_strike() {
    for gesture in ["strike", "both"] {
        let mut daw = Daw::new(&format!("Air=0; Gesture={gesture}"));
        let first = daw.run(0.1).then(&daw.on(48).run(0.4)).peak_above(CUTOFF);
        let again = across(&format!("Gesture={gesture}; Human Hand=0"), |daw| daw.off(48).on(48))
            .peak_above(CUTOFF);
        below(gesture, again, first + 6.0);
    }
}

#[test]
fn no_parameter_clicks_when_it_jumps_to_either_end() {
    let mut clicks = Vec::new();
    for gesture in ["strike", "rub", "rub; Engine=waveguide"] {
        for (name, id, top) in Daw::new("").params() {
            for value in [0.0, top] {
                // These would take the bowl's own partials over the cutoff, or it into the limiter.
                let room = match &*name {
                    "Keys" => "Transpose=-3",
                    "Mic Distance" => "Output Gain=-30",
                    "Output Gain" => "Strike Velocity=0.2; Speed=0.05",
                    _ => "",
                };
                // Strikes and Air have their own tests, and three octaves up has no room to be given.
                if name == "Trigger"
                    || (["Transpose", "Air", "Player"].contains(&&*name) && value == top)
                {
                    continue;
                }

                let mut daw = Daw::new(&format!("Air=0; Gesture={gesture}; Drone Key=48; {room}"));
                let peak = daw
                    .on(48)
                    .wait(1.5)
                    .run(0.1)
                    .then(&daw.automate(id, value).run(0.4))
                    .peak_above(CUTOFF);
                // Full speed makes the stick chatter, and it goes on doing so. That is no click.
                if peak > INAUDIBLE && peak > daw.run(4.0).peak_above(CUTOFF) {
                    clicks.push(format!("{name} to {value} under {gesture}: {peak:.1} dBFS"));
                }
            }
        }
    }
    assert!(clicks.is_empty(), "{clicks:#?}");
}
