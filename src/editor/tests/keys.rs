//! The computer's keyboard: notes, shortcuts and typing.

use egui::{Event, Key, Modifiers};

use super::harness::{TestGui, key_event};
use crate::panics::lock;

#[test]
fn only_the_standalone_plays_from_the_letters_and_offers_devices() {
    let mut gui = TestGui::new();
    let held = |gui: &mut TestGui| {
        gui.harness.key_down(egui::Key::D);
        gui.frames(3);
        let keys = gui.app().editor.snapshot.keys;
        gui.harness.key_up(egui::Key::D);
        gui.frames(30);
        assert_eq!(gui.app().editor.snapshot.keys, 0);
        keys
    };
    assert!(held(&mut gui) == 0 && !gui.shows("Devices"));
    gui.stand_alone();
    if let Some(devices) = lock(&gui.shared.devices).as_mut() {
        devices.list = |_| [vec!["Speakers".into()], Vec::new(), Vec::new()];
        devices.is_silent = true;
    }
    gui.reopen();
    assert!(gui.shows("Rimsong is silent"));
    gui.press(egui::Key::X);
    assert_eq!(held(&mut gui), 1 << 76);
    gui.click("No sound");
    gui.click("Speakers");
    let devices = lock(&gui.shared.devices).clone().unwrap();
    assert!(devices.reopen && devices.chosen.output.as_deref() == Some("Speakers"));
}

#[test]
fn a_chord_with_ctrl_plays_no_note_however_quick_it_is() {
    let mut gui = TestGui::new();
    gui.stand_alone();
    for key in [Key::S, Key::Y, Key::Z] {
        gui.in_one_frame([
            Event::ModifiersChanged(Modifiers::COMMAND),
            key_event(key, true, Modifiers::COMMAND),
            Event::ModifiersChanged(Modifiers::NONE),
        ]);
        // The key repeats once Ctrl is up.
        gui.in_one_frame([true, false].map(|pressed| key_event(key, pressed, Modifiers::NONE)));
    }
    assert!(!gui.instrument.is_sounding());
    gui.in_one_frame([key_event(Key::A, true, Modifiers::NONE)]);
    assert_eq!(gui.app().editor.snapshot.keys, 1 << 60, "Z has not shifted the octave");
}

#[test]
fn what_is_typed_straight_after_a_tap_goes_into_the_field() {
    let mut gui = TestGui::new();
    gui.stand_alone();
    let typed = |key: Key, text: &str| {
        [
            key_event(key, true, Modifiers::NONE),
            Event::Text(text.into()),
            key_event(key, false, Modifiers::NONE),
        ]
    };
    gui.tap("Presets", typed(Key::F, "f"));
    gui.in_one_frame(typed(Key::E, "elt mallet").into_iter().chain([key_event(
        Key::Enter,
        true,
        Modifiers::NONE,
    )]));
    assert_eq!(gui.project().sound().name, "Felt Mallet");
    gui.tap("Decay value", typed(Key::Num2, "2"));
    gui.press(Key::Enter);
    assert!((gui.value(crate::Param::Decay) - 2.0).abs() < 1e-4);
    assert!(!gui.instrument.is_sounding());
}
