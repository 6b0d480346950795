//! What a performer sets up: the set list, its switches, and levels.

use super::harness::TestGui;
use crate::instrument::{Event, Param, Patch};
use crate::plugin::saving;

fn names(gui: &TestGui) -> Vec<String> {
    gui.project().set_list().iter().map(|program| program.name().into()).collect()
}

fn playing(gui: &TestGui) -> String {
    gui.project().sound().name.clone()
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
    assert_eq!(gui.value(Param::Force), 7.0);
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
    gui.page("Play live");
    gui.type_in("Velocity Curve value", "-100");
    gui.play(Event::from_midi([0x90, 60, 64]).unwrap());
    assert!(gui.shows("Velocity 64\nplays as 18"));
}

#[test]
fn the_host_hears_of_a_changed_list_without_a_gesture() {
    let (mut gui, _) = with_three_sounds();
    gui.calls();
    gui.click("× 1");
    assert_eq!(gui.calls(), ["Values", "ProgramNames", "Modified"]);
}

#[test]
fn a_sound_is_stored_with_its_knobs_and_not_their_modulation() {
    let mut gui = TestGui::new();
    gui.play(Event::Modulate(Param::Force, 0.25));
    assert_eq!(
        [gui.instrument.value(Param::Force), gui.app().editor.value(Param::Force)],
        [15.0; 2]
    );
    for step in ["Stage", "Add sound", "Sound B", "Save", "Save preset", "Files", "Export preset…"]
    {
        gui.click(step);
    }
    gui.give_path("exported.toml");
    let (project, (_, saved)) = (gui.project(), gui.app().editor.library.read::<Patch>().remove(0));
    let (saved, exported) = (saved.unwrap(), Patch::load(&gui.path("exported.toml")).unwrap());
    let stored = [
        project.set_list()[0].sound().unwrap(),
        project.comparison().other.as_ref().unwrap(),
        &saved,
        &exported,
    ];
    assert_eq!(stored.map(|patch| patch.values[Param::Force]), [10.0; 4]);
}

#[test]
fn a_sound_that_could_not_be_read_is_named() {
    let (mut gui, added) = with_three_sounds();
    let saved = String::from_utf8(saving::save(&gui.shared).unwrap()).unwrap();
    let second = saved.find(&added[1]).unwrap();
    let damaged = [&saved[..second], &saved[second..].replacen("force =", "forse =", 1)].concat();
    assert!(saving::load(&gui.shared, damaged.into()));
    gui.frames(2);
    assert!(gui.shows(&format!("without set list sound 2 “{}”", added[1])) && gui.shows("“forse”"));
    gui.click("Previous");
    assert_eq!(playing(&gui), added[0]);
}

#[test]
fn after_its_row_is_removed_the_same_program_is_the_next_sound() {
    let (mut gui, added) = with_three_sounds();
    gui.play(Event::Program(1));
    gui.click("× 2");
    gui.play(Event::Program(1));
    assert_eq!(playing(&gui), added[2]);
}
