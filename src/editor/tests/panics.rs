//! What the user sees after a panic, and what is left of the project.

use super::harness::TestGui;
use crate::instrument::Param;
use crate::panics::injection::{Fault, request};
use crate::panics::injection_site;
use crate::plugin::Activity;

const DETAILS: &str = "For a bug report: a test asked for this panic";
const SHOW_AGAIN: &str = "Show the controls again";

/// An editor with no job running, so that the next job to start is the test's own.
fn settled() -> TestGui {
    let mut gui = TestGui::new();
    gui.run_until(|gui| !gui.app().map.is_computing());
    gui
}

#[test]
fn a_capture_that_panics_says_so_and_the_next_one_works() {
    let mut gui = settled();
    gui.write_recording();
    request("job", Fault::Panic, 1);
    gui.click("Capture");
    gui.click("Capture a recording…");
    gui.give_path("My bowl.wav");
    gui.run_until(|gui| gui.shows(DETAILS));
    assert_eq!(gui.body().name, "Bowl 2");
    gui.capture();
    assert_eq!(gui.body().name, "My bowl");
}

#[test]
fn a_design_that_panics_says_so_and_the_next_one_works() {
    let mut gui = settled();
    gui.click("Shape");
    request("job", Fault::Panic, 1);
    gui.click("glass");
    gui.run_until(|gui| gui.shows(DETAILS));
    assert_eq!(gui.body().name, "Bowl 2");
    gui.click("glass");
    gui.run_until(|gui| gui.body().name == "Designed glass");
}

#[test]
fn a_regime_map_that_panics_says_so_once() {
    let mut gui = settled();
    request("job", Fault::Panic, 1);
    gui.shared.edit(|project| project.load_set(crate::body::BodySet::factory()[3].clone()));
    gui.run_until(|gui| gui.shows(DETAILS));
    request("job", Fault::Panic, 5);
    gui.frames(20);
    assert_eq!(request("", Fault::Panic, 0), 5, "it tries the same map again");
}

#[test]
fn a_panic_on_another_thread_is_told_of_once() {
    let mut gui = TestGui::new();
    request("elsewhere", Fault::Panic, 1);
    gui.shared.containment.run(Activity::Playing, || injection_site("elsewhere"));
    gui.reopen();
    assert!(gui.shows("internal error while playing") && gui.shows(DETAILS));
    gui.click("Dismiss");
    gui.reopen();
    assert!(!gui.shows(DETAILS));
}

#[test]
fn a_panic_in_a_drag_ends_the_gesture_and_the_controls_come_back_on_request() {
    let mut gui = TestGui::new();
    let knob = gui.rect("Force").center();
    gui.drag(3, |progress| knob - egui::vec2(0.0, 30.0 * progress));
    let force = gui.value(Param::Force);
    request("editor draws", Fault::Panic, 2);
    gui.release();
    assert_eq!(gui.calls(), ["begin Force", "set Force", "end Force"]);
    assert!(gui.shows("internal error in its window") && !gui.shared.live.is_watched());
    gui.click(SHOW_AGAIN);
    assert!(gui.shows(DETAILS), "the second panic brings the plain page back");
    gui.click(SHOW_AGAIN);
    assert!(!gui.shows(DETAILS) && gui.shared.live.is_watched());
    assert_eq!(gui.value(Param::Force), force);
    gui.click("Undo");
    assert_eq!(gui.value(Param::Force), Param::Force.spec().default);
}

#[test]
fn a_preset_that_panics_as_it_is_built_leaves_the_project_as_it_was() {
    let mut gui = settled();
    let project = |gui: &TestGui| (gui.project(), *gui.project().values());
    let before = project(&gui);
    request("patch", Fault::Panic, 1);
    gui.click("Next preset");
    assert!(gui.shows(DETAILS) && project(&gui) == before);
    gui.click(SHOW_AGAIN);
    gui.type_in("Force value", "3");
    assert_eq!(gui.instrument.value(Param::Force), 3.0, "parameters still reach the audio thread");
}
