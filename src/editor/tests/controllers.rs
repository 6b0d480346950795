//! MIDI learn and the controller map.

use super::harness::TestGui;
use crate::instrument::{Articulation, Assignment, Event, Param, Target};

fn open_map(gui: &mut TestGui) {
    gui.page("Play live");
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
    assert_eq!(gui.project().controllers().entries().count(), 0);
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
    assert_eq!(gui.project().controllers().entries().count(), 0);
}

#[test]
fn seven_rows_show_at_once_and_a_number_can_be_typed() {
    let mut gui = TestGui::new();
    let assignment = Assignment::learnt(Target::Param(Param::StrikeVelocity));
    (20..26).for_each(|number| {
        gui.shared.edit(|project| project.assign_controller(number, assignment).unwrap())
    });
    open_map(&mut gui);
    gui.click("Add a control");
    gui.click_at(gui.rect("Add a control").left_bottom() + egui::vec2(25.0, 22.0));
    let last = gui.rect("Number of CC 26").union(gui.rect("Forget"));
    assert!(
        last.bottom() < gui.rect("Force value").bottom()
            && last.right() < gui.rect("Close").right()
    );
    gui.type_in("Number of CC 26", "120");
    assert!(gui.shows("from 0 to 119"));
    gui.type_in("Number of CC 25", "21");
    assert!(gui.shows("CC 21 is in use for Strike Velocity"));
    gui.type_in("Number of CC 26", "85");
    gui.controller(85, 1.0);
    assert!(gui.instrument.value(Param::Air) == 100.0 && !gui.shows("Number of CC 26"));
}

fn learn(gui: &mut TestGui, knob: &str) {
    gui.right_click(knob);
    gui.click("MIDI learn");
}

#[test]
fn a_message_that_is_learnt_does_nothing_else() {
    let mut gui = TestGui::new();
    learn(&mut gui, "Speed");
    // Both come before the editor's next frame.
    for value in [0.04, 0.08] {
        gui.send(Event::Controller { channel: 0, number: 11, value });
        assert_eq!(gui.instrument.midi_level_and_pan(), [1.0, 0.0]);
    }
    gui.controller(11, 0.5);
    gui.controller(11, 1.0);
    assert_eq!(
        (gui.instrument.value(Param::Speed), gui.instrument.midi_level_and_pan()),
        (0.5, [1.0, 0.0])
    );
}

#[test]
fn a_controller_that_was_away_from_rest_when_it_was_learnt_is_put_there() {
    let mut gui = TestGui::new();
    gui.controller(11, 0.1);
    learn(&mut gui, "Speed");
    gui.controller(11, 0.2);
    gui.controller(11, 0.3);
    assert_eq!(gui.instrument.midi_level_and_pan(), [1.0, 0.0]);
}

#[test]
fn learning_the_sustain_pedal_does_not_leave_it_down() {
    let mut gui = TestGui::new();
    gui.click("Stage");
    gui.click("Learn Previous");
    [1.0, 0.0].into_iter().for_each(|value| gui.controller(64, value));
    assert!(gui.shows("Previous: CC 64"));
    gui.instrument.set(Param::Release, 100.0);
    [0x90, 0x80].into_iter().for_each(|status| gui.instrument.midi([status, 60, 100]));
    let mut sides = [vec![0.0; 144_000], vec![0.0; 144_000]];
    let [left, right] = &mut sides;
    gui.instrument.process(None, left, right);
    assert!(!gui.instrument.is_sounding());
}

#[test]
fn one_controller_is_learnt_for_two_knobs() {
    let mut gui = TestGui::new();
    for knob in ["Force", "Speed"] {
        learn(&mut gui, knob);
        gui.controller(20, 0.0);
    }
    assert!(gui.shows("CC 20 now moves Force and Speed."));
    gui.controller(20, 1.0);
    assert_eq!(
        [Param::Force, Param::Speed].map(|param| gui.app().editor.value(param)),
        [20.0, 0.5]
    );
}

#[test]
fn the_map_keeps_programs_to_one_channel() {
    let mut gui = TestGui::new();
    open_map(&mut gui);
    gui.click("Program channel");
    gui.click("channel 3");
    assert_eq!(gui.project().controllers().program_channel, Some(2));
}

#[test]
fn the_keyswitches_are_shown_and_can_be_clicked() {
    let mut gui = TestGui::new();
    gui.click("Keyswitch: Roll");
    assert_eq!(gui.instrument.articulation(), Articulation::Roll);
    gui.play(Event::from_midi([0x90, 14, 1]).unwrap());
    assert_eq!(gui.shared.live.articulation(), Articulation::Rub);
    gui.shared.edit(|project| project.set_value(Param::Keyswitches, -1.0));
    gui.controller(3, 0.0);
    assert!(!gui.shows("Keyswitch: Roll") && gui.instrument.articulation() == Articulation::AsSet);
}
