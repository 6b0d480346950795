//! Choosing root keys for bodies from their pitches.

use super::note_names::{self, key_of};
use super::{Body, BodySet, MAX_BODIES, Member};
use crate::files::{Error, Result};
use crate::panics::Bounded;

/// The furthest that a whole set may lie from equal temperament at 440 Hz, in cents.
const FURTHEST_OFFSET: i32 = 75;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Each body on the key of its pitch, once the set's own offset is taken out.
    #[default]
    ByPitch,
    /// On consecutive white keys, from the one nearest to the lowest pitch.
    WhiteKeys,
}

fn is_white(key: u8) -> bool {
    !matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// The rising, distinct keys nearest to the rising `pitches`, which are in keys with their fractions.
///
/// Keys are distinct if each one less its index never falls. So this is an isotonic regression, by
/// pooling adjacent violators.
fn distinct_keys(pitches: impl ExactSizeIterator<Item = f64>) -> Vec<u8> {
    let highest = (MAX_BODIES - pitches.len()) as f64;
    let mut pools = Vec::<(f64, usize)>::new();
    for (index, pitch) in pitches.enumerate() {
        let (mut sum, mut count) = (pitch - index as f64, 1);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + last.0, count + last.1);
        }
        pools.push((sum, count));
    }
    let pooled = pools.into_iter().flat_map(|(sum, count)| {
        std::iter::repeat_n((sum / count as f64).round().bounded(0.0, highest) as u8, count)
    });
    pooled.enumerate().map(|(index, key)| key + index as u8).collect()
}

/// Whether `name` has a word that is the note of `key` in any octave, such as `14-d#1` for D#4.
fn names_note(name: &str, key: u8) -> bool {
    let words = name.split(|c: char| !(c.is_ascii_alphanumeric() || c == '#'));
    words.filter(|word| word.starts_with(char::is_alphabetic)).any(|word| {
        let note = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let hertz = note_names::parse(&format!("{note}4"));
        hertz.is_some_and(|hertz| key_of(hertz).round() as u8 % 12 == key % 12)
    })
}

fn by_pitch(members: &[Member], pitches: &[f64]) -> Vec<u8> {
    let fit = |cents: i32| {
        let offset = 0.01 * f64::from(cents);
        let keys = distinct_keys(pitches.iter().map(|pitch| pitch - offset));
        let miss = |(&key, pitch): (&u8, &f64)| (pitch - offset - f64::from(key)).powi(2);
        // The offset counts as one more miss, so that a set of a few bodies is not moved on a whim.
        (keys.iter().zip(pitches).map(miss).sum::<f64>() + offset * offset, cents, keys)
    };
    let fits = (-FURTHEST_OFFSET..=FURTHEST_OFFSET).map(fit);
    let Some((_, cents, best)) = fits.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Vec::new() };
    // A set that is 43 cents flat is just as well 57 cents sharp, a key lower. Pitch cannot tell
    // which is meant, so this one choice follows the names, if most of them bear it out.
    let other = cents - 100 * cents.signum();
    let (_, _, shifted) = fit(other);
    let named =
        members.iter().zip(&shifted).filter(|&(member, &key)| names_note(&member.body.name, key));
    if other.abs() <= FURTHEST_OFFSET && 2 * named.count() > members.len() { shifted } else { best }
}

fn white_keys(pitches: &[f64]) -> Result<Vec<u8>> {
    let white: Vec<_> = (0..128).filter(|&key| is_white(key)).collect();
    let (count, keys) = (pitches.len(), white.len());
    let last_start = keys.checked_sub(count).ok_or_else(|| {
        Error::new(format!("there are {count} bodies, and only {keys} white keys"))
    })?;
    let distance = |&start: &usize| (f64::from(white[start]) - pitches[0]).abs().to_bits();
    Ok(white[(0..=last_start).min_by_key(distance).unwrap_or(0)..][..count].to_vec())
}

impl BodySet {
    /// A set of `bodies`, from low to high in this `layout`.
    pub fn placed(name: String, bodies: Vec<Body>, layout: Layout) -> Result<Self> {
        let members = bodies.into_iter().map(|body| Member::new(body, 0)).collect();
        Self::arranged(name, members, layout)
    }

