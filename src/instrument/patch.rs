//! A whole sound, and the preset file that holds one.

use std::path::Path;
use std::sync::LazyLock;

use super::envelope::Envelope;
use super::input::{KeyList, Tuning};
use super::parameters::{NEWEST_FORMAT, Param, ParamSet, Values, Voicing};
use crate::body::{Body, BodySet};
use crate::files::{self, Document, Error, Result, Table, quoted};

const LIMIT_MB: u64 = 40;

/// A body or a set of bodies, and the settings to play it with.
#[derive(Debug, Clone, PartialEq)]
pub struct Patch {
    pub(crate) name: String,
    pub(crate) category: String,
    pub(crate) description: String,
    pub(crate) values: Values,
    pub(crate) voicing: Voicing,
    pub(crate) set: BodySet,
    pub(crate) tuning: Tuning,
    /// The keys that the Player plays while none is held. If there are none, it takes the set's own.
    pub(crate) player_keys: KeyList,
    pub(crate) envelope: Envelope,
}

#[expect(clippy::expect_used, reason = "the files are built in")]
static FACTORY: LazyLock<Vec<Patch>> = LazyLock::new(|| {
    let files: &[&str] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));
    let mut patches: Vec<_> = files
        .iter()
        .map(|text| Patch::parse(text).expect("the tests load every factory preset"))
        .collect();
    patches.sort_by_cached_key(|patch| {
        (patch.name != "Init", patch.category.clone(), patch.name.clone())
    });
    patches
});

/// The preset `Init`.
#[expect(clippy::indexing_slicing, reason = "the factory is built in, and has Init")]
impl Default for Patch {
    fn default() -> Self {
        FACTORY[0].clone()
    }
}

impl Patch {
    /// The factory presets: `Init`, then the rest by category and name.
    pub(crate) fn factory() -> &'static [Self] {
        &FACTORY
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = FACTORY.iter().find(|patch| files::same_name(&patch.name, name));
        found
            .cloned()
            .ok_or_else(|| files::unknown("preset", name, FACTORY.iter().map(|patch| &*patch.name)))
    }

    /// The same settings on another body.
    #[must_use]
    pub fn with_body(self, body: Body) -> Self {
        Self { set: body.into(), ..self }
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        files::read_text(path, LIMIT_MB, Self::parse)
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        Self::parse_with(text, read_set)
    }

    /// Reads the text of [`Patch::settings_text`], and gives the sound this `set` unless it has its own.
    pub(crate) fn parse_settings(text: &str, set: BodySet) -> Result<Self> {
        Self::parse_with(text, |root| match root.get("body").or(root.get("set")) {
            Some(_) => read_set(root),
            None => Ok(set),
        })
    }

    fn parse_with(text: &str, read_set: impl FnOnce(Table) -> Result<BodySet>) -> Result<Self> {
        let document = Document::parse(text, NEWEST_FORMAT)?;
        let root = document.root();
        if root.get("mode").is_some() {
            return Err(Error::new("this is a body, not a preset"));
        }
        root.expect_keys(&[
            "format",
            "voicing",
            "name",
            "category",
            "description",
            "scale",
            "keymap",
            "player_keys",
            "parameters",
            "envelope",
            "body",
            "set",
        ])?;
        let format = root.require("format")?.whole(1..=NEWEST_FORMAT)?;
        let voicing = root.get("voicing").map_or(Ok(format), |given| given.whole(1..=format))?;
        let unnamed = Values::unnamed_in(format);
        let set = read_set(root)?;
        let mut tuning = Tuning::default();
        if let Some(scale) = root.get("scale") {
            tuning
                .set_scale(scale.text()?)
                .map_err(|cause| scale.error(format!("is no Scala scale: {cause}")))?;
        }
        if let Some(keymap) = root.get("keymap") {
            tuning
                .set_keymap(keymap.text()?)
                .map_err(|cause| keymap.error(format!("is no keyboard map: {cause}")))?;
        }
        Ok(Self {
            name: root.require("name")?.text()?.to_owned(),
            category: root.text_or_empty("category")?,
            description: root.text_or_empty("description")?,
            values: root
                .get("parameters")
                .map_or(Ok(unnamed), |listed| read_values(listed.table()?, unnamed))?,
            voicing: Voicing(voicing),
            set,
            tuning,
            player_keys: read_player_keys(root)?,
            envelope: Envelope::from_table(root)?,
        })
    }

    /// The text of a preset file, with the whole body and tuning in it.
    pub(crate) fn to_toml(&self) -> String {
        match self.set.as_single() {
            Some(body) => self.settings_text() + "\n[body]\n" + &body.to_table("body."),
            None => self.settings_text() + "\n[set]\n" + &self.set.to_table("set."),
        }
    }

    /// [`Patch::to_toml`], unless that is too large to be read back.
    pub(crate) fn file_text(&self) -> Result<String> {
        files::readable(self.to_toml(), LIMIT_MB)
    }

    /// The text of a preset file without its bodies.
    pub(crate) fn settings_text(&self) -> String {
        let (voicing, name) = (self.voicing.0, quoted(&self.name));
        let mut text = format!("format = {NEWEST_FORMAT}\nvoicing = {voicing}\nname = {name}\n");
        let (scale, keymap) = (self.tuning.scale_text(), self.tuning.keymap_text());
        for (key, value) in [
            ("category", &*self.category),
            ("description", &self.description),
            ("scale", scale),
            ("keymap", keymap),
            ("player_keys", &self.player_keys.to_string()),
        ] {
            if !value.is_empty() {
                text += &format!("{key} = {}\n", quoted(value));
            }
        }
        text += "\n[parameters]\n";
        for param in Param::in_sound() {
            let (spec, value) = (param.spec(), self.values[param]);
            text += &format!(
                "{} = {}\n",
                spec.id,
                spec.range.word(value).map_or_else(|| value.to_string(), quoted)
            );
        }
        text + &self.envelope.to_toml()
    }
}

