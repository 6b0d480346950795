//! Undo and redo.

use egui::vec2;

use super::harness::TestGui;
use crate::engine::Rng;
use crate::instrument::{Param, Patch, Voicing};
use crate::project::state;

/// The parameters as displayed text, since a host rounds them, and the rest of the project as it is saved.
fn state(gui: &TestGui) -> (Vec<String>, Vec<u8>) {
    let shown = Param::ALL.iter().map(|&param| param.spec().range.show(gui.value(param)));
    let mut rest = gui.project();
    Param::ALL.iter().for_each(|&param| _ = rest.set_value(param, 0.0));
    (shown.collect(), state::write(&rest, None).unwrap())
}

fn edit(gui: &mut TestGui, kind: usize, amount: f32) {
    let drag = |gui: &mut TestGui, label: &str| {
        let from = gui.rect(label).center();
        gui.drag(4, |progress| from + progress * amount * vec2(20.0, -14.0));
        gui.release();
    };
    match kind {
        0 => drag(gui, "Decay"),
        1 => drag(gui, "Force and Speed"),
        2 => drag(gui, "Partial 1 handle"),
        3 => gui.click("Next preset"),
        4 => gui.click("Previous preset"),
        5 => gui.click("Add a partial"),
        6 => gui.click("Remove partial 2"),
        7 => gui.click("Mute partial 1"),
        8 => gui.click(if amount > 0.0 { "Gesture: rub" } else { "Gesture: strike" }),
        9 => gui.type_in("Swell value", &format!("{:.2}", 2.0 + amount)),
        _ => {
            std::fs::write(gui.path("in.scl"), format!("x\n1\n{:.1}\n", 700.0 + 90.0 * amount))
                .unwrap();
            gui.click("Files");
            gui.click("Import scale…");
            gui.give_path("in.scl");
        }
    }
}

#[test]
fn random_edits_are_undone_and_redone_through_every_state_in_another_window() {
    let (mut gui, mut rng) = (TestGui::new(), Rng::new(17));
    gui.click("Partials");
    let mut states = vec![state(&gui)];
    for _ in 0..40 {
        edit(&mut gui, (11.0 * rng.unit()) as usize, rng.signed());
        states.push(state(&gui));
        if rng.unit() < 0.15 && states.len() > 2 && states[states.len() - 2] != state(&gui) {
            gui.click("Undo");
            states.pop();
        }
        states.dedup();
    }
    assert!(states.len() > 25);
    edit(&mut gui, 5, 0.0);
    states.push(state(&gui));
    gui.reopen();
    for (index, earlier) in states.iter().enumerate().rev().skip(1) {
        gui.click("Undo");
        assert!(state(&gui) == *earlier, "undoing to {index}");
    }
    for (index, later) in states.iter().enumerate().skip(1) {
        gui.click("Redo");
        assert!(state(&gui) == *later, "redoing to {index}");
    }
}

#[test]
fn a_design_is_one_step_and_automation_is_none() {
    let mut gui = TestGui::new();
    let before = gui.body();
    gui.click("Shape");
    gui.click("glass");
    gui.run_until(|gui| gui.body().modes[0].field.is_some());
    gui.shared.set_if_stalled(Param::Force, 0.25);
    gui.click("Undo");
    assert_eq!((gui.body(), gui.value(Param::Force)), (before, 5.0));
    assert!(!gui.app().editor.project.can_undo_or_redo(crate::project::Side::Before));
}

#[test]
fn panic_is_no_step_and_leaves_redo() {
    let mut gui = TestGui::new();
    gui.click("Drone");
    gui.type_in("Force value", "7");
    for step in ["Undo", "Panic", "Redo"] {
        gui.click(step);
    }
    assert_eq!([Param::Force, Param::Drone].map(|param| gui.value(param)), [7.0, 0.0]);
}

#[test]
fn a_and_b_hold_two_sounds_and_every_step_is_undone() {
    let mut gui = TestGui::new();
    let a = state(&gui);
    for step in ["Sound B", "Next preset", "Vary"] {
        gui.click(step);
    }
    let b = state(&gui);
    gui.click("Sound A");
    assert!(state(&gui) == a && a != b);
    gui.reopen();
    gui.click("Sound B");
    assert!(state(&gui) == b);
    for step in ["Copy", "Sound A"] {
        gui.click(step);
    }
    assert!(state(&gui) == b);
    for step in ["Undo", "Undo", "Sound A"] {
        gui.click(step);
    }
    assert!(state(&gui) == a, "undoing the copy brought A back");
    (0..6).for_each(|_| gui.click("Undo"));
    assert!(state(&gui) == a && *gui.project().comparison() == Default::default());
}

#[test]
fn vary_is_one_step() {
    let mut gui = TestGui::new();
    let before = state(&gui);
    gui.click("Vary");
    let (varied, contents) = state(&gui);
    assert!(
        varied.iter().zip(&before.0).filter(|(new, old)| new != old).count() > 8
            && contents == before.1
    );
    gui.click("Undo");
    assert!(state(&gui) == before);
}

#[test]
fn an_old_sound_is_offered_one_update_which_can_be_undone() {
    let mut gui = TestGui::new();
    for (preset, is_offered) in [
        (Patch::named("Paper Wood"), false),
        (Patch::parse("format = 2\nname = 'Old'\nbody = 'Bowl 2'"), true),
    ] {
        assert!(!gui.shows("Update sound"));
        gui.shared.edit(|project| project.load_preset(&preset.unwrap()));
        gui.frames(2);
        assert_eq!(gui.shows("Update sound"), is_offered);
    }
    gui.click("Update sound");
    assert!(gui.project().sound().voicing == Voicing::NEWEST && !gui.shows("Update sound"));
    gui.click("Undo");
    assert!(gui.project().sound().voicing == Voicing(2) && gui.shows("Update sound"));
}