    /// Adds `member` on the free key nearest to its pitch, and returns its index. A body that stood
    /// alone first moves to the key of its own pitch, and the two get a name.
    pub fn add(&mut self, member: Member) -> Result<usize> {
        if self.as_single().is_some() {
            *self = Self::arranged("My set".into(), self.members().to_vec(), Layout::ByPitch)?;
        }
        let pitch = key_of(member.body.pitch()) + 0.01 * member.trim.tune;
        let key = (0..=127)
            .filter(|&key| self.on_key(key).is_none())
            .min_by_key(|&key| (f64::from(key) - pitch).abs().to_bits())
            .ok_or_else(|| Error::new(format!("a set holds up to {MAX_BODIES} bodies")))?;
        let members = [self.members(), &[Member { key, ..member }]].concat();
        *self = Self::new(self.own_name().into(), members)?;
        Ok(self.nearest_root(key))
    }

    /// Puts every member on a new key, from low to high in this `layout`.
    pub fn arrange(&mut self, layout: Layout) -> Result<()> {
        *self = Self::arranged(self.own_name().into(), self.members().to_vec(), layout)?;
        Ok(())
    }

    /// Puts `members` on new keys, from low to high in this `layout`. They keep their trims.
    pub fn arranged(name: String, mut members: Vec<Member>, layout: Layout) -> Result<Self> {
        if (1..=MAX_BODIES).contains(&members.len()) {
            let pitch = |member: &Member| key_of(member.body.pitch()) + 0.01 * member.trim.tune;
            members.sort_by(|a, b| pitch(a).total_cmp(&pitch(b)));
            let pitches: Vec<_> = members.iter().map(pitch).collect();
            let keys = match layout {
                Layout::ByPitch => by_pitch(&members, &pitches),
                Layout::WhiteKeys => white_keys(&pitches)?,
            };
            members.iter_mut().zip(keys).for_each(|(member, key)| member.key = key);
        }
        Self::new(name, members)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::body::Mode;

    fn keys(pitches: &[f64], name: impl Fn(usize) -> String, layout: Layout) -> Vec<u8> {
        let body = |(index, &key): (usize, &f64)| {
            let mode = Mode::new(2, [note_names::hertz_of(key); 2], 1e-4, 0.3);
            Body::new(name(index), 0.15, vec![mode])
        };
        let set =
            BodySet::placed(String::new(), pitches.iter().enumerate().map(body).collect(), layout);
        let members = set.unwrap().members().to_vec();
        assert!(members.is_sorted_by_key(|member| member.body.pitch()));
        members.iter().map(|member| member.key).collect()
    }

    fn unnamed(pitches: &[f64], layout: Layout) -> Vec<u8> {
        keys(pitches, |_| String::new(), layout)
    }

    #[test]
    fn a_set_that_lies_between_the_keys_keeps_its_scale() {
        let pitches = [60.46, 61.7, 62.55, 63.72, 64.43, 66.66];
        assert_eq!(unnamed(&pitches, Layout::ByPitch), [61, 62, 63, 64, 65, 67]);
        let notes = ["c1", "c#1", "d1", "d#1", "e1", "f#1"];
        let named = keys(&pitches, |index| format!("{index}-{}", notes[index]), Layout::ByPitch);
        assert_eq!(named, [60, 61, 62, 63, 64, 66]);
    }

    #[test]
    fn names_never_overrule_a_clear_pitch() {
        assert_eq!(keys(&[67.1, 60.05], |_| "B3 F#4".into(), Layout::ByPitch), [60, 67]);
    }

    #[test]
    fn white_keys_start_near_the_lowest_pitch() {
        let pitches = [66.2, 59.7, 61.0, 75.0, 63.0, 70.1, 68.0];
        assert_eq!(unnamed(&pitches, Layout::WhiteKeys), [60, 62, 64, 65, 67, 69, 71]);
        assert_eq!(unnamed(&[126.0, 127.0, 130.0], Layout::WhiteKeys), [124, 125, 127]);
    }

    proptest! {
        #![proptest_config(crate::files::fuzz::seeded(64))]

        #[test]
        fn any_pitches_get_distinct_keys_in_order(
            pitches in prop::collection::vec(-20f64..150.0, 1..=MAX_BODIES),
        ) {
            let keys = unnamed(&pitches, Layout::ByPitch);
            prop_assert!(keys.len() == pitches.len() && keys.iter().all(|&key| key < 128));
        }
    }
}
