//! Sets of parameters, of any number, that never allocate.

use std::sync::atomic::{AtomicU64, Ordering};

use super::table::Param;

const WORDS: usize = Param::COUNT.div_ceil(64);

/// The word that holds `param`, and its bit there.
fn place(param: Param) -> (usize, u64) {
    (param as usize / 64, 1 << (param as usize % 64))
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ParamSet([u64; WORDS]);

impl ParamSet {
    pub fn all() -> Self {
        Self::of(Param::ALL)
    }

    pub fn of(params: &[Param]) -> Self {
        params.iter().copied().collect()
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn contains(self, param: Param) -> bool {
        let (word, bit) = place(param);
        self.0[word] & bit != 0
    }

    /// Returns whether `param` is new to the set.
    pub fn insert(&mut self, param: Param) -> bool {
        let (word, bit) = place(param);
        let is_new = !self.contains(param);
        self.0[word] |= bit;
        is_new
    }

    /// Returns whether `param` was in the set.
    pub fn remove(&mut self, param: Param) -> bool {
        let (word, bit) = place(param);
        let was_in = self.contains(param);
        self.0[word] &= !bit;
        was_in
    }

    /// In the order of [`Param::ALL`].
    pub fn iter(mut self) -> impl Iterator<Item = Param> {
        std::iter::from_fn(move || {
            let word = self.0.iter().position(|&bits| bits != 0)?;
            let param = Param::ALL[64 * word + self.0[word].trailing_zeros() as usize];
            self.remove(param);
            Some(param)
        })
    }
}

impl FromIterator<Param> for ParamSet {
    fn from_iter<I: IntoIterator<Item = Param>>(params: I) -> Self {
        let mut set = Self::default();
        params.into_iter().for_each(|param| _ = set.insert(param));
        set
    }
}

/// A set that any thread adds to, and that the audio thread empties.
#[derive(Debug, Default)]
pub(crate) struct SharedParamSet([AtomicU64; WORDS]);

impl SharedParamSet {
    pub fn add(&self, set: ParamSet) {
        for (word, bits) in self.0.iter().zip(set.0) {
            word.fetch_or(bits, Ordering::Release);
        }
    }

    pub fn get(&self) -> ParamSet {
        ParamSet(self.0.each_ref().map(|word| word.load(Ordering::Acquire)))
    }

    pub fn take(&self) -> ParamSet {
        // Most blocks find it empty, and a load costs less than a swap.
        ParamSet(self.0.each_ref().map(|word| match word.load(Ordering::Relaxed) {
            0 => 0,
            _ => word.swap(0, Ordering::Acquire),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_goes_in_and_comes_out_once() {
        let shared = SharedParamSet::default();
        Param::ALL.iter().rev().for_each(|&param| shared.add(ParamSet::of(&[param])));
        assert_eq!(shared.take().iter().collect::<Vec<_>>(), Param::ALL);
        assert!(shared.take().is_empty());
    }
}
