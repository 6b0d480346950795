//! A scale and keyboard map, kept as the text they came in so that projects hold them whole.

use std::path::Path;

use super::scala::{Keymap, Scale};
use crate::files::{self, Result};

const LIMIT_MB: u64 = 1;

/// Each key's pitch as octaves above 1 Hz, or `None` for a silent key.
pub(crate) type Pitches = [Option<f32>; 128];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Tuning {
    scale: Option<(String, Scale)>,
    keymap: Option<(String, Keymap)>,
}

impl Tuning {
    pub fn set_scale(&mut self, text: &str) -> Result<()> {
        self.scale = Some((text.to_owned(), Scale::parse(text)?));
        Ok(())
    }

    pub fn set_keymap(&mut self, text: &str) -> Result<()> {
        self.keymap = Some((text.to_owned(), Keymap::parse(text)?));
        Ok(())
    }

    pub fn load_scale(&mut self, path: &Path) -> Result<()> {
        files::read_text(path, LIMIT_MB, |text| self.set_scale(text))
    }

    pub fn load_keymap(&mut self, path: &Path) -> Result<()> {
        files::read_text(path, LIMIT_MB, |text| self.set_keymap(text))
    }

    /// The .scl file, or nothing for equal temperament.
    pub fn scale_text(&self) -> &str {
        self.scale.as_ref().map_or("", |(text, _)| text)
    }

    /// The .kbm file, or nothing for a degree a key from middle C.
    pub fn keymap_text(&self) -> &str {
        self.keymap.as_ref().map_or("", |(text, _)| text)
    }

    fn scale(&self) -> Scale {
        self.scale.as_ref().map_or_else(Scale::equal_temperament, |(_, scale)| scale.clone())
    }

    pub fn description(&self) -> String {
        self.scale().description
    }

    pub fn pitches(&self) -> Pitches {
        let (scale, linear) = (self.scale(), Keymap::linear());
        let keymap = self.keymap.as_ref().map_or(&linear, |(_, keymap)| keymap);
        std::array::from_fn(|key| keymap.pitch(&scale, key as i64).map(|pitch| pitch as f32))
    }
}
