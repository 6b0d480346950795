//! The knobs, the pad, the bowl and the keyboard.

use egui::{Event, Modifiers, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::Rig;
use crate::editor::app::App;
use crate::editor::pages::PAGES;
use crate::editor::regime_map::COLUMNS;
use crate::engine::Regime;
use crate::instrument::Param;
use crate::plugin::{Devices, lock};

/// The place `turns` round an ellipse like the rim's, and `size` times as large.
fn round(rim: egui::Rect, size: f32, turns: f32) -> egui::Pos2 {
    let (sin, cos) = (std::f32::consts::TAU * turns).sin_cos();
    rim.center() + 0.5 * size * rim.size() * vec2(sin, cos)
}

#[track_caller]
pub fn near(measured: f32, expected: f32, tolerance: f32) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "measured {measured}, expected {expected} ± {tolerance}"
    );
}

fn meter(rig: &Rig) -> f64 {
    rig.ui.get_by_label("Output level").accesskit_node().numeric_value().unwrap()
}

#[test]
fn every_parameter_has_a_control_inside_the_smallest_window() {
    let mut rig = Rig::new();
    let mut missing = Param::ALL.to_vec();
    for (page, _) in PAGES {
        rig.page(page);
        missing.retain(|param| {
            let labels = [" value", ": "].map(|ending| format!("{}{ending}", param.spec().name));
            let mut controls =
                labels.iter().flat_map(|label| rig.ui.query_all_by_label_contains(label));
            !controls.any(|control| rig.ui.ctx.content_rect().contains_rect(control.rect()))
        });
        assert!(rig.shows("Output Gain value") && rig.shows("Drone value"));
    }
    assert!(missing.is_empty(), "{missing:?}");
    rig.click("Gesture: rub");
    assert_eq!(rig.params.value(Param::Gesture), 1.0);
}

#[test]
fn the_wheel_turns_a_knob_in_one_gesture() {
    let mut rig = Rig::new();
    rig.ui.hover_at(rig.rect("Force").center());
    for _ in 0..5 {
        rig.frames(3);
        let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
        rig.ui.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            phase,
            source: egui::MouseWheelSource::Wheel,
            modifiers: Modifiers::NONE,
        });
    }
    rig.frames(40);
    near(rig.params.value(Param::Force), 12.0, 0.01);
    assert_eq!(rig.calls(), ["begin Force", "set Force", "end Force"]);
    rig.click("Undo");
    assert_eq!(rig.params.value(Param::Force), 10.0);
}

#[test]
fn only_the_standalone_plays_from_the_letters_and_offers_devices() {
    let mut rig = Rig::new();
    let held = |rig: &mut Rig| {
        rig.ui.key_down(egui::Key::D);
        rig.frames(3);
        let keys = rig.app().desk.snapshot.keys;
        rig.ui.key_up(egui::Key::D);
        rig.frames(30);
        assert_eq!(rig.app().desk.snapshot.keys, 0);
        keys
    };
    assert!(held(&mut rig) == 0 && !rig.shows("Devices"));
    let list = || [vec!["Speakers".into()], Vec::new()];
    *lock(&rig.params.devices) =
        Some(Devices { list, chosen: Default::default(), is_silent: true, reopen: false });
    rig.reopen();
    assert!(rig.shows("Rimsong is silent"));
    rig.press(egui::Key::X);
    assert_eq!(held(&mut rig), 1 << 76);
    rig.click("No sound");
    rig.click("Speakers");
    let devices = lock(&rig.params.devices).clone().unwrap();
    assert!(devices.reopen && devices.chosen.output.as_deref() == Some("Speakers"));
}

