//! One plain strike of a body, for the workshop to measure.

use super::{Instrument, Param, Patch};
use crate::body::Body;

/// Strikes `body` at its own pitch with Init's stick and microphones. Returns `samples` of left
/// and right at `rate` hertz, in metres per second at the rim.
pub(crate) fn audition(body: &Body, rate: f64, samples: usize) -> [Vec<f32>; 2] {
    let mut patch = Patch::default().with_body(body.clone());
    // The low gain keeps the limiter out of it.
    for (param, value) in [(Param::Gesture, 0.0), (Param::Keys, 1.0), (Param::Gain, -48.0)] {
        patch.values[param] = value;
    }
    let mut instrument = Instrument::new(&patch, rate as f32);
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    instrument.midi([0x90, 60, 127]);
    instrument.process(None, &mut left, &mut right);
    left.iter_mut().chain(&mut right).for_each(|sample| *sample /= instrument.panel.gain);
    [left, right]
}
