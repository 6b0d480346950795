//! Editing partials and shapes, and keeping bodies.

use egui::{Key, vec2};

use super::playing::near;
use super::rig::Rig;

#[test]
fn partials_are_typed_dragged_muted_added_and_removed() {
    let mut rig = Rig::new();
    rig.click("Partials");
    for (field, text) in
        [("Frequency", "A5"), ("Beat", "4"), ("Decay A", "2"), ("Decay B", "8"), ("Level B", "-20")]
    {
        rig.type_in(&format!("{field} of partial 2"), text);
    }
    let mode = rig.body().modes[1].clone();
    assert_eq!((mode.frequency, mode.levels), ([878.0, 882.0], [1.0, 0.1]));
    for (rate, seconds) in mode.decay_rates().into_iter().zip([2.0, 8.0]) {
        near((rate * seconds * 20.0 * std::f64::consts::LOG10_E) as f32, 60.0, 0.01);
    }
    let handle = rig.rect("Partial 2 handle").center();
    rig.drag(5, |way| handle + way * vec2(20.0, -10.0));
    rig.release();
    let moved = rig.body().modes[1].clone();
    assert!(moved.centre() > 1.15 * mode.centre() && moved.level() > 2.0 * mode.level());
    for step in ["Add a partial", "Add a partial", "Add a partial"] {
        rig.click(step);
    }
    assert_eq!(
        rig.body().modes.iter().map(|mode| mode.order).collect::<Vec<_>>(),
        [2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    );
    assert!(
        rig.rect("Remove partial 10").bottom() < rig.rect("Decay").top(),
        "the list has scrolled to it"
    );
    rig.click("Remove partial 9");
    assert_eq!(rig.body().modes[8].order, 11);
}

#[test]
fn a_muted_partial_is_not_heard() {
    let mut rig = Rig::new();
    rig.click("Partials");
    (0..6).for_each(|_| rig.click("Remove partial 2"));
    let peak = |rig: &Rig| {
        let [left, _] = (crate::instrument::AUDITION.strike)(&rig.body(), 48_000.0, 4800);
        left.into_iter().fold(0.0, f32::max)
    };
    assert!(peak(&rig) > 0.01);
    rig.click("Mute partial 1");
    assert_eq!(peak(&rig), 0.0);
}

#[test]
fn a_body_is_named_kept_and_found_in_another_window() {
    let mut rig = Rig::new();
    rig.click("Partials");
    rig.type_in("Frequency of partial 1", "300");
    rig.click("Keep…");
    rig.write("Grandmother's");
    rig.press(Key::Enter);
    let kept = rig.body();
    rig.reopen();
    rig.click("Bodies");
    rig.click("Bowl 3");
    assert_eq!(rig.body().modes.len(), 5);
    rig.click("Bodies");
    rig.click("Grandmother's");
    assert_eq!(rig.body(), kept);
}

#[test]
fn the_host_hears_once_of_an_edit_that_moves_no_parameter() {
    let mut rig = Rig::new();
    rig.click("Partials");
    let (before, field) = (rig.params.values(), rig.rect("Frequency of partial 2").center());
    rig.drag(8, |way| field + vec2(40.0 * way, 0.0));
    assert!(rig.params.store.contents().body.modes[1].centre() > 830.0 && rig.calls().is_empty());
    rig.release();
    assert_eq!(rig.calls(), ["begin", "set", "end"].map(|call| format!("{call} MPE Bend Range")));
    assert_eq!(rig.params.values(), before);
}

#[test]
fn dragging_the_section_moves_the_partials_and_then_the_field() {
    let mut rig = Rig::new();
    rig.click("Shape");
    rig.click("bowl");
    rig.until(|rig| rig.body().shape.is_some());
    near(rig.body().modes[0].centre() as f32, 320.5, 0.5);
    let rim = rig.rect("Rim handle").center();
    rig.drag(4, |way| rim + vec2(12.0 * way, 0.0));
    rig.until(|rig| rig.body().modes[0].centre() < 300.0);
    rig.release();
    rig.until(|rig| rig.body().modes[0].field.is_some());
    let before = rig.body();
    rig.type_in("thickness", "90");
    assert!(rig.shows("thickness is too great") && rig.body() == before);
    rig.click("Material");
    rig.click("steel");
    rig.until(|rig| rig.body().modes[0].centre() > 1.3 * before.modes[0].centre());
}

#[test]
fn a_shape_is_tuned_and_exported_and_never_replaces_typed_partials_unasked() {
    let mut rig = Rig::new();
    rig.click("Shape");
    rig.click("glass");
    rig.until(|rig| rig.body().modes[0].field.is_some());
    rig.type_in("Target notes", "C5");
    rig.until(|rig| {
        (rig.body().modes[0].centre() - 523.25).abs() < 1.0 && rig.body().modes[0].field.is_some()
    });
    let tuned = rig.body();
    rig.click("glass");
    rig.click("Export STL…");
    rig.give_path("glass.stl");
    assert!(std::fs::read(rig.path("glass.stl")).unwrap().len() > 100_000 && rig.body() == tuned);

    rig.click("Partials");
    rig.type_in("Frequency of partial 2", "1234");
    let typed = rig.body();
    rig.click("Shape");
    rig.click("bell");
    assert!(rig.shows("replaces this body's own partials") && rig.body() == typed);
    rig.click("Reshape anyway");
    rig.click("bowl");
    rig.until(|rig| rig.body().name == "Designed bowl");
    rig.click("View");
    assert!(rig.shows("The rim of a bowl"));
}
