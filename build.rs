//! Lists the factory bodies, sets and presets and the manual's files, so that adding one needs only
//! its file.

use std::{env, fs, io, path::Path};

/// Writes `list`: a Rust slice with an entry for each file in `folder` that has one of these
/// `endings`. `entry` is given the file's name, and an expression for its path.
fn write_list(
    list: &str,
    folder: &str,
    endings: &[&str],
    entry: fn(&str, &str) -> String,
) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut entries = Vec::new();
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        if endings.iter().any(|ending| name.ends_with(ending)) {
            // The list holds no absolute path, so it stays true if the checkout moves.
            let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/{folder}/", {name:?})"#);
            entries.push(entry(&name, &path));
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").unwrap_or_default();
    fs::write(Path::new(&out).join(list), format!("&[{}]", entries.join(",")))
}

fn main() -> io::Result<()> {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // A file dialog's thread can outlive the plugin, so its code must never be unloaded.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    for (list, folder) in
        [("bodies.rs", "presets/bodies"), ("sets.rs", "presets/sets"), ("presets.rs", "presets")]
    {
        write_list(list, folder, &[".toml"], |_, path| format!("include_str!({path})"))?;
    }
    write_list("docs.rs", "docs", &[".md", ".png", ".mid"], |name, path| {
        format!("({name:?}, include_bytes!({path}))")
    })
}
