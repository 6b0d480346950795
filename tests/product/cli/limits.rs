//! Each reader at and past its limit, under a cap on memory and time.

use crate::support::command::Scratch;

/// `piece` over and over, to just under `megabytes`.
fn filled(piece: &str, megabytes: usize) -> String {
    piece.repeat(((megabytes << 20) - 200) / piece.len())
}

fn midi(track: &[u8]) -> Vec<u8> {
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk", &(track.len() as u32).to_be_bytes()[..], track].concat()
}

#[test]
fn files_at_and_past_their_limits_are_read_or_refused_within_bounds() {
    let mode = "[[mode]]\norder = 2\nfrequency = 300\ndamping = 1e-4\nmass = 1\n";
    let body =
        |rest: String| format!("format = 1\nname = 'x'\ndiameter = 0.1\n{rest}").into_bytes();
    let keys: String = (0..300_000).map(|key| format!("k{key}=1\n")).collect();
    let table: String =
        (1..1_200_000).map(|row| format!("{row},{},{}\n", row % 7, row % 11)).collect();
    let scratch = Scratch::new();
    for (flag, contents, cause) in [
        ("--body", body(mode.repeat(64)), ""),
        ("--body", body(mode.repeat(65)), "1 to 64 pairs"),
        ("--body", body(filled(mode, 4)), "1 to 64 pairs"),
        ("--body", body(filled("#\n", 33)), "limit of 32 MB"),
        ("--body", body(format!("mode = [{}]", filled("{},", 32))), "limit of 5 million"),
        ("--body", body(filled("a ", 32)), "limit of 5 million"),
        ("--body", body(keys), "unknown key"),
        ("--body", body(format!("mode = {}", filled("[", 4))), "not valid TOML"),
        ("--body", body(format!("mode = [{}]", filled("{},", 4))), "1 to 64 pairs"),
        (
            "--preset",
            format!("format = 1\nbody = 'bowl 2'\nname = '{}'", filled("é", 8)).into(),
            "",
        ),
        ("--preset", filled("#\n", 41).into(), "limit of 40 MB"),
        ("--scale", format!("x\n10000\n{}", "2/1\n".repeat(10_000)).into(), ""),
        ("--scale", "x\n99999999999\n".into(), "1 to 10000"),
        ("--scale", filled("!\n", 2).into(), "limit of 1 MB"),
        ("--keymap", "10001\n".into(), "0 to 10000"),
        ("", midi(&[b"\0\x90\x3c\x7f", filled("\x01\x3c\0", 16).as_bytes()].concat()), ""),
        ("", midi(filled("\0", 17).as_bytes()), "limit of 16 MB"),
        ("capture", table.into(), "no resonance"),
        ("capture", filled(",", 32).into(), "lines of 10000 bytes"),
        ("capture", filled("1\n", 32).into(), "limit of 2000000 lines"),
        ("capture", filled("1\n", 33).into(), "limit of 32 MB"),
    ] {
        scratch.write("big.csv", contents);
        let line = if flag == "capture" {
            "capture big.csv -o out.toml".into()
        } else {
            format!("render -o out.wav --length 0.05 {flag} big.csv")
        };
        let (code, message) = scratch.capped(&line);
        assert!(
            code == Some(if cause.is_empty() { 0 } else { 2 })
                && message.contains(cause)
                && message.len() < 400,
            "{flag} ({cause}): {code:?}: {message:.400}"
        );
    }
    assert!(scratch.capped("render -o out.wav --body /dev/zero").1.contains("limit of 32 MB"));
    scratch.write("long.mid", midi(b"\xff\xff\xff\x7f\x90\x3c\x7f"));
    assert!(scratch.capped("render -o out.wav long.mid").1.contains("a WAV file holds"));
}

#[test]
fn only_the_start_of_an_endless_recording_is_read() {
    let scratch = Scratch::new();
    let header = b"RIFF\xff\xff\xff\x7fWAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x10\0data\0\0\0\x7f";
    scratch.write("long.wav", header);
    std::fs::File::options()
        .write(true)
        .open(scratch.path("long.wav"))
        .unwrap()
        .set_len(1 << 31)
        .unwrap();
    assert!(scratch.capped("capture long.wav -o out.toml").1.contains("is silent"));
}
