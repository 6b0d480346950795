//! The steps of docs/recipes.md, followed as they are written.

use super::envelope::on_pad;
use super::harness::TestGui;
use super::playing::assert_near;
use super::set_capture::{begin, record};
use super::sets::set;
use crate::instrument::Event;

/// The pitch of the next second of sound in hertz, by its zero crossings.
fn pitch(gui: &mut TestGui) -> f32 {
    let mut left = vec![0.0; 48_000];
    gui.instrument.process(None, &mut left, &mut vec![0.0; 48_000]);
    // A one-pole low-pass filter keeps the upper partials from adding crossings.
    left.iter_mut().fold(0.0, |last, sample| {
        *sample = last + 0.02 * (*sample - last);
        *sample
    });
    left.array_windows().filter(|[one, next]| *one < 0.0 && *next >= 0.0).count() as f32
}

fn play(gui: &mut TestGui, message: [u8; 3]) {
    gui.play(Event::from_midi(message).unwrap());
    gui.frames(50);
}

#[test]
fn the_drawn_gesture_swells_steadily_and_then_chatters() {
    let mut gui = TestGui::new();
    gui.click("Gesture: rub");
    gui.page("Envelope");
    for (speed, force, time) in [(0.05, 5.0, "0"), (0.3, 12.0, "4"), (0.8, 6.0, "5")] {
        gui.click_at(on_pad(&gui, speed, force));
        gui.type_in("Time of the point", time);
    }
    gui.click("Add point");
    gui.type_in("Force of the point", "0");
    gui.type_in("Strike of the point", "1.5");
    gui.page("View");
    gui.play(Event::from_midi([0x90, 60, 127]).unwrap());
    let mut words = Vec::new();
    for _ in 0..55 {
        gui.frames(5);
        words.extend(["steady", "bouncing", "chatter"].into_iter().filter(|word| gui.shows(word)));
    }
    assert!(words[5..35] == ["steady"; 30] && words[45..].contains(&"chatter"), "{words:?}");
}

#[test]
fn joined_notes_of_a_wind_controller_stay_on_one_bowl() {
    let mut gui = TestGui::new();
    gui.type_in("Presets", "Breath Flute");
    gui.page("Play live");
    gui.click("Mode: legato");
    for message in [[0xb0, 2, 100], [0x90, 67, 100], [0x90, 69, 100], [0x80, 67, 0]] {
        play(&mut gui, message);
    }
    assert!(gui.shows("1 of "));
    assert_near(pitch(&mut gui), 440.0, 5.0);
}

#[test]
fn your_own_bowl_plays_at_its_own_pitch() {
    let mut gui = TestGui::new();
    gui.capture();
    gui.page("Tune up");
    gui.click("Keys: measured");
    play(&mut gui, [0x90, 60, 100]);
    assert_near(pitch(&mut gui), 400.0, 4.0);
}

#[test]
fn the_sound_bath_goes_on_with_the_bowls_of_a_take() {
    let mut gui = TestGui::new();
    record(&gui, "take.wav", &[392.0, 262.0]);
    gui.type_in("Presets", "Sound Bath");
    begin(&mut gui, "From one take…");
    gui.give_path("take.wav");
    gui.run_until(|gui| set(gui).members().len() == 2);
    gui.run_until(|gui| {
        gui.app().editor.snapshot.bodies[..2].iter().all(|body| body.sung != [0.0; 4])
    });
}
