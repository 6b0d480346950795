//! MIDI learn and the controller map.

use super::harness::TestGui;
use crate::instrument::{Assignment, Param};

fn open_map(gui: &mut TestGui) {
    gui.page("MIDI");
    gui.click("Controller map");
}

#[test]
fn midi_learn_maps_the_next_controller_until_it_is_forgotten() {
    let mut gui = TestGui::new();
    gui.right_click("Force");
    gui.click("MIDI learn");
    gui.controller(21, 0.0);
    gui.controller(21, 1.0);
    assert_eq!(
        (gui.instrument.value(Param::Force), gui.app().editor.value(Param::Force)),
        (20.0, 20.0)
    );
    open_map(&mut gui);
    gui.click("Invert");
    gui.controller(21, 0.25);
    assert_eq!(gui.instrument.value(Param::Force), 15.0);
    gui.click("Close");
    gui.right_click("Force");
    gui.click("Forget CC 21");
    assert!(gui.project().controllers().entries().is_empty());
}

#[test]
fn a_mapping_can_be_made_to_pick_up() {
    let mut gui = TestGui::new();
    gui.right_click("Force");
    gui.click("MIDI learn");
    gui.controller(21, 0.5);
    open_map(&mut gui);
    gui.click("Type");
    gui.click("Pick up");
    gui.controller(21, 0.0);
    assert_eq!(gui.instrument.value(Param::Force), 10.0);
    gui.controller(21, 1.0);
    assert_eq!(gui.instrument.value(Param::Force), 20.0);
}

#[test]
fn escape_ends_midi_learn() {
    let mut gui = TestGui::new();
    gui.right_click("Force");
    gui.click("MIDI learn");
    assert!(gui.shows("Escape cancels"));
    gui.press(egui::Key::Escape);
    gui.controller(21, 1.0);
    assert!(gui.project().controllers().entries().is_empty());
}

#[test]
fn seven_rows_show_at_once_and_a_number_can_be_typed() {
    let mut gui = TestGui::new();
    let assignment = Some(Assignment::learnt(Param::StrikeVelocity));
    gui.shared.edit(|project| project.edit_controllers(|map| map.0[20..26].fill(assignment)));
    open_map(&mut gui);
    gui.click("Add a control");
    gui.click_at(gui.rect("Add a control").left_bottom() + egui::vec2(25.0, 22.0));
    let last = gui.rect("Number of CC 26").union(gui.rect("Forget"));
    assert!(
        last.bottom() < gui.rect("Force value").bottom()
            && last.right() < gui.rect("Close").right()
    );
    for (typed, error) in [("21", "CC 21 is in use for Strike Velocity"), ("120", "from 0 to 119")]
    {
        gui.type_in("Number of CC 26", typed);
        assert!(gui.shows(error), "{error}");
    }
    gui.type_in("Number of CC 26", "85");
    gui.controller(85, 1.0);
    assert!(gui.instrument.value(Param::Air) == 100.0 && !gui.shows("Number of CC 26"));
}
