//! Paths and files that some systems find awkward.

use std::fs;
use std::io::Read;

use crate::support::command::Scratch;

#[test]
fn paths_may_have_spaces_and_other_scripts() {
    let scratch = Scratch::new();
    let run = |words: &[&str]| {
        let output = scratch.output_of(words.iter().copied());
        assert!(output.status.success(), "{words:?}: {}", String::from_utf8_lossy(&output.stderr));
    };
    fs::create_dir(scratch.path("Мои чаши & 鈴")).unwrap();
    let [sound, body] =
        ["wav", "toml"].map(|ending| format!("Мои чаши & 鈴/Inácio's bowl, 100%.{ending}"));
    run(&["render", "--note", "60", "--length", "4", "--set", "gesture=strike", "-o", &sound]);
    run(&["capture", &sound, "-o", &body]);
    let whole = scratch.path(&body);
    run(&[
        "render",
        "--note",
        "67",
        "--length",
        "3",
        "--hold",
        "3",
        "--body",
        whole.to_str().unwrap(),
        "-o",
        &sound,
    ]);
    scratch.sound(&sound).part(1.0..3.0).sings(67.0);
    assert!(fs::read_to_string(whole).unwrap().contains("Inácio's bowl"));
}

#[test]
fn replacing_a_file_that_is_open_loses_neither_the_old_nor_the_new() {
    let scratch = Scratch::new();
    scratch.write("take.wav", "old");
    let mut options = fs::File::options();
    // As most Windows programs open a file: others may read it, but not replace it.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 1);
    let mut open = options.read(true).open(scratch.path("take.wav")).unwrap();
    let line = "render --note 60 --length 1 -o take.wav";
    if cfg!(windows) {
        scratch.refuses(line, "open in another program. The new file is kept as take-2.wav");
    } else {
        scratch.run(line);
    }
    assert_eq!(scratch.sound(if cfg!(windows) { "take-2.wav" } else { "take.wav" }).seconds(), 1.0);
    let mut old = String::new();
    open.read_to_string(&mut old).unwrap();
    assert_eq!(old, "old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1 + usize::from(cfg!(windows)));
}
