//! Capturing a set, and capturing into one.

use std::f64::consts::TAU;

use super::harness::TestGui;
use super::sets::{is_measured, placing, set, three_bowls};
use crate::editor::job::Job;

/// Writes a recording in which a bowl of each of these `pitches` is struck, six seconds apart.
pub fn record(gui: &TestGui, name: &str, pitches: &[f64]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 16_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    std::fs::create_dir_all(gui.path(name).parent().unwrap()).unwrap();
    let mut writer = hound::WavWriter::create(gui.path(name), spec).unwrap();
    for frame in 0..8_000 + 96_000 * pitches.len() {
        let ring = |(index, hertz): (usize, &f64)| {
            let time = (frame as f64 / 16_000.0 - 0.5 - 6.0 * index as f64).max(0.0);
            let partial =
                |ratio: f64| (-0.5 * ratio * time).exp() * (TAU * ratio * hertz * time).sin();
            0.4 * partial(1.0) + 0.2 * partial(2.8)
        };
        writer
            .write_sample((3e4 * pitches.iter().enumerate().map(ring).sum::<f64>()) as i16)
            .unwrap();
    }
    writer.finalize().unwrap();
}

pub fn begin(gui: &mut TestGui, item: &str) {
    for step in ["Capture", "Capture a set", item] {
        gui.click(step);
    }
}

#[test]
fn a_folder_becomes_a_set_and_the_file_that_failed_is_named() {
    let mut gui = TestGui::new();
    record(&gui, "Shelf/small.wav", &[523.0]);
    record(&gui, "Shelf/big.wav", &[220.0]);
    std::fs::write(gui.path("Shelf/torn.wav"), "RIFF").unwrap();
    begin(&mut gui, "From a folder of recordings…");
    gui.give_path("Shelf");
    gui.run_until(|gui| gui.shows("Captured 2 bodies"));
    assert_eq!(placing(&gui), "big 57, small 72");
    assert!(is_measured(&gui) && gui.shows("torn.wav"));
    gui.click("Undo");
    assert!(gui.body().name == "Bowl 2" && !is_measured(&gui) && gui.shows("Captured 2 bodies"));
    gui.click("Play this set");
    assert!(placing(&gui) == "big 57, small 72" && !gui.shows("Play this set") && !gui.shows("`"));
}

#[test]
fn several_paths_are_typed_and_the_set_that_they_replace_is_offered_back() {
    let mut gui = three_bowls();
    record(&gui, "a.wav", &[440.0]);
    record(&gui, "b.wav", &[330.0]);
    begin(&mut gui, "From several recordings…");
    let paths = format!("a.wav; {}", gui.path("b.wav").display());
    gui.give_path(&paths);
    gui.run_until(|gui| gui.shows("Captured 2 bodies"));
    assert_eq!(placing(&gui), "b 64, a 69");
    gui.click("Bring the set back");
    assert_eq!(placing(&gui), "Low 60, Mid 62, High 67");
}

#[test]
fn a_take_becomes_a_set_unless_it_is_cancelled() {
    let mut gui = TestGui::new();
    gui.click("Capture");
    let endless = |progress: &crate::files::Progress| loop {
        progress.reach(0.5)?;
        std::thread::yield_now();
    };
    gui.harness.state_mut().app.as_mut().unwrap().capture.several.job = Some(Job::start(endless));
    gui.frames(2);
    gui.click("Cancel capture");
    assert!(set(&gui).as_single().is_some() && !gui.shows("Dismiss"));
    record(&gui, "take.wav", &[392.0, 262.0, 330.0]);
    begin(&mut gui, "From one take…");
    gui.give_path("take.wav");
    gui.run_until(|gui| gui.shows("Captured 3 bodies"));
    assert!(set(&gui).members().iter().map(|member| member.key).eq([60, 64, 67]));
}

#[test]
fn one_recording_joins_a_set_or_replaces_one_of_its_bodies() {
    let mut gui = three_bowls();
    gui.capture();
    let joined = "Low 60, Mid 62, High 67, My bowl 68";
    assert_eq!(placing(&gui), joined);
    let whole = gui.rect("Whole recording");
    gui.drag(4, |progress| whole.lerp_inside(egui::vec2(0.66 + 0.3 * progress, 0.5)));
    gui.release();
    gui.run_until(|gui| gui.body().pitch().round() == 700.0);
    assert_eq!(placing(&gui), joined, "capturing it again adds no other");

    for step in ["Set", "Low on C4", "Replace", "A recording…"] {
        gui.click(step);
    }
    gui.give_path("My bowl.wav");
    gui.run_until(|gui| gui.app().capture.job.is_none());
    assert_eq!(placing(&gui), "My bowl 60, Mid 62, High 67, My bowl 68");
}
