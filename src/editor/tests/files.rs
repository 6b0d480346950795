//! The preset browser, and files in and out.

use super::rig::Rig;
use crate::editor::dialogs::Choice;
use crate::instrument::{Param, Patch};

fn menu(rig: &mut Rig, item: &str, file: &str) {
    rig.click("Files");
    rig.click(item);
    rig.give_path(file);
}

#[test]
fn presets_load_from_their_category_and_leave_the_players_settings() {
    let mut rig = Rig::new();
    rig.click("Tuning");
    rig.type_in("Transpose value", "5");
    rig.click("MIDI");
    rig.click("MPE");
    rig.params.shelf.edit(|contents| {
        contents.tuning.set_scale("fifths\n1\n3/2\n").unwrap();
        contents.controllers.0[20] = Some(crate::instrument::Mapping::learnt(Param::Force));
    });
    let before = rig.params.shelf.contents().clone();
    rig.click("Presets");
    rig.click("Mallets");
    assert!(!rig.shows("Suede Bowl"));
    rig.click("Felt Mallet");
    rig.click("Close");
    let after = rig.params.shelf.contents().clone();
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
    assert_ne!(rig.params.shelf.contents().preset, "Felt Mallet");
    rig.click("Previous preset");
    assert_eq!(rig.params.shelf.contents().preset, "Felt Mallet");
}

#[test]
fn a_saved_preset_comes_back_under_the_name_as_typed() {
    const NAME: &str = "Zoë's \"AC/DC\" ../bowl";
    let mut rig = Rig::new();
    rig.type_in("Force value", "13");
    rig.click("Save");
    rig.type_in("Preset name", NAME);
    rig.click("Save preset");
    rig.click("Next preset");
    assert_eq!(rig.params.value(Param::Force), 10.0);
    rig.click("Presets");
    rig.click("Yours");
    rig.click(NAME);
    rig.click("Close");
    assert_eq!(rig.params.value(Param::Force), 13.0);
    rig.click("Save");
    assert!(rig.shows("Replace your preset"));
}

#[test]
fn what_is_exported_can_be_imported() {
    let mut rig = Rig::new();
    std::fs::write(rig.path("in.scl"), "fifths\n1\n3/2\n").unwrap();
    std::fs::write(rig.path("in.kbm"), "0\n0\n127\n60\n60\n256\n0\n").unwrap();
    menu(&mut rig, "Import scale…", "in.scl");
    menu(&mut rig, "Import keyboard map…", "in.kbm");
    rig.type_in("Frequency of pair 1", "300");
    let expected = rig.app().desk.patch();
    for (item, file) in [
        ("Export preset…", "p.toml"),
        ("Export body…", "b.toml"),
        ("Export scale…", "s.scl"),
        ("Export keyboard map…", "k.kbm"),
    ] {
        menu(&mut rig, item, file);
    }
    assert_eq!(Patch::load(&rig.path("p.toml")).unwrap(), expected);
    assert_eq!(
        std::fs::read(rig.path("s.scl")).unwrap(),
        std::fs::read(rig.path("in.scl")).unwrap()
    );
    for (item, file) in [("Import preset…", "p.toml"), ("Import body…", "b.toml")] {
        rig.click("Next preset");
        assert_ne!(rig.app().desk.patch().body, expected.body);
        menu(&mut rig, item, file);
        assert_eq!(rig.app().desk.patch().body, expected.body);
    }
    rig.click("Tuning");
    rig.click("Back to equal temperament");
    assert_eq!(rig.app().desk.patch().tuning, Patch::default().tuning);
}

#[test]
fn a_file_from_the_systems_dialog_is_opened() {
    let mut rig = Rig::with_chooser(|_, _, _| {
        Choice::File(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/body-1.toml").into())
    });
    rig.click("Files");
    rig.click("Import body…");
    rig.until(|rig| rig.params.shelf.contents().body.name == "Fixture");
}

#[test]
fn a_damaged_file_shows_why_and_changes_nothing() {
    let mut rig = Rig::new();
    std::fs::write(
        rig.path("bad.toml"),
        "format = 1\nname = 'x'\nbody = 'Bowl 1'\n[parameters]\nforce = 3\nsped = 1\n",
    )
    .unwrap();
    std::fs::write(rig.path("bad.scl"), "x\n2\n3/2\n").unwrap();
    let before = rig.app().desk.patch();
    for (item, file, cause) in [
        ("Import preset…", "bad.toml", "bad.toml, line 6: unknown parameter `sped`"),
        ("Import scale…", "bad.scl", "bad.scl: the file ends before pitch 2"),
    ] {
        menu(&mut rig, item, file);
        assert!(rig.shows(cause), "{cause}");
        rig.click("Dismiss");
        assert!(!rig.shows(cause) && rig.app().desk.patch() == before && rig.calls().is_empty());
    }
}

#[test]
fn a_recording_is_captured_shown_and_played_unless_it_is_cancelled() {
    let mut rig = Rig::new();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(rig.path("My bowl.wav"), spec).unwrap();
    for time in (0..200_000).map(|n| f64::from(n) / 48_000.0) {
        writer
            .write_sample(
                (0.5 * (-0.5 * time).exp() * (std::f64::consts::TAU * 400.0 * time).sin()) as f32,
            )
            .unwrap();
    }
    writer.finalize().unwrap();
    rig.click("Capture");
    rig.ui.state_mut().as_mut().unwrap().capture.job =
        Some(crate::editor::job::Job::start(|progress| {
            loop {
                progress.reach(0.5)?;
                std::thread::yield_now();
            }
        }));
    rig.frames(2);
    rig.click("Cancel capture");
    assert_eq!(rig.params.shelf.contents().body.name, "Bowl 2");
    rig.type_in("Known diameter", "120 mm");
    rig.click("Capture a recording…");
    rig.give_path("My bowl.wav");
    rig.until(|rig| rig.shows("Resynthesis"));
    let body = rig.params.shelf.contents().body.clone();
    assert_eq!(
        (&*body.name, body.diameter, body.modes[0].centre().round()),
        ("My bowl", 0.12, 400.0)
    );
    assert!(rig.shows("Estimated from the pitch: mass"));
}
