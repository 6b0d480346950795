//! The gesture envelope: how force, speed and the damping hand move during a note, and when it is struck.

mod file;
mod fit;
mod playhead;

use std::ops::RangeInclusive;

use crate::panics::Bounded;
pub(super) use playhead::Playhead;

pub(crate) const MAX_POINTS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    /// In seconds from the start of the note.
    pub time: f32,
    /// The factors on Force and on Speed.
    pub force: f32,
    pub speed: f32,
    /// Added to Damping Hand, where 1 is a full hand.
    pub hand: f32,
    /// The factor on Strike Velocity for a strike at this instant. At 0 there is none.
    pub strike: f32,
}

impl Point {
    /// It changes nothing.
    pub const NEUTRAL: Self = Self { time: 0.0, force: 1.0, speed: 1.0, hand: 0.0, strike: 0.0 };

    /// Each field's key in a file and its range, in the order of [`Point::to_array`].
    pub const FIELDS: [(&str, RangeInclusive<f32>); 5] = [
        ("time", 0.0..=3600.0),
        ("force", 0.0..=100.0),
        ("speed", -100.0..=100.0),
        ("hand", 0.0..=1.0),
        ("strike", 0.0..=10.0),
    ];

    pub fn to_array(self) -> [f32; 5] {
        [self.time, self.force, self.speed, self.hand, self.strike]
    }

    /// Each number is brought within its range.
    pub fn from_array(mut numbers: [f32; 5]) -> Self {
        for (number, (_, range)) in numbers.iter_mut().zip(Self::FIELDS) {
            *number =
                if number.is_nan() { 0.0 } else { (*number).bounded(*range.start(), *range.end()) };
        }
        let [time, force, speed, hand, strike] = numbers;
        Self { time, force, speed, hand, strike }
    }

    /// The place at `time` on the straight line to `next`. It has no strike.
    fn towards(self, next: Self, time: f32) -> Self {
        let length = next.time - self.time;
        let share = if length > 0.0 { (time - self.time) / length } else { 0.0 };
        let mix = |from: f32, to: f32| from + share * (to - from);
        Self {
            time,
            force: mix(self.force, next.force),
            speed: mix(self.speed, next.speed),
            hand: mix(self.hand, next.hand),
            strike: 0.0,
        }
    }
}

/// Points in order of time, joined by straight lines. Two at one time make a step. Its size is fixed, so the
/// audio thread can copy one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Envelope {
    /// Those past `count` are neutral.
    points: [Point; MAX_POINTS],
    count: usize,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { points: [Point::NEUTRAL; MAX_POINTS], count: 0 }
    }
}

/// Takes the first [`MAX_POINTS`]. Each is brought within range, and to no earlier than the one before.
impl FromIterator<Point> for Envelope {
    fn from_iter<I: IntoIterator<Item = Point>>(points: I) -> Self {
        let (mut envelope, mut latest) = (Self::default(), 0f32);
        for (slot, point) in envelope.points.iter_mut().zip(points) {
            let point = Point::from_array(point.to_array());
            latest = latest.max(point.time);
            *slot = Point { time: latest, ..point };
            envelope.count += 1;
        }
        envelope
    }
}

impl Envelope {
    pub fn points(&self) -> &[Point] {
        self.points.get(..self.count).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The time of the last point, in seconds.
    pub fn length(&self) -> f32 {
        self.points().last().map_or(0.0, |point| point.time)
    }

    /// How many points lie at or before `time`.
    pub fn count_up_to(&self, time: f32) -> usize {
        self.points().partition_point(|point| point.time <= time)
    }

    /// Its place at `time`. Outside its points it stays on the first or the last.
    pub fn at(&self, time: f32) -> Point {
        let (points, passed) = (self.points(), self.count_up_to(time));
        let from = points.get(passed.saturating_sub(1)).copied().unwrap_or(Point::NEUTRAL);
        from.towards(points.get(passed).copied().unwrap_or(from), time)
    }

    /// With `point` in its place by time, unless there is no room.
    #[must_use]
    pub fn with_added(&self, point: Point) -> Self {
        let mut points = self.points().to_vec();
        if points.len() < MAX_POINTS {
            points.insert(self.count_up_to(point.time), point);
        }
        points.into_iter().collect()
    }

    /// With `point` in place of the one at `index`. It cannot pass its neighbours in time.
    #[must_use]
    pub fn with_moved(&self, index: usize, point: Point) -> Self {
        let latest = self.points().get(index + 1).map_or(f32::MAX, |next| next.time);
        let moved = Point { time: point.time.min(latest), ..point };
        (0..).zip(self.points()).map(|(at, &old)| if at == index { moved } else { old }).collect()
    }

    #[must_use]
    pub fn without(&self, index: usize) -> Self {
        (0..).zip(self.points()).filter(|(at, _)| *at != index).map(|(_, &point)| point).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_joined_by_lines_and_steps_and_edits_keep_their_order() {
        let point = |time, force| Point { time, force, ..Point::NEUTRAL };
        let envelope: Envelope =
            [point(1.0, 2.0), point(3.0, 4.0), point(3.0, 0.5)].into_iter().collect();
        assert_eq!([0.0, 2.0, 3.0, 9.0].map(|time| envelope.at(time).force), [2.0, 3.0, 0.5, 0.5]);
        let edited =
            envelope.with_moved(0, point(7.0, -1.0)).with_added(point(0.5, 1.0)).without(3);
        assert_eq!(edited.points(), [point(0.5, 1.0), point(3.0, 0.0), point(3.0, 4.0)]);
        assert_eq!(Envelope::default().at(0.0), Point::NEUTRAL);
    }
}
