//! Program changes, and Next and Previous, through `render` and both built formats.

use serde_json::Value;

use crate::playing::songs::Song;
use crate::support::command::Scratch;
use crate::support::daw::{Daw, note};
use crate::support::factory::{project, with, with_set_list};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::{Sound, above, below, hertz, near};
use crate::support::vst3_host::Vst3;

const LIST: [&str; 3] = ["Rubber Keys", "Wine Glasses", "Glass Marimba"];

fn show() -> Value {
    let mut project = with_set_list(project("Init"), &LIST);
    project["fields"]["controllers"] = "80=next 81=previous".into();
    project
}

fn everywhere(song: &str) -> [Sound; 3] {
    let programs =
        (1..).zip(LIST).map(|(n, name)| format!(" --program {n}={}", name.replace(' ', "-")));
    let flags = format!("--map 80=next --map 81=previous{}", programs.collect::<String>());
    let song = Song::new(song);
    [song.render(&flags, 2), song.through::<Daw>(&show(), 2), song.through::<Vst3>(&show(), 2)]
}

#[test]
fn a_note_on_the_same_sample_has_the_new_sound() {
    let next = "10:b0507f 20:b05000 30:b0507f 40:b05000";
    for (changes, preset) in [
        ("500:c000".into(), LIST[0]),
        ("500:c502".into(), LIST[2]),
        ("100:c001 500:c050".into(), LIST[1]),
        (next.into(), LIST[1]),
        (format!("{next} 50:b0507f 60:b05000 70:b0507f"), LIST[2]),
        (format!("{next} 500:b0517f"), LIST[0]),
    ] {
        let alone = Song::new("500:904864").everywhere(preset, &[], 2);
        for (sound, alone) in everywhere(&format!("{changes} 500:904864")).iter().zip(alone) {
            for (level, expected) in sound.levels(0.5).into_iter().zip(alone.levels(0.5)).skip(1) {
                near(&changes, level, expected, 1.0);
            }
        }
    }
}

#[test]
fn a_program_change_leaves_the_ring_alone() {
    let level = |sound: &Sound| sound.part(1.0..2.0).level_at(hertz(60.0));
    let [changed, left] =
        ["900:c000", ""].map(|change| everywhere(&format!("0:903c64 500:803c40 {change}")));
    for (changed, left) in changed.iter().zip(left) {
        near("the ring", level(changed), level(&left), 1.0);
    }
}

#[test]
fn with_an_empty_list_a_program_change_does_nothing() {
    let [changed, plain] =
        ["0:c001 0:903c64", "0:903c64"].map(|song| Song::new(song).everywhere("Init", &[], 1));
    assert!(changed == plain);
}

fn saves_the_program<H: Host>() {
    let mut host = H::with(&show());
    host.message([0xc0, 1, 0]).play(0.1);
    let (saved, alone) = (host.saved(), H::with(&project(LIST[1])).saved());
    assert_eq!(saved["params"], alone["params"]);
    for field in ["preset", "body"] {
        assert_eq!(saved["fields"][field], alone["fields"][field]);
    }
    let mut reopened = H::with(&saved);
    assert_eq!(reopened.saved()["fields"], saved["fields"]);
    reopened.restart().message([0xb0, 80, 127]).play(0.1);
    assert_eq!(reopened.saved()["fields"]["preset"], LIST[2]);
}

#[test]
fn the_host_shows_and_saves_the_program_with_the_whole_list() {
    saves_the_program::<Daw>();
    saves_the_program::<Vst3>();
    assert_eq!(Daw::with(&show()).midi([0xc0, 0, 0]).wait(0.01).shown("Stick"), "rubber");
}

/// The test build aborts if the audio thread allocates.
#[test]
fn a_thousand_changes_in_a_second_all_arrive() {
    let mut daw = Daw::with(&show());
    for turn in 0..1000u32 {
        daw.midi([0xc0, (turn % 3) as u8, 0]).on(48 + (turn % 24) as u8).wait(0.001);
    }
    above("the level", daw.run(0.2).level(), -40.0);
    assert_eq!(daw.save()["fields"]["preset"], LIST[0]);
}

