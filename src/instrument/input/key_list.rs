//! The keys that the Player chooses among, as a preset lists them or a keyboard holds them.

use std::fmt;

use crate::body::note_names::{self, key_name};
use crate::files::{Error, Result, excerpt};

/// A set of MIDI keys, with a bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct KeyList(pub u128);

impl KeyList {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, key: u8) -> bool {
        key < 128 && self.0 >> key & 1 == 1
    }

    pub fn set(&mut self, key: u8, is_in: bool) {
        self.0 = self.0 & !(1 << (key & 127)) | u128::from(is_in) << (key & 127);
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// From low to high.
    pub fn iter(self) -> impl Iterator<Item = u8> + Clone {
        (0..128).filter(move |&key| self.contains(key))
    }

    /// Reads key names or numbers, with spaces or commas between them.
    pub fn parse(text: &str) -> Result<Self> {
        let words =
            text.split(|letter: char| letter.is_whitespace() || matches!(letter, ',' | ';'));
        let key = |word: &str| {
            let by_name = || {
                let exact = (0..128).find(|&key| key_name(key).eq_ignore_ascii_case(word));
                // Flats are known only as pitches.
                let is_name = word.starts_with(char::is_alphabetic) && !word.contains(['+', '-']);
                let pitch = note_names::parse(word).filter(|_| is_name).map(note_names::key_of);
                exact.or_else(|| u8::try_from(pitch?.round() as i32).ok())
            };
            word.parse().ok().or_else(by_name).filter(|&key: &u8| key < 128).ok_or_else(|| {
                Error::new(format!(
                    "{} is no key: write 0 to 127, or a name such as F#3",
                    excerpt(word)
                ))
            })
        };
        words.filter(|word| !word.is_empty()).map(key).collect()
    }
}

impl FromIterator<u8> for KeyList {
    fn from_iter<I: IntoIterator<Item = u8>>(keys: I) -> Self {
        let mut list = Self::default();
        keys.into_iter().for_each(|key| list.set(key, true));
        list
    }
}

impl fmt::Display for KeyList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(key_name).collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_read_as_people_write_them_and_come_back() {
        let list = KeyList::parse(" g4,60; Bb3\tf♯2  C-1 60,").unwrap();
        assert_eq!(list.to_string(), "C-1 F#2 A#3 C4 G4");
        let all: KeyList = (0..128).collect();
        assert_eq!(KeyList::parse(&all.to_string()), Ok(all));
        for bad in ["128", "-1", "H4", "C", "A9", "60.5", "C4+20", "é"] {
            assert!(KeyList::parse(bad).unwrap_err().to_string().starts_with(bad), "{bad}");
        }
    }
}
