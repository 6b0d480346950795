//! Laying the plugin's library out as a CLAP and a VST3 bundle.
//!
//! The framework's bundler is not used. It misnames the folder for Windows on Arm, and gives every macOS
//! bundle the same id and version.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::bundler::Bundler;
use crate::target::{System, Target, architecture};
use crate::{files, shell};

/// Builds the release bundles and the `rimsong` command for this machine. Returns the bundles' folder.
pub fn build() -> Result<PathBuf> {
    let (target, bundled) = (Target::native()?, shell::target()?.join("bundled"));
    shell::run(target.cargo("build").args(["--release", "--package", "rimsong"]))?;
    make(&target.output("release").join(target.system.library()), &target.triple, &bundled)?;
    println!("Wrote {} in {}", Bundler::read()?.bundles().join(" and "), bundled.display());
    Ok(bundled)
}

/// Makes both bundles in `folder`, of a `library` that was built for `triple`.
pub fn make(library: &Path, triple: &str, folder: &Path) -> Result<()> {
    let bundler = Bundler::read()?;
    lay_out(&bundler, library, triple, &shell::version()?, folder)?;
    if cfg!(target_os = "macos") && System::of(triple)? == System::MacOs {
        // Apple silicon loads only signed code, and a signature with no identity is enough.
        for bundle in bundler.bundles() {
            shell::run(
                Command::new("codesign").args(["--force", "--sign", "-"]).arg(folder.join(bundle)),
            )?;
        }
    }
    Ok(())
}

fn lay_out(
    bundler: &Bundler,
    library: &Path,
    triple: &str,
    version: &str,
    folder: &Path,
) -> Result<()> {
    let (system, [clap, vst3]) =
        (System::of(triple)?, bundler.bundles().map(|name| folder.join(name)));
    let name = &bundler.name;
    // Writing over a library that a host has loaded would crash it.
    files::remove(&clap)?;
    files::remove(&vst3)?;
    if system == System::MacOs {
        for (bundle, format) in [(clap, "clap"), (vst3, "vst3")] {
            files::copy(library, &bundle.join("Contents/MacOS").join(name))?;
            files::write(
                &bundle.join("Contents/Info.plist"),
                &property_list(bundler, format, version),
            )?;
            files::write(&bundle.join("Contents/PkgInfo"), "BNDL????")?;
        }
        return Ok(());
    }
    let within = match (system, architecture(triple)) {
        (System::Windows, "aarch64") => format!("arm64-win/{name}.vst3"),
        (System::Windows, "i686") => format!("x86-win/{name}.vst3"),
        (System::Windows, other) => format!("{other}-win/{name}.vst3"),
        (_, "i686") => format!("i386-linux/{name}.so"),
        (_, other) => format!("{}-linux/{name}.so", other.trim_end_matches("gc")),
    };
    files::copy(library, &clap)?;
    files::copy(library, &vst3.join("Contents").join(within))
}

fn property_list(bundler: &Bundler, format: &str, version: &str) -> String {
    let entries = [
        ("CFBundleExecutable", bundler.name.as_str()),
        ("CFBundleIdentifier", &format!("{}.{format}", bundler.id)),
        ("CFBundleName", &bundler.name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", bundler.oldest(System::MacOs)),
    ];
    let entries = entries.map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n"));
    let head = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!("{head}\n<plist version=\"1.0\"><dict>\n{}</dict></plist>\n", entries.concat())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn bundled(triple: &str) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("library");
        fs::write(&library, "code").unwrap();
        lay_out(&Bundler::read().unwrap(), &library, triple, "1.2.3", folder.path()).unwrap();
        folder
    }

    #[test]
    fn the_library_is_where_each_systems_hosts_look() {
        for (triple, clap, vst3) in [
            ("x86_64-unknown-linux-gnu", "", "x86_64-linux/Rimsong.so"),
            ("aarch64-unknown-linux-gnu", "", "aarch64-linux/Rimsong.so"),
            ("x86_64-pc-windows-gnu", "", "x86_64-win/Rimsong.vst3"),
            ("aarch64-pc-windows-msvc", "", "arm64-win/Rimsong.vst3"),
            ("aarch64-apple-darwin", "/Contents/MacOS/Rimsong", "MacOS/Rimsong"),
        ] {
            let folder = bundled(triple);
            for path in [format!("Rimsong.clap{clap}"), format!("Rimsong.vst3/Contents/{vst3}")] {
                assert_eq!(fs::read(folder.path().join(&path)).unwrap(), b"code", "{path}");
            }
        }
    }

    #[test]
    fn each_macos_bundle_has_an_id_of_its_own_and_our_version() {
        let folder = bundled("x86_64-apple-darwin");
        for format in ["clap", "vst3"] {
            let path = folder.path().join(format!("Rimsong.{format}/Contents/Info.plist"));
            let list = fs::read_to_string(path).unwrap();
            assert!(
                list.contains(&format!("Identifier</key><string>org.rimsong.rimsong.{format}<"))
            );
            assert_eq!(list.matches("<string>1.2.3</string>").count(), 2);
            assert!(list.contains("MinimumSystemVersion</key><string>11.0<"));
        }
    }
}
