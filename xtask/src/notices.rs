//! The licence notices of the crates that go into a build.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell;

const HEAD: &str = "Rimsong is built with the Rust standard library (MIT OR Apache-2.0), and with the crates \
listed here, unchanged.\nThe source of each is published on crates.io under the name and version given.\n\
Their licence texts follow the list.\n\n";

/// The files in a crate's `folder` that hold its licences, and those of any fonts that it embeds.
fn licence_files(folder: &Path) -> Vec<PathBuf> {
    let within =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        ["licen", "unlicen", "copying", "copyright", "notice"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    let own = within(folder).filter(is_licence).flat_map(|path| within(&path).chain([path]));
    let of_fonts = within(&folder.join("fonts"))
        .filter(|path| path.extension().is_some_and(|end| end == "txt"));
    own.chain(of_fonts).filter(|path| path.is_file()).collect()
}

/// The notices for a build for these `triples`, with the standalone's crates if it `has_standalone`.
pub fn text(triples: &[String], has_standalone: bool) -> Result<String> {
    let mut tree = shell::cargo();
    tree.args([
        "tree",
        "--locked",
        "--package=rimsong",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
    ]);
    tree.args(triples.iter().map(|triple| format!("--target={triple}")));
    let listed = shell::output(tree.args(has_standalone.then_some("--features=standalone")))?;
    let used: BTreeSet<Vec<_>> =
        listed.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let metadata = shell::metadata(&["--features=rimsong/standalone"])?;
    let (mut text, mut users) = (String::from(HEAD), BTreeMap::<String, Vec<&str>>::new());
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let [name, version, licence, manifest, repository] =
            ["name", "version", "license", "manifest_path", "repository"]
                .map(|key| package[key].as_str().unwrap_or_default());
        if name == "rimsong" || !used.contains(&vec![name, &format!("v{version}")]) {
            continue;
        }
        writeln!(text, "{}", format!("{name} {version}: {licence}  {repository}").trim_end())?;
        let files = licence_files(Path::new(manifest).parent().context("a crate has no folder")?);
        if files.is_empty() {
            // Its package has no text, so its authors are named here.
            let authors =
                package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
            authors.into_iter().try_for_each(|author| writeln!(text, "    by {author}"))?;
        }
        for file in files {
            let notice = String::from_utf8_lossy(&fs::read(file)?).replace('\r', "");
            users.entry(notice.trim().into()).or_default().push(name);
        }
    }
    for (notice, names) in users {
        write!(text, "\n{}\nFor {}:\n\n{notice}\n", "=".repeat(78), names.join(", "))?;
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_cover_what_is_linked_and_the_fonts_but_not_the_tests_crates() {
        let text = text(&[crate::target::WINDOWS.into()], true).unwrap();
        for part in [
            "\nnice-plug 0.",
            "\ncpal 0.",
            "\nwindows-sys 0.",
            "Mozilla Public License",
            "OPEN FONT LICENSE",
        ] {
            assert!(text.contains(part), "{part}");
        }
        for part in ["\nproptest ", "\nx11rb ", "\nserde_derive "] {
            assert!(!text.contains(part), "{part}");
        }
    }
}
