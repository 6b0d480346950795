//! The set list in a saved project, with each body and each set written once.
//!
//! The field `set_list` is a JSON array with a preset's text for each program. In format 3 each has its own
//! bodies. From format 4 they are in the field `sets`, which is a [`Sets`].

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::body::{Body, BodySet, MAX_BODIES, Member, Trim};
use crate::files::{Document, Error, Result, check_separators};
use crate::instrument::{MAX_PROGRAMS, Patch};
use crate::project::data::{Program, Project, UncheckedSet, Unread};
use crate::project::sharing::Sharing;

#[derive(Default, Serialize, Deserialize)]
struct Sets {
    /// For each program, the index of its set.
    programs: Vec<Option<usize>>,
    /// The index of the present sound's, if the project has no field `body`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    present: Option<usize>,
    sets: Vec<SavedSet>,
    bodies: Vec<SavedBody>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SavedSet {
    name: String,
    /// Each one's key, its level, pan and tune, and the index of its body.
    members: Vec<(u8, [f64; 3], usize)>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum SavedBody {
    /// The index of a member of the set in the field `body`.
    Present(usize),
    Text(String),
}

fn unchecked(set: &BodySet) -> UncheckedSet {
    let members = set.members().iter().map(|one| (one.key, one.trim, Ok(one.body.clone())));
    (set.own_name().into(), members.collect())
}

#[derive(Default)]
struct Writer<'a> {
    sets: Sets,
    /// The members of the set in the field `body`.
    present: &'a [Member],
    sharing: Sharing,
    /// The index of each body that has been written, by its address.
    written: HashMap<usize, usize>,
}

impl Writer<'_> {
    fn add_body(&mut self, body: &std::result::Result<Arc<Body>, Arc<str>>) -> usize {
        let body = body.as_ref().map(|body| self.sharing.body(body));
        let address = match &body {
            Ok(body) => Arc::as_ptr(body).addr(),
            Err(text) => Arc::as_ptr(text).addr(),
        };
        *self.written.entry(address).or_insert_with(|| {
            self.sets.bodies.push(match body {
                Ok(body) => match self.present.iter().position(|member| member.body == body) {
                    Some(index) => SavedBody::Present(index),
                    None => SavedBody::Text(body.to_toml()),
                },
                Err(text) => SavedBody::Text(text.to_string()),
            });
            self.sets.bodies.len() - 1
        })
    }

    fn add_set(&mut self, (name, members): &UncheckedSet) -> usize {
        let members = members.iter().map(|(key, trim, body)| {
            (*key, [trim.level, trim.pan, trim.tune], self.add_body(body))
        });
        let set = SavedSet { name: name.clone(), members: members.collect() };
        self.sets.sets.iter().position(|known| *known == set).unwrap_or_else(|| {
            self.sets.sets.push(set);
            self.sets.sets.len() - 1
        })
    }
}

/// The fields `set_list` and `sets`, where they are needed. `has_body` says whether the field `body` is
/// written.
pub(super) fn write(project: &Project, has_body: bool) -> Result<[Option<String>; 2]> {
    let present = if has_body { project.set().members() } else { &[] };
    let (mut writer, mut texts) = (Writer { present, ..Writer::default() }, Vec::new());
    writer.sets.present = (!has_body).then(|| writer.add_set(&unchecked(project.set())));
    for program in project.set_list() {
        let (text, set) = match program {
            Program::Sound(patch) => {
                let text = patch.settings_text();
                check_separators(&text).map_err(too_long)?;
                (text, Some(unchecked(&patch.set)))
            }
            Program::Unread(unread) => (unread.text.clone(), unread.set.clone()),
            Program::Empty => (String::new(), None),
        };
        texts.push(text);
        let index = set.map(|set| writer.add_set(&set));
        writer.sets.programs.push(index);
    }
    for body in &writer.sets.bodies {
        if let SavedBody::Text(text) = body {
            check_separators(text).map_err(too_long)?;
        }
    }
    let list = (!texts.is_empty()).then(|| serde_json::to_string(&texts));
    let sets = (!writer.sets.sets.is_empty()).then(|| serde_json::to_string(&writer.sets));
    Ok([list.transpose().map_err(Error::new)?, sets.transpose().map_err(Error::new)?])
}

/// Numbers alone cannot take one body or one sound's settings past the reader's limit.
fn too_long(cause: Error) -> Error {
    Error::new(format!("a name or a description {cause}"))
}

