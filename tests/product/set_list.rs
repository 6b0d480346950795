//! Program changes, and Next and Previous, through `render` and both built formats.

use serde_json::Value;

use crate::command::Scratch;
use crate::daw::Daw;
use crate::factory::{project, with_set_list};
use crate::host::Host;
use crate::measure::{Sound, above, hertz, near};
use crate::songs::Song;
use crate::vst3_host::Vst3;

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
