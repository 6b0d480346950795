//! Undo and redo.

use egui::vec2;

use super::rig::Rig;
use crate::engine::Rng;
use crate::instrument::Param;
use crate::plugin::Contents;

/// With each value as the user reads it, since a host gets them normalised and rounds them.
fn state(rig: &Rig) -> (Vec<String>, Contents) {
    let shown = Param::ALL.iter().map(|&param| param.spec().range.show(rig.params.value(param)));
    (shown.collect(), rig.params.store.contents().clone())
}

fn edit(rig: &mut Rig, kind: usize, amount: f32) {
    let drag = |rig: &mut Rig, label: &str| {
        let from = rig.rect(label).center();
        rig.drag(4, |way| from + way * amount * vec2(20.0, -14.0));
        rig.release();
    };
    match kind {
        0 => drag(rig, "Decay"),
        1 => drag(rig, "Force and Speed"),
        2 => drag(rig, "Partial 1 handle"),
        3 => rig.click("Next preset"),
        4 => rig.click("Previous preset"),
        5 => rig.click("Add a partial"),
        6 => rig.click("Remove partial 2"),
        7 => rig.click("Mute partial 1"),
        8 => rig.click(if amount > 0.0 { "Gesture: rub" } else { "Gesture: strike" }),
        9 => rig.type_in("Swell value", &format!("{:.2}", 2.0 + amount)),
        _ => {
            std::fs::write(rig.path("in.scl"), format!("x\n1\n{:.1}\n", 700.0 + 90.0 * amount))
                .unwrap();
            rig.click("Files");
            rig.click("Import scale…");
            rig.give_path("in.scl");
        }
    }
}

#[test]
fn random_edits_are_undone_and_redone_through_every_state_in_another_window() {
    let (mut rig, mut rng) = (Rig::new(), Rng::new(17));
    rig.click("Partials");
    let mut states = vec![state(&rig)];
    for _ in 0..40 {
        edit(&mut rig, (11.0 * rng.unit()) as usize, rng.signed());
        states.push(state(&rig));
        if rng.unit() < 0.15 && states.len() > 2 && states[states.len() - 2] != state(&rig) {
            rig.click("Undo");
            states.pop();
        }
        states.dedup();
    }
    assert!(states.len() > 25);
    edit(&mut rig, 5, 0.0);
    states.push(state(&rig));
    rig.reopen();
    for (index, earlier) in states.iter().enumerate().rev().skip(1) {
        rig.click("Undo");
        assert!(state(&rig) == *earlier, "undoing to {index}");
    }
    for (index, later) in states.iter().enumerate().skip(1) {
        rig.click("Redo");
        assert!(state(&rig) == *later, "redoing to {index}");
    }
}

#[test]
fn a_design_is_one_step_and_automation_is_none() {
    let mut rig = Rig::new();
    let before = rig.body();
    rig.click("Shape");
    rig.click("glass");
    rig.until(|rig| rig.body().modes[0].field.is_some());
    rig.params.set_if_stalled(Param::Force, 0.25);
    rig.click("Undo");
    assert_eq!((rig.body(), rig.params.value(Param::Force)), (before, 5.0));
    assert!(!rig.app().desk.can_go(crate::plugin::Side::Before));
}
