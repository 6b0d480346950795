//! `rimsong capture` for a whole set: from several recordings, a folder or one take.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{arguments, terminal};
use crate::body::{BodySet, Layout, Member, note_names};
use crate::files::{Error, Result, WholeFile, write_whole};
use crate::instrument::TEST_STRIKE;
use crate::workshop::capture::{SetCapture, capture_files, capture_take, recordings_in};

pub(super) struct Request<'a> {
    pub recordings: &'a [PathBuf],
    /// Whether the one recording is a take of several bowls.
    pub is_take: bool,
    pub output: &'a Path,
    pub name: Option<&'a str>,
    pub layout: Layout,
    pub json: bool,
}

pub(super) fn run(request: &Request) -> Result<()> {
    let &Request { recordings, is_take, output, layout, .. } = request;
    if is_take && (recordings.len() > 1 || recordings[0].is_dir()) {
        return Err(Error::new(
            "--several is for one recording of several bowls; leave it out for a folder or for several files",
        ));
    }
    let inputs: Vec<_> = recordings.iter().flat_map(|path| recordings_in(path)).flatten().collect();
    arguments::refuse_overwriting_inputs(output, inputs.iter().map(|input| Some(&**input)))?;
    // A set can take minutes, so an output that cannot be written is refused first.
    drop(WholeFile::create(output)?);
    let mut captured = terminal::with_progress(|progress| {
        if is_take {
            capture_take(&recordings[0], TEST_STRIKE, progress)
        } else {
            capture_files(recordings, TEST_STRIKE, progress)
        }
    })?;
    captured.fit(layout);
    let SetCapture { name, bodies, failures, warnings } = captured;
    failures.iter().chain(&warnings).for_each(|message| eprintln!("warning: {message}"));
    let set = BodySet::placed(request.name.map_or(name, String::from), bodies, layout)?;
    let summary = summary(&set, failures.len(), layout);
    write_whole(output, format!("# {summary}\n{}", set.to_toml()).as_bytes())?;
    if !request.json {
        return terminal::print(&format!("{summary}\n\n{}", table(&set)));
    }
    let bodies: Vec<_> = set.members().iter().map(describe).collect();
    terminal::print_json(&json!({
        "name": set.name(), "bodies": bodies, "failures": failures, "warnings": warnings, "summary": summary,
    }))
}

fn summary(set: &BodySet, failures: usize, layout: Layout) -> String {
    let mut text = match set.members() {
        [first, .., last] => {
            let [low, high] = [first, last].map(|member| note_names::key_name(member.key));
            format!("{} bodies, on keys from {low} to {high}.", set.members().len())
        }
        members => format!("1 body, on {}.", note_names::key_name(members[0].key)),
    };
    if failures > 0 {
        text += &format!(" {failures} more could not be captured.");
    }
    if layout == Layout::WhiteKeys {
        text += " Set Keys to measured (--set keys=measured) to hear each on its white key at its own pitch.";
    }
    text
}

fn table(set: &BodySet) -> String {
    let row = |Member { body, key, .. }: &Member| {
        format!(
            "{key:>3} {:<5}{:>10.2}   {:<9}{:>8}   {}\n",
            note_names::key_name(*key),
            body.pitch(),
            note_names::name(body.pitch()),
            body.modes.len(),
            body.name
        )
    };
    let rows: String = set.members().iter().map(row).collect();
    format!("key       pitch, Hz   note     partials   name\n{rows}")
}

fn describe(member: &Member) -> serde_json::Value {
    let mut object = super::report::described(&member.body, json!({}));
    object["key"] = json!(member.key);
    object
}
