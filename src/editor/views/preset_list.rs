//! The list of presets: stepping through it, and saving, renaming and deleting the user's own.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::editor::context::EditorContext;
use crate::editor::widgets::prompt::{Prompt, PromptResult};
use crate::files::{Result, excerpt, same_name};
use crate::instrument::Patch;

#[derive(Clone)]
pub struct Entry {
    pub patch: Patch,
    /// Its name, with an ending if an earlier entry has the same. Favourites are kept by this.
    pub label: String,
    /// `None` for a factory preset.
    pub file: Option<PathBuf>,
}

enum PromptKind {
    Save,
    Rename(Entry),
    Delete(Entry),
}

#[derive(Default)]
pub struct PresetList {
    /// The factory presets, followed by the user's.
    pub all: Vec<Entry>,
    pub favourites: BTreeSet<String>,
    /// The label of the preset loaded last.
    loaded: Option<String>,
    prompt: Option<(PromptKind, Prompt)>,
}

impl PresetList {
    /// Reads the user's presets and favourites again, since another instance may have changed them.
    /// Returns the first error, and keeps whatever could be read.
    pub fn refresh(&mut self, editor: &EditorContext) -> Result<()> {
        self.all.clear();
        Patch::factory().iter().for_each(|patch| self.push(patch.clone(), None));
        let mut outcome = Ok(());
        for (file, patch) in editor.library.read::<Patch>() {
            outcome = outcome.and(patch.map(|patch| self.push(patch, Some(file))));
        }
        outcome.and(editor.library.favourites().map(|names| self.favourites = names))
    }

    /// Save refuses a factory preset's name, but a file from elsewhere can have any.
    fn push(&mut self, patch: Patch, file: Option<PathBuf>) {
        let (mut label, mut count) = (patch.name.clone(), 0);
        while self.all.iter().any(|entry| entry.label == label) {
            count += 1;
            let number = if count > 1 { format!(" {count}") } else { String::new() };
            label = format!("{} (yours{number})", patch.name);
        }
        self.all.push(Entry { patch, label, file });
    }

    fn has_user_preset(&self, name: &str) -> bool {
        self.all.iter().any(|entry| entry.file.is_some() && entry.patch.name == name)
    }

    fn is_factory_name(name: &str) -> bool {
        Patch::factory().iter().any(|patch| same_name(&patch.name, name))
    }

    /// The index of the preset that has the sound's name. Of several, it is the one that matches
    /// the sound, or else the one loaded last.
    pub fn current(&self, editor: &EditorContext) -> Option<usize> {
        let name = editor.project.sound().name.clone();
        (0..self.all.len()).filter(|&index| self.all[index].patch.name == name).max_by_key(
            |&index| {
                let Entry { patch, label, .. } = &self.all[index];
                (editor.project.plays(patch), self.loaded.as_ref() == Some(label))
            },
        )
    }

    /// Whether the current sound differs from every preset that has its name.
    pub fn is_modified(&self, editor: &EditorContext) -> bool {
        self.current(editor).is_none_or(|index| !editor.project.plays(&self.all[index].patch))
    }

    pub fn load(&mut self, editor: &mut EditorContext, index: usize) {
        self.loaded = Some(self.all[index].label.clone());
        editor.load_patch(&self.all[index].patch);
    }

    /// Loads the preset that is `step` places from the current one in the list of indices `among`.
    pub fn step(&mut self, editor: &mut EditorContext, among: &[usize], step: isize) {
        let current = self.current(editor);
        let place = among.iter().position(|&index| Some(index) == current);
        let next =
            place.map_or(0, |place| (place as isize + step).rem_euclid(among.len() as isize));
        if let Some(&index) = among.get(next as usize) {
            self.load(editor, index);
        }
    }

    pub fn set_favourite(&mut self, editor: &mut EditorContext, name: &str, is_favourite: bool) {
        editor.ok_or_report(editor.library.set_favourite(name, is_favourite));
        self.favourites = editor.library.favourites().unwrap_or_default();
    }

