//! Where each key of the on-screen keyboard lies.

use std::ops::RangeInclusive;

use egui::{Pos2, Rangef, Rect, vec2};

use crate::body::BodySet;

/// The keys that are always shown: five octaves.
const USUAL_KEYS: RangeInclusive<u8> = 36..=96;

pub fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// How many white keys lie below `key`.
fn whites_below(key: u8) -> f32 {
    f32::from(key / 12 * 7 + [0, 1, 1, 2, 2, 3, 4, 4, 5, 5, 6, 6][usize::from(key % 12)])
}

pub struct KeyLayout {
    rect: Rect,
    pub keys: RangeInclusive<u8>,
}

impl KeyLayout {
    /// Fills `rect` with the usual keys, and with as many more octaves as the roots of `set` need.
    pub fn new(rect: Rect, set: &BodySet) -> Self {
        let roots = || set.members().iter().map(|member| member.key);
        let low = roots().fold(*USUAL_KEYS.start(), u8::min) / 12 * 12;
        let high = roots().fold(*USUAL_KEYS.end(), u8::max).next_multiple_of(12).min(127);
        Self { rect, keys: low..=high }
    }

    pub fn shape(&self, key: u8) -> Rect {
        let (rect, first) = (self.rect, whites_below(*self.keys.start()));
        let width = rect.width() / (whites_below(self.keys.end() + 1) - first);
        let (shift, size) = if is_black(key) {
            (-0.32, vec2(0.64 * width, 0.6 * rect.height()))
        } else {
            (0.0, vec2(width, rect.height()))
        };
        Rect::from_min_size(rect.min + vec2((whites_below(key) - first + shift) * width, 0.0), size)
    }

    /// The part of the keyboard's top edge that belongs to `key`.
    pub fn top_edge(&self, key: u8) -> Rangef {
        let black = |key: u8| (self.keys.contains(&key) && is_black(key)).then(|| self.shape(key));
        let own = self.shape(key);
        Rangef::new(
            key.checked_sub(1).and_then(black).map_or(own.left(), |below| below.right()),
            black(key + 1).map_or(own.right(), |above| above.left()),
        )
    }

    /// The white keys, and then the black ones.
    pub fn back_to_front(&self) -> impl DoubleEndedIterator<Item = u8> {
        let of_colour = |black| self.keys.clone().filter(move |&key| is_black(key) == black);
        of_colour(false).chain(of_colour(true))
    }

    pub fn key_at(&self, position: Pos2) -> Option<u8> {
        self.back_to_front().rfind(|&key| self.shape(key).contains(position))
    }

    /// The key at `position`, or the one below it if it lies above the keyboard.
    pub fn key_at_or_below(&self, position: Pos2) -> Option<u8> {
        self.key_at(egui::pos2(position.x, position.y.max(self.rect.top())))
    }
}
