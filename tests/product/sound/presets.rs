//! The factory presets, played as a plain keyboard would play them.

use std::collections::BTreeSet;

use crate::support::command::Scratch;
use crate::support::measure::{Sound, above, below, decibels, hertz, near};

/// The highest momentary loudness in LUFS (ITU-R BS.1770), of a sound at 48 kHz.
fn loudness(sound: &Sound) -> f64 {
    let stages = [
        ([1.535_124_86, -2.691_696_19, 1.198_392_81], [-1.690_659_29, 0.732_480_77]),
        ([1.0, -2.0, 1.0], [-1.990_047_454_8, 0.990_072_250_4]),
    ];
    let mut weighted = sound.clone();
    for channel in &mut weighted.channels {
        for (b, a) in stages {
            let mut samples: Vec<_> = channel.iter().map(|&sample| f64::from(sample)).collect();
            crate::support::measure::biquad(&mut samples, b, a);
            *channel = samples.into_iter().map(|sample| sample as f32).collect();
        }
    }
    let powers: Vec<_> =
        weighted.levels(0.05).iter().map(|level| 10f64.powf(level / 10.0)).collect();
    decibels(powers.windows(8).map(|window| window.iter().sum::<f64>() / 4.0).fold(0.0, f64::max))
        - 0.691
}

/// A MIDI file of C, E, G and C at full velocity, held for eight seconds.
const CHORD: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x04MTrk\0\0\0\x11\0\x90\x3c\x7f\0\x40\x7f\0\x43\x7f\0\x48\x7f\x40\xff\x2f\0";

#[test]
fn every_preset_speaks_in_time_at_the_same_loudness_with_room_for_a_chord() {
    let scratch = Scratch::new();
    scratch.write("chord.mid", CHORD);
    let (mut levels, mut sounds) = (Vec::new(), BTreeSet::new());
    for file in std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("presets").read_dir().unwrap()
    {
        let Ok(text) = std::fs::read_to_string(file.unwrap().path()) else { continue };
        let preset: toml::Table = text.parse().unwrap();
        let name = preset["name"].as_str().unwrap().to_owned();
        let swell = preset
            .get("parameters")
            .and_then(|listed| listed.get("swell"))
            .map_or(0.25, |swell| swell.to_string().parse().unwrap());
        scratch.write("preset.toml", text);
        let note =
            scratch.render("--preset preset.toml --note 60 --velocity 100 --hold 8 --length 8");
        let onset = note
            .part(0.0..swell)
            .levels(swell.min(0.25) / 10.0)
            .into_iter()
            .fold(f64::MIN, f64::max);
        // An envelope or a roll takes its own time.
        if preset["category"].as_str() != Some("Motion") {
            above(&format!("{name} at its swell time"), onset, note.part(swell..8.0).level() - 6.0);
        }
        levels.push((loudness(&note), name.clone()));
        assert!(sounds.insert(note.level().to_bits()), "{name} sounds like another");
        // The limiter starts at -0.09 dBFS, and a runaway voice would print a warning.
        below(
            &format!("the peak of a chord on {name}"),
            scratch.render("chord.mid --preset preset.toml --length 8").peak(),
            -0.5,
        );
    }
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!(
        levels.len() >= 30
            && levels.len() == scratch.json("presets")["presets"].as_array().unwrap().len()
    );
    assert!(levels[levels.len() - 1].0 - levels[0].0 <= 3.0, "{levels:#?}");
}

#[test]
fn no_preset_loses_over_4_db_in_mono() {
    let (scratch, mut losses) = (Scratch::new(), Vec::new());
    for name in crate::support::factory::preset_names() {
        for key in [36, 43, 48, 55, 60, 67, 72, 79, 84] {
            let preset = name.replace(' ', "-");
            let sound =
                scratch.render(&format!("--preset {preset} --note {key} --hold 4 --length 4"));
            losses.push((name.clone(), key, sound.level() - sound.mono().level()));
        }
    }
    losses.retain(|(_, _, loss)| *loss > 4.0);
    assert!(losses.is_empty(), "{losses:.1?}");
}

