//! A value for every parameter.

use super::table::Param;

/// A value for every parameter, in physical units. A choice is its index and a switch 0 or 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Values([f32; Param::COUNT]);

impl Default for Values {
    fn default() -> Self {
        Self::from_fn(|param| param.spec().default)
    }
}

impl std::ops::Index<Param> for Values {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param as usize]
    }
}

impl std::ops::IndexMut<Param> for Values {
    fn index_mut(&mut self, param: Param) -> &mut f32 {
        &mut self.0[param as usize]
    }
}

impl Values {
    pub fn from_fn(value: impl Fn(Param) -> f32) -> Self {
        Self(std::array::from_fn(|index| value(Param::ALL[index])))
    }

    /// A parameter in per cent, as a share of 1.
    pub fn share(&self, param: Param) -> f32 {
        0.01 * self[param]
    }

    /// Reads a switch.
    pub fn is_on(&self, param: Param) -> bool {
        debug_assert!(matches!(param.spec().range, super::range::Range::Switch));
        self[param] >= 0.5
    }
}
