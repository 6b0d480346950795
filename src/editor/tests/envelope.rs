//! Drawing, editing and recording the envelope.

use egui::vec2;

use super::harness::TestGui;
use super::playing::assert_near;
use crate::editor::widgets::pad_axes::position_of;
use crate::instrument::{Envelope, Event, Param};

fn open() -> TestGui {
    let mut gui = TestGui::new();
    gui.page("Envelope");
    gui
}

fn envelope(gui: &TestGui) -> Envelope {
    gui.project().sound().envelope
}

pub fn on_pad(gui: &TestGui, speed: f32, force: f32) -> egui::Pos2 {
    position_of(gui.rect("Force and Speed"), [speed, force])
}

#[test]
fn points_are_drawn_on_the_pad_moved_in_time_and_undone_one_by_one() {
    let mut gui = open();
    for (speed, force) in [(0.115, 5.0), (0.69, 15.0)] {
        gui.click_at(on_pad(&gui, speed, force));
    }
    let drawn = envelope(&gui);
    assert_eq!(
        [0, 1].map(|at| drawn.points()[at].to_array()),
        [[0.0, 0.5, 0.5, 0.0, 0.0], [1.0, 1.5, 3.0, 0.0, 0.0]]
    );
    assert_eq!([Param::Envelope, Param::Force].map(|param| gui.value(param)), [1.0, 10.0]);

    let [from, to] = [on_pad(&gui, 0.69, 15.0), on_pad(&gui, -0.46, 2.0)];
    gui.drag(8, |share| from.lerp(to, share));
    gui.release();
    assert_eq!(envelope(&gui).points()[1].to_array(), [1.0, 0.2, -2.0, 0.0, 0.0]);
    let handle = gui.rect("Strike of point 2").center();
    gui.drag(8, |share| handle + share * vec2(100.0, -15.0));
    gui.release();
    let moved = envelope(&gui).points()[1];
    assert!(moved.time > 1.5 && moved.strike > 0.3 && moved.force == 0.2, "{moved:?}");
    gui.type_in("Time of the point", "2500 ms");
    assert_eq!(envelope(&gui).length(), 2.5);
    gui.double_click("Hand lane");
    assert_eq!(envelope(&gui).points().len(), 3);
    gui.click("Remove point");
    gui.click("Clear");
    assert!(envelope(&gui).is_empty());

    (0..6).for_each(|_| gui.click("Undo"));
    assert_eq!(envelope(&gui), drawn);
    (0..2).for_each(|_| gui.click("Undo"));
    assert!(envelope(&gui).is_empty() && gui.value(Param::Envelope) == 0.0);
}

#[test]
fn a_drag_on_the_pad_is_recorded_as_one_step_and_leaves_the_knobs() {
    let mut gui = open();
    let before = gui.project();
    gui.click("Record");
    let [from, corner, to] =
        [(0.1, 5.0), (0.46, 15.0), (0.46, 2.0)].map(|(speed, force)| on_pad(&gui, speed, force));
    gui.drag(100, |share| {
        if share < 0.5 {
            from.lerp(corner, 2.0 * share)
        } else {
            corner.lerp(to, 2.0 * share - 1.0)
        }
    });
    assert!(gui.shows("Recording") && gui.app().editor.snapshot.rubbing.is_some());
    gui.release();
    let recorded = envelope(&gui);
    assert!(recorded.points().len() <= 5, "{:?}", recorded.points());
    assert_near(recorded.length(), 2.0, 0.1);
    assert_near(recorded.at(1.0).speed, 2.0, 0.1);
    assert_near(recorded.at(1.0).force, 1.5, 0.1);
    assert_near(recorded.at(9.0).force, 0.2, 0.05);
    assert_near(gui.value(Param::Speed), 0.23, 1e-4);
    assert_eq!([Param::Envelope, Param::Force].map(|param| gui.value(param)), [1.0, 10.0]);
    gui.click("Undo");
    assert!(gui.project().plays(before.sound()));
}

#[test]
fn pressure_is_recorded_without_the_waits_before_and_after_it() {
    let mut gui = open();
    gui.click("Record");
    gui.click("Stop");
    assert!(!gui.app().editor.project.can_undo_or_redo(crate::project::Side::Before));
    gui.click("Record");
    (1..=25u8)
        .for_each(|step| gui.play(Event::Pressure { channel: 0, value: f32::from(step) / 25.0 }));
    gui.frames(50);
    gui.click("Stop");
    assert_near(envelope(&gui).length(), 1.0, 0.1);
    assert_near(envelope(&gui).at(9.0).force, 2.2, 0.01);
}

#[test]
fn each_note_has_a_dot_at_its_own_place() {
    let mut gui = open();
    gui.type_in("Presets", "Riser");
    for key in [60, 67] {
        gui.play(Event::from_midi([0x90, key, 127]).unwrap());
        gui.frames(98);
    }
    let notes: Vec<_> = gui.app().editor.snapshot.envelope_notes.into_iter().flatten().collect();
    assert!(notes.len() == 2 && notes[0].speed > 2.0 * notes[1].speed, "{notes:?}");
    assert_near(notes[0].time, 4.0, 0.1);
    assert_near(notes[1].time, 2.0, 0.1);
}
