//! The preset browser.

use egui::Key;

use super::harness::TestGui;
use super::sets::{is_measured, set, three_bowls};
use crate::instrument::{Param, Patch, Tuning};

fn preset(gui: &TestGui) -> String {
    gui.project().sound().name.clone()
}

fn save_as(gui: &mut TestGui, name: &str) {
    gui.click("Save");
    gui.write(name);
    gui.press(Key::Enter);
}

#[test]
fn presets_load_from_their_category_and_leave_the_players_settings() {
    let mut gui = TestGui::new();
    gui.page("Tune up");
    gui.type_in("Transpose value", "5");
    gui.page("Play live");
    gui.click("MPE");
    let mut tuning = Tuning::default();
    tuning.set_scale("fifths\n1\n3/2\n").unwrap();
    gui.shared.edit(|project| project.set_tuning(tuning));
    gui.shared.edit(|project| project.edit_controllers(|map| map.insert("20", "force").unwrap()));
    let before = gui.project();
    gui.click("Presets");
    gui.click("Mallets");
    assert!(!gui.shows("Suede Bowl"));
    gui.click("Felt Mallet");
    gui.click("Close");
    let after = gui.project();
    assert_eq!(
        (&*after.sound().name, after.set().name(), &after.sound().tuning, after.controllers()),
        ("Felt Mallet", "Bowl 1", &before.sound().tuning, before.controllers())
    );
    assert_eq!(
        [Param::Gesture, Param::Transpose, Param::Mpe].map(|param| gui.instrument.value(param)),
        [0.0, 5.0, 1.0]
    );
    gui.calls();
    gui.click("Next preset");
    assert_ne!(gui.project().sound().name, "Felt Mallet");
    assert_eq!(gui.calls(), ["Values", "Modified"]);
    gui.click("Previous preset");
    assert_eq!(gui.project().sound().name, "Felt Mallet");
}

#[test]
fn a_saved_preset_comes_back_under_the_name_as_typed() {
    const NAME: &str = "Zoë's \"AC/DC\" ../鈴";
    let mut gui = TestGui::new();
    // Not every machine has a font for the last character, and a real window then draws a box.
    gui.harness.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    gui.type_in("Force value", "13");
    assert!(gui.shows("Presets, modified"));
    save_as(&mut gui, NAME);
    assert!(!gui.shows("Presets, modified"));
    gui.click("Next preset");
    assert_eq!(gui.value(Param::Force), 10.0);
    gui.click("Presets");
    gui.click("Yours");
    gui.click(NAME);
    gui.click("Close");
    assert_eq!(gui.value(Param::Force), 13.0);
    gui.click("Save");
    assert!(gui.shows("Replace your preset"));
    gui.press(Key::Escape);
    assert!(!gui.shows("Replace your preset"));
}

#[test]
fn it_opens_on_the_current_preset_and_is_searched_and_stepped_while_the_keys_play() {
    let mut gui = TestGui::new();
    gui.click("Previous preset");
    let last = Patch::factory().iter().rfind(|patch| patch.is_featured()).unwrap();
    gui.click("Presets");
    assert!(
        gui.rect(&last.name).bottom() < gui.rect("Open folder").top()
            && gui.shows(&last.description)
    );
    gui.write("PAPER");
    assert!(!gui.shows("Felt Mallet"));
    let visited = [Key::ArrowDown, Key::ArrowDown, Key::ArrowUp].map(|key| {
        gui.press(key);
        preset(&gui)
    });
    assert_eq!(visited, ["Paper Bouncing", "Paper Chatter", "Paper Bouncing"]);
    gui.click("Keyboard");
    assert!(gui.instrument.is_sounding() && gui.shows("Open folder"));
    gui.click("Paper Wood");
    gui.press(Key::Escape);
    assert!(!gui.shows("Open folder") && preset(&gui) == "Paper Wood");
}

#[test]
fn a_preset_is_made_a_favourite_renamed_and_deleted_without_being_lost() {
    let mut gui = TestGui::new();
    save_as(&mut gui, "Mine");
    for step in ["Presets", "Favourite Mine", "Rename…"] {
        gui.click(step);
    }
    gui.write("Ours");
    gui.press(Key::Enter);
    gui.reopen();
    for step in ["Presets", "Favourites"] {
        gui.click(step);
    }
    assert!(
        gui.shows("Favourite Ours") && !gui.shows("Favourite Mine") && !gui.shows("Favourite Init")
    );
    gui.click("Delete…");
    gui.press(Key::Enter);
    assert!(!gui.shows("Favourite Ours"));
    assert_eq!(Patch::load(&gui.path("library/deleted/ours.toml")).unwrap().name, "Ours");
}

#[test]
fn a_preset_with_a_scale_offers_it() {
    let (mut gui, mut fifths) = (TestGui::new(), Tuning::default());
    fifths.set_scale("fifths\n1\n3/2\n").unwrap();
    let patch = Patch { name: "Tuned".into(), tuning: fifths.clone(), ..Patch::default() };
    gui.app().editor.library.save(&patch).unwrap();
    for step in ["Presets", "Yours", "Tuned"] {
        gui.click(step);
    }
    assert!(gui.shows("the scale “fifths”") && gui.project().sound().tuning != fifths);
    gui.click("Use its scale");
    assert_eq!(gui.project().sound().tuning, fifths);
}

