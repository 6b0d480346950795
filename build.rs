//! Lists the factory bodies and presets, so that adding one needs only its file.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=presets");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // A file dialog's thread can outlive the plugin, so its code must never be unloaded.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    let root = Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("presets");
    let out = env::var_os("OUT_DIR").unwrap_or_default();
    for (folder, list) in [(root.join("bodies"), "bodies.rs"), (root, "presets.rs")] {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.extension().is_some_and(|ending| ending == "toml") {
                files.push(format!("include_str!({path:?})"));
            }
        }
        files.sort();
        fs::write(Path::new(&out).join(list), format!("&[{}]", files.join(",")))?;
    }
    Ok(())
}
