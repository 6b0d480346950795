//! Saved projects that are newer, damaged or very large, through both built formats.

use serde_json::{Value, json};

use crate::support::daw::{Daw, framed};
use crate::support::factory::{project, set_text, with, with_set_list};
use crate::support::host::{Host, in_both_formats};
use crate::support::measure::above;

/// Projects that cannot be opened.
fn unreadable() -> [Value; 3] {
    let mut all = [(); 3].map(|()| with(project("Carillon"), &[("force", "4")]));
    all[0]["fields"]["format"] = "99".into();
    (all[1]["fields"]["format"], all[1]["params"]["new"]) = ("99".into(), json!({"curve": [1, 2]}));
    all[2]["fields"]["body"] = "format = 1".into();
    all
}

fn a_project_that_cannot_be_opened_is_saved_as_it_came_until_an_edit<H: Host>() {
    for project in unreadable() {
        let mut host = H::fresh();
        assert!(!host.try_open(&project));
        above("Init plays", host.restart().message([0x90, 60, 100]).play(0.3).level(), -40.0);
        assert_eq!(host.saved_text(), project.to_string());
        host.settings("Grip=2").play(0.01);
        assert_eq!(host.saved()["fields"]["preset"], "Init");
    }
}

#[test]
fn a_songs_automation_does_not_write_over_a_project_that_cannot_be_opened() {
    let ([project, ..], mut daw) = (unreadable(), Daw::new(""));
    assert!(!daw.load_bytes(&framed(&project)));
    daw.position = Some(0.0);
    daw.set("Grip=2").wait(0.1).position = None;
    assert_eq!(daw.set("Force=4").wait(0.1).save(), project);
}

/// The name of the sound that is saved after a change to `program`.
fn name_after(host: &mut impl Host, program: u8) -> Value {
    host.message([0xc0, program, 0]).play(0.02);
    host.saved()["fields"]["preset"].take()
}

fn one_damaged_sound_leaves_the_rest_in_their_places_and_is_not_lost<H: Host>() {
    let names = ["Handbell", "Carillon", "Insects", "Gravel", "Sleet"];
    let mut project = with_set_list(project("Pulse"), &names);
    let list =
        project["fields"]["set_list"].as_str().unwrap().replace("Insects\\\"", "Insects\\\" oops");
    project["fields"]["set_list"] = list.into();
    let saved = H::with(&project).saved();
    assert!(saved["fields"]["set_list"].as_str().unwrap().contains("oops"));
    for project in [project, saved] {
        let mut host = H::with(&project);
        let heard = [2, 0, 1, 2, 3, 4].map(|program| name_after(&mut host, program));
        assert_eq!(heard, ["Pulse", "Handbell", "Carillon", "Carillon", "Gravel", "Sleet"]);
    }
}

/// The `[set]` table of a preset, with so many captured bells. Each has a knock of so many `samples`.
fn captured_bells(count: usize, samples: usize) -> String {
    let knock = "AAECAwQF".repeat(samples / 3);
    let bell = |key: usize| {
        format!(
            "[[set.body]]\nkey = {key}\nname = 'Bell {key}'\ndiameter = 0.2\n\
             [[set.body.mode]]\norder = 2\nfrequency = {}\ndamping = 1e-4\nmass = 1\nsings = 0.5\n\
             [set.body.residual]\nrate = 48000\npeak = 0.1\nsamples = '{knock}'\n",
            200 + key
        )
    };
    format!("\n[set]\nname = 'Bells'\n{}", (0..count).map(bell).collect::<String>())
}

/// A project of format 3 with so many sounds, each with all of the `set` in it.
fn on_one_set(sounds: usize, set: &str) -> Value {
    let preset = |number| {
        format!("format = 3\nname = 'Sound {number}'\n[parameters]\nforce = {}\n{set}", number % 20)
    };
    let mut project = project("Init");
    project["fields"]["format"] = "3".into();
    project["fields"]["set_list"] =
        json!((0..sounds).map(preset).collect::<Vec<_>>()).to_string().into();
    project
}

fn a_full_list_on_one_set_saves_that_set_once<H: Host>() {
    let westerkerk =
        set_text("Westerkerk").replace("format = 3\n", "[set]\n").replace("[body", "[set.body");
    for set in [westerkerk, captured_bells(40, 6000)] {
        let mut host = H::with(&on_one_set(128, &set));
        assert_eq!(name_after(&mut host, 5), "Sound 5");
        let text = host.saved_text();
        assert!(text.len() < 1_000_000, "{} bytes", text.len());
        let mut reopened = H::with(&serde_json::from_str(&text).unwrap());
        assert_eq!(reopened.saved_text(), text);
        assert_eq!(name_after(&mut reopened, 127), "Sound 127");
        above("the last sound", reopened.message([0x90, 60, 100]).play(0.3).level(), -50.0);
    }
}

fn a_sound_of_over_32_megabytes_is_saved_and_opened_again<H: Host>() {
    let mut host = H::with(&on_one_set(1, &captured_bells(128, 96_000)));
    name_after(&mut host, 0);
    let mut saved = host.saved();
    saved["fields"]["preset"] = "x".repeat(33 << 20).into();
    assert!(saved["fields"]["body"].as_str().unwrap().len() > 33_000_000);
    assert!(H::with(&saved).saved() == saved);
}

in_both_formats!(
    a_project_that_cannot_be_opened_is_saved_as_it_came_until_an_edit,
    one_damaged_sound_leaves_the_rest_in_their_places_and_is_not_lost,
    a_full_list_on_one_set_saves_that_set_once,
    a_sound_of_over_32_megabytes_is_saved_and_opened_again,
);
