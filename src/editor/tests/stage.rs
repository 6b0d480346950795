//! What a performer sets up: the set list, its switches, and levels.

use super::harness::TestGui;
use crate::instrument::{Event, Param};

fn names(gui: &TestGui) -> Vec<String> {
    gui.shared.store.contents().set_list.iter().map(|patch| patch.name.clone()).collect()
}

fn playing(gui: &TestGui) -> String {
    gui.shared.store.contents().preset.clone()
}

/// The editor on its Stage tab, with Init and the next two presets in the set list.
fn with_three_sounds() -> (TestGui, Vec<String>) {
    let mut gui = TestGui::new();
    gui.click("Stage");
    gui.click("Add sound");
    for _ in 0..2 {
        gui.click("Next preset");
        gui.click("Add sound");
    }
    let names = names(&gui);
    assert!(names.len() == 3 && names[0] != names[1] && names[1] != names[2], "{names:?}");
    (gui, names)
}

#[test]
fn the_set_list_is_arranged_played_and_undone() {
    let (mut gui, added) = with_three_sounds();
    gui.click("Up 3");
    assert_eq!(names(&gui), [0, 2, 1].map(|index| added[index].clone()));
    assert!(gui.shows(&format!("2 {}", added[2])) && gui.shows(&format!("3 {}", added[1])));
    gui.click("× 1");
    assert_eq!(names(&gui), [2, 1].map(|index| added[index].clone()));
    gui.click("Next");
    assert!(playing(&gui) == added[1] && gui.shows("End of the list"));
    (0..3).for_each(|_| gui.click("Undo"));
    assert_eq!((names(&gui), playing(&gui)), (added.clone(), added[2].clone()));
    gui.type_in("Force value", "7");
    gui.click("Store 3");
    gui.play(Event::Program(0));
    assert_eq!(gui.instrument.value(Param::Force), 10.0);
    gui.play(Event::Program(2));
    assert_eq!(gui.shared.params.value(Param::Force), 7.0);
}

#[test]
fn a_learnt_switch_steps_through_the_set_list() {
    let (mut gui, added) = with_three_sounds();
    gui.click("Learn Previous");
    let press = |gui: &mut TestGui| [1.0, 0.0].map(|value| gui.controller(80, value));
    press(&mut gui);
    assert!(gui.shows("Previous: CC 80") && playing(&gui) == added[2]);
    for expected in [1, 0, 0] {
        press(&mut gui);
        assert_eq!(playing(&gui), added[expected]);
    }
    gui.click("Undo");
    assert_eq!((playing(&gui), names(&gui)), (added[0].clone(), added));
}

#[test]
fn the_editor_says_when_midi_has_turned_it_down() {
    let mut gui = TestGui::new();
    assert!(!gui.shows("MIDI volume"));
    gui.controller(7, 50.0 / 127.0);
    gui.controller(10, 0.0);
    gui.click("MIDI volume -12 dB, pan 100 % left");
    assert!(!gui.shows("MIDI volume"));
    assert_eq!(gui.instrument.midi_level_and_pan(), [1.0, 0.0]);
}

#[test]
fn the_velocity_that_arrives_is_shown_with_what_the_curve_makes_of_it() {
    let mut gui = TestGui::new();
    gui.page("Keyboard");
    gui.type_in("Velocity Curve value", "-100");
    gui.play(Event::from_midi([0x90, 60, 64]).unwrap());
    assert!(gui.shows("Velocity 64\nplays as 18"));
}
