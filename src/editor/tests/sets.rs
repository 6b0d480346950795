//! Building, playing and editing a set.

use egui::{Key, Pos2, pos2};

use super::harness::TestGui;
use crate::body::note_names::hertz_of;
use crate::body::{Body, BodySet, MAX_BODIES, Member, Mode, Trim};
use crate::editor::widgets::key_layout::KeyLayout;
use crate::instrument::{Event, Keys, Note};

fn member(name: &str, pitch: f64, diameter: f64, key: u8) -> Member {
    let mode = Mode::new(2, [hertz_of(pitch); 2], 1e-4, 0.3);
    Member::new(Body::new(name.into(), diameter, vec![mode]), key)
}

/// The Set tab, on a set that is saved nowhere. Keys is at chromatic.
fn showing(members: Vec<Member>) -> TestGui {
    let (mut gui, set) = (TestGui::new(), BodySet::new("Mine".into(), members).unwrap());
    gui.shared.edit(|project| project.load_set(set));
    gui.click("Set");
    gui
}

/// Three bowls, on keys that are far from their pitches.
pub fn three_bowls() -> TestGui {
    showing(vec![
        member("Low", 50.2, 0.3, 60),
        member("Mid", 65.9, 0.2, 62),
        member("High", 77.1, 0.1, 67),
    ])
}

pub fn set(gui: &TestGui) -> BodySet {
    gui.app().editor.body_set()
}

/// Each body's name and key, such as "Low 60, Mid 62".
pub fn placing(gui: &TestGui) -> String {
    let entry = |member: &Member| format!("{} {}", member.body.name, member.key);
    set(gui).members().iter().map(entry).collect::<Vec<_>>().join(", ")
}

pub fn is_measured(gui: &TestGui) -> bool {
    gui.project().values().is(Keys::Measured)
}

fn sounding(gui: &TestGui) -> Vec<usize> {
    (0..MAX_BODIES)
        .filter(|&index| gui.app().editor.snapshot.bodies[index].sung != [0.0; 4])
        .collect()
}

/// The place in the strip of zones above `key`.
fn above(gui: &TestGui, key: u8) -> Pos2 {
    let layout = KeyLayout::new(gui.rect("Keyboard"), &set(gui));
    pos2(layout.top_edge(key).center(), gui.rect("Zones").center().y)
}

fn drag(gui: &mut TestGui, from: Pos2, to: Pos2) {
    gui.drag(6, |progress| from.lerp(to, progress));
    gui.release();
}

#[test]
fn a_click_plays_a_body_and_the_other_tabs_then_work_on_it() {
    let mut gui = three_bowls();
    assert!(gui.rect("Low on C4").width() > 2.0 * gui.rect("High on G4").width());
    gui.click("Mid on D4");
    assert_eq!(sounding(&gui), [1]);
    let before = set(&gui);
    gui.click("Partials");
    assert!(gui.shows("2 of 3, on D4"));
    gui.type_in("Frequency of partial 1", "400");
    let pitches =
        set(&gui).members().iter().map(|member| member.body.pitch().round()).collect::<Vec<_>>();
    assert_eq!(pitches, [149.0, 400.0, 703.0]);
    assert_eq!(sounding(&gui), [1], "an edit is no new patch");
    gui.click("Undo");
    assert_eq!(set(&gui), before);
    gui.click("Next body");
    let pad = gui.rect("Force and Speed").lerp_inside(egui::vec2(0.6, 0.5));
    gui.drag(20, |_| pad);
    assert!(gui.app().editor.snapshot.bodies[2].stick.is_some());
}

#[test]
fn a_body_is_trimmed_renamed_and_given_a_key() {
    let mut gui = three_bowls();
    let before = set(&gui);
    gui.click("High on G4");
    for (field, text) in [("Level", "-6"), ("Pan", "-50 %"), ("Tune", "12"), ("Name", "Tiny")] {
        gui.type_in(&format!("{field} of this body"), text);
    }
    assert_eq!(set(&gui).members()[2].trim, Trim { level: -6.0, pan: -0.5, tune: 12.0 });
    assert_eq!(sounding(&gui), [2]);
    gui.type_in("Key of this body", "200");
    assert!(gui.shows("There is no such key"));
    gui.press(Key::Escape);
    gui.type_in("Key of this body", "Bb0");
    assert_eq!((&*placing(&gui), &*gui.body().name), ("Tiny 22, Low 60, Mid 62", "Tiny"));
    assert!(above(&gui, 22).x > gui.rect("Keyboard").left(), "the keyboard has grown");
    gui.click("Undo");
    assert_eq!(gui.body().name, "Tiny");
    (0..4).for_each(|_| gui.click("Undo"));
    assert_eq!(set(&gui), before);
}

#[test]
fn a_body_is_dragged_to_a_key_and_swaps_with_one_that_is_there() {
    let mut gui = three_bowls();
    let (from, to) = (above(&gui, 60), above(&gui, 73));
    drag(&mut gui, from, to);
    assert!(placing(&gui) == "Mid 62, High 67, Low 73" && is_measured(&gui), "{}", placing(&gui));
    gui.click("Undo");
    assert!(placing(&gui) == "Low 60, Mid 62, High 67" && !is_measured(&gui));

    let (from, to) = (gui.rect("High on G4").center(), above(&gui, 60) + egui::vec2(0.0, 35.0));
    drag(&mut gui, from, to);
    assert_eq!(placing(&gui), "High 60, Mid 62, Low 67");
    assert!(!gui.instrument.is_sounding());
    let (from, to) = (gui.rect("High on C4").center(), gui.rect("Mid on D4").center());
    drag(&mut gui, from, to);
    assert_eq!(placing(&gui), "Mid 60, High 62, Low 67");
    let (from, to) = (above(&gui, 67), gui.rect("Panic").center());
    drag(&mut gui, from, to);
    assert_eq!(placing(&gui), "Mid 60, High 62, Low 67");
}

