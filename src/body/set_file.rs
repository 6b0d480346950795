//! The set file: TOML, described in docs/files.md. A body file is read as a set of one.

use std::path::Path;

use super::file::{FORMAT, LIMIT_MB};
use super::{Body, BodySet, MAX_BODIES, Member, Trim, note_names};
use crate::files::{self, Document, Error, Result, Table, Value, quoted};

/// Reads a key's number, or its name such as "C#4".
fn key(given: Value) -> Result<u8> {
    let Some(name) = given.as_text() else { return Ok(given.whole(0..=127)? as u8) };
    let is_name = name.trim_start().starts_with(char::is_alphabetic);
    let key = note_names::parse(name).filter(|_| is_name).map(note_names::key_of);
    key.filter(|key| (-0.5..127.5).contains(key))
        .map(|key| key.round() as u8)
        .ok_or_else(|| given.error("must be a number from 0 to 127, or a note such as \"C#4\""))
}

impl Member {
    fn from_table(table: Table) -> Result<Self> {
        let body = Body::from_table_beside(table, &["key", "level", "pan", "tune"])?;
        let number = |key, range| table.get(key).map_or(Ok(0.0), |given| given.number(range));
        let trim = Trim {
            level: number("level", Trim::LEVEL)?,
            pan: number("pan", Trim::PAN)?,
            tune: number("tune", Trim::TUNE)?,
        };
        Ok(Self { trim, ..Self::new(body, key(table.require("key")?)?) })
    }

    fn to_table(&self, prefix: &str) -> String {
        let mut text = format!("key = {}  # {}\n", self.key, note_names::key_name(self.key));
        let Trim { level, pan, tune } = self.trim;
        for (key, value) in [("level", level), ("pan", pan), ("tune", tune)] {
            text.extend((value != 0.0).then(|| format!("{key} = {value:?}\n")));
        }
        text + &self.body.to_table(prefix)
    }
}

impl BodySet {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        files::read_text(path, LIMIT_MB, Self::parse)
    }

    /// Reads the text of a set file or a body file.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let document = Document::parse(text, FORMAT)?;
        let root = document.root();
        if root.get("parameters").is_some()
            || root.get("body").is_some_and(|body| body.as_text().is_some())
        {
            return Err(Error::new("this is a preset, not a body"));
        }
        let is_set = root.get("body").is_some();
        let set = if is_set { Self::from_table(root)? } else { Body::from_table(root)?.into() };
        root.require("format")?;
        Ok(set)
    }

    pub(crate) fn from_table(table: Table) -> Result<Self> {
        table.expect_keys(&["format", "name", "body"])?;
        let listed = table.require("body")?;
        let items = listed.items();
        if items.len() > MAX_BODIES {
            let count = items.len();
            return Err(
                listed.error(format!("is given {count} times; a set has up to {MAX_BODIES}"))
            );
        }
        let mut members = Vec::<Member>::new();
        for item in items {
            let member = Member::from_table(item.table()?)?;
            if let Some(other) = members.iter().find(|other| other.key == member.key) {
                let other = files::excerpt(&other.body.name);
                let cause = format!("is {}, which `{other}` already has", member.key);
                return Err(item.table()?.require("key")?.error(cause));
            }
            members.push(member);
        }
        Self::new(table.text_or_empty("name")?, members).map_err(|error| listed.locate(error))
    }

    /// The text of a file that reads back as exactly this set. For a single body it is a body file.
    pub(crate) fn to_toml(&self) -> String {
        match self.as_single() {
            Some(body) => body.to_toml(),
            None => format!("format = {FORMAT}\n{}", self.to_table("")),
        }
    }

    /// [`BodySet::to_toml`], unless that is too large to be read back.
    pub(crate) fn file_text(&self) -> Result<String> {
        files::readable(self.to_toml(), LIMIT_MB)
    }

    /// The set's keys, with `prefix` before the name of each table inside it.
    pub(crate) fn to_table(&self, prefix: &str) -> String {
        let mut text = format!("name = {}\n", quoted(self.own_name()));
        for member in self.members() {
            text += &format!("\n[[{prefix}body]]\n{}", member.to_table(&format!("{prefix}body.")));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO: &str = include_str!("../../tests/fixtures/set-3.toml");

    #[test]
    fn sets_survive_being_written() {
        for set in BodySet::factory().iter().cloned().chain(BodySet::parse(TWO)) {
            let mut renamed = set.clone();
            renamed.rename("a/b \"c\" \\ é\n[[body]]".into());
            for set in [set, renamed] {
                assert_eq!(BodySet::parse(&set.to_toml()), Ok(set));
            }
        }
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        for (from, to, message) in [
            ("key = \"G4\"", "key = 62", "line 21: `key` is 62, which `Low` already has"),
            ("key = \"G4\"", "key = \"H4\"", "line 21: `key` must be a number from 0 to 127, or a"),
            ("key = \"G4\"", "key = 128", "line 21: `key` must be a whole number from 0 to 127"),
            ("key = \"G4\"", "", "line 20: `key` is missing"),
            ("pan = -0.5", "pna = -0.5", "line 7: unknown key `pna`; the nearest is `pan`"),
            ("pan = -0.5", "pan = -50", "line 7: `pan` must be a number from -1 to 1, not -50"),
        ] {
            let error = BodySet::parse(&TWO.replace(from, to)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
        assert!(Body::parse(TWO).unwrap_err().to_string().contains("a set of bodies"));
    }

    #[test]
    fn fuzzed_sets_are_refused_or_save_whole() {
        files::fuzz::text(&[TWO], |text| {
            let set = BodySet::parse(text).ok()?;
            assert_eq!(BodySet::parse(&set.to_toml()), Ok(set));
            Some(())
        });
    }
}
