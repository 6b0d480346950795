//! Recording a take, and exporting a note or the Player.

use super::harness::TestGui;
use crate::instrument::Patch;

fn exporting(preset: &str) -> TestGui {
    let mut gui = TestGui::new();
    gui.shared.edit(|project| project.load_preset(&Patch::named(preset).unwrap()));
    gui.click("Files");
    gui.click("Export sound…");
    gui
}

fn export(gui: &mut TestGui, button: &str, name: &str) {
    gui.click(button);
    gui.give_path(name);
    gui.run_until(|gui| gui.shows("Wrote "));
}

#[test]
fn a_note_is_held_for_its_whole_gesture() {
    let mut gui = exporting("Riser");
    gui.type_in("Key to export", "C6");
    export(&mut gui, "Export WAV…", "riser.wav");
    let mut reader = hound::WavReader::open(gui.path("riser.wav")).unwrap();
    let loudest = reader
        .samples::<i32>()
        .map(|sample| sample.unwrap().abs())
        .enumerate()
        .max_by_key(|(_, size)| *size);
    let seconds = loudest.unwrap().0 as f64 / 96_000.0;
    assert!((5.0..6.2).contains(&seconds) && reader.spec().bits_per_sample == 24, "{seconds}");
}

#[test]
fn the_player_is_exported_as_sound_or_as_notes_and_a_cancelled_export_leaves_nothing() {
    let mut gui = exporting("Wind Bells");
    gui.click("The Player");
    gui.type_in("Minutes to export", "12 s");
    export(&mut gui, "Export WAV…", "bells.wav");
    assert_eq!(hound::WavReader::open(gui.path("bells.wav")).unwrap().duration(), 12 * 48_000);
    export(&mut gui, "Export MIDI…", "bells.mid");
    assert!(
        midly::Smf::parse(&std::fs::read(gui.path("bells.mid")).unwrap()).unwrap().tracks[0].len()
            > 20
    );
    gui.type_in("Minutes to export", "180");
    gui.click("Export WAV…");
    gui.give_path("long.wav");
    gui.run_until(|gui| gui.shows("Cancel export"));
    gui.click("Cancel export");
    let is_file = |entry: &std::fs::DirEntry| entry.path().is_file();
    assert_eq!(gui.folder.path().read_dir().unwrap().flatten().filter(is_file).count(), 2);
}

#[test]
fn a_take_goes_on_while_the_window_is_closed() {
    let mut gui = TestGui::new();
    gui.click("Record a take");
    gui.instrument.midi([0x90, 60, 100]);
    gui.reopen();
    gui.frames(50);
    gui.click("Stop the take");
    assert!(gui.shows("Recorded 0:01 to “Take 1.wav”.") && gui.shows("Open its folder"));
    let mut reader = hound::WavReader::open(gui.path("library/takes/Take 1.wav")).unwrap();
    assert!(reader.samples::<f32>().skip(96_000).any(|sample| sample.unwrap() > 0.05));
}
