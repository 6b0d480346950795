//! The knobs, the pad, the bowl and the keyboard.

use egui::{Event, Modifiers, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::harness::TestGui;
use crate::editor::views::regime_map::COLUMNS;
use crate::editor::widgets::focus;
use crate::engine::Regime;
use crate::instrument::Param;

/// The point `turns` round an ellipse that is `size` times as large as the rim's.
fn on_ellipse(rim: egui::Rect, size: f32, turns: f32) -> egui::Pos2 {
    let (sin, cos) = (std::f32::consts::TAU * turns).sin_cos();
    rim.center() + 0.5 * size * rim.size() * vec2(sin, cos)
}

#[track_caller]
pub fn assert_near(measured: f32, expected: f32, tolerance: f32) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "measured {measured}, expected {expected} ± {tolerance}"
    );
}

fn meter(gui: &TestGui) -> f64 {
    gui.harness.get_by_label("Output level").accesskit_node().numeric_value().unwrap()
}

#[test]
fn the_wheel_turns_a_knob_in_one_gesture() {
    let mut gui = TestGui::new();
    gui.harness.hover_at(gui.rect("Force").center());
    for _ in 0..5 {
        gui.frames(3);
        let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
        gui.harness.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            phase,
            source: egui::MouseWheelSource::Wheel,
            modifiers: Modifiers::NONE,
        });
    }
    gui.frames(40);
    assert_near(gui.value(Param::Force), 12.0, 0.01);
    assert_eq!(gui.calls(), ["begin Force", "set Force", "end Force"]);
    gui.click("Undo");
    assert_eq!(gui.value(Param::Force), 10.0);
}

#[test]
fn a_knob_drags_in_one_gesture_finely_with_shift_and_resets() {
    let mut gui = TestGui::new();
    let knob = gui.rect("Force").center();
    gui.drag(4, |progress| knob - vec2(0.0, 44.0 * progress));
    gui.release();
    assert_near(gui.value(Param::Force), 14.0, 0.01);
    assert_eq!(gui.calls(), ["begin Force", "set Force", "end Force"]);
    gui.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    gui.drag(4, |progress| knob - vec2(0.0, 44.0 * progress));
    gui.release();
    assert_near(gui.value(Param::Force), 14.4, 0.01);
    gui.double_click("Force");
    assert_eq!(gui.value(Param::Force), 10.0);
    gui.harness.hover_at(knob + vec2(1.0, 1.0));
    gui.frames(60);
    assert!(!gui.rect(Param::Force.spec().help).expand(30.0).intersects(gui.rect("Force value")));
}

#[test]
fn values_can_be_typed_or_chosen_and_keys_then_go_back_to_the_host() {
    let mut gui = TestGui::new();
    assert!(!focus::is_typing(&gui.harness.ctx));
    gui.type_in("Speed value", "-0,25 m/s");
    assert_eq!(gui.value(Param::Speed), -0.25);
    gui.type_in("Speed value", "fast");
    assert!(gui.shows("takes -1 to 1 m/s") && gui.value(Param::Speed) == -0.25);
    gui.type_in("Decay value", "2");
    assert_near(gui.value(Param::Decay), 2.0, 1e-5);
    gui.click("Decay value");
    gui.write("3");
    gui.press(egui::Key::Escape);
    assert_near(gui.value(Param::Decay), 2.0, 1e-5);
    gui.click("Stick: menu");
    gui.click("felt");
    assert_eq!(gui.value(Param::Stick), 3.0);
    gui.page("Tune up");
    gui.click("Keys: measured");
    assert!(gui.value(Param::Keys) == 1.0 && !focus::is_typing(&gui.harness.ctx));
}

#[test]
fn the_pad_records_both_parameters_over_a_map_of_this_stick() {
    let mut gui = TestGui::new();
    let pad = gui.rect("Force and Speed");
    gui.drag(3, |progress| pad.lerp_inside(vec2(0.5 + 0.25 * progress, 0.5 - 0.25 * progress)));
    assert!(gui.app().editor.snapshot.rubbing.is_some());
    gui.release();
    assert!(gui.app().editor.snapshot.rubbing.is_none());
    assert_near(gui.value(Param::Force), 15.0, 0.1);
    assert_near(gui.value(Param::Speed), 0.5, 0.01);
    let gestures: Vec<_> =
        gui.calls().into_iter().filter(|call| !call.starts_with("set")).collect();
    assert_eq!(gestures, ["begin Speed", "begin Force", "end Force", "end Speed"]);
    gui.run_until(|gui| !gui.app().map.is_computing());
    let cells = gui.app().map.cells.clone();
    // 8 N at 0.3 m/s, and 1 N at 0.5 m/s.
    assert_eq!((cells[5 * COLUMNS + 4], cells[7]), (Regime::Steady, Regime::Chatter));
    gui.page("Add motion");
    gui.type_in("Asymmetry value", "400");
    gui.run_until(|gui| !gui.app().map.is_computing());
    assert_ne!(gui.app().map.cells[5 * COLUMNS + 4], Regime::Steady);
}

