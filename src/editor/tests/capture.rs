//! Capturing one body, and finding it again.

use super::harness::TestGui;
use crate::editor::job::Job;

#[test]
fn a_recording_is_captured_shown_and_played_unless_it_is_cancelled() {
    let mut gui = TestGui::new();
    gui.write_recording();
    gui.click("Capture");
    let endless = |progress: &crate::files::Progress| loop {
        progress.reach(0.5)?;
        std::thread::yield_now();
    };
    gui.harness.state_mut().app.as_mut().unwrap().capture.job = Some(Job::start(endless));
    gui.frames(2);
    gui.click("Cancel capture");
    assert_eq!(gui.body().name, "Bowl 2");
    gui.type_in("Known diameter", "120 mm");
    gui.click("Capture a recording…");
    gui.give_path("My bowl.wav");
    gui.run_until(|gui| gui.shows("Play the result"));
    let body = gui.body();
    assert_eq!(
        (&*body.name, body.diameter, body.modes[0].centre().round()),
        ("My bowl", 0.12, 400.0)
    );
    assert!(gui.shows("Estimated from the pitch: a mass of 364 g"));
    gui.click("Play the recording");
    assert!(gui.preview_peak > 0.05 && !gui.instrument.is_sounding());

    let whole = gui.rect("Whole recording");
    gui.drag(4, |progress| whole.lerp_inside(egui::vec2(0.66 + 0.3 * progress, 0.5)));
    gui.release();
    gui.run_until(|gui| gui.body().modes[0].centre().round() == 700.0);
    let captured = gui.body();
    gui.next_preset_unlocked();
    assert!(
        gui.shows("Play the result")
            && gui.shows("Another body is playing")
            && gui.body() != captured
    );
    gui.click("Undo");
    assert!(!gui.shows("Play this capture") && gui.body() == captured);
}

#[test]
fn the_page_outlasts_an_undo_and_an_edit_and_offers_the_capture_again() {
    let mut gui = TestGui::new();
    gui.capture();
    let captured = gui.body();
    gui.click("Undo");
    assert!(gui.body() != captured && gui.shows("Play the result"));
    gui.click("Play this capture");
    gui.click("Partials");
    gui.type_in("Frequency of partial 1", "300");
    gui.click("Capture");
    assert!(gui.shows("The body has changed") && gui.shows("Play the result"));
    gui.click("Play this capture");
    assert_eq!(gui.body(), captured);
}

#[test]
fn a_diameter_keeps_the_name_and_is_not_used_for_the_next_recording() {
    let mut gui = TestGui::new();
    gui.capture();
    let estimated = gui.body().diameter;
    gui.type_in("Keep…", "Aunt's");
    gui.type_in("Known diameter", "30 cm");
    gui.run_until(|gui| gui.body().diameter == 0.3);
    assert_eq!(gui.body().name, "Aunt's");
    gui.capture();
    assert_eq!((&*gui.body().name, gui.body().diameter), ("My bowl", estimated));
}

#[test]
fn a_capture_is_among_the_recent_ones_in_a_later_window() {
    let mut gui = TestGui::new();
    gui.capture();
    let captured = gui.body();
    gui.shared.edit(|project| project.load_preset(&crate::Patch::default()));
    gui.reopen();
    gui.click("Bodies");
    assert!(gui.shows("Recent"));
    gui.click("My bowl");
    assert_eq!(gui.body(), captured);
}
