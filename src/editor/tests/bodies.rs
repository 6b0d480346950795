//! Editing partials and shapes, and keeping bodies.

use egui::{Key, vec2};
use egui_kittest::kittest::Queryable;

use super::harness::TestGui;
use super::playing::assert_near;
use crate::editor::views::shape::target_notes;
use crate::project::Recent;

/// What the closed list of bodies shows.
fn listed_name(gui: &TestGui) -> String {
    gui.harness.get_by_label("Bodies").value().unwrap()
}

fn tune(gui: &mut TestGui, notes: &str) {
    gui.click("Target notes");
    gui.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
    gui.write(notes);
    gui.press(Key::Enter);
}

/// Opens the Shape tab, and waits for a new design of this kind.
fn design(gui: &mut TestGui, kind: &str) {
    gui.click("Shape");
    gui.click(kind);
    gui.run_until(|gui| gui.body().name.ends_with(kind) && gui.body().modes[0].field.is_some());
}

#[test]
fn partials_are_typed_dragged_muted_added_and_removed() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    for (field, text) in
        [("Frequency", "A5"), ("Beat", "4"), ("Decay A", "2"), ("Decay B", "8"), ("Level B", "-20")]
    {
        gui.type_in(&format!("{field} of partial 2"), text);
    }
    let mode = gui.body().modes[1].clone();
    assert_eq!((mode.frequency, mode.levels), ([878.0, 882.0], [1.0, 0.1]));
    for (rate, seconds) in mode.decay_rates().into_iter().zip([2.0, 8.0]) {
        assert_near((rate * seconds * 20.0 * std::f64::consts::LOG10_E) as f32, 60.0, 0.01);
    }
    let handle = gui.rect("Partial 2 handle").center();
    gui.drag(5, |progress| handle + progress * vec2(20.0, -10.0));
    gui.release();
    let moved = gui.body().modes[1].clone();
    assert!(moved.centre() > 1.15 * mode.centre() && moved.level() > 2.0 * mode.level());
    for step in ["Add a partial", "Add a partial", "Add a partial"] {
        gui.click(step);
    }
    assert_eq!(
        gui.body().modes.iter().map(|mode| mode.order).collect::<Vec<_>>(),
        [2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    );
    assert!(
        gui.rect("Remove partial 10").bottom() < gui.rect("Decay").top(),
        "the list has scrolled to it"
    );
    gui.click("Remove partial 9");
    assert_eq!(gui.body().modes[8].order, 11);
}

#[test]
fn another_partial_is_chosen_to_sing() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    gui.click("Sing partial 2");
    assert_eq!(gui.body().sung_pair(0), 1);
    assert_near(gui.body().pitch() as f32, gui.body().modes[1].centre() as f32, 3.0);
    gui.click("Undo");
    assert_eq!(gui.body().sung_pair(0), 0);
}

#[test]
fn a_muted_partial_is_not_heard() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    (0..6).for_each(|_| gui.click("Remove partial 2"));
    let peak = |gui: &TestGui| {
        let [left, _] = (crate::instrument::TEST_STRIKE.strike)(&gui.body(), 48_000.0, 4800);
        left.into_iter().fold(0.0, f32::max)
    };
    assert!(peak(&gui) > 0.01);
    gui.click("Mute partial 1");
    assert_eq!(peak(&gui), 0.0);
}

#[test]
fn a_body_is_named_kept_and_found_in_another_window() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    gui.type_in("Frequency of partial 1", "300");
    assert_eq!(listed_name(&gui), "* Bowl 2");
    gui.click("Keep…");
    gui.write("Grandmother's");
    gui.press(Key::Enter);
    assert!(gui.shows("Kept “Grandmother's”") && listed_name(&gui) == "Grandmother's");
    let kept = gui.body();
    gui.reopen();
    gui.click("Bodies");
    gui.click("Bowl 3");
    assert_eq!(gui.body().modes.len(), 5);
    gui.click("Bodies");
    gui.click("Grandmother's");
    assert_eq!(gui.body(), kept);
}

#[test]
fn the_host_hears_once_of_an_edit_that_moves_no_parameter() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    let (before, field) = (*gui.project().values(), gui.rect("Frequency of partial 2").center());
    gui.drag(8, |progress| field + vec2(40.0 * progress, 0.0));
    assert!(gui.body().modes[1].centre() > 830.0 && gui.calls().is_empty());
    gui.release();
    assert_eq!(gui.calls(), ["Modified"]);
    assert_eq!(*gui.project().values(), before);
}

