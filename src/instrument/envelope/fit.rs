//! Reducing a recorded gesture to the few points that describe it.

use super::{Envelope, MAX_POINTS, Point};

/// A fit is close enough once no sample is further from it than this share of its field's largest value.
const TOLERANCE: f32 = 0.02;

impl Envelope {
    /// The envelope through some of `samples`, which are in order of time. As in the Douglas-Peucker
    /// algorithm, it starts from the two ends and keeps adding the sample that is furthest from it.
    pub fn fit(samples: &[Point]) -> Self {
        let lanes = |point: &Point| [point.force, point.speed, point.hand];
        let scales = samples.iter().fold([1f32; 3], |[force, speed, hand], sample| {
            [force.max(sample.force), speed.max(sample.speed.abs()), hand]
        });
        let mut envelope: Self =
            samples.iter().take(1).chain(samples.iter().skip(1).last()).copied().collect();
        for _ in envelope.count..MAX_POINTS {
            let error = |sample: &Point| {
                let pairs = lanes(sample).into_iter().zip(lanes(&envelope.at(sample.time)));
                pairs
                    .zip(scales)
                    .map(|((own, fitted), scale)| (own - fitted).abs() / scale)
                    .fold(0.0, f32::max)
            };
            let furthest = samples
                .iter()
                .map(|sample| (error(sample), *sample))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            match furthest {
                Some((error, sample)) if error > TOLERANCE => {
                    envelope = envelope.with_added(sample)
                }
                _ => break,
            }
        }
        envelope
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(speed: impl Fn(f32) -> f32) -> Vec<Point> {
        let times = (0..=600u16).map(|step| f32::from(step) / 60.0);
        times.map(|time| Point { time, speed: speed(time), ..Point::NEUTRAL }).collect()
    }

    #[test]
    fn a_fit_keeps_the_corners_and_never_has_too_many_points() {
        let peak = Envelope::fit(&sampled(|time| 4.0 - (time - 4.0).abs()));
        assert!(peak.points().iter().map(|point| point.time).eq([0.0, 4.0, 10.0]), "{peak:?}");
        assert_eq!(Envelope::fit(&sampled(|time| (40.0 * time).sin())).points().len(), MAX_POINTS);
        assert!(Envelope::fit(&[]).is_empty());
    }
}
