//! Every preset that can be chosen, the factory's and the user's, and which of them a project is playing.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::data::Project;
use super::library::Library;
use crate::body::BodySet;
use crate::files::{Result, same_name};
use crate::instrument::Patch;

#[derive(Clone)]
pub(crate) struct Entry {
    pub patch: Patch,
    /// Its name, with an ending if an earlier entry has the same. Favourites are kept by this.
    pub label: String,
    /// `None` for a factory preset.
    pub file: Option<PathBuf>,
}

/// A part of the catalogue to browse or step through.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Group {
    #[default]
    Featured,
    All,
    Favourites,
    Yours,
    Category(String),
}

#[derive(Default)]
pub(crate) struct Catalogue {
    /// The factory presets, followed by the user's.
    pub all: Vec<Entry>,
    pub favourites: BTreeSet<String>,
    /// The label of the preset loaded last.
    pub loaded: Option<String>,
}

impl Catalogue {
    /// Reads the user's presets and favourites again, since another instance may have changed them.
    /// Returns the first error, and keeps whatever could be read.
    pub fn refresh(&mut self, library: &Library) -> Result<()> {
        self.all.clear();
        Patch::factory().iter().for_each(|patch| self.push(patch.clone(), None));
        let mut outcome = Ok(());
        for (file, patch) in library.read::<Patch>() {
            outcome = outcome.and(patch.map(|patch| self.push(patch, Some(file))));
        }
        outcome.and(library.favourites().map(|names| self.favourites = names))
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

    pub fn is_in(&self, group: &Group, entry: &Entry) -> bool {
        match group {
            Group::Featured => entry.file.is_none() && entry.patch.is_featured(),
            Group::All => true,
            Group::Favourites => self.favourites.contains(&entry.label),
            Group::Yours => entry.file.is_some(),
            Group::Category(name) => *name == entry.patch.category,
        }
    }

    /// The group to browse from the project's preset: `last` if that has it, and otherwise the first that does.
    pub fn group_of(&self, project: &Project, last: &Group) -> Group {
        let Some(entry) = self.current(project).and_then(|index| self.all.get(index)) else {
            return Group::Featured;
        };
        let has_it = |group: &Group| self.is_in(group, entry);
        [last.clone(), Group::Featured, Group::Yours]
            .into_iter()
            .find(has_it)
            .unwrap_or_else(|| Group::Category(entry.patch.category.clone()))
    }

    /// Whether the project's bodies are the user's own: neither the factory's, nor those that came with its preset.
    pub fn has_own_bodies(&self, project: &Project) -> bool {
        let preset = self.current(project).and_then(|index| self.all.get(index));
        !BodySet::factory().contains(project.set())
            && preset.is_none_or(|entry| entry.patch.set != *project.set())
    }

    pub fn has_user_preset(&self, name: &str) -> bool {
        self.all.iter().any(|entry| entry.file.is_some() && entry.patch.name == name)
    }

    pub fn is_factory_name(name: &str) -> bool {
        Patch::factory().iter().any(|patch| same_name(&patch.name, name))
    }

    /// The index of the preset that has the sound's name. Of several, it is the one that matches
    /// the sound, or else the one loaded last.
    pub fn current(&self, project: &Project) -> Option<usize> {
        let named = self
            .all
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.patch.name == project.sound().name);
        let fit = |(_, entry): &(usize, &Entry)| {
            (project.plays(&entry.patch), self.loaded.as_ref() == Some(&entry.label))
        };
        named.max_by_key(fit).map(|(index, _)| index)
    }

    /// Whether the current sound differs from every preset that has its name.
    pub fn is_modified(&self, project: &Project) -> bool {
        self.current(project)
            .and_then(|index| self.all.get(index))
            .is_none_or(|entry| !project.plays(&entry.patch))
    }

    /// The preset that is `step` places from the current one in the list of indices `among`.
    pub fn step(&self, project: &Project, among: &[usize], step: isize) -> Option<usize> {
        let current = self.current(project);
        let place = among.iter().position(|&index| Some(index) == current);
        let next =
            place.map_or(0, |place| (place as isize + step).rem_euclid(among.len() as isize));
        among.get(next as usize).copied()
    }

    /// The sound's own name, or a free one like it if that is a factory preset's.
    pub fn name_to_save_under(&self, project: &Project) -> String {
        let name = &project.sound().name;
        if !Self::is_factory_name(name) || self.has_user_preset(name) {
            return name.clone();
        }
        let numbered = (2..).map(|number| format!("My {name} {number}"));
        let mut names = [format!("My {name}")].into_iter().chain(numbered);
        names.find(|name| !self.has_user_preset(name)).unwrap_or_default()
    }

    pub fn set_favourite(
        &mut self,
        library: &Library,
        label: &str,
        is_favourite: bool,
    ) -> Result<()> {
        let outcome = library.set_favourite(label, is_favourite);
        self.favourites = library.favourites().unwrap_or_default();
        outcome
    }
}