#[test]
fn dragging_the_section_moves_the_partials_and_then_the_field() {
    let mut gui = TestGui::new();
    gui.click("Shape");
    gui.click("bowl");
    gui.run_until(|gui| gui.body().shape.is_some());
    assert_near(gui.body().modes[0].centre() as f32, 320.5, 0.5);
    let rim = gui.rect("Rim handle").center();
    gui.drag(4, |progress| rim + vec2(12.0 * progress, 0.0));
    gui.run_until(|gui| gui.body().modes[0].centre() < 300.0);
    gui.release();
    gui.run_until(|gui| gui.body().modes[0].field.is_some());
    let before = gui.body();
    gui.type_in("thickness", "90");
    assert!(gui.shows("hickness is too great") && gui.body() == before);
    gui.click("Material");
    gui.click("steel");
    gui.run_until(|gui| gui.body().modes[0].centre() > 1.3 * before.modes[0].centre());
}

#[test]
fn a_shape_is_tuned_and_exported_and_never_replaces_typed_partials_unasked() {
    let mut gui = TestGui::new();
    design(&mut gui, "glass");
    gui.type_in("Target notes", "C5");
    gui.run_until(|gui| {
        (gui.body().modes[0].centre() - 523.25).abs() < 1.0 && gui.body().modes[0].field.is_some()
    });
    let tuned = gui.body();
    gui.click("glass");
    gui.click("Export STL…");
    gui.give_path("glass.stl");
    assert!(std::fs::read(gui.path("glass.stl")).unwrap().len() > 100_000 && gui.body() == tuned);

    gui.click("Partials");
    gui.type_in("Frequency of partial 2", "1234");
    let typed = gui.body();
    gui.click("Shape");
    gui.click("bell");
    assert!(gui.shows("replaces this body's own partials") && gui.body() == typed);
    gui.click("Reshape anyway");
    gui.click("bowl");
    gui.run_until(|gui| gui.body().name == "Designed bowl");
    gui.click("View");
    assert!(gui.shows("The rim of a bowl"));
}

#[test]
fn notes_out_of_reach_leave_the_shape_unless_the_nearest_is_asked_for() {
    let mut gui = TestGui::new();
    design(&mut gui, "bowl");
    let before = gui.body();
    for (notes, objection) in [
        ("A3 A4 C5", "is much flatter"),
        ("A3 A4 C5 C8", "out of reach, since"),
        ("A3 A4 C5 E4", "misses them by"),
    ] {
        tune(&mut gui, notes);
        gui.run_until(|gui| gui.shows(objection));
        gui.frames(20);
        assert_eq!(gui.body(), before);
    }
    gui.click("Use the nearest shape");
    gui.run_until(|gui| gui.body().shape != before.shape);
}

#[test]
fn the_example_for_tune_is_in_reach_and_each_design_is_kept_once() {
    let mut gui = TestGui::new();
    for kind in ["bowl", "glass", "bell"] {
        design(&mut gui, kind);
        let before = gui.body();
        tune(&mut gui, &target_notes::example(&before));
        gui.run_until(|gui| gui.shows("out of reach") || gui.body().shape != before.shape);
        assert!(!gui.shows("out of reach"), "{kind}");
    }
    let recent = Recent(&gui.app().editor.library).read();
    assert!(recent.len() == 3 && recent[0] == gui.app().editor.body_set());
    gui.type_in("shoulder height", "1.5 m");
    gui.run_until(|gui| {
        let values = gui.body().shape.unwrap().values;
        (values[0] * values[1] - 1.5).abs() < 1e-6
    });
}

#[test]
fn an_edited_body_that_a_preset_replaces_is_among_the_recent_ones() {
    let mut gui = TestGui::new();
    gui.click("Partials");
    gui.type_in("Frequency of partial 1", "300");
    let edited = gui.app().editor.body_set();
    (0..3).for_each(|_| gui.next_preset_unlocked());
    assert_eq!(Recent(&gui.app().editor.library).read(), [edited]);
}

#[test]
fn the_list_has_one_version_of_each_bell() {
    let mut gui = TestGui::new();
    gui.click("Bodies");
    let counts =
        ["Carillon Bell", "Church Bell", "Handbell", "Wine Glass", "Sigismund Ideal", "Research"]
            .map(|name| gui.count(name));
    assert_eq!((counts, gui.count("Sigismund")), ([1; 6], 2));
}