#[test]
fn choosing_a_preset_or_a_body_or_undoing_that_leaves_a_ring_as_it_was() {
    let ring = |steps: &[&str]| {
        let mut gui = TestGui::new();
        gui.shared.set_if_stalled(Param::Room, 0.0);
        gui.frames(1);
        gui.instrument.midi([0x90, 60, 100]);
        gui.instrument.midi([0x80, 60, 0]);
        steps.iter().for_each(|step| gui.click(step));
        gui.instrument.set(Param::Room, 0.0);
        // Every click takes as many frames, and the room has a while to die away.
        (steps.len()..6).for_each(|_| gui.page("Tune up"));
        gui.frames(50);
        let (mut left, mut right) = (vec![0.0; 48_000], vec![0.0; 48_000]);
        gui.instrument.process(None, &mut left, &mut right);
        10.0 * left.iter().map(|sample| sample * sample).sum::<f32>().log10()
    };
    let alone = ring(&[]);
    for steps in [
        &["Presets, modified", "Mallets", "Felt Mallet", "Close"][..],
        &["Next preset", "Undo", "Redo"],
        &["Bodies", "Bowl 1"],
    ] {
        let level = ring(steps);
        assert!((level - alone).abs() < 0.5, "{steps:?}: {level} dB, and {alone} alone");
    }
}

#[test]
fn enter_loads_the_preset_whose_name_is_typed() {
    let mut gui = TestGui::new();
    for patch in Patch::factory().iter().rev() {
        gui.tap("Presets", []);
        gui.write(&patch.name.to_lowercase());
        gui.press(Key::Enter);
        assert_eq!(preset(&gui), patch.name);
    }
}

#[test]
fn a_factory_name_is_refused_with_the_reason_and_a_save_is_confirmed() {
    let mut gui = TestGui::new();
    gui.click("Save");
    let enter = super::harness::key_event(Key::Enter, true, egui::Modifiers::NONE);
    gui.in_one_frame([egui::Event::Text("felt mallet".into()), enter]);
    assert!(gui.shows("A factory preset has this name"));
    gui.press(Key::Escape);
    save_as(&mut gui, " ");
    assert!(gui.shows("Type a name first"));
    gui.press(Key::Escape);
    gui.click("Save");
    gui.press(Key::Enter);
    assert!(gui.shows("Saved “My Init”") && gui.app().editor.library.read::<Patch>().len() == 1);
}

#[test]
fn a_file_with_a_factory_name_has_its_own_star_and_is_the_only_one_deleted() {
    let (mut gui, mut twin) = (TestGui::new(), Patch::default());
    twin.values[Param::Force] = 3.0;
    let library = gui.app().editor.library.clone();
    library.save(&twin).unwrap();
    for step in ["Presets", "Delete…"] {
        gui.click(step);
    }
    assert!(!gui.shows("Delete this preset?"), "the factory's Init is the one that is loaded");
    for step in ["Yours", "Favourite Init (yours)", "Favourites"] {
        gui.click(step);
    }
    assert_eq!(gui.count("Favourite Init"), 1);
    for step in ["Init (yours)", "Delete…", "Delete preset"] {
        gui.click(step);
    }
    assert!(gui.shows("Deleted “Init (yours)”") && library.read::<Patch>().is_empty());
    assert!(library.favourites().unwrap().is_empty());
}

#[test]
fn it_opens_on_the_featured_presets_and_the_arrows_keep_to_the_group() {
    let mut gui = TestGui::new();
    gui.click("Presets");
    assert_eq!(gui.count("Favourite "), 30);
    gui.click("All");
    assert_eq!(gui.count("Favourite "), Patch::factory().len());
    gui.click("Featured");
    gui.write("golas");
    assert!(gui.shows("No preset matches"), "a group that was chosen narrows the search");
    gui.press(Key::Escape);
    gui.type_in("Presets", "Golas Bowl 2");
    let visited = [(); 11].map(|()| {
        gui.click("Next preset");
        Patch::named(&preset(&gui)).unwrap()
    });
    assert!(
        visited.iter().all(|patch| patch.category == "Research") && preset(&gui) == "Golas Bowl 2"
    );
}

#[test]
fn the_users_own_set_stays_through_presets_until_the_lock_is_opened() {
    let mut gui = three_bowls();
    gui.click("Keys: measured");
    let mine = set(&gui);
    for name in ["Church Bell", "Sound Bath"] {
        gui.type_in("Presets, modified", name);
        assert!(
            preset(&gui) == name
                && set(&gui) == mine
                && is_measured(&gui)
                && gui.shows("The lock has kept “Mine”")
        );
        assert_eq!(gui.value(Param::KeyNote), 0.0);
        gui.reopen();
    }
    gui.run_until(|gui| {
        gui.app().editor.snapshot.bodies[..3].iter().all(|body| body.sung != [0.0; 4])
    });
    gui.next_preset_unlocked();
    assert!(set(&gui) != mine && gui.shows("Body lock, open"));
    gui.click("Bring the set back");
    assert!(set(&gui) == mine && gui.shows("Body lock, closed"));
}

#[test]
fn a_factory_body_can_be_locked_too() {
    let mut gui = TestGui::new();
    gui.click("Body lock, open");
    gui.type_in("Presets", "Wine Glasses");
    assert_eq!((gui.body().name, gui.value(Param::Stick)), ("Bowl 2".into(), 5.0));
    gui.click("Body lock, closed");
    gui.type_in("Presets, modified", "Felt Mallet");
    assert_eq!(gui.body().name, "Bowl 1");
}
