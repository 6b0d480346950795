//! The preset browser.

use egui::Key;

use super::rig::Rig;
use crate::instrument::{Param, Patch, Tuning};

fn preset(rig: &Rig) -> String {
    rig.params.store.contents().preset.clone()
}

fn save_as(rig: &mut Rig, name: &str) {
    rig.click("Save");
    rig.write(name);
    rig.press(Key::Enter);
}

#[test]
fn presets_load_from_their_category_and_leave_the_players_settings() {
    let mut rig = Rig::new();
    rig.click("Tuning");
    rig.type_in("Transpose value", "5");
    rig.click("MIDI");
    rig.click("MPE");
    rig.params.store.edit(|contents| {
        contents.tuning.set_scale("fifths\n1\n3/2\n").unwrap();
        contents.controllers.0[20] = Some(crate::instrument::Mapping::learnt(Param::Force));
    });
    let before = rig.params.store.contents().clone();
    rig.click("Presets");
    rig.click("Mallets");
    assert!(!rig.shows("Suede Bowl"));
    rig.click("Felt Mallet");
    rig.click("Close");
    let after = rig.params.store.contents().clone();
    assert_eq!(
        (&*after.preset, &*after.body.name, after.tuning, after.controllers),
        ("Felt Mallet", "Bowl 1", before.tuning, before.controllers)
    );
    assert_eq!(
        [Param::Gesture, Param::Transpose, Param::Mpe].map(|param| rig.instrument.value(param)),
        [0.0, 5.0, 1.0]
    );
    let calls = rig.calls();
    assert_eq!(
        calls.iter().filter(|call| call.starts_with("begin")).count(),
        calls.iter().filter(|call| call.starts_with("end")).count()
    );
    rig.click("Next preset");
    assert_ne!(rig.params.store.contents().preset, "Felt Mallet");
    rig.click("Previous preset");
    assert_eq!(rig.params.store.contents().preset, "Felt Mallet");
}

#[test]
fn a_saved_preset_comes_back_under_the_name_as_typed() {
    const NAME: &str = "Zoë's \"AC/DC\" ../鈴";
    let mut rig = Rig::new();
    // Not every machine has a font for the last character, and a real window then draws a box.
    rig.ui.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    rig.type_in("Force value", "13");
    assert!(rig.shows("Presets, modified"));
    save_as(&mut rig, NAME);
    assert!(!rig.shows("Presets, modified"));
    rig.click("Next preset");
    assert_eq!(rig.params.value(Param::Force), 10.0);
    rig.click("Presets");
    rig.click("Yours");
    rig.click(NAME);
    rig.click("Close");
    assert_eq!(rig.params.value(Param::Force), 13.0);
    rig.click("Save");
    assert!(rig.shows("Replace your preset"));
    rig.press(Key::Escape);
    assert!(!rig.shows("Replace your preset"));
}

#[test]
fn it_opens_on_the_current_preset_and_is_searched_and_stepped_while_the_keys_play() {
    let mut rig = Rig::new();
    rig.click("Previous preset");
    let last = Patch::factory().last().unwrap();
    rig.click("Presets");
    assert!(
        rig.rect(&last.name).bottom() < rig.rect("Open folder").top()
            && rig.shows(&last.description)
    );
    rig.write("PAPER");
    assert!(!rig.shows("Felt Mallet"));
    let visited = [Key::ArrowDown, Key::ArrowDown, Key::ArrowUp].map(|key| {
        rig.press(key);
        preset(&rig)
    });
    assert_eq!(visited, ["Paper Bouncing", "Paper Chatter", "Paper Bouncing"]);
    rig.click("Keyboard");
    assert!(rig.instrument.is_sounding() && rig.shows("Open folder"));
    rig.click("Paper Wood");
    rig.press(Key::Escape);
    assert!(!rig.shows("Open folder") && preset(&rig) == "Paper Wood");
}

#[test]
fn a_preset_is_made_a_favourite_renamed_and_deleted_without_being_lost() {
    let mut rig = Rig::new();
    save_as(&mut rig, "Mine");
    for step in ["Presets", "Favourite Mine", "Rename…"] {
        rig.click(step);
    }
    rig.write("Ours");
    rig.press(Key::Enter);
    rig.reopen();
    for step in ["Presets", "Favourites"] {
        rig.click(step);
    }
    assert!(
        rig.shows("Favourite Ours") && !rig.shows("Favourite Mine") && !rig.shows("Favourite Init")
    );
    rig.click("Delete…");
    rig.press(Key::Enter);
    assert!(!rig.shows("Favourite Ours"));
    assert_eq!(Patch::load(&rig.path("library/deleted/ours.toml")).unwrap().name, "Ours");
}

#[test]
fn a_preset_with_a_scale_offers_it() {
    let (mut rig, mut fifths) = (Rig::new(), Tuning::default());
    fifths.set_scale("fifths\n1\n3/2\n").unwrap();
    let patch = Patch { name: "Tuned".into(), tuning: fifths.clone(), ..Patch::default() };
    rig.app().desk.library.save(&patch).unwrap();
    for step in ["Presets", "Yours", "Tuned"] {
        rig.click(step);
    }
    assert!(rig.shows("the scale “fifths”") && rig.params.store.contents().tuning != fifths);
    rig.click("Use its scale");
    assert_eq!(rig.params.store.contents().tuning, fifths);
}
