//! One strike in every audio format that `capture` reads, whole and cut short.

use crate::support::command::Scratch;
use crate::workshop::capture::{BOWL, finds, strike};

/// A folder with one strike of a bowl in `in.wav`.
pub fn with_strike() -> Scratch {
    let scratch = Scratch::new();
    scratch.write_sound("in.wav", &strike(&BOWL[..4], 44_100.0, 10.0, &[(0.3, 1.0)], 13));
    scratch
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_format_gives_the_same_bowl_and_a_cut_file_a_warning() {
    let scratch = with_strike();
    // The flag says whether the format can show that it was cut.
    for (name, flags, knows_its_end) in [
        ("a.aiff", "-c:a pcm_s24be", true),
        ("a.flac", "-ac 6", true),
        ("a.ogg", "-q:a 8", true),
        ("a.opus", "-b:a 192k", true),
        ("b.opus", "-b:a 384k -ac 6", true),
        ("a.webm", "-c:a libopus -b:a 192k", true),
        ("b.webm", "-c:a libvorbis -q:a 8", true),
        ("live.webm", "-c:a libopus -b:a 192k -live 1", false),
        ("a.caf", "-c:a pcm_s16be", true),
        ("b.caf", "-c:a alac", false),
        ("a.mp3", "-b:a 256k", true),
        ("b.mp3", "-q:a 0 -write_xing 0", false),
        ("a.aac", "-b:a 256k", false),
        ("a.m4a", "-b:a 256k -movflags +faststart", true),
        ("b.m4a", "-c:a alac", false),
        ("b.wav", "-c:a pcm_u8 -ar 11025 -ac 1", true),
        ("rf64.wav", "-rf64 always", true),
        ("a.w64", "-c:a pcm_s24le", true),
    ] {
        scratch.ffmpeg(&format!("-i in.wav {flags} {name}"));
        let found = scratch.capture(name);
        finds(name, &found, &BOWL[..4], &[2, 3, 4, 5]);
        assert_eq!(found["warnings"], serde_json::json!([]), "{name}");
        assert!(found["analysed_s"][1].as_f64().unwrap() > 9.9, "{name}: {found}");
        if knows_its_end {
            let bytes = std::fs::read(scratch.path(name)).unwrap();
            scratch.write(name, &bytes[..bytes.len() * 2 / 3]);
            let found = scratch.capture(name);
            assert_eq!(found["modes"].as_array().unwrap().len(), 4, "{name}: {found}");
            assert!(found["warnings"].to_string().contains("cut short"), "{name}: {found}");
        }
    }
    for (name, format) in
        [("a.wma", "WMA"), ("a.wv", "WavPack"), ("a.au", "Sun"), ("a.ac3", "Dolby")]
    {
        scratch.ffmpeg(&format!("-i in.wav {name}"));
        scratch.refuses(&format!("capture {name} -o body.toml"), &format!("{name}: is {format}"));
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_gives_the_same_bowl_or_the_true_reason_why_not() {
    let scratch = with_strike();
    scratch.ffmpeg(
        "-f lavfi -i testsrc=s=128x96:r=2:d=10 -c:v libx265 -x265-params log-level=none video.mp4",
    );
    let film = |name: &str, flags: &str| {
        scratch.ffmpeg(&format!("-i video.mp4 -i in.wav -c:v copy -b:a 256k {flags} {name}"));
    };
    let dolby_first = "-map 0 -map 1 -map 1 -c:a:0 ac3 -c:a:1 aac";
    for (name, flags) in [
        ("a.mp4", ""),
        ("b.mp4", dolby_first),
        ("a.mkv", dolby_first),
        ("a.mov", "-c:a pcm_s24be"),
        ("b.mov", "-c:a alac"),
        ("a.3gp", "-c:v h263 -c:a aac -ar 44100"),
    ] {
        film(name, flags);
        let found = scratch.capture(name);
        finds(name, &found, &BOWL[..4], &[2, 3, 4, 5]);
        assert_eq!(found["warnings"], serde_json::json!([]), "{name}");
    }
    for (name, flags, cause) in [
        ("mute.mp4", "-an", "has no audio track"),
        ("mute.mkv", "-an", "has no audio track"),
        ("ac3.mp4", "-c:a ac3", "has its sound in Dolby Digital"),
        ("ac3.mkv", "-c:a ac3", "has its sound in Dolby Digital"),
        ("mp2.mp4", "-c:a mp2", "has its sound in MPEG layer 1 or 2"),
        ("six.mp4", "-ac 6", "has its sound in a kind of AAC"),
        (
            "pce.mp4",
            "-c:a aac -aac_pce 1",
            "has its sound in AAC whose channels are laid out by a program config",
        ),
        ("acm.mkv", "-c:a pcm_mulaw", "has its sound in the codec \"A_MS/ACM\""),
        ("a.mts", "-c:a ac3", "is an MPEG transport stream"),
    ] {
        film(name, flags);
        scratch.refuses(&format!("capture {name} -o body.toml"), &format!("{name}: {cause}"));
    }
}

#[test]
fn a_wav_with_no_length_or_a_false_one_is_read_as_far_as_it_goes() {
    let scratch = with_strike();
    let whole = std::fs::read(scratch.path("in.wav")).unwrap();
    let expected = scratch.capture("in.wav");
    let length = whole.windows(4).position(|name| name == b"data").unwrap() + 4;
    for unknown in [0, 0x7fff_ffff, u32::MAX] {
        let mut streamed = whole.clone();
        for at in [4, length] {
            streamed[at..at + 4].copy_from_slice(&unknown.to_le_bytes());
        }
        scratch.write("in.wav", streamed);
        assert_eq!(scratch.capture("in.wav"), expected);
    }
    scratch.write("cut.wav", &whole[..2_000_001]);
    let warnings = scratch.capture("cut.wav")["warnings"].to_string();
    assert!(warnings.contains("cut short, so only its first 5.7 s"), "{warnings}");
    for end in [0, 10, 20, 30, length + 4] {
        scratch.write("cut.wav", &whole[..end]);
        scratch.refuses(
            "capture cut.wav -o body.toml",
            if end < 12 { "not a recording" } else { "cut short" },
        );
    }
}
