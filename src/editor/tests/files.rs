//! Files in and out, and what is said of them.

use super::rig::Rig;
use crate::editor::dialogs::Choice;
use crate::instrument::Patch;

fn menu(rig: &mut Rig, item: &str, file: &str) {
    rig.click("Files");
    rig.click(item);
    rig.give_path(file);
}

#[test]
fn what_is_exported_can_be_imported() {
    let mut rig = Rig::new();
    std::fs::write(rig.path("in.scl"), "fifths\n1\n3/2\n").unwrap();
    std::fs::write(rig.path("in.kbm"), "0\n0\n127\n60\n60\n256\n0\n").unwrap();
    menu(&mut rig, "Import scale…", "in.scl");
    menu(&mut rig, "Import keyboard map…", "in.kbm");
    rig.click("Partials");
    rig.type_in("Frequency of partial 1", "300");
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
    rig.until(|rig| rig.params.store.contents().body.name == "Fixture");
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
fn a_message_hides_no_menu_and_goes_by_itself() {
    let mut rig = Rig::new();
    rig.type_in("Speed value", "fast");
    let message = rig.rect("Dismiss");
    rig.click("Files");
    assert!(rig.rect("Export keyboard map…").bottom() < message.top() - 30.0);
    rig.frames(620);
    assert!(!rig.shows("Dismiss"));
}

#[test]
fn a_recording_is_captured_shown_and_played_unless_it_is_cancelled() {
    let mut rig = Rig::new();
    rig.record();
    rig.click("Capture");
    let endless = |progress: &crate::files::Progress| loop {
        progress.reach(0.5)?;
        std::thread::yield_now();
    };
    rig.ui.state_mut().as_mut().unwrap().capture.job =
        Some(crate::editor::job::Job::start(endless));
    rig.frames(2);
    rig.click("Cancel capture");
    assert_eq!(rig.body().name, "Bowl 2");
    rig.type_in("Known diameter", "120 mm");
    rig.click("Capture a recording…");
    rig.give_path("My bowl.wav");
    rig.until(|rig| rig.shows("Play the result"));
    let body = rig.body();
    assert_eq!(
        (&*body.name, body.diameter, body.modes[0].centre().round()),
        ("My bowl", 0.12, 400.0)
    );
    assert!(rig.shows("Estimated from the pitch: a mass of 364 g"));
    rig.click("Play the recording");
    assert!(rig.previewed > 0.05 && !rig.instrument.is_sounding());

    let whole = rig.rect("Whole recording");
    rig.drag(4, |way| whole.lerp_inside(egui::vec2(0.66 + 0.3 * way, 0.5)));
    rig.release();
    rig.until(|rig| rig.body().modes[0].centre().round() == 700.0);
    let captured = rig.body();
    rig.click("Next preset");
    assert!(!rig.shows("Play the result") && rig.body() != captured);
    rig.click("Undo");
    assert!(rig.shows("Play the result") && rig.body() == captured);
}
