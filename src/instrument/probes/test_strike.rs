//! Plain playings of a body at its own pitch, for the workshop to measure.

use crate::body::{Body, TestStrike};
use crate::instrument::parameters::{Gesture, Keys, Voicing};
use crate::instrument::patches::gains;
use crate::instrument::{Instrument, Param, Patch, Values};

pub(crate) const TEST_STRIKE: TestStrike = TestStrike { strike, play, gains };

/// Key 60 at `velocity`, in metres per second.
fn render(
    body: &Body,
    mut values: Values,
    velocity: u8,
    rate: f64,
    samples: usize,
) -> [Vec<f32>; 2] {
    values.choose(Keys::Measured);
    // The low gain keeps the limiter out of it.
    values[Param::Gain] = -48.0;
    values[Param::Room] = 0.0;
    // A capture's levels are fitted under the paper's spring, which every voicing can play them with.
    let patch = Patch { values, voicing: Voicing(3), ..Patch::default().with_body(body.clone()) };
    let mut instrument = Instrument::new(&patch, rate as f32);
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    instrument.midi([0x90, 60, velocity]);
    instrument.process(None, &mut left, &mut right);
    let gain = instrument.patches.current.zone(0).gain;
    left.iter_mut().chain(&mut right).for_each(|sample| *sample /= gain);
    [left, right]
}

fn strike(body: &Body, rate: f64, samples: usize) -> [Vec<f32>; 2] {
    // The first format's values have Init's stick and microphones, with no octave or Level Match.
    let mut values = Values::unnamed_in(1);
    values.choose(Gesture::Strike);
    render(body, values, 127, rate, samples)
}

fn play(body: &Body, rubs: bool, rate: f64, samples: usize) -> [Vec<f32>; 2] {
    let mut values = Values::default();
    values.choose(if rubs { Gesture::Rub } else { Gesture::Strike });
    render(body, values, 100, rate, samples)
}
