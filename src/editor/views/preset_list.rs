//! The list of presets: stepping through it, and saving, renaming and deleting the user's own.

use std::collections::BTreeSet;

use crate::editor::context::EditorContext;
use crate::editor::widgets::prompt::{Prompt, PromptResult};
use crate::files::Result;
use crate::instrument::{Param, Patch};

#[derive(Clone)]
enum PromptKind {
    Save,
    Rename(Box<Patch>),
    Delete(String),
}

#[derive(Default)]
pub struct PresetList {
    /// The factory presets, followed by the user's.
    pub all: Vec<Patch>,
    pub favourites: BTreeSet<String>,
    /// The index of the preset loaded last. A user's preset may share its name with a factory one.
    loaded: Option<usize>,
    prompt: Option<(PromptKind, Prompt)>,
}

impl PresetList {
    /// Reads the user's presets and favourites again, since another instance may have changed them.
    /// Returns the first error, and keeps whatever could be read.
    pub fn refresh(&mut self, editor: &EditorContext) -> Result<()> {
        let (user_presets, favourites) =
            (editor.library.read::<Patch>(), editor.library.favourites());
        self.all = Patch::factory().to_vec();
        self.all.extend(user_presets.iter().filter_map(|(_, patch)| patch.clone().ok()));
        self.favourites = favourites.clone().unwrap_or_default();
        user_presets
            .into_iter()
            .try_for_each(|(_, patch)| patch.map(drop))
            .and(favourites.map(drop))
    }

    pub fn is_user_preset(index: usize) -> bool {
        index >= Patch::factory().len()
    }

    fn has_user_preset(&self, name: &str) -> bool {
        self.all.iter().skip(Patch::factory().len()).any(|patch| patch.name == name)
    }

    pub fn current(&self, editor: &EditorContext) -> Option<usize> {
        let name = &editor.shared.store.contents().preset;
        let is_named =
            |&index: &usize| self.all.get(index).is_some_and(|patch| patch.name == *name);
        self.loaded.filter(is_named).or_else(|| (0..self.all.len()).rfind(is_named))
    }

    /// Whether the current sound differs from every preset that has its name.
    pub fn is_modified(&self, editor: &EditorContext) -> bool {
        let contents = editor.shared.store.contents();
        let is_same = |patch: &Patch| {
            // Hosts round parameter values, so compare with a tolerance.
            let agrees = |&param: &Param| {
                let (min, max) = param.spec().range.bounds();
                (editor.shared.params.unmodulated(param) - patch.values[param]).abs()
                    < 1e-5 * (max - min)
            };
            patch.name == contents.preset
                && (&patch.set, patch.player_keys) == (&contents.set, contents.player_keys)
                && Param::ALL.iter().filter(|param| param.in_presets()).all(agrees)
        };
        !self.all.iter().any(is_same)
    }

    pub fn load(&mut self, editor: &mut EditorContext, index: usize) {
        self.loaded = Some(index);
        editor.load_patch(&self.all[index]);
    }

    /// Loads the preset that is `step` places from the current one in the list of indices `among`.
    pub fn step(&mut self, editor: &mut EditorContext, among: &[usize], step: isize) {
        let place = among.iter().position(|&index| Some(index) == self.current(editor));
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
        let old = self.current(editor).map(|index| &self.all[index]);
        let fields = [
            ("Name", editor.shared.store.contents().preset.clone()),
            ("Category", old.map(|patch| patch.category.clone()).unwrap_or_default()),
            ("Description", old.map(|patch| patch.description.clone()).unwrap_or_default()),
        ];
        self.prompt = Some((PromptKind::Save, Prompt::new("Save this sound", fields)));
    }

    pub fn begin_renaming(&mut self, index: usize) {
        let prompt = Prompt::new("Rename this preset", [("Name", self.all[index].name.clone())]);
        self.prompt = Some((PromptKind::Rename(self.all[index].clone().into()), prompt));
    }

    pub fn begin_deleting(&mut self, index: usize) {
        let (name, mut prompt) =
            (self.all[index].name.clone(), Prompt::new("Delete this preset?", []));
        prompt.note = format!("“{name}” moves to the folder “deleted”, beside your presets.");
        self.prompt = Some((PromptKind::Delete(name), prompt));
    }

    /// Shows the save, rename or delete prompt if one is open, and acts when it is accepted.
    pub fn show_prompt(&mut self, ctx: &egui::Context, editor: &mut EditorContext) {
        let Some((kind, mut prompt)) = self.prompt.take() else { return };
        let accept = match &kind {
            PromptKind::Save if self.has_user_preset(prompt.text(0)) => Some("Replace your preset"),
            PromptKind::Save => Some("Save preset"),
            PromptKind::Rename(_) => {
                (!self.has_user_preset(prompt.text(0))).then_some("Rename preset")
            }
            PromptKind::Delete(_) => Some("Delete preset"),
        };
        match prompt.show(ctx, accept) {
            Some(PromptResult::Accepted) => {
                let outcome = self.apply(kind, &prompt, editor).and(self.refresh(editor));
                editor.ok_or_report(outcome);
                self.loaded = None;
            }
            Some(PromptResult::Cancelled) => {}
            None => self.prompt = Some((kind, prompt)),
        }
    }

    fn apply(&self, kind: PromptKind, prompt: &Prompt, editor: &mut EditorContext) -> Result<()> {
        let library = editor.library.clone();
        match kind {
            PromptKind::Delete(name) => return library.delete::<Patch>(&name),
            PromptKind::Save => {
                let [name, category, description] =
                    [0, 1, 2].map(|field| prompt.text(field).into());
                library.save(&Patch { name, category, description, ..editor.patch() })?;
                editor.saved_set = Some(editor.body_set());
            }
            PromptKind::Rename(old) => {
                library.save(&Patch { name: prompt.text(0).into(), ..(*old).clone() })?;
                library.delete::<Patch>(&old.name)?;
                if self.favourites.contains(&old.name) {
                    library.set_favourite(prompt.text(0), true)?;
                }
            }
        }
        editor.edit(|contents| contents.preset = prompt.text(0).into());
        Ok(())
    }
}