#[test]
fn a_knob_drags_in_one_gesture_finely_with_shift_and_resets() {
    let mut rig = Rig::new();
    let knob = rig.rect("Force").center();
    rig.drag(4, |way| knob - vec2(0.0, 44.0 * way));
    rig.release();
    near(rig.params.value(Param::Force), 14.0, 0.01);
    assert_eq!(rig.calls(), ["begin Force", "set Force", "end Force"]);
    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag(4, |way| knob - vec2(0.0, 44.0 * way));
    rig.release();
    near(rig.params.value(Param::Force), 14.4, 0.01);
    rig.double_click("Force");
    assert_eq!(rig.params.value(Param::Force), 10.0);
    rig.ui.hover_at(knob + vec2(1.0, 1.0));
    rig.frames(60);
    assert!(!rig.rect(Param::Force.spec().help).expand(30.0).intersects(rig.rect("Force value")));
}

#[test]
fn values_can_be_typed_or_chosen_and_keys_then_go_back_to_the_host() {
    let mut rig = Rig::new();
    assert!(!App::wants_keys(&rig.ui.ctx));
    rig.type_in("Speed value", "-0,25 m/s");
    assert_eq!(rig.params.value(Param::Speed), -0.25);
    rig.type_in("Speed value", "fast");
    assert!(rig.shows("takes -1 to 1 m/s") && rig.params.value(Param::Speed) == -0.25);
    rig.type_in("Decay value", "2");
    near(rig.params.value(Param::Decay), 2.0, 1e-5);
    rig.click("Decay value");
    rig.write("3");
    rig.press(egui::Key::Escape);
    near(rig.params.value(Param::Decay), 2.0, 1e-5);
    rig.page("Stick");
    rig.click("Stick: menu");
    rig.click("felt");
    assert_eq!(rig.params.value(Param::Stick), 3.0);
    rig.click("Tuning");
    rig.click("Keys: measured");
    assert!(rig.params.value(Param::Keys) == 1.0 && !App::wants_keys(&rig.ui.ctx));
}

#[test]
fn midi_learn_maps_the_next_controller_until_it_is_forgotten() {
    let mut rig = Rig::new();
    rig.right_click("Force");
    rig.click("MIDI learn");
    rig.controller(21, 0.0);
    rig.controller(21, 1.0);
    assert_eq!(
        (rig.instrument.value(Param::Force), rig.app().desk.value(Param::Force)),
        (20.0, 20.0)
    );
    rig.click("MIDI");
    rig.click("Invert");
    rig.controller(21, 0.25);
    assert_eq!(rig.instrument.value(Param::Force), 15.0);
    rig.right_click("Force");
    rig.click("Forget CC 21");
    assert!(rig.params.store.contents().controllers.entries().is_empty());
}

#[test]
fn the_pad_records_both_parameters_over_a_map_of_this_stick() {
    let mut rig = Rig::new();
    let pad = rig.rect("Force and Speed");
    rig.drag(3, |way| pad.lerp_inside(vec2(0.5 + 0.25 * way, 0.5 - 0.25 * way)));
    assert!(rig.app().desk.snapshot.rubbing.is_some());
    rig.release();
    assert!(rig.app().desk.snapshot.rubbing.is_none());
    near(rig.params.value(Param::Force), 15.0, 0.1);
    near(rig.params.value(Param::Speed), 0.5, 0.01);
    let gestures: Vec<_> =
        rig.calls().into_iter().filter(|call| !call.starts_with("set")).collect();
    assert_eq!(gestures, ["begin Speed", "begin Force", "end Force", "end Speed"]);
    rig.until(|rig| !rig.app().map.is_working());
    let cells = rig.app().map.cells.clone();
    // 8 N at 0.3 m/s, and 1 N at 0.5 m/s.
    assert_eq!((cells[5 * COLUMNS + 4], cells[7]), (Regime::Steady, Regime::Chatter));
    rig.type_in("Asymmetry value", "400");
    rig.until(|rig| !rig.app().map.is_working());
    assert_ne!(rig.app().map.cells[5 * COLUMNS + 4], Regime::Steady);
}

