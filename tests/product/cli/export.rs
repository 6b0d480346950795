//! `render`'s 24 bits and MIDI file, the user's own names, and an interrupted render.

use crate::support::command::Scratch;
#[cfg(unix)]
use crate::support::command::built;

#[test]
fn twenty_four_bits_are_the_floats_rounded() {
    let scratch = Scratch::new();
    let floats = scratch.render("--note 60 --length 1");
    scratch.run("render -o whole.wav --note 60 --length 1 --bits 24");
    let mut reader = hound::WavReader::open(scratch.path("whole.wav")).unwrap();
    let left = reader.samples::<i32>().step_by(2).map(Result::unwrap);
    assert!(left.eq(floats.channels[0].iter().map(|sample| (sample * 8_388_608.0).round() as i32)));
    scratch.refuses("render -o out.wav --midi-out out.mid", "--set player=on");
    scratch
        .refuses("render -o out.wav --preset sound-bath --midi-out ./out.wav", "is given for both");
}

#[test]
fn the_players_midi_file_plays_its_performance() {
    let (scratch, mut faults) = (Scratch::new(), Vec::new());
    for sound in [
        "--preset sound-bath",
        "--preset sound-bath --set seed=2 --set mpe=on --set velocity_curve=50",
        "--preset crystal-bath",
        "--preset glass-choir",
        "--preset wind-bells",
        "--preset distant-tower",
        "--preset meditation-bell",
        "--preset init --set player=on --set pace_sync=1/2",
    ] {
        let played =
            scratch.render(&format!("{sound} --length 120 --rate 24000 --midi-out notes.mid"));
        let again = scratch
            .render(&format!("notes.mid {sound} --set player=off --length 120 --rate 24000"));
        let pairs = played.levels(5.0).into_iter().zip(again.levels(5.0)).enumerate();
        let is_apart = |(_, (played, again)): &(usize, (f64, f64))| {
            played.max(*again) > -80.0 && (played - again).abs() > 3.0
        };
        faults.extend(
            pairs
                .filter(is_apart)
                .map(|(step, levels)| format!("{sound} at {} s: {levels:.1?}", 5 * step)),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn synced_notes_are_on_the_files_beats_and_an_older_sound_gets_advice() {
    let scratch = Scratch::new();
    scratch.write("old.toml", "format = 3\nname = 'Old'\nbody = 'Bowl 2'\n[parameters]\nplayer = true\npace_sync = '1/4'\n");
    let said = scratch
        .output("render -o out.wav --preset old.toml --length 20 --rate 16000 --midi-out notes.mid")
        .stderr;
    assert!(
        String::from_utf8_lossy(&said)
            .contains("Play it back with Keyswitches at C0 and Mod Wheel at dynamics.")
    );
    let (bytes, mut tick, mut notes) = (std::fs::read(scratch.path("notes.mid")).unwrap(), 0, 0);
    for event in &midly::Smf::parse(&bytes).unwrap().tracks[0] {
        tick += event.delta.as_int();
        if let midly::TrackEventKind::Midi { message: midly::MidiMessage::NoteOn { .. }, .. } =
            event.kind
        {
            assert_eq!(tick % 960, 0);
            notes += 1;
        }
    }
    assert!(notes > 6, "{notes}");
}

#[test]
#[cfg(target_os = "linux")]
fn what_was_kept_in_the_editor_is_found_by_name() {
    use crate::support::measure::near;

    let scratch = Scratch::new();
    let body = |name: &str, hertz: u32| {
        format!(
            "format = 1\nname = '{name}'\ndiameter = 0.15\n[[mode]]\norder = 2\nfrequency = {hertz}\ndamping = 1e-4\nmass = 0.3\n"
        )
    };
    for (file, text) in [
        ("bodies/a.toml", body("My Bowl", 333)),
        ("recent/000001-a.toml", body("Heard 1", 444)),
        (
            "presets/a.toml",
            "format = 4\nname = 'Mine No. 2'\nbody = 'Bowl 2'\n[parameters]\nfine = 50\n".into(),
        ),
    ] {
        let path = scratch.path(&format!("data/rimsong/{file}"));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    for (flag, name, keys, hertz) in [
        ("--body", "my-bowl", "measured", 333.0),
        ("--body", "Heard 1", "measured", 444.0),
        ("--preset", "Mine No. 2", "chromatic", 269.3),
    ] {
        let mut command = built(env!("CARGO_BIN_EXE_rimsong"));
        command.args([
            "render",
            "-o",
            "out.wav",
            "--note",
            "60",
            "--length",
            "2",
            flag,
            name,
            "--set",
            &format!("keys={keys}"),
        ]);
        assert!(
            command
                .env("XDG_DATA_HOME", scratch.path("data"))
                .current_dir(scratch.path(""))
                .status()
                .unwrap()
                .success(),
            "{name}"
        );
        near(name, scratch.sound("out.wav").part(1.0..2.0).pitch(), hertz, 1.5);
    }
}

#[test]
#[cfg(unix)]
fn an_interrupted_render_leaves_no_file() {
    for signal in ["INT", "TERM"] {
        let scratch = Scratch::new();
        let count = || scratch.path("").read_dir().unwrap().count();
        let mut command = built(env!("CARGO_BIN_EXE_rimsong"));
        command.args(
            "render -o out.wav --midi-out out.mid --preset sound-bath --length 9000".split(' '),
        );
        let mut child = command.current_dir(scratch.path("")).spawn().unwrap();
        while count() < 2 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
        assert_eq!(count(), 0, "files are left");
    }
}

#[test]
fn a_character_that_only_looks_plain_is_named() {
    let scratch = Scratch::new();
    for (line, cause) in [
        ("name =\u{a0}'x'", "line 2: not valid TOML: it has a no-break space"),
        ("\u{a0}name = 'x'", "a no-break space"),
        ("name = \u{201c}x\u{201d}", "a curly quotation mark"),
        ("name = 'a\u{a0}b' \u{200b}", "an invisible character"),
    ] {
        scratch.write("preset.toml", format!("format = 4\n{line}\nbody = 'Bowl 2'\n"));
        scratch.refuses("render -o out.wav --preset preset.toml", cause);
    }
}
