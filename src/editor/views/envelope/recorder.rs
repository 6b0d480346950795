//! Recording an envelope from the pad, the knobs or a controller.

use crate::editor::context::EditorContext;
use crate::instrument::{Envelope, EnvelopeMode, Param, Point};

/// What a gesture moves.
const KNOBS: [Param; 3] = [Param::Force, Param::Speed, Param::Hand];
/// A recording ends by itself after this many seconds.
const LONGEST: f64 = 600.0;

#[derive(Default)]
pub struct Recorder(Option<Take>);

struct Take {
    /// The values of [`KNOBS`] and of Envelope when Record was pressed.
    knobs: [f32; 3],
    mode: f32,
    /// What was being played then. The recording begins when that changes.
    at_rest: [f32; 3],
    /// Each with its time by the window's clock.
    samples: Vec<(f64, [f32; 3])>,
    is_from_pad: bool,
}

/// [`KNOBS`] as they are being played, with the wheel, pressure and the like.
fn played(editor: &EditorContext) -> [f32; 3] {
    let ([force, speed, hand], [by_force, by_speed]) =
        (KNOBS.map(|param| editor.value(param)), editor.shared.live.controller_factors());
    [force * by_force, speed * by_speed, hand]
}

impl Recorder {
    pub fn is_armed(&self) -> bool {
        self.0.is_some()
    }

    /// The length so far, once the gesture has begun.
    pub fn seconds(&self, ctx: &egui::Context) -> Option<f64> {
        self.0.as_ref()?.samples.first().map(|(start, _)| ctx.input(|input| input.time) - start)
    }

    /// Waits for a gesture. The old envelope is off meanwhile, so that what is heard is what is recorded.
    pub fn arm(&mut self, editor: &mut EditorContext) {
        let values = *editor.project.values();
        let (knobs, mode) = (KNOBS.map(|param| values[param]), values[Param::Envelope]);
        editor.edit(|project| project.set_value(Param::Envelope, 0.0));
        editor.edit_continues = true;
        self.0 = Some(Take {
            knobs,
            mode,
            at_rest: played(editor),
            samples: Vec::new(),
            is_from_pad: false,
        });
    }

    /// Call this in each frame. A gesture on the pad ends when the pad is let go.
    pub fn update(
        &mut self,
        ctx: &egui::Context,
        editor: &mut EditorContext,
        is_pad_pressed: bool,
    ) {
        let Some(take) = &mut self.0 else { return };
        let (now, played) = (ctx.input(|input| input.time), played(editor));
        let is_new = take.samples.last().is_none_or(|&(time, _)| time < now);
        if is_new && (played != take.at_rest || !take.samples.is_empty()) {
            take.samples.push((now, played));
        }
        take.is_from_pad |= is_pad_pressed;
        // The whole recording is one step to undo.
        editor.edit_continues = true;
        ctx.request_repaint_after_secs(0.02);
        if take.is_from_pad && !is_pad_pressed || self.seconds(ctx) > Some(LONGEST) {
            self.finish(editor);
        }
    }

    /// Makes the gesture so far the envelope, and puts back the knobs that it has moved.
    pub fn finish(&mut self, editor: &mut EditorContext) {
        let Some(Take { mut knobs, mode, mut samples, is_from_pad, .. }) = self.0.take() else {
            return;
        };
        // The time taken to reach the Stop button is no part of the gesture.
        while !is_from_pad && matches!(samples[..], [.., (_, before), (_, last)] if before == last)
        {
            samples.pop();
        }
        let [(start, _), _, ..] = samples[..] else {
            return editor.edit(|project| project.set_value(Param::Envelope, mode));
        };
        // An envelope multiplies Force and Speed, so neither may be near 0.
        for (knob, param) in knobs.iter_mut().zip([Param::Force, Param::Speed]) {
            if knob.abs() < 0.01 * param.spec().range.bounds().1 {
                *knob = param.spec().default;
            }
        }
        let point = |&(time, [force, speed, hand]): &(f64, [f32; 3])| {
            Point::from_array([
                (time - start) as f32,
                force / knobs[0],
                speed / knobs[1],
                0.01 * (hand - knobs[2]),
                0.0,
            ])
        };
        let envelope = Envelope::fit(&samples.iter().map(point).collect::<Vec<_>>());
        for (param, knob) in KNOBS.into_iter().zip(knobs) {
            // The host may not yet have handed back the pad's last move, which would then come on top of an edit.
            editor.set(param, knob);
        }
        editor.edit(|project| {
            project.set_value(Param::Envelope, mode.max(f32::from(EnvelopeMode::Once as u8)));
            project.set_value(Param::EnvelopeTime, 1.0);
            project.set_envelope(envelope)
        });
        editor.show_info(format!("Recorded {:.1} s. Hold a key to play it.", envelope.length()));
    }
}
