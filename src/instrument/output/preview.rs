//! Playing a recording from the editor, beside whatever the instrument plays.

use crossbeam::queue::ArrayQueue;

use crate::panics::Bounded;

pub(crate) struct Clip {
    /// In hertz.
    pub rate: f64,
    /// One or two, of equal length.
    pub channels: Vec<Vec<f32>>,
}

pub(crate) struct Previews {
    incoming: ArrayQueue<Box<Clip>>,
    /// Clips that the audio thread has finished with, since it may not drop them.
    spent: ArrayQueue<Box<Clip>>,
}

impl Default for Previews {
    fn default() -> Self {
        Self { incoming: ArrayQueue::new(1), spent: ArrayQueue::new(4) }
    }
}

impl Previews {
    /// Plays `clip` in place of any that is playing.
    pub fn play(&self, clip: Clip) {
        while self.spent.pop().is_some() {}
        self.incoming.force_push(Box::new(clip));
    }

    pub fn stop(&self) {
        self.play(Clip { rate: 1.0, channels: vec![Vec::new()] });
    }
}

/// The audio thread's side.
#[derive(Default)]
pub(crate) struct ClipReader {
    clip: Option<Box<Clip>>,
    /// In the clip's frames.
    place: f64,
}

impl ClipReader {
    /// Adds the clip to a block at `rate` hertz.
    pub fn add(&mut self, previews: &Previews, rate: f32, output: [&mut [f32]; 2]) {
        if !previews.incoming.is_empty()
            && !previews.spent.is_full()
            && let Some(next) = previews.incoming.pop()
        {
            self.place = 0.0;
            if let Some(old) = self.clip.replace(next) {
                // Only this thread pushes, so there is still room and nothing is dropped here.
                previews.spent.force_push(old);
            }
        }
        let is_left = |clip: &&Clip| {
            clip.channels.first().is_some_and(|first| self.place < first.len() as f64)
        };
        let Some(clip) = self.clip.as_deref().filter(is_left) else { return };
        let (start, step) = (self.place, clip.rate / f64::from(rate));
        for (samples, channel) in output.into_iter().zip(clip.channels.iter().cycle()) {
            self.place = start;
            for sample in samples {
                if let Some(&[a, b, ..]) = channel.get(self.place as usize..) {
                    *sample =
                        (*sample + a + (b - a) * self.place.fract() as f32).bounded(-1.0, 1.0);
                }
                self.place += step;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clip_is_added_at_its_own_pace_until_it_ends_or_is_stopped() {
        let (previews, mut reader) = (Previews::default(), ClipReader::default());
        let mut block = || {
            let (mut left, mut right) = ([0.0; 4], [0.5; 4]);
            reader.add(&previews, 2000.0, [&mut left, &mut right]);
            assert_eq!(left.map(|sample| sample + 0.5), right);
            left
        };
        let clip = || Clip { rate: 1000.0, channels: vec![vec![0.0, 0.25, 0.5, 0.25]] };
        previews.play(clip());
        assert_eq!([block(), block()], [[0.0, 0.125, 0.25, 0.375], [0.5, 0.375, 0.0, 0.0]]);
        previews.play(clip());
        block();
        previews.stop();
        assert_eq!(block(), [0.0; 4]);
    }
}
