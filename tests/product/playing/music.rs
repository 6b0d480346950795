//! Real playing: standard controllers, overlapping notes, breath, legato and fast passages.

use crate::playing::songs::Song;
use crate::support::daw::Daw;
use crate::support::measure::{Noise, Sound, above, below, cents, hertz, near};

/// A factory preset's parameters, as a host would set them.
fn settings_of(preset: &str) -> String {
    let path = format!("{}/presets/{preset}.toml", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let table = crate::support::command::Scratch::new().run("parameters");
    let setting = |line: &str| {
        let (id, value) = line.split_once(" = ")?;
        let row = table.lines().find(|row| row.contains(&format!("`{id}`")))?;
        let name =
            row.split('|').map(str::trim).find(|cell| cell.starts_with(char::is_uppercase))?;
        Some(format!("{name}={};", value.trim_matches('"')))
    };
    text.lines().skip_while(|line| *line != "[parameters]").filter_map(setting).collect()
}

/// Three seconds of `song` through `render`, the CLAP and the VST3. Hosts keep Init's body.
fn everywhere(preset: &str, song: &str) -> [Sound; 3] {
    let (song, settings) = (Song::new(song), settings_of(preset));
    [
        song.render(&format!("--preset {preset}"), 3),
        song.clap(&settings, 3),
        song.vst3(&settings, 3),
    ]
}

fn last_seconds(preset: &str, song: &str) -> [Sound; 3] {
    everywhere(preset, song).map(|sound| sound.part(2.0..3.0))
}

/// Words for a song, one for each of `count` steps.
fn steps(count: u32, word: impl FnMut(u32) -> String) -> String {
    (0..count).map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_soft_pedal_volume_and_pan_do_what_midi_says() {
    let plain = last_seconds("init", "0:904564");
    let with = |controls: &str| last_seconds("init", &format!("{controls} 0:904564"));
    let pairs = |controls| with(controls).into_iter().zip(&plain);
    pairs("0:b0437f")
        .for_each(|(soft, plain)| near("soft", soft.level() - plain.level(), -3.5, 2.0));
    pairs("0:b00764 0:b00a40")
        .for_each(|(same, plain)| assert_eq!(same.first_difference(plain), None));
    pairs("0:b00732")
        .for_each(|(half, plain)| near("50", half.level() - plain.level(), -12.0, 0.1));
    with("0:b00700 1000:b07900").iter().for_each(|sound| below("volume 0", sound.peak(), -200.0));
    for (pan, silent) in [("0:b00a00", 1), ("0:b00a7f", 0)] {
        for sound in with(pan) {
            below(pan, sound.side(silent).peak(), -200.0);
            above(pan, sound.side(1 - silent).level(), -28.0);
        }
    }
}

#[test]
fn pedals_hold_and_one_note_never_ends_another() {
    for song in [
        "0:904564 500:b0427f 1000:804540",
        "0:b0407f 0:904564 500:804540 510:b07b00",
        "0:b0407f 0:904564 500:b07b00",
        "0:904564 1000:904564 1010:804540",
        "0:904564 1000:904564 1000:804540",
        "0:904564 1000:804540 1000:904564",
        "0:b0407f 0:904564 500:804540 1000:914564 1300:814540",
        "0:904564 1000:914564 1300:814540",
    ] {
        for sound in last_seconds("mpe-lead", song) {
            near(song, sound.level(), -21.0, 2.0);
        }
    }
    for song in [
        "0:b0427f 100:904564 500:804540",
        "0:904564 100:b0427f 500:804540 600:b04200",
        "0:904564 100:904564 400:804540 500:804540",
        "0:b0407f 0:904564 500:b07800",
    ] {
        last_seconds("mpe-lead", song).iter().for_each(|sound| below(song, sound.level(), -90.0));
    }
}

#[test]
fn a_new_mpe_note_leaves_the_old_ring_on_its_key() {
    for song in ["1500:e20044 1500:924564", "1500:e10044 1500:914564", "1500:924564 1600:e20044"] {
        let song = Song::new(&format!("0:914564 1000:814540 {song}"));
        for sound in [song.render("--set mpe=on", 3), song.clap("MPE=on", 3)] {
            for key in [69.0, 72.0] {
                near("level", sound.part(2.0..3.0).level_at(hertz(key)), -23.0, 3.0);
            }
        }
    }
}

#[test]
fn breath_or_pressure_plays_a_lead_from_silence_to_full_and_back() {
    for message in ["b002", "d0", "a045"] {
        let value =
            |step: u32| 127 - (2 * step).abs_diff(126).max(3) / 3 * 3 - u32::from(step == 126);
        let arch = steps(127, |step| format!("{}:{message}{:02x}", 1 + 15 * step, value(step)));
        let song = Song::new(&format!("0:904564 {arch}"));
        for preset in ["breath-flute", "mpe-lead", "third-voice-lead"] {
            let sound = song.render(&format!("--preset {preset}"), 3);
            let what = format!("{message} on {preset}");
            below(&what, sound.part(0.03..0.12).level(), -45.0);
            near(&what, sound.part(0.9..1.1).level(), -22.0, 4.0);
            below(&what, sound.part(2.5..3.0).level(), -70.0);
        }
    }
    for sound in last_seconds("breath-flute", "0:b0026e 0:904564 500:b00230 1000:b00200") {
        below("no breath", sound.level(), -50.0);
    }
    // A plain keyboard, a host's reset, and a brush of aftertouch.
    for song in ["0:904564", "0:d000 0:904564", "0:904564 500:d020 800:d000"] {
        last_seconds("breath-flute", song)
            .iter()
            .for_each(|sound| near(song, sound.level(), -22.0, 3.0));
    }
}

#[test]
fn a_slide_that_rests_at_0_leaves_the_level_alone() {
    let level = |slide| {
        Song::new(&format!("{slide} 0:904564")).clap("Gesture=rub", 3).part(1.0..3.0).level()
    };
    near("at rest", level("0:b04a00"), level(""), 0.01);
    near("at the top", level("0:b04a00 200:b04a7f"), level("200:b04a7f"), 0.5);
    below("down from the middle", level("0:b04a40 200:b04a00"), level("") - 4.0);
}

#[test]
fn a_mapped_controller_keeps_to_its_range_which_may_be_inverted() {
    let speed = |map: &str, value: u8| {
        let mut daw = Daw::bare("Gesture=rub");
        let beats =
            daw.load_field("controllers", map).cc(2, value).on(60).wait(2.0).run(4.0).beat_rate();
        assert_eq!(daw.save()["fields"]["controllers"], map);
        beats * 0.4 / 3.35
    };
    near("at rest", speed("2=speed:0.2..0.4", 0), 0.2, 0.01);
    near("at the top", speed("2=speed:0.2..0.4", 127), 0.4, 0.01);
    near("inverted", speed("2=speed:0.4..0.2", 127), 0.2, 0.01);
}

#[test]
fn mono_and_legato_keep_the_stick_on_one_bowl() {
    for mode in ["mono", "legato"] {
        for [from, to] in [[60, 62], [60, 72], [72, 48], [50, 79]] {
            let mut daw = Daw::new(&format!("Mode={mode}; Room=0; Mic Width=45"));
            let before = daw.on(from).wait(1.0).run(1.0).levels(0.05);
            let during = daw.on(to).run(0.5).levels(0.05);
            let least = |levels: &[f64]| levels.iter().copied().fold(0.0, f64::min);
            above("the level between notes", least(&during), least(&before) - 3.0);
            let sound = daw.run(1.0);
            near("cents", cents(sound.pitch(), hertz(to.into())), 0.0, 10.0);
            below("the first key", sound.level_at(hertz(from.into())), sound.level() - 18.0);
            let back = daw.off(to).wait(0.2).run(1.0);
            near("cents on return", cents(back.pitch(), hertz(from.into())), 0.0, 10.0);
        }
    }
    let song = Song::new("0:903c64 1000:904064 1500:804040");
    let settings = settings_of("mpe-lead") + "Voices=1";
    for sound in [song.render("--preset mpe-lead --set voices=1", 3), song.clap(&settings, 3)] {
        near("the held key", sound.part(2.0..3.0).level_at(hertz(60.0)), -21.0, 3.0);
    }
}

#[test]
fn portamento_and_glide_take_their_time() {
    let half_way = |sound: &Sound| cents(sound.part(1.45..1.55).pitch(), hertz(60.0)) / 100.0;
    // Controller 5 at 73 is a second.
    for controls in ["0:b0417f 0:b00549", "0:b00549 990:b0543c"] {
        for sound in everywhere("mpe-lead", &format!("{controls} 0:903c64 1000:904264 1001:803c00"))
        {
            near(controls, half_way(&sound), 3.0, 0.3);
            near(controls, cents(sound.part(2.1..3.0).pitch(), hertz(66.0)), 0.0, 10.0);
        }
    }
    for (mode, release, semitones) in
        [("legato", 1001, 3.0), ("legato", 900, 6.0), ("mono", 900, 3.0)]
    {
        let song = Song::new(&format!("0:903c64 1000:904264 {release}:803c00"));
        near(mode, half_way(&song.clap(&format!("Mode={mode}; Glide=1"), 2)), semitones, 0.3);
    }
}

#[test]
fn repeated_strikes_are_as_loud_on_every_key() {
    for preset in ["music-box", "wood-mallet", "init"] {
        let peaks = (66..72).flat_map(|key| {
            let strike = |n| format!("{}:90{key:02x}5a {}:80{key:02x}40", 125 * n, 125 * n + 100);
            let song = Song::new(&steps(24, strike));
            [song.render(&format!("--preset {preset}"), 3), song.clap(&settings_of(preset), 3)].map(
                |sound| {
                    below("the climb", sound.peak() - sound.part(0.0..0.12).peak(), 6.0);
                    sound.peak()
                },
            )
        });
        let (least, most) =
            peaks.fold((0f64, -99f64), |(least, most), peak| (least.min(peak), most.max(peak)));
        assert!(most - least < 6.0 && most < -3.0, "{preset}: {least} to {most} dBFS");
    }
}

#[test]
fn short_rubbed_notes_and_low_glasses_speak() {
    let note = |n| format!("{}:90{:02x}64 {}:80{1:02x}40", 60 * n, 60 + n, 60 * n + 60);
    let held = everywhere("breath-flute", "0:904264");
    for (run, held) in everywhere("breath-flute", &steps(12, note)).iter().zip(held) {
        near("a fast run", run.peak(), held.peak(), 8.0);
    }
    let glass = |key| {
        let song = Song::new(&format!("0:90{key:02x}64"));
        song.render("--preset glass-harmonica", 3).part(2.0..3.0).level()
    };
    let middle = glass(60);
    (27..=33).for_each(|key| near("a low glass", glass(key), middle, 6.0));
}

#[test]
fn dense_pedalled_playing_seldom_reaches_the_limiter() {
    let mut noise = Noise(15);
    let notes = steps(200, |n| {
        let [key, velocity, length] = [54.0, 50.0, 400.0].map(|span| (noise.unit() * span) as u32);
        let (time, key) = (n / 2 * 100, key + 36);
        format!("{time}:90{key:02x}{:02x} {}:80{key:02x}00", 70 + velocity, time + 80 + length)
    });
    let pedal = steps(5, |bar| format!("{}:b0407f {}:b04000", 2000 * bar, 2000 * bar + 1900));
    let song = Song::new(&format!("{pedal} {notes}"));
    for preset in ["init", "wood-mallet", "felt-mallet", "music-box"] {
        let sound = song.render(&format!("--preset {preset}"), 10);
        let is_limited =
            |&n: &u32| sound.part(0.05 * f64::from(n)..0.05 * f64::from(n + 1)).peak() > -0.2;
        below(preset, (0..199).filter(is_limited).count() as f64, 5.0);
        above(preset, sound.level(), -22.0);
    }
}
