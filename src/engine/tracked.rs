//! Change tracking for the engine's caches, so that no caller has to remember to invalidate one.

use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};

/// How much of a value differs from its cached copy. Each level includes those below it.
pub(super) trait DirtyLevel: Copy + Ord {
    const CLEAN: Self;
    const ALL: Self;
}

/// A value of which a cached copy exists. It can be read freely, but changed only by saying how
/// much of the copy that makes stale.
#[derive(Debug)]
pub(super) struct Tracked<T, D> {
    value: T,
    dirty: D,
}

impl<T, D: DirtyLevel> Tracked<T, D> {
    pub fn new(value: T) -> Self {
        Self { value, dirty: D::ALL }
    }

    #[inline(always)]
    pub fn dirty(&self) -> D {
        self.dirty
    }

    /// For changing the fields that `level` covers.
    #[inline(always)]
    pub fn edit(&mut self, level: D) -> &mut T {
        self.dirty = self.dirty.max(level);
        &mut self.value
    }

    /// For the cache itself, to store its results. The value then equals the copy.
    #[inline(always)]
    pub fn write_back(&mut self) -> &mut T {
        self.dirty = D::CLEAN;
        &mut self.value
    }
}

impl<T, D> Deref for Tracked<T, D> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

/// The cached copy follows the original, so a clone starts with none.
impl<T: Clone, D: DirtyLevel> Clone for Tracked<T, D> {
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

/// Identifies one version of a value, for use in a cache key. Generations are unique in the whole
/// process, so two different values never share one. The default is never issued.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Generation(u64);

impl Generation {
    pub fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