#[test]
fn the_bowl_can_be_struck_and_rubbed_and_panic_stills_it() {
    let mut gui = TestGui::new();
    let bowl = gui.rect("The rim of a bowl");
    let rim = |turns| on_ellipse(bowl, 1.0, turns);
    assert!(gui.shows("at rest") && meter(&gui) == -60.0);
    gui.click_at(rim(0.5));
    assert!(gui.shows("ringing") && gui.shows("1 of 16 voices") && meter(&gui) > -30.0);
    // Half a turn a second, backwards, is 0.24 m/s.
    gui.drag(150, |progress| rim(0.5 - 1.5 * progress));
    assert_near(gui.app().editor.snapshot.amplitude(0), 0.6, 0.08);
    let angle = gui.app().editor.snapshot.rubbing.unwrap().angle;
    assert!(gui.harness.query_by_label("steady").is_some());
    gui.frames(2);
    assert_near(
        (angle - gui.app().editor.snapshot.rubbing.unwrap().angle).rem_euclid(1.0),
        0.02,
        0.005,
    );
    gui.release();
    assert!(gui.shows("ringing"));
    gui.page("Let it play");
    gui.click("Drone");
    assert!(gui.app().editor.snapshot.rubbing.is_some());
    gui.click("Panic");
    assert!(!gui.instrument.is_sounding() && gui.value(Param::Drone) == 0.0);
    gui.click("Trigger");
    assert!(gui.instrument.is_sounding() && gui.value(Param::Trigger) == 0.0);
}

#[test]
fn a_microphone_moves_and_leaves_the_other_standing() {
    let mut gui = TestGui::new();
    let (rim, right) = (gui.rect("The rim of a bowl"), gui.rect("Right microphone").center());
    let size = (right.x - rim.center().x) / (on_ellipse(rim, 1.0, 50.0 / 360.0).x - rim.center().x);
    let mic_orbit = rim.translate(right - on_ellipse(rim, size, 50.0 / 360.0));
    gui.drag(8, |progress| on_ellipse(mic_orbit, size, (50.0 + 60.0 * progress) / 360.0));
    gui.release();
    assert_near(gui.value(Param::MicWidth), 100.0, 0.5);
    assert_near(gui.value(Param::MicAngle), 60.0, 0.5);
}

#[test]
fn closing_the_window_lets_go_of_a_key_and_of_a_knob() {
    let mut gui = TestGui::new();
    let key = gui.rect("Keyboard").left_bottom() + vec2(5.0, -5.0);
    gui.drag(30, |_| key);
    assert_eq!(gui.app().editor.snapshot.keys, 1 << 36);
    gui.harness.state_mut().app = None;
    gui.frames(5);
    assert_eq!(crate::instrument::Snapshot::take(&mut gui.instrument, 1, 0).keys, 0);
    // With no editor open, the audio thread stops updating the snapshot.
    assert_eq!(gui.shared.live.snapshot().keys, 1 << 36);

    let mut gui = TestGui::new();
    let knob = gui.rect("Swell").center();
    gui.drag(4, |progress| knob - vec2(0.0, 30.0 * progress));
    gui.harness.state_mut().app = None;
    assert_eq!(gui.calls(), ["begin Swell", "set Swell", "end Swell"]);
}

#[test]
fn a_silent_editor_asks_for_no_repaint() {
    let mut gui = TestGui::new();
    gui.click("Bowl");
    gui.click("Panic");
    gui.run_until(|gui| !gui.app().map.is_computing());
    gui.harness.remove_cursor();
    gui.frames(100);
    assert_eq!(
        gui.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay,
        std::time::Duration::MAX
    );
}

#[test]
fn a_control_that_does_nothing_says_why() {
    let mut gui = TestGui::new();
    gui.hover("Force");
    assert!(gui.shows(Param::Force.spec().help) && !gui.shows("does nothing"));
    gui.type_in("Presets", "Handbell");
    gui.page("Advanced");
    for control in ["Force", "Speed", "Swell", "Grip", "Friction: hyperbolic"] {
        gui.hover(control);
        assert!(gui.shows("This does nothing now. It shapes a rub"), "{control}");
    }
    gui.click("Gesture: rub");
    gui.hover("Force");
    assert!(gui.shows(Param::Force.spec().help) && !gui.shows("does nothing"));
}

#[test]
fn about_gives_the_version_and_credits() {
    let mut gui = TestGui::new();
    gui.click("About");
    assert!(
        gui.shows(env!("CARGO_PKG_VERSION")) && gui.shows("Inácio") && gui.shows("Open the manual")
    );
    gui.click("Close");
    assert!(gui.shows("The rim of a bowl"));
}