#[test]
fn a_bad_program_is_refused_by_its_cause() {
    for (flags, cause) in [
        ("--program 0=Init", "from 1 to 128"),
        ("--program 1=Init --program 1=Carillon", "given twice"),
        ("--program 1=Nothing", "Nothing"),
        ("--map 20=gain:sideways", "the options are pickup"),
    ] {
        Scratch::new().refuses(&format!("render -o out.wav {flags}"), cause);
    }
}

/// The level of a rub on C3 that is held while each of `programs` plays one short note, once a second.
fn rub_under_programs<H: Host>(list: &[&str], programs: impl Iterator<Item = u8>) -> [f64; 3] {
    let mut show = with_set_list(with(project("Suede Bowl"), &[("release", "100")]), list);
    // Headroom would turn the rub down along with the crowd of other bowls.
    let text = show["fields"]["set_list"].as_str().unwrap();
    show["fields"]["set_list"] =
        text.replace("[parameters]", "[parameters]\\nheadroom = 'off'").into();
    let mut host = H::with(&show);
    let level = |sound: Sound| sound.band(hertz(47.5)..hertz(48.5)).0;
    host.message([0x90, 48, 100]).play(3.0);
    let before = level(host.play(2.0));
    for program in programs {
        host.message([0xc0, program, 0]).message([0x90, 72 + program, 90]).play(0.1);
        host.message([0x80, 72 + program, 0]).play(0.9);
    }
    let held = level(host.play(2.0));
    host.message([0x80, 48, 0]).play(3.0);
    [before, held, level(host.play(2.0))]
}

fn a_held_key_outlasts_any_number_of_program_changes<H: Host>() {
    let mallets = ["Felt Mallet", "Wood Mallet", "Rubber Keys"];
    let many = "Felt Mallet,Wood Mallet,Rubber Keys,Handbell,Carillon,Bowl 1,Bowl 2,Bowl 3,Glass Marimba,Music Box,Low Strike,Meditation Bell";
    for list in [mallets.to_vec(), many.split(',').collect()] {
        let [before, held, lifted] =
            rub_under_programs::<H>(&list, (0..list.len() as u8).cycle().take(26));
        near("the rub", held, before, 3.0);
        below("after its key", lifted, before - 20.0);
    }
}

/// A note that is struck again is one bowl on its old patch, and two on a new one.
#[test]
fn returning_to_a_program_returns_to_its_patch() {
    for (edit, ended) in [("", 1), ("Grip=2", 0)] {
        let mut daw = Daw::with(&with_set_list(project("Init"), &["Felt Mallet", "Handbell"]));
        daw.midi([0xc0, 0, 0]).start(note(0, 60, 1)).wait(0.1).off(60).set(edit).wait(0.1);
        daw.midi([0xc0, 1, 0]).wait(0.1).midi([0xc0, 0, 0]).start(note(0, 60, 2)).wait(0.3);
        assert_eq!(daw.ended.len(), ended, "{edit}");
    }
}

fn the_playing_program_sent_again_keeps_its_edits<H: Host>() {
    let mut host = H::with(&show());
    host.message([0xc0, 1, 0]).play(0.1);
    host.settings("Force=3").play(0.1);
    let saved = host.saved();
    for host in [&mut host, &mut H::with(&saved)] {
        host.message([0xc0, 1, 0]).play(0.1);
        assert_eq!(host.saved(), saved);
        host.message([0xc0, 0, 0]).message([0xc0, 1, 0]).play(0.1);
        assert_ne!(host.saved()["params"]["force"], saved["params"]["force"]);
    }
}

in_both_formats!(
    a_held_key_outlasts_any_number_of_program_changes,
    the_playing_program_sent_again_keeps_its_edits,
);