#[test]
fn the_bowl_can_be_struck_and_rubbed_and_panic_stills_it() {
    let mut rig = Rig::new();
    let bowl = rig.rect("The rim of a bowl");
    let rim = |turns| round(bowl, 1.0, turns);
    assert!(rig.shows("at rest") && meter(&rig) == -60.0);
    rig.click_at(rim(0.5));
    assert!(rig.shows("ringing") && rig.shows("1 of 16 voices") && meter(&rig) > -30.0);
    // Half a turn a second, backwards, is 0.24 m/s.
    rig.drag(150, |way| rim(0.5 - 1.5 * way));
    near(rig.app().desk.snapshot.amplitude(0), 0.6, 0.08);
    let angle = rig.app().desk.snapshot.rubbing.unwrap().angle;
    assert!(rig.ui.query_by_label("steady").is_some());
    rig.frames(1);
    near((angle - rig.app().desk.snapshot.rubbing.unwrap().angle).rem_euclid(1.0), 0.01, 0.005);
    rig.release();
    assert!(rig.shows("ringing"));
    rig.click("Play");
    rig.click("Drone");
    assert!(rig.app().desk.snapshot.rubbing.is_some());
    rig.click("Panic");
    assert!(!rig.instrument.is_sounding() && rig.params.value(Param::Drone) == 0.0);
    rig.click("Trigger");
    assert!(rig.instrument.is_sounding() && rig.params.value(Param::Trigger) == 0.0);
}

#[test]
fn a_microphone_moves_and_leaves_the_other_standing() {
    let mut rig = Rig::new();
    let (rim, right) = (rig.rect("The rim of a bowl"), rig.rect("Right microphone").center());
    let size = (right.x - rim.center().x) / (round(rim, 1.0, 50.0 / 360.0).x - rim.center().x);
    let orbit = rim.translate(right - round(rim, size, 50.0 / 360.0));
    rig.drag(8, |way| round(orbit, size, (50.0 + 60.0 * way) / 360.0));
    rig.release();
    near(rig.params.value(Param::MicWidth), 100.0, 0.5);
    near(rig.params.value(Param::MicAngle), 60.0, 0.5);
}

#[test]
fn closing_the_window_lets_go_of_a_key_and_of_a_knob() {
    let mut rig = Rig::new();
    let key = rig.rect("Keyboard").left_bottom() + vec2(5.0, -5.0);
    rig.drag(30, |_| key);
    assert_eq!(rig.app().desk.snapshot.keys, 1 << 36);
    *rig.ui.state_mut() = None;
    rig.frames(5);
    assert_eq!(rig.instrument.snapshot(1).keys, 0);
    // With no editor open, the audio thread sends it nothing.
    assert_eq!(rig.params.live.snapshot().keys, 1 << 36);

    let mut rig = Rig::new();
    let knob = rig.rect("Swell").center();
    rig.drag(4, |way| knob - vec2(0.0, 30.0 * way));
    *rig.ui.state_mut() = None;
    assert_eq!(rig.calls(), ["begin Swell", "set Swell", "end Swell"]);
}

#[test]
fn a_silent_editor_asks_for_no_repaint() {
    let mut rig = Rig::new();
    rig.click("Bowl");
    rig.click("Panic");
    rig.until(|rig| !rig.app().map.is_working());
    rig.ui.remove_cursor();
    rig.frames(100);
    assert_eq!(
        rig.ui.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay,
        std::time::Duration::MAX
    );
}

#[test]
fn a_control_with_no_meaning_in_the_waveguide_is_greyed_out() {
    let mut rig = Rig::new();
    let is_greyed = |rig: &Rig| rig.ui.get_by_label("Side: inside").accesskit_node().is_disabled();
    rig.page("Play");
    rig.click("Engine: waveguide");
    rig.page("Stick");
    assert!(is_greyed(&rig));
    rig.click("Next preset");
    assert!(!is_greyed(&rig));
}
