//! Importing and exporting files, and the messages about them.

use super::harness::TestGui;
use crate::editor::views::file_dialogs::PickResult;
use crate::instrument::Patch;

fn menu(gui: &mut TestGui, item: &str, file: &str) {
    gui.click("Files");
    gui.click(item);
    gui.give_path(file);
}

#[test]
fn what_is_exported_can_be_imported() {
    let mut gui = TestGui::new();
    std::fs::write(gui.path("in.scl"), "fifths\n1\n3/2\n").unwrap();
    std::fs::write(gui.path("in.kbm"), "0\n0\n127\n60\n60\n256\n0\n").unwrap();
    menu(&mut gui, "Import scale…", "in.scl");
    menu(&mut gui, "Import keyboard map…", "in.kbm");
    gui.click("Partials");
    gui.type_in("Frequency of partial 1", "300");
    let expected = gui.project().sound().clone();
    for (item, file) in [
        ("Export preset…", "p.toml"),
        ("Export body…", "b.toml"),
        ("Export scale…", "s.scl"),
        ("Export keyboard map…", "k.kbm"),
    ] {
        menu(&mut gui, item, file);
    }
    assert_eq!(Patch::load(&gui.path("p.toml")).unwrap(), expected);
    assert_eq!(
        std::fs::read(gui.path("s.scl")).unwrap(),
        std::fs::read(gui.path("in.scl")).unwrap()
    );
    for (item, file) in [("Import preset…", "p.toml"), ("Import body…", "b.toml")] {
        gui.next_preset_unlocked();
        assert_ne!(gui.project().sound().clone().set, expected.set);
        menu(&mut gui, item, file);
        assert_eq!(gui.project().sound().clone().set, expected.set);
    }
    gui.page("Tune up");
    gui.click("Back to equal temperament");
    assert_eq!(gui.project().sound().clone().tuning, Patch::default().tuning);
}

#[test]
fn a_file_from_the_systems_dialog_is_opened() {
    let mut gui = TestGui::with_picker(|_, _, _| {
        PickResult::Paths(vec![
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/body-1.toml").into(),
        ])
    });
    gui.click("Files");
    gui.click("Import body…");
    gui.run_until(|gui| gui.body().name == "Fixture");
}

#[test]
fn a_damaged_file_shows_why_and_changes_nothing() {
    let mut gui = TestGui::new();
    std::fs::write(
        gui.path("bad.toml"),
        "format = 1\nname = 'x'\nbody = 'Bowl 1'\n[parameters]\nforce = 3\nsped = 1\n",
    )
    .unwrap();
    std::fs::write(gui.path("bad.scl"), "x\n2\n3/2\n").unwrap();
    let before = gui.project().sound().clone();
    for (item, file, cause) in [
        ("Import preset…", "bad.toml", "bad.toml, line 6: unknown parameter “sped”"),
        ("Import body…", "none.toml", "none.toml: cannot be read"),
        ("Import scale…", "bad.scl", "bad.scl: the file ends before pitch 2"),
    ] {
        menu(&mut gui, item, file);
        assert!(gui.shows(cause) && !gui.shows("os error"), "{cause}");
        gui.click("Dismiss");
        assert!(
            !gui.shows(cause) && gui.project().sound().clone() == before && gui.calls().is_empty()
        );
    }
}

#[test]
fn a_message_covers_nothing_and_goes_at_the_next_edit_or_by_itself() {
    let mut gui = TestGui::new();
    gui.type_in("Speed value", "fast");
    assert!(gui.rect("Speed takes -1 to 1 m/s, not “fast”.").top() > gui.rect("Keyboard").bottom());
    gui.type_in("Swell value", "500 ms");
    assert!(!gui.shows("Dismiss") && (gui.value(crate::Param::Swell) - 0.5).abs() < 1e-5);
    gui.type_in("Speed value", "fast");
    gui.frames(620);
    assert!(!gui.shows("Dismiss"));
}
