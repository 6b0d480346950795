//! Recording the output to disk, on a thread of its own. It goes on while the window is closed.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use atomic_float::AtomicF64;

use super::tap::Tap;
use crate::files::{self, Error, GrowingWav, Result, Wav};
use crate::panics;

pub(crate) struct Take {
    tap: Arc<Tap>,
    pub path: PathBuf,
    seconds: Arc<AtomicF64>,
    /// `None` once it has been joined.
    thread: Option<JoinHandle<Result<()>>>,
}

/// Writes all that comes until `tap` is closed. What will not fit in one file goes on in the next, under a number.
fn record(tap: &Tap, path: &Path, most_frames: u64, seconds: &AtomicF64) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| Error::new(format!("cannot be written: {cause}"));
    let (mut wav, mut frames) = (None::<GrowingWav<File>>, 0u64);
    loop {
        let is_open = tap.is_open();
        while let Some((frame, rate)) = tap.read()?.zip(tap.rate()) {
            if let Some(full) = wav.take_if(|wav| wav.frames() >= most_frames) {
                full.finish().map_err(|cause| failed(&cause))?;
            }
            let open = match &mut wav {
                Some(open) => open,
                None => {
                    let file = File::create_new(files::unused_path(path))
                        .map_err(|cause| failed(&cause))?;
                    wav.insert(GrowingWav::new(file, rate).map_err(|cause| failed(&cause))?)
                }
            };
            open.write(frame).map_err(|cause| failed(&cause))?;
            frames += 1;
            seconds.store(frames as f64 / f64::from(rate), std::sync::atomic::Ordering::Relaxed);
        }
        if !is_open {
            let wav = wav.ok_or_else(|| {
                Error::new("the host played no sound through Rimsong, so there is no file")
            })?;
            return wav.finish().map_err(|cause| failed(&cause));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

impl Take {
    pub fn start(tap: Arc<Tap>, path: PathBuf) -> Result<Self> {
        Self::in_files_of(Wav::MOST_FRAMES, tap, path)
    }

    fn in_files_of(most_frames: u64, tap: Arc<Tap>, path: PathBuf) -> Result<Self> {
        tap.open();
        let mut take = Self { tap, path, seconds: Arc::default(), thread: None };
        let (tap, path, seconds) = (take.tap.clone(), take.path.clone(), take.seconds.clone());
        let run = move || {
            let outcome = panics::catch(|| record(&tap, &path, most_frames, &seconds));
            tap.close();
            outcome
                .unwrap_or_else(|details| Err(Error::internal(details)))
                .map_err(|error| error.in_file(&path))
        };
        let thread = std::thread::Builder::new().name("rimsong-take".into()).spawn(run);
        take.thread = Some(
            thread
                .map_err(|cause| Error::new(format!("recording could not be started: {cause}")))?,
        );
        Ok(take)
    }

    pub fn seconds(&self) -> f64 {
        self.seconds.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Whether it has ended by itself, as on a full disk.
    pub fn has_failed(&self) -> bool {
        self.thread.as_ref().is_some_and(JoinHandle::is_finished)
    }

    /// Ends it, and waits until the rest is written. After an error the file has all that came before.
    pub fn stop(&mut self) -> Result<()> {
        self.tap.close();
        self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or(Ok(()))
    }
}

/// The host may unload our code once the instance has gone.
impl Drop for Take {
    fn drop(&mut self) {
        drop(self.stop());
    }
}

#[test]
fn a_long_take_goes_on_in_the_next_file_and_another_rate_ends_it() {
    let (folder, tap) = (tempfile::tempdir().unwrap(), Arc::<Tap>::default());
    let mut take = Take::in_files_of(600, tap.clone(), folder.path().join("a.wav")).unwrap();
    let frames = (0..1000u16).map(|index| [index.into(), 0.5]);
    tap.write(8000, frames.clone());
    tap.write(16_000, frames.clone());
    assert!(take.stop().unwrap_err().to_string().ends_with("a.wav: the sample rate has changed"));
    let read =
        |name| hound::WavReader::open(folder.path().join(name)).unwrap().into_samples::<f32>();
    assert!(
        ["a.wav", "a-2.wav"]
            .into_iter()
            .flat_map(read)
            .map(|sample| sample.unwrap())
            .eq(frames.flatten())
    );
}
