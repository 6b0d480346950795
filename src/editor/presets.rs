//! The list of presets: stepping through it, and saving, renaming and deleting the user's own.

use std::collections::BTreeSet;

use super::desk::Desk;
use super::sheet::{Answer, Sheet};
use crate::files::Result;
use crate::instrument::{Param, Patch};

#[derive(Clone)]
enum Question {
    Save,
    Rename(Box<Patch>),
    Delete(String),
}

#[derive(Default)]
pub struct Presets {
    /// The factory's, then the user's.
    pub all: Vec<Patch>,
    pub favourites: BTreeSet<String>,
    /// The preset loaded last. A name alone cannot tell a user's from the factory's.
    loaded: Option<usize>,
    question: Option<(Question, Sheet)>,
}

impl Presets {
    /// Reads the user's folder again, since another instance may have saved to it. Returns the first
    /// thing that could not be read.
    pub fn refresh(&mut self, desk: &Desk) -> Result<()> {
        let (own, favourites) = (desk.library.read::<Patch>(), desk.library.favourites());
        self.all = Patch::factory().to_vec();
        self.all.extend(own.iter().filter_map(|(_, patch)| patch.clone().ok()));
        self.favourites = favourites.clone().unwrap_or_default();
        own.into_iter().try_for_each(|(_, patch)| patch.map(drop)).and(favourites.map(drop))
    }

    pub fn is_users(index: usize) -> bool {
        index >= Patch::factory().len()
    }

    fn has_users(&self, name: &str) -> bool {
        self.all.iter().skip(Patch::factory().len()).any(|patch| patch.name == name)
    }

    pub fn current(&self, desk: &Desk) -> Option<usize> {
        let name = &desk.params.store.contents().preset;
        let is_named =
            |&index: &usize| self.all.get(index).is_some_and(|patch| patch.name == *name);
        self.loaded.filter(is_named).or_else(|| (0..self.all.len()).rfind(is_named))
    }

    /// Whether the sound is no longer that of any preset of its name.
    pub fn is_modified(&self, desk: &Desk) -> bool {
        let contents = desk.params.store.contents();
        let is_same = |patch: &Patch| {
            // Values come back from a host rounded.
            let agrees = |&param: &Param| {
                let (min, max) = param.spec().range.bounds();
                (desk.params.unmodulated(param) - patch.values[param]).abs() < 1e-5 * (max - min)
            };
            patch.name == contents.preset
                && patch.body == contents.body
                && Param::ALL.iter().filter(|param| param.in_presets()).all(agrees)
        };
        !self.all.iter().any(is_same)
    }

    pub fn load(&mut self, desk: &mut Desk, index: usize) {
        self.loaded = Some(index);
        desk.load(&self.all[index]);
    }

    /// Loads the preset `step` places on from the current one `among` these.
    pub fn step(&mut self, desk: &mut Desk, among: &[usize], step: isize) {
        let place = among.iter().position(|&index| Some(index) == self.current(desk));
        let next =
            place.map_or(0, |place| (place as isize + step).rem_euclid(among.len() as isize));
        if let Some(&index) = among.get(next as usize) {
            self.load(desk, index);
        }
    }

    pub fn set_favourite(&mut self, desk: &mut Desk, name: &str, is_favourite: bool) {
        desk.check(desk.library.set_favourite(name, is_favourite));
        self.favourites = desk.library.favourites().unwrap_or_default();
    }

    pub fn begin_saving(&mut self, desk: &mut Desk) {
        let outcome = self.refresh(desk);
        desk.check(outcome);
        let old = self.current(desk).map(|index| &self.all[index]);
        let fields = [
            ("Name", desk.params.store.contents().preset.clone()),
            ("Category", old.map(|patch| patch.category.clone()).unwrap_or_default()),
            ("Description", old.map(|patch| patch.description.clone()).unwrap_or_default()),
        ];
        self.question = Some((Question::Save, Sheet::new("Save this sound", fields)));
    }

    pub fn begin_renaming(&mut self, index: usize) {
        let sheet = Sheet::new("Rename this preset", [("Name", self.all[index].name.clone())]);
        self.question = Some((Question::Rename(self.all[index].clone().into()), sheet));
    }

    pub fn begin_deleting(&mut self, index: usize) {
        let (name, mut sheet) =
            (self.all[index].name.clone(), Sheet::new("Delete this preset?", []));
        sheet.note = format!("“{name}” moves to the folder “deleted”, beside your presets.");
        self.question = Some((Question::Delete(name), sheet));
    }

    /// Shows the open question, and acts on its answer.
    pub fn ask(&mut self, ctx: &egui::Context, desk: &mut Desk) {
        let Some((question, mut sheet)) = self.question.take() else { return };
        let accept = match &question {
            Question::Save if self.has_users(sheet.text(0)) => Some("Replace your preset"),
            Question::Save => Some("Save preset"),
            Question::Rename(_) => (!self.has_users(sheet.text(0))).then_some("Rename preset"),
            Question::Delete(_) => Some("Delete preset"),
        };
        match sheet.show(ctx, accept) {
            Some(Answer::Accepted) => {
                let outcome = self.carry_out(question, &sheet, desk).and(self.refresh(desk));
                desk.check(outcome);
                self.loaded = None;
            }
            Some(Answer::Cancelled) => {}
            None => self.question = Some((question, sheet)),
        }
    }

    fn carry_out(&self, question: Question, sheet: &Sheet, desk: &mut Desk) -> Result<()> {
        let library = desk.library.clone();
        match question {
            Question::Delete(name) => return library.delete::<Patch>(&name),
            Question::Save => {
                let [name, category, description] = [0, 1, 2].map(|field| sheet.text(field).into());
                library.save(&Patch { name, category, description, ..desk.patch() })?;
            }
            Question::Rename(old) => {
                library.save(&Patch { name: sheet.text(0).into(), ..(*old).clone() })?;
                library.delete::<Patch>(&old.name)?;
                if self.favourites.contains(&old.name) {
                    library.set_favourite(sheet.text(0), true)?;
                }
            }
        }
        desk.edit(|contents| contents.preset = sheet.text(0).into());
        Ok(())
    }
}