/// A sound's level in third octaves, and in tenths of a second. Each is in decibels under the whole or the loudest,
/// down to where it would be masked.
fn spectrum_and_envelope(sound: &Sound) -> [Vec<f64>; 2] {
    let mut bands = vec![0.0; 25];
    for (hertz, power) in sound.even_spectrum().into_iter().filter(|bin| bin.0 >= 50.0) {
        bands
            .get_mut((3.0 * (hertz / 50.0).log2()) as usize)
            .into_iter()
            .for_each(|band| *band += power);
    }
    let (whole, levels) = (bands.iter().sum::<f64>(), sound.levels(0.1));
    let loudest = levels.iter().copied().fold(f64::MIN, f64::max);
    [
        bands.into_iter().map(|power| decibels(power / whole).max(-60.0)).collect(),
        levels.into_iter().map(|level| (level - loudest).max(-40.0)).collect(),
    ]
}

/// Before they were voiced apart, the three leads were 4 to 5 dB from each other by this measure, and the two
/// crystal rubs 3.7 dB. Their loudness is held by the test of every preset.
#[test]
fn the_featured_presets_differ_in_spectrum_or_envelope() {
    let scratch = Scratch::new();
    let listed = scratch.json("presets");
    let mut sounds = Vec::new();
    for preset in listed["presets"].as_array().unwrap() {
        let name = preset["name"].as_str().unwrap().replace(' ', "-");
        if preset["featured"] == true || name == "Crystal-Seven-Rubbed" {
            let playing = if preset["category"] == "Player" {
                "--length 12"
            } else {
                "--note 60 --hold 4 --length 6"
            };
            let sound = scratch.render(&format!("--preset {name} {playing}")).part(0.0..6.0);
            sounds.push((name, spectrum_and_envelope(&sound)));
        }
    }
    assert_eq!(sounds.len(), 30 + 1);
    let mean_square = |(a, b): (&Vec<f64>, &Vec<f64>)| {
        a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64
    };
    for (index, (name, own)) in sounds.iter().enumerate() {
        for (other, theirs) in &sounds[..index] {
            let distance = own.iter().zip(theirs).map(mean_square).sum::<f64>().sqrt();
            above(&format!("decibels between {name} and {other}"), distance, 6.0);
        }
    }
}

#[test]
fn presets_are_what_their_descriptions_say() {
    let scratch = Scratch::new();
    let held =
        |flags: &str| scratch.render(&format!("--note 60 --hold 8 --length 8 --preset {flags}"));
    let rattle = |flags| held(flags).part(2.0..8.0).off_note(hertz(60.0));
    let top = |flags| {
        let sound = held(flags).part(2.0..8.0);
        sound.energy_between(2000.0..20_000.0) - sound.level()
    };
    above("Breath Flute's air over Init's", top("breath-flute") - top("init"), 3.0);
    above("Insects' buzz", top("insects"), -15.0);
    above("MPE Growl's rattle", rattle("mpe-growl"), -12.0);
    below("the same at full pressure", rattle("mpe-growl --set force=20"), -16.0);
    below("Edge of Chatter", rattle("edge-of-chatter"), -20.0);
    above("Edge of Chatter, faster", rattle("edge-of-chatter --set speed=0.55"), -14.0);
    below("Brimming Bowl's pitch", held("brimming-bowl").part(0.0..2.0).pitch(), 180.0);
}

#[test]
fn the_strikes_of_sound_bath_are_nearly_as_loud_as_its_rubs() {
    let scratch = Scratch::new();
    let [strikes, rubs] = [0, 100].map(|rubs| {
        let mut levels = scratch
            .render(&format!("--preset sound-bath --set rubs={rubs} --length 300 --rate 16000"))
            .levels(0.4);
        levels.sort_by(f64::total_cmp);
        levels[levels.len() * 9 / 10]
    });
    near("the loud tenth of the strikes, beside the rubs'", strikes, rubs, 3.0);
}
