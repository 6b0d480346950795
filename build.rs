//! Lists the factory bodies, sets and presets, so that adding one needs only its file.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=presets");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // A file dialog's thread can outlive the plugin, so its code must never be unloaded.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    let out = env::var_os("OUT_DIR").unwrap_or_default();
    for (folder, list) in
        [("presets/bodies", "bodies.rs"), ("presets/sets", "sets.rs"), ("presets", "presets.rs")]
    {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.extension().is_some_and(|ending| ending == "toml") {
                // The list holds no absolute path, so it stays true if the checkout moves.
                let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?})"#);
                files.push(format!("include_str!({path})"));
            }
        }
        files.sort();
        fs::write(Path::new(&out).join(list), format!("&[{}]", files.join(",")))?;
    }
    Ok(())
}
