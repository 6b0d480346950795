//! Working the editor with no mouse.

use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};

use super::harness::{TestGui, key_event};
use super::playing::assert_near;
use crate::editor::widgets::focus;
use crate::instrument::{Param, Patch};

fn focused(gui: &TestGui) -> String {
    let node = gui.harness.query_all_by(|node| node.is_focused()).last();
    node.and_then(|node| node.accesskit_node().label()).unwrap_or_default()
}

fn chord(gui: &mut TestGui, modifiers: Modifiers, key: Key) {
    gui.harness.key_press_modifiers(modifiers, key);
    gui.frames(8);
}

fn keys(gui: &mut TestGui, keys: &[Key]) {
    keys.iter().for_each(|&key| chord(gui, Modifiers::NONE, key));
}

#[track_caller]
fn tab_to(gui: &mut TestGui, label: &str) {
    let mut passed = Vec::new();
    while !focused(gui).starts_with(label) {
        assert!(passed.len() < 100, "{label} is not among {passed:?}");
        gui.press(Key::Tab);
        passed.push(focused(gui));
    }
}

fn type_value(gui: &mut TestGui, label: &str, text: &str) {
    tab_to(gui, label);
    keys(gui, &[Key::Enter]);
    gui.write(text);
    keys(gui, &[Key::Enter]);
}

#[test]
fn a_knob_is_stepped_typed_and_reset_and_keeps_the_focus() {
    let mut gui = TestGui::new();
    tab_to(&mut gui, "Decay");
    tab_to(&mut gui, "Water");
    assert!(gui.shows(Param::Water.spec().help));
    keys(&mut gui, &[Key::ArrowUp, Key::ArrowRight, Key::ArrowUp, Key::ArrowLeft]);
    chord(&mut gui, Modifiers::SHIFT, Key::ArrowUp);
    gui.frames(30);
    assert_near(gui.value(Param::Water), 4.2, 1e-3);
    assert_eq!(gui.calls(), ["begin Water", "set Water", "end Water"]);
    type_value(&mut gui, "Water", "30");
    keys(&mut gui, &[Key::ArrowDown]);
    assert_near(gui.value(Param::Water), 28.0, 1e-3);
    for (key, value) in [(Key::End, 100.0), (Key::Delete, 0.0)] {
        keys(&mut gui, &[key]);
        assert_eq!(gui.value(Param::Water), value);
    }
    chord(&mut gui, Modifiers::SHIFT, Key::Enter);
    keys(&mut gui, &[Key::ArrowDown, Key::ArrowDown, Key::Enter]);
    assert!(gui.shows("Move a knob or fader") && !gui.shows("Reset to"));
    chord(&mut gui, Modifiers::SHIFT, Key::Tab);
    assert_eq!(focused(&gui), "Air");
}

#[test]
fn choices_switches_tabs_and_menus_follow_the_keys() {
    let mut gui = TestGui::new();
    tab_to(&mut gui, "Gesture choices");
    keys(&mut gui, &[Key::ArrowLeft; 3]);
    tab_to(&mut gui, "Bodies");
    keys(&mut gui, &[Key::Enter, Key::ArrowDown, Key::Enter]);
    assert_eq!((gui.body().name, focused(&gui)), ("Bowl 1".into(), "Bodies".into()));
    tab_to(&mut gui, "Mallet");
    keys(&mut gui, &[Key::ArrowDown; 4]);
    tab_to(&mut gui, "Drone");
    keys(&mut gui, &[Key::Enter]);
    assert_eq!(
        [Param::Gesture, Param::Mallet, Param::Drone].map(|param| gui.value(param)),
        [0.0, 4.0, 1.0]
    );
    tab_to(&mut gui, "Pages");
    keys(&mut gui, &[Key::ArrowRight; 4]);
    tab_to(&mut gui, "Transpose");
    keys(&mut gui, &[Key::ArrowUp]);
    chord(&mut gui, Modifiers::SHIFT, Key::ArrowUp);
    assert_eq!(gui.value(Param::Transpose), 2.0);
}

