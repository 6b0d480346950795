//! Capturing by listening.

use super::harness::TestGui;
use crate::instrument::Param;

/// So many `seconds` with these strikes, each as its time, hertz, amplitude and decay rate.
fn strikes(seconds: u32, strikes: &[[f64; 4]]) -> Vec<f32> {
    let sample = |index: u32| {
        let ring = |&[at, hertz, level, decay]: &[f64; 4]| {
            let since = (f64::from(index) / 48_000.0 - at).max(0.0);
            level * (-decay * since).exp() * (std::f64::consts::TAU * hertz * since).sin()
        };
        strikes.iter().map(ring).sum::<f64>() as f32
    };
    (0..48_000 * seconds).map(sample).collect()
}

fn listening(button: &[&str]) -> TestGui {
    let mut gui = TestGui::new();
    gui.click("Capture");
    button.iter().for_each(|label| gui.click(label));
    gui.run_until(|gui| gui.shared.taps.input.is_open());
    gui
}

#[test]
fn a_strike_becomes_the_body_and_its_recording_is_kept() {
    let mut gui = listening(&["Listen"]);
    assert!(gui.shows("No sound has come yet") && gui.value(Param::Input) == 0.0);
    let mut noise = crate::engine::Rng::new(1);
    gui.side_chain.extend((0..4800).map(|_| 0.3 * noise.signed()));
    gui.run_until(|gui| gui.shows("That did not ring"));
    gui.side_chain.extend(strikes(3, &[[0.2, 440.0, 0.5, 3.0]]));
    gui.run_until(|gui| gui.shows("Play the result"));
    let heard = gui.body();
    assert_eq!((&*heard.name, heard.pitch().round()), ("Heard 1", 440.0));
    assert!(!gui.shared.taps.input.is_open() && !gui.shows("clipped"));
    gui.next_preset_unlocked();
    gui.click("Heard");
    gui.click("Heard 1");
    gui.run_until(|gui| gui.body() == heard);
}

#[test]
fn clipping_is_shown_and_done_ends_a_long_ring() {
    let mut gui = listening(&["Listen"]);
    gui.side_chain.extend(
        strikes(20, &[[0.2, 300.0, 1.2, 0.5]])
            .iter()
            .map(|sample| crate::panics::Bounded::bounded(*sample, -1.0, 1.0)),
    );
    gui.run_until(|gui| gui.side_chain.len() < 16 * 48_000);
    assert!(gui.shows("The input has clipped") && gui.shows("Let it ring"));
    gui.click("Done");
    gui.run_until(|gui| gui.shows("The input clipped"));
    assert_eq!(gui.body().pitch().round(), 300.0);
}

#[test]
fn each_bowl_of_a_set_appears_as_it_is_found() {
    let mut gui = listening(&["Capture a set", "By listening"]);
    gui.side_chain.extend(strikes(16, &[[0.5, 392.0, 0.2, 0.4], [6.5, 262.0, 0.2, 0.4]]));
    gui.run_until(|gui| gui.shows("Found 1: G4"));
    gui.run_until(|gui| gui.shows("Found 2: C4"));
    assert_eq!(gui.count("Found"), 2);
    gui.click("Done");
    gui.run_until(|gui| gui.shows("Captured 2 bodies"));
    assert!(gui.project().set().members().iter().map(|member| member.key).eq([60, 67]));
    assert!(gui.path("library/recent/Heard set 1.wav").is_file());
}

#[test]
fn cancelling_closing_or_a_missing_microphone_gives_the_input_back() {
    let mut gui = listening(&["Listen"]);
    gui.click("Stop listening");
    assert!(!gui.shared.taps.input.is_open());
    gui.click("Listen");
    gui.reopen();
    assert!(!gui.shared.taps.input.is_open());
    gui.stand_alone();
    ["Capture", "Listen"].into_iter().for_each(|label| gui.click(label));
    gui.run_until(|gui| gui.shows("There is no microphone"));
    assert!(!gui.shared.taps.input.is_open());
}