#[test]
fn a_set_is_arranged_by_pitch_and_on_white_keys() {
    let mut gui = three_bowls();
    for (item, expected) in
        [("On white keys", "Low 50, Mid 52, High 53"), ("By pitch", "Low 50, Mid 66, High 77")]
    {
        gui.click("Arrange");
        gui.click(item);
        assert!(placing(&gui) == expected && is_measured(&gui), "{}", placing(&gui));
    }
}

#[test]
fn a_set_is_built_from_the_list_and_a_design_and_taken_apart_by_undo() {
    let mut gui = TestGui::new();
    let single = set(&gui);
    assert!(!gui.shows("Zones") && !gui.shows("Next body"));
    for step in ["Set", "Add", "Bowl 3"] {
        gui.click(step);
    }
    assert!(set(&gui).members().len() == 2 && is_measured(&gui) && gui.body().name == "Bowl 3");
    assert!(placing(&gui).contains("Bowl 2 63"), "{}", placing(&gui));
    let key = gui.app().editor.member().key;
    gui.click("Replace");
    gui.click("Bowl 1");
    assert!(placing(&gui).contains(&format!("Bowl 1 {key}")));
    gui.click("Add");
    gui.click("A new glass to shape");
    gui.run_until(|gui| gui.shows("Rim handle"));
    assert!(set(&gui).members().len() == 3 && gui.body().shape.is_some());
    gui.click("Set");
    gui.click("Remove");
    assert!(set(&gui).members().iter().all(|member| member.body.name.starts_with("Bowl")));
    (0..4).for_each(|_| gui.click("Undo"));
    assert!(set(&gui) == single && !is_measured(&gui));
}

#[test]
fn a_set_that_is_not_saved_is_offered_back_when_it_is_replaced() {
    let mut gui = three_bowls();
    let mine = set(&gui);
    for steps in [["Bodies", "Bowl 3"], ["Body lock, closed", "Next preset"]] {
        steps.into_iter().for_each(|step| gui.click(step));
        gui.frames(700);
        assert!(set(&gui) != mine && gui.shows("your set “Mine” of 3 bodies"));
        gui.click("Bring the set back");
        assert!(set(&gui) == mine && !gui.shows("Let it go"));
    }
}

#[test]
fn a_set_is_kept_exported_and_imported() {
    let mut gui = three_bowls();
    gui.type_in("Keep…", "Shelf");
    let kept = set(&gui);
    for step in ["Files", "Export body…"] {
        gui.click(step);
    }
    gui.give_path("set.toml");
    gui.next_preset_unlocked();
    assert!(!gui.shows("Let it go"));
    gui.click("Files");
    gui.click("Import body…");
    gui.give_path("set.toml");
    assert!(set(&gui) == kept && !is_measured(&gui));
    gui.click("Play their own pitches");
    assert!(is_measured(&gui));
    gui.reopen();
    gui.next_preset_unlocked();
    for step in ["Bodies", "Shelf (3)"] {
        gui.click(step);
    }
    assert_eq!(set(&gui), kept);
}

#[test]
fn a_full_set_fits_the_smallest_window_and_takes_no_more() {
    let body = |key: u8| member("B", 60.0, 2.0 * 0.97f64.powi(key.into()), key);
    let mut gui = showing((0..=127).map(body).collect());
    let (top, bottom) = (gui.rect("Add").bottom(), gui.rect("Key of this body").top());
    let cells: Vec<_> = (0..=127)
        .map(|key| {
            gui.rect(&format!("B on {}", crate::body::note_names::key_name(key))).shrink(0.1)
        })
        .collect();
    for (index, cell) in cells.iter().enumerate() {
        assert!(cell.top() > top && cell.bottom() < bottom && cell.right() < 980.0, "{cell}");
        assert!(cells[..index].iter().all(|other| !other.intersects(*cell)));
    }
    gui.click("Add");
    gui.click("Bowl 3");
    assert!(gui.shows("A set holds up to 128 bodies"));
}

#[test]
fn a_prompt_takes_the_keyboard_after_a_tap_that_lasts_less_than_a_frame() {
    let mut gui = three_bowls();
    gui.tap("Name of this body", []);
    gui.write("Tapped");
    gui.press(Key::Enter);
    assert_eq!(gui.body().name, "Tapped");
}

#[test]
fn the_keyboard_shows_the_body_that_a_key_retuned_by_sysex_plays() {
    let mut gui = three_bowls();
    assert_eq!(gui.app().editor.key_map()[50], Some(0));
    gui.play(Event::Retune {
        channels: 1,
        key: 50,
        pitch: 77.0,
        in_every_octave: false,
        is_real_time: true,
    });
    gui.play(Event::NoteOn(Note::on(0, 50), 0.8));
    gui.frames(5);
    assert_eq!((gui.app().editor.key_map()[50], sounding(&gui)), (Some(2), vec![2]));
}

#[test]
fn a_bowls_pitch_is_shown_apart_from_its_key() {
    let mut gui = three_bowls();
    assert!(gui.shows("Pitch D3 +20"));
    gui.click("View");
    assert!(gui.shows("on C4, with a pitch of D3 +20"));
}
