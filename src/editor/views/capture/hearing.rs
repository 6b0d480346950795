//! Listen's own thread: it gathers what the input hears, keeps the recording, and makes a body of it.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::body::Body;
use crate::editor::job::Job;
use crate::files::{Error, Progress, Result, Wav};
use crate::instrument::TEST_STRIKE;
use crate::panics::lock;
use crate::plugin::{SharedState, Tap};
use crate::project::{Library, Recent};
use crate::workshop::Audio;
use crate::workshop::capture::{Capture, Known, Listener, Source, Stage, bodies_struck};

/// The seconds of a set that are heard at most, as many as are read of a take.
const LONGEST_SET: f64 = 900.0;
/// A set's latest strikes are looked at this often, once each has rung for the second figure. The third is how
/// much of what came before is looked at with them. All are in seconds.
const LOOK_EVERY: f64 = 1.5;
const RUNG: f64 = 3.0;
const CONTEXT: f64 = 5.0;

/// What the window shows while it listens.
#[derive(Clone, Default)]
pub struct Status {
    /// The highest sample since the window last took it.
    pub peak: f32,
    pub has_had_sound: bool,
    pub is_clipped: bool,
    pub stage: Stage,
    /// Whether the last sound was no ring, so that it waits for another.
    pub was_no_ring: bool,
    pub found: Vec<Body>,
}

/// What the window and the thread share.
#[derive(Default)]
pub struct Exchange {
    pub status: Mutex<Status>,
    /// The user has pressed Done.
    pub is_done: AtomicBool,
}

pub enum Heard {
    One(Box<(Source, Result<Capture>)>),
    /// The file of a whole take.
    Set(PathBuf),
}

pub struct Hearing {
    pub shared: Arc<SharedState>,
    pub library: Library,
    pub exchange: Arc<Exchange>,
}

/// Closes the tap however the thread ends, so that the instrument is heard again.
struct OpenTap<'a>(&'a Tap);

impl Drop for OpenTap<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

fn save(audio: &Audio, path: &Path) -> Result<()> {
    let mut wav = Wav::create(path, audio.channels.len() as u16, audio.rate)?;
    wav.write(
        (0..audio.frames())
            .flat_map(|frame| audio.channels.iter().map(move |channel| channel[frame])),
    )?;
    wav.finish()
}

impl Hearing {
    pub fn run(&self, is_set: bool, known: Known, progress: &Progress) -> Result<Heard> {
        let (taps, devices) = (&self.shared.taps, lock(&self.shared.devices).clone());
        let path = Recent(&self.library).new_recording(is_set)?;
        taps.has_microphone.store(devices.as_ref().is_some_and(|devices| !devices.is_jack), SeqCst);
        taps.input.open();
        let _open = OpenTap(&taps.input);
        let _microphone =
            devices.map(|devices| (devices.open_microphone)(&devices, &taps.input)).transpose()?;
        let rate = loop {
            match taps.input.rate() {
                Some(rate) => break f64::from(rate),
                None if self.is_done() => return Err(Error::new("Nothing was heard.")),
                None => Self::pause(progress)?,
            }
        };
        if is_set {
            self.hear_set(rate, path, progress)
        } else {
            self.hear_one(rate, path, known, progress)
        }
    }

    fn is_done(&self) -> bool {
        self.exchange.is_done.load(SeqCst)
    }

    fn pause(progress: &Progress) -> Result<()> {
        std::thread::sleep(Duration::from_millis(15));
        progress.reach(0.0)
    }

    /// Gives `listener` what has come, after a short wait for more.
    fn gather(&self, listener: &mut Listener, progress: &Progress) -> Result<()> {
        Self::pause(progress)?;
        let (tap, mut peak) = (&self.shared.taps.input, 0f32);
        while let Some(frame) =
            tap.read().map_err(|cause| Error::new(format!("Listen has stopped, since {cause}.")))?
        {
            peak = frame.iter().fold(peak, |peak, sample| sample.abs().max(peak));
            listener.hear(frame);
        }
        let status = &mut *lock(&self.exchange.status);
        (status.peak, status.stage) = (status.peak.max(peak), listener.stage);
        (status.has_had_sound, status.is_clipped) =
            (status.has_had_sound || peak > 0.0, listener.is_clipped);
        Ok(())
    }

    /// Listens until something has rung, or until the user has had enough.
    fn hear_one(
        &self,
        rate: f64,
        path: PathBuf,
        known: Known,
        progress: &Progress,
    ) -> Result<Heard> {
        loop {
            let mut listener = Listener::new(rate);
            while listener.stage != Stage::Ended && !self.is_done() {
                self.gather(&mut listener, progress)?;
            }
            if listener.stage == Stage::Waiting {
                return Err(Error::new("No strike was heard."));
            }
            lock(&self.exchange.status).stage = Stage::Ended;
            let source = Source::of_audio(listener.recording(), path.clone());
            let outcome = source.capture(known, TEST_STRIKE, progress);
            if outcome.is_ok() || self.is_done() {
                source.audio.iter().try_for_each(|audio| save(audio, &path))?;
                return Ok(Heard::One(Box::new((source, outcome))));
            }
            lock(&self.exchange.status).was_no_ring = true;
        }
    }

    /// Listens until the user has finished. The recording is kept even if that is by closing the window.
    fn hear_set(&self, rate: f64, path: PathBuf, progress: &Progress) -> Result<Heard> {
        let (mut listener, mut outcome) = (Listener::new(rate), Ok(()));
        let (mut search, mut searched) = (None::<Job<()>>, 0.0);
        while outcome.is_ok() && !self.is_done() && listener.audio().seconds() < LONGEST_SET {
            outcome = self.gather(&mut listener, progress);
            let (audio, until) = (listener.audio(), listener.audio().seconds() - RUNG);
            if until > searched + LOOK_EVERY && search.as_ref().is_none_or(Job::is_finished) {
                let start = (searched - CONTEXT).max(0.0);
                let (recent, within) =
                    (audio.between(start..audio.seconds()), searched - start..until - start);
                let exchange = self.exchange.clone();
                search = Some(Job::start(move |progress| {
                    let known = lock(&exchange.status).found.clone();
                    let new = bodies_struck(&recent, within, &known, TEST_STRIKE, progress)?;
                    lock(&exchange.status).found.extend(new);
                    Ok(())
                }));
                searched = until;
            }
        }
        if listener.stage == Stage::Waiting {
            return outcome.and(Err(Error::new("No strike was heard.")));
        }
        save(&listener.recording(), &path)?;
        outcome.map(|()| Heard::Set(path))
    }
}