#[test]
fn the_pad_and_the_piano_keys_are_played_with_the_arrows_and_enter() {
    let mut gui = TestGui::new();
    tab_to(&mut gui, "Force and Speed");
    keys(&mut gui, &[Key::ArrowUp, Key::ArrowLeft]);
    assert_near(gui.value(Param::Force), 10.4, 1e-3);
    assert_near(gui.value(Param::Speed), 0.19, 1e-3);
    gui.harness.key_down(Key::Enter);
    gui.frames(5);
    assert!(gui.app().editor.snapshot.rubbing.is_some());
    gui.harness.key_up(Key::Enter);
    gui.frames(30);
    assert!(gui.app().editor.snapshot.rubbing.is_none());
    tab_to(&mut gui, "Keyboard");
    keys(&mut gui, &[Key::ArrowUp, Key::ArrowRight]);
    gui.harness.key_down(Key::Enter);
    gui.frames(3);
    assert_eq!(gui.app().editor.snapshot.keys, 1 << 73);
}

#[test]
fn enter_on_save_asks_for_the_name_even_while_it_repeats() {
    let mut gui = TestGui::new();
    let library = gui.app().editor.library.clone();
    type_value(&mut gui, "Save", "Mine");
    assert_eq!(focused(&gui), "Save");
    let saved = || {
        library
            .read::<Patch>()
            .into_iter()
            .map(|(_, patch)| patch.unwrap().values[Param::Force])
            .collect::<Vec<_>>()
    };
    gui.set(&[(Param::Force, 5.0)]);
    (0..3).for_each(|_| gui.in_one_frame([key_event(Key::Enter, true, Modifiers::NONE)]));
    gui.in_one_frame([key_event(Key::Enter, false, Modifiers::NONE)]);
    assert!(gui.shows("Replace your preset") && saved() == [10.0]);
    keys(&mut gui, &[Key::Enter]);
    assert_eq!(saved(), [5.0]);
}

#[test]
fn a_host_keeps_the_space_bar_and_gets_the_other_keys_back() {
    let mut gui = TestGui::new();
    let ctx = gui.harness.ctx.clone();
    gui.click("Decay");
    assert!(!focus::is_navigating(&ctx));
    keys(&mut gui, &[Key::Tab]);
    assert_eq!(focused(&gui), "Decay");
    tab_to(&mut gui, "Drone");
    keys(&mut gui, &[Key::Space]);
    assert_eq!((gui.value(Param::Drone), focus::take_spaces(&ctx)), (0.0, 1));
    for key in [Key::Escape, Key::R] {
        assert!(focus::is_navigating(&ctx) && focused(&gui) == "Drone");
        keys(&mut gui, &[key]);
        assert!(!focus::is_navigating(&ctx) && focused(&gui).is_empty(), "{key:?}");
        keys(&mut gui, &[Key::Tab]);
    }
}

#[test]
fn a_riser_is_drawn_with_no_mouse() {
    let mut gui = TestGui::new();
    tab_to(&mut gui, "Tabs");
    keys(&mut gui, &[Key::ArrowRight]);
    tab_to(&mut gui, "Force and Speed");
    keys(&mut gui, &[Key::Enter, Key::ArrowLeft, Key::Enter]);
    keys(&mut gui, &[Key::ArrowRight; 10]);
    tab_to(&mut gui, "Points");
    keys(&mut gui, &[Key::ArrowLeft]);
    assert!(gui.shows("Point 1"));
    let envelope = gui.project().sound().envelope;
    let [first, second] = envelope.points() else { panic!("{envelope:?}") };
    assert!(first.speed < 0.9 && second.speed > 2.0 && second.time == 1.0, "{envelope:?}");
}

#[test]
fn the_focus_comes_back_to_a_menus_button_where_another_tab_had_a_field() {
    let mut gui = super::sets::three_bowls();
    gui.click("Capture");
    tab_to(&mut gui, "Heard");
    tab_to(&mut gui, "Tabs");
    keys(&mut gui, &[Key::ArrowRight]);
    tab_to(&mut gui, "Arrange");
    assert!(!focus::is_typing(&gui.harness.ctx));
    keys(&mut gui, &[Key::Enter, Key::ArrowDown, Key::Enter]);
    assert_eq!(
        (&*super::sets::placing(&gui), &*focused(&gui)),
        ("Low 50, Mid 66, High 77", "Arrange")
    );
}