/// A preset has `body`, which is a table or names a factory body or set, or else it has `set`.
fn read_set(root: Table) -> Result<BodySet> {
    if let Some(set) = root.get("set") {
        return match root.get("body") {
            Some(body) => Err(body.error("is given beside `set`; a preset has one or the other")),
            None => BodySet::from_table(set.table()?),
        };
    }
    let body = root.require("body")?;
    match body.text() {
        Ok(name) => BodySet::named(name).map_err(|error| body.locate(error)),
        Err(_)
            if body
                .items()
                .iter()
                .any(|item| item.table().is_ok_and(|item| item.get("key").is_some())) =>
        {
            Err(Error::new("this is a set of bodies, not a preset"))
        }
        Err(_) => Ok(Body::from_table(body.table()?)?.into()),
    }
}

/// The keys may be one text, or a list of names and numbers.
fn read_player_keys(root: Table) -> Result<KeyList> {
    let mut items = root.get("player_keys").into_iter().flat_map(|keys| keys.items());
    items.try_fold(KeyList::default(), |all, item| {
        let keys = KeyList::parse(item.text().unwrap_or(item.written()));
        Ok(all.union(keys.map_err(|error| item.locate(error))?))
    })
}

fn read_values(table: Table, mut values: Values) -> Result<Values> {
    let mut seen = ParamSet::default();
    for value in table.values() {
        let param = Param::named(value.key).map_err(|error| value.locate(error))?;
        if !seen.insert(param) {
            return Err(value.error("is given twice"));
        }
        values[param] = param
            .parse(value.text().unwrap_or(value.written()))
            .map_err(|error| value.locate(error))?;
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn init_is_bowl_2_with_every_default() {
        let init = Patch::default();
        let body = init.set.as_single().unwrap();
        assert_eq!((&*init.name, &*body.name, body.modes.len()), ("Init", "Bowl 2", 7));
        assert_eq!((init.values, init.voicing), (Values::default(), Voicing::NEWEST));
    }

    #[test]
    fn a_sound_keeps_the_voicing_of_the_format_that_it_was_made_in() {
        for format in 1..=NEWEST_FORMAT {
            let made = Patch::parse(&format!("format = {format}\nname = 'x'\nbody = 'bowl 2'"));
            let saved_again = Patch::parse(&made.unwrap().to_toml()).unwrap();
            assert_eq!(saved_again.voicing, Voicing(format));
        }
        let error = Patch::parse("format = 3\nvoicing = 4\nname = 'x'\nbody = 'bowl 2'");
        assert!(error.unwrap_err().to_string().contains("`voicing` must be a whole number from 1"));
    }

    #[test]
    fn only_the_papers_presets_have_an_old_voicing() {
        for patch in Patch::factory() {
            assert_eq!(
                patch.voicing < Voicing::NEWEST,
                patch.name.starts_with("Paper "),
                "{}",
                patch.name
            );
        }
    }

    #[test]
    fn presets_survive_being_written() {
        for patch in Patch::factory() {
            let mut patch = patch.clone();
            patch.name = "../\"Éa\" '''\\".into();
            patch.tuning.set_scale("! \"\"\"\nfifths\n1\n3/2\n").unwrap();
            assert_eq!(Patch::parse(&patch.to_toml()), Ok(patch));
        }
    }

    #[test]
    fn a_misspelt_parameter_is_named_with_the_nearest() {
        let error =
            Patch::parse("format = 1\nname = 'x'\nbody = 'bowl 2'\n[parameters]\nforse = 3")
                .unwrap_err();
        assert_eq!(error.to_string(), "line 5: unknown parameter `forse`; the nearest is `force`");
    }
}
