//! The manual's `rimsong` commands, typed as they stand.

use std::path::Path;

use crate::playing::songs::{Song, file};
use crate::support::command::Scratch;
use crate::workshop::capture::accelerance;
use crate::workshop::formats::with_strike;
use crate::workshop::set_capture::{Take, record};

/// With the files that the manual expects its reader to have.
fn readers_folder() -> Scratch {
    let scratch = with_strike();
    scratch.ffmpeg("-i in.wav -b:a 256k strike.m4a");
    Take::of_bowls(3, 1).0.write(&scratch, "take.wav");
    std::fs::create_dir(scratch.path("bowls")).unwrap();
    record(&scratch, "bowls/low.wav", 57.0);
    record(&scratch, "bowls/high.wav", 64.0);
    scratch.write("accelerance.csv", accelerance());
    scratch.write("just.scl", "A just pentatonic\n5\n9/8\n5/4\n3/2\n5/3\n2/1\n");
    let tracks = ["", "0:903c64 900:803c00", "500:914064 1400:814000"];
    scratch.write("song.mid", file(&tracks.map(|track| Song::new(track).track())));
    scratch.write("cue.mid", include_bytes!("../../../docs/cue.mid"));
    scratch
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_command_runs_and_writes_what_it_names() {
    let scratch = readers_folder();
    let pages = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let manual: String = pages
        .map(|page| page.unwrap().path())
        .filter(|page| page.extension().is_some_and(|kind| kind == "md"))
        .map(|page| std::fs::read_to_string(page).unwrap())
        .collect();
    let commands: Vec<_> =
        manual.lines().filter_map(|line| line.strip_prefix("rimsong ")).collect();
    assert!(commands.len() > 10, "{commands:?}");
    for command in commands {
        let words = shlex::split(command).unwrap();
        let writes = ["-o", "--wav", "--figure", "--stl", "--csv", "--surfaces", "--midi-out"];
        let flags = words.windows(2).filter(|flag| writes.contains(&flag[0].as_str()));
        let written: Vec<_> = flags.map(|flag| scratch.path(&flag[1])).collect();
        // An earlier command's file stays until now, since another may read it.
        written.iter().for_each(|path| _ = std::fs::remove_file(path));
        let output = scratch.output_of(words.iter().map(String::as_str));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && message.is_empty(), "{command}: {message}");
        for path in written {
            assert!(path.metadata().is_ok_and(|file| file.len() > 100), "{command}: {path:?}");
        }
    }
}
