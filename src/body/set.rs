//! A set of bodies, each on its own root key.

use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use super::Body;
use crate::files::{self, Error, Result};

/// The most bodies in a set: one for each MIDI key.
pub(crate) const MAX_BODIES: usize = 128;

/// One body's own adjustments within its set.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Trim {
    /// In decibels.
    pub level: f64,
    /// From -1 at the left to 1 at the right.
    pub pan: f64,
    /// In cents.
    pub tune: f64,
}

impl Trim {
    pub const LEVEL: RangeInclusive<f64> = -48.0..=24.0;
    pub const PAN: RangeInclusive<f64> = -1.0..=1.0;
    pub const TUNE: RangeInclusive<f64> = -1200.0..=1200.0;

    pub fn is_in_range(&self) -> bool {
        Self::LEVEL.contains(&self.level)
            && Self::PAN.contains(&self.pan)
            && Self::TUNE.contains(&self.tune)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Member {
    /// Shared, since the undo history keeps a copy of the whole set for each edit.
    pub body: Arc<Body>,
    /// The root key, which plays the body at its own pitch when Keys is at measured.
    pub key: u8,
    pub trim: Trim,
}

impl Member {
    /// Its own pitch in hertz, with its trim.
    pub fn pitch(&self) -> f64 {
        self.body.pitch() * (self.trim.tune / 1200.0).exp2()
    }
}

/// The editor compares sets in every frame, so a shared body is not read through.
impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        (self.key, self.trim) == (other.key, other.trim)
            && (Arc::ptr_eq(&self.body, &other.body) || self.body == other.body)
    }
}

impl Member {
    pub fn new(body: Body, key: u8) -> Self {
        Self { body: Arc::new(body), key, trim: Trim::default() }
    }
}

/// One to [`MAX_BODIES`] bodies, in order of their root keys and never two on one. A single body is
/// a set of one, on key 60.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BodySet {
    name: String,
    /// Shared until one copy is edited, since a set list may have the same set 128 times.
    members: Arc<Vec<Member>>,
}

#[expect(clippy::expect_used, reason = "the files are built in")]
static FACTORY: LazyLock<Vec<BodySet>> = LazyLock::new(|| {
    let files: &[&str] = include!(concat!(env!("OUT_DIR"), "/sets.rs"));
    let parse = |text: &&str| BodySet::parse(text).expect("the tests load every factory set");
    Body::factory().iter().cloned().map(BodySet::from).chain(files.iter().map(parse)).collect()
});

impl From<Body> for BodySet {
    fn from(body: Body) -> Self {
        Self { name: String::new(), members: vec![Member::new(body, Self::SINGLE_KEY)].into() }
    }
}

impl BodySet {
    /// The root key of a body that stands alone.
    pub const SINGLE_KEY: u8 = 60;

    /// Puts `members` in order of their keys.
    pub fn new(name: String, mut members: Vec<Member>) -> Result<Self> {
        if !(1..=MAX_BODIES).contains(&members.len()) {
            let count = members.len();
            return Err(Error::new(format!("a set has 1 to {MAX_BODIES} bodies, not {count}")));
        }
        members.sort_by_key(|member| member.key);
        if let Some([low, high]) = members.array_windows().find(|[low, high]| low.key == high.key) {
            let [first, second] = [low, high].map(|member| files::excerpt(&member.body.name));
            return Err(Error::new(format!(
                "`{first}` and `{second}` are both on key {}",
                low.key
            )));
        }
        Ok(Self { name, members: members.into() })
    }

    /// The factory's single bodies, and then its sets.
    pub fn factory() -> &'static [Self] {
        &FACTORY
    }

    pub fn named(name: &str) -> Result<Self> {
        let found = FACTORY.iter().find(|set| files::same_name(set.name(), name));
        found.cloned().ok_or_else(|| files::unknown("body", name, FACTORY.iter().map(Self::name)))
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    fn members_mut(&mut self) -> &mut Vec<Member> {
        Arc::make_mut(&mut self.members)
    }

    /// Its one body, if there is nothing more to it than a body file holds.
    pub fn as_single(&self) -> Option<&Body> {
        match &self.members[..] {
            [Member { body, key: Self::SINGLE_KEY, trim }]
                if self.name.is_empty() && *trim == Trim::default() =>
            {
                Some(body)
            }
            _ => None,
        }
    }

    /// A set with no name of its own goes by that of its first body.
    pub fn name(&self) -> &str {
        if self.name.is_empty() { &self.members[0].body.name } else { &self.name }
    }

    /// Empty if it goes by that of its first body.
    pub fn own_name(&self) -> &str {
        &self.name
    }

    /// Renames the set, or a single body.
    pub fn rename(&mut self, name: String) {
        if self.as_single().is_some() {
            Arc::make_mut(&mut self.members_mut()[0].body).name = name;
        } else {
            self.name = name;
        }
    }

    /// The index of the member whose root is nearest to `key`. Of two as near, it is the lower.
    pub fn nearest_root(&self, key: u8) -> usize {
        let distance = |&index: &usize| self.members[index].key.abs_diff(key);
        (0..self.members.len()).min_by_key(distance).unwrap_or(0)
    }

    /// Gives member `index` another body, on the same key and with the same trim.
    pub fn replace(&mut self, index: usize, body: impl Into<Arc<Body>>) {
        self.members_mut()[index].body = body.into();
    }

    pub fn set_trim(&mut self, index: usize, trim: Trim) {
        self.members_mut()[index].trim = trim;
    }

    /// The index of the member whose root is `key`.
    pub fn on_key(&self, key: u8) -> Option<usize> {
        self.members.binary_search_by_key(&key, |member| member.key).ok()
    }

    /// Removes member `index`, unless it is the only one.
    pub fn remove(&mut self, index: usize) {
        if self.members.len() > 1 {
            self.members_mut().remove(index);
        }
    }

    /// Moves member `index` to `key`. A member that was there takes its old key.
    pub fn move_to(&mut self, index: usize, key: u8) {
        if let Some(other) = self.on_key(key) {
            self.members_mut()[other].key = self.members[index].key;
        }
        self.members_mut()[index].key = key;
        self.members_mut().sort_by_key(|member| member.key);
    }
}
