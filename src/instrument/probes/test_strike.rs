//! One plain strike of a body, for the workshop to measure.

use crate::body::{Body, TestStrike};
use crate::instrument::parameters::{Gesture, Keys};
use crate::instrument::patches::gains;
use crate::instrument::{Instrument, Param, Patch, Values};

pub(crate) const TEST_STRIKE: TestStrike = TestStrike { strike, gains };

/// Strikes `body` at its own pitch with Init's stick and microphones.
fn strike(body: &Body, rate: f64, samples: usize) -> [Vec<f32>; 2] {
    // The first format's values leave out the room, the octave and Level Match.
    let mut patch =
        Patch { values: Values::unnamed_in(1), ..Patch::default().with_body(body.clone()) };
    patch.values.choose(Gesture::Strike);
    patch.values.choose(Keys::Measured);
    // The low gain keeps the limiter out of it.
    patch.values[Param::Gain] = -48.0;
    let mut instrument = Instrument::new(&patch, rate as f32);
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    instrument.midi([0x90, 60, 127]);
    instrument.process(None, &mut left, &mut right);
    let gain = instrument.patches.current.zone().0.gain;
    left.iter_mut().chain(&mut right).for_each(|sample| *sample /= gain);
    [left, right]
}