    pub fn begin_saving(&mut self, editor: &mut EditorContext) {
        let outcome = self.refresh(editor);
        editor.ok_or_report(outcome);
        let old = self.current(editor).map(|index| &self.all[index].patch);
        let mut name = editor.project.sound().name.clone();
        if Self::is_factory_name(&name) && !self.has_user_preset(&name) {
            let numbered = (2..).map(|number| format!("My {name} {number}"));
            let mut names = [format!("My {name}")].into_iter().chain(numbered);
            name = names.find(|name| !self.has_user_preset(name)).unwrap_or_default();
        }
        let fields = [
            ("Name", name),
            ("Category", old.map(|patch| patch.category.clone()).unwrap_or_default()),
            ("Description", old.map(|patch| patch.description.clone()).unwrap_or_default()),
        ];
        self.prompt = Some((PromptKind::Save, Prompt::new("Save this sound", fields)));
    }

    pub fn begin_renaming(&mut self, index: usize) {
        let entry = self.all[index].clone();
        let prompt = Prompt::new("Rename this preset", [("Name", entry.patch.name.clone())]);
        self.prompt = Some((PromptKind::Rename(entry), prompt));
    }

    pub fn begin_deleting(&mut self, index: usize) {
        let (entry, mut prompt) = (self.all[index].clone(), Prompt::new("Delete this preset?", []));
        prompt.note =
            format!("“{}” moves to the folder “deleted”, beside your presets.", entry.label);
        self.prompt = Some((PromptKind::Delete(entry), prompt));
    }

    /// Shows the save, rename or delete prompt if one is open, and acts when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some((kind, mut prompt)) = self.prompt.take() else { return };
        let accept = match &kind {
            PromptKind::Delete(_) => Ok("Delete preset"),
            PromptKind::Save if self.has_user_preset(prompt.text(0)) => Ok("Replace your preset"),
            _ if self.has_user_preset(prompt.text(0)) => Err("One of your presets has this name."),
            _ if Self::is_factory_name(prompt.text(0)) => Err("A factory preset has this name."),
            PromptKind::Save => Ok("Save preset"),
            PromptKind::Rename(_) => Ok("Rename preset"),
        };
        match prompt.show(ctx, accept) {
            Some(PromptResult::Accepted) => {
                let outcome = Self::apply(kind, &prompt, editor).map(|done| editor.show_info(done));
                editor.ok_or_report(outcome.and(self.refresh(editor)));
                self.loaded = None;
            }
            Some(PromptResult::Cancelled) => {}
            None => self.prompt = Some((kind, prompt)),
        }
    }

    /// Does what an accepted prompt asked, and returns the words that confirm it.
    fn apply(kind: PromptKind, prompt: &Prompt, editor: &mut EditorContext) -> Result<String> {
        let library = editor.library.clone();
        match kind {
            PromptKind::Delete(entry) => {
                entry.file.iter().try_for_each(|file| library.delete_preset(file, &entry.label))?;
                return Ok(format!("Deleted “{}”.", excerpt(&entry.label)));
            }
            PromptKind::Save => {
                let [name, category, description] =
                    [0, 1, 2].map(|field| prompt.text(field).into());
                library.save(&Patch {
                    name,
                    category,
                    description,
                    ..editor.project.sound().clone()
                })?;
                editor.saved_set = Some(editor.body_set());
            }
            PromptKind::Rename(old) => {
                let renamed = Patch { name: prompt.text(0).into(), ..old.patch };
                old.file
                    .iter()
                    .try_for_each(|file| library.rename_preset(file, &old.label, &renamed))?;
            }
        }
        editor.edit(|project| project.rename(prompt.text(0)));
        Ok(format!("Saved “{}” among your presets.", excerpt(prompt.text(0))))
    }
}
