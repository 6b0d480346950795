//! Loading presets, and the prompts for saving, renaming and deleting the user's own.

use crate::editor::context::EditorContext;
use crate::editor::widgets::prompt::{Prompt, PromptResult};
use crate::files::{Result, excerpt};
use crate::instrument::Patch;
use crate::panics::lock;
use crate::project::{Catalogue, Entry, Group};

enum PromptKind {
    Save,
    Rename(Entry),
    Delete(Entry),
}

#[derive(Default)]
pub struct PresetList {
    pub catalogue: Catalogue,
    /// The group that was last chosen in the browser.
    pub group: Group,
    prompt: Option<(PromptKind, Prompt)>,
}

impl PresetList {
    /// Whether loading a preset leaves the bodies as they are.
    pub fn is_locked(&self, editor: &EditorContext) -> bool {
        lock(&editor.shared.body_lock)
            .unwrap_or_else(|| self.catalogue.has_own_bodies(&editor.project))
    }

    pub fn toggle_lock(&self, editor: &EditorContext) {
        let is_locked = !self.is_locked(editor);
        // An open lock lasts only while there are bodies for it to let go, so the next capture is kept again.
        let matters = is_locked || self.catalogue.has_own_bodies(&editor.project);
        *lock(&editor.shared.body_lock) = matters.then_some(is_locked);
    }

    pub fn load(&mut self, editor: &mut EditorContext, index: usize) {
        let (is_locked, entry) = (self.is_locked(editor), &self.catalogue.all[index]);
        if is_locked {
            editor.load_settings(&entry.patch);
        } else {
            editor.load_patch(&entry.patch);
            *lock(&editor.shared.body_lock) = None;
        }
        self.catalogue.loaded = Some(entry.label.clone());
    }

    /// The indices of the presets that the arrows step through, which are those that the browser would open on.
    pub fn neighbours(&self, editor: &EditorContext) -> Vec<usize> {
        let (catalogue, group) =
            (&self.catalogue, self.catalogue.group_of(&editor.project, &self.group));
        let within = |group: &Group| {
            (0..catalogue.all.len())
                .filter(|&index| catalogue.is_in(group, &catalogue.all[index]))
                .collect::<Vec<_>>()
        };
        Some(within(&group))
            .filter(|presets| presets.len() > 1)
            .unwrap_or_else(|| within(&Group::All))
    }

    /// Loads the preset that is `step` places from the current one in the list of indices `among`.
    pub fn step(&mut self, editor: &mut EditorContext, among: &[usize], step: isize) {
        self.catalogue
            .step(&editor.project, among, step)
            .into_iter()
            .for_each(|index| self.load(editor, index));
    }

    pub fn set_favourite(&mut self, editor: &mut EditorContext, name: &str, is_favourite: bool) {
        let outcome = self.catalogue.set_favourite(&editor.library, name, is_favourite);
        editor.ok_or_report(outcome);
    }

    pub fn begin_saving(&mut self, editor: &mut EditorContext) {
        let outcome = self.catalogue.refresh(&editor.library);
        editor.ok_or_report(outcome);
        let old =
            self.catalogue.current(&editor.project).map(|index| &self.catalogue.all[index].patch);
        let name = self.catalogue.name_to_save_under(&editor.project);
        let fields = [
            ("Name", name),
            ("Category", old.map(|patch| patch.category.clone()).unwrap_or_default()),
            ("Description", old.map(|patch| patch.description.clone()).unwrap_or_default()),
        ];
        self.prompt = Some((PromptKind::Save, Prompt::new("Save this sound", fields)));
    }

    pub fn begin_renaming(&mut self, index: usize) {
        let entry = self.catalogue.all[index].clone();
        let prompt = Prompt::new("Rename this preset", [("Name", entry.patch.name.clone())]);
        self.prompt = Some((PromptKind::Rename(entry), prompt));
    }

    pub fn begin_deleting(&mut self, index: usize) {
        let (entry, mut prompt) =
            (self.catalogue.all[index].clone(), Prompt::new("Delete this preset?", []));
        prompt.note =
            format!("“{}” moves to the folder “deleted”, beside your presets.", entry.label);
        self.prompt = Some((PromptKind::Delete(entry), prompt));
    }

    /// Shows the save, rename or delete prompt if one is open, and acts when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some((kind, mut prompt)) = self.prompt.take() else { return };
        let accept = match &kind {
            PromptKind::Delete(_) => Ok("Delete preset"),
            PromptKind::Save if self.catalogue.has_user_preset(prompt.text(0)) => {
                Ok("Replace your preset")
            }
            _ if self.catalogue.has_user_preset(prompt.text(0)) => {
                Err("One of your presets has this name.")
            }
            _ if Catalogue::is_factory_name(prompt.text(0)) => {
                Err("A factory preset has this name.")
            }
            PromptKind::Save => Ok("Save preset"),
            PromptKind::Rename(_) => Ok("Rename preset"),
        };
        match prompt.show(ctx, accept) {
            Some(PromptResult::Accepted) => {
                let outcome = Self::apply(kind, &prompt, editor).map(|done| editor.show_info(done));
                editor.ok_or_report(outcome.and(self.catalogue.refresh(&editor.library)));
                self.catalogue.loaded = None;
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