/// The sets of `saved`, each as far as it can be read. One that names a body that is not there is `None`.
fn read_sets(saved: &Sets, present: &BodySet, sharing: &mut Sharing) -> Vec<Option<UncheckedSet>> {
    let mut read = |body: &SavedBody| match body {
        SavedBody::Present(index) => present.members().get(*index).map(|one| Ok(one.body.clone())),
        SavedBody::Text(text) => Some(match Body::parse(text) {
            Ok(body) => Ok(sharing.body(&Arc::new(body))),
            Err(_) => Err(Arc::from(&**text)),
        }),
    };
    let bodies: Vec<_> =
        saved.bodies.iter().take((MAX_PROGRAMS + 1) * MAX_BODIES).map(&mut read).collect();
    let member = |&(key, [level, pan, tune], body): &(u8, [f64; 3], usize)| {
        Some((key, Trim { level, pan, tune }, bodies.get(body)?.clone()?))
    };
    let set = |set: &SavedSet| {
        let members = Some(&set.members).filter(|members| members.len() <= MAX_BODIES)?;
        Some((set.name.clone(), members.iter().map(member).collect::<Option<_>>()?))
    };
    saved.sets.iter().map(set).collect()
}

fn checked(set: Option<&UncheckedSet>, sharing: &mut Sharing) -> Result<BodySet> {
    let (name, members) = set.ok_or_else(|| Error::new("its bodies are missing"))?;
    let member = |(key, trim, body): &(u8, Trim, std::result::Result<Arc<Body>, Arc<str>>)| {
        // Reading the text again gives the cause.
        let body = body.clone().or_else(|text| Body::parse(&text).map(Arc::new));
        let body =
            body.map_err(|cause| Error::new(format!("in its body on key {key}, {cause}")))?;
        let is_valid = *key < 128 && trim.is_in_range();
        let member = is_valid.then_some(Member { body, key: *key, trim: *trim });
        member.ok_or_else(|| Error::new("a body's key, level, pan or tune is out of range"))
    };
    let members = members.iter().map(member).collect::<Result<_>>()?;
    Ok(sharing.set(BodySet::new(name.clone(), members)?))
}

/// Reads presets that have their own bodies. Format 3 repeats the same bodies for each sound that is on
/// them, and they are nearly all of its text, so a repeat is not parsed again.
#[derive(Default)]
struct WholePresets<'a>(HashMap<&'a str, BodySet>);

impl<'a> WholePresets<'a> {
    fn read(&mut self, text: &'a str, sharing: &mut Sharing) -> Result<Patch> {
        let start = ["\n[set]\n", "\n[body]\n"].iter().find_map(|heading| text.find(heading));
        let (settings, bodies) = text.split_at(start.unwrap_or(text.len()));
        let with_set = |set: &BodySet| Patch::parse_settings(settings, set.clone()).ok();
        if let Some(patch) = self.0.get(bodies).and_then(with_set) {
            return Ok(patch);
        }
        let mut patch = Patch::parse(text)?;
        patch.set = sharing.set(patch.set);
        if start.is_some() && with_set(&patch.set).as_ref() == Some(&patch) {
            self.0.insert(bodies, patch.set.clone());
        }
        Ok(patch)
    }
}

/// The name in a preset that cannot be read, which may not even be TOML past that line.
fn name_in(text: &str) -> String {
    let line = text.lines().find(|line| line.starts_with("name"));
    let document = line.and_then(|line| Document::parse(line, u32::MAX).ok());
    document.and_then(|document| document.root().text_or_empty("name").ok()).unwrap_or_default()
}

/// Gives `project`, which already has the set in its field `body`, the set list in these two fields. A
/// sound that cannot be read keeps its place, and is no error.
pub(super) fn read(
    project: &mut Project,
    [list, sets]: [Option<&String>; 2],
    sharing: &mut Sharing,
) -> Result<()> {
    let texts: Vec<String> = list
        .map_or(Ok(Vec::new()), |text| serde_json::from_str(text))
        .map_err(|_| Error::new("a list of presets was expected"))?;
    let saved: Sets = sets
        .map_or(Ok(Sets::default()), |text| serde_json::from_str(text))
        .map_err(|_| Error::new("the bodies are damaged"))?;
    if texts.len() > MAX_PROGRAMS {
        return Err(Error::new(format!("there are more than {MAX_PROGRAMS} presets")));
    }
    let sets = read_sets(&saved, project.set(), sharing);
    let set_at = |index: usize| sets.get(index)?.as_ref();
    if let Some(index) = saved.present {
        project.sound.set = checked(set_at(index), sharing)?;
    }
    let (mut whole_presets, mut programs) = (WholePresets::default(), Vec::new());
    for (number, text) in texts.iter().enumerate() {
        let set = saved.programs.get(number).copied().flatten().map(set_at);
        let patch = match set {
            Some(set) => checked(set, sharing).and_then(|set| Patch::parse_settings(text, set)),
            None => whole_presets.read(text, sharing),
        };
        programs.push(match patch {
            Ok(patch) => Program::Sound(Arc::new(patch)),
            Err(_) if text.is_empty() && set.is_none() => Program::Empty,
            Err(problem) => Program::Unread(Arc::new(Unread {
                name: name_in(text),
                problem: problem.to_string(),
                text: text.clone(),
                set: set.flatten().cloned(),
            })),
        });
    }
    project.set_list = Arc::new(programs);
    Ok(())
}
