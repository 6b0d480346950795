//! The CLAP host and the VST3 host behind one trait, so that a test can run in both.

use serde_json::Value;

use super::daw::{Daw, framed};
use super::measure::Sound;
use super::vst3_host::Vst3;

/// What a test needs of a host of either format.
pub trait Host: Sized {
    fn fresh() -> Self;
    /// Returns whether the plugin took it.
    fn try_open(&mut self, project: &Value) -> bool;
    /// Takes settings such as "Force=3; Stick=felt".
    fn settings(&mut self, settings: &str) -> &mut Self;
    fn message(&mut self, message: [u8; 3]) -> &mut Self;
    fn play(&mut self, seconds: f64) -> Sound;
    /// The JSON of a save, byte for byte.
    fn saved_text(&mut self) -> String;
    /// Deactivates the plugin, and activates it again.
    fn restart(&mut self) -> &mut Self;
    /// Plays the song from so many `seconds`, at 120 beats a minute in 4/4. With `None` it stops.
    fn locate(&mut self, seconds: Option<f64>) -> &mut Self;

    fn open(&mut self, project: &Value) -> &mut Self {
        assert!(self.try_open(project));
        self
    }

    fn saved(&mut self) -> Value {
        serde_json::from_str(&self.saved_text()).unwrap()
    }

    fn with(project: &Value) -> Self {
        let mut host = Self::fresh();
        host.open(project);
        host
    }
}

impl Host for Daw {
    fn fresh() -> Self {
        Self::new("")
    }

    fn try_open(&mut self, project: &Value) -> bool {
        self.load_bytes(&framed(project))
    }

    fn settings(&mut self, settings: &str) -> &mut Self {
        self.set(settings)
    }

    fn message(&mut self, message: [u8; 3]) -> &mut Self {
        self.midi(message)
    }

    fn play(&mut self, seconds: f64) -> Sound {
        // A run with no samples could not deliver the events that are waiting.
        let nothing = Sound { rate: self.rate, channels: Default::default() };
        if seconds > 0.0 { self.run(seconds) } else { nothing }
    }

    fn saved_text(&mut self) -> String {
        String::from_utf8(self.save_bytes().split_off(8)).unwrap()
    }

    fn restart(&mut self) -> &mut Self {
        self.activate(self.rate)
    }

    fn locate(&mut self, seconds: Option<f64>) -> &mut Self {
        (self.position, self.beats) = (seconds, seconds.map(|seconds| 2.0 * seconds));
        self
    }
}

impl Host for Vst3 {
    fn fresh() -> Self {
        Self::new("")
    }

    fn try_open(&mut self, project: &Value) -> bool {
        self.try_load(project.to_string().as_bytes())
    }

    fn settings(&mut self, settings: &str) -> &mut Self {
        self.set(settings)
    }

    fn message(&mut self, message: [u8; 3]) -> &mut Self {
        self.midi(message)
    }

    fn play(&mut self, seconds: f64) -> Sound {
        self.run(seconds)
    }

    fn saved_text(&mut self) -> String {
        String::from_utf8(self.save()).unwrap()
    }

    fn restart(&mut self) -> &mut Self {
        self.set_processing(false).set_active(false).set_active(true).set_processing(true)
    }

    fn locate(&mut self, seconds: Option<f64>) -> &mut Self {
        self.position = seconds;
        self
    }
}

/// Makes a test of each of these generic functions, which runs it in both formats.
macro_rules! in_both_formats {
    ($($name:ident),* $(,)?) => {
        mod in_both_formats {$(
            #[test]
            fn $name() {
                super::$name::<$crate::support::daw::Daw>();
                super::$name::<$crate::support::vst3_host::Vst3>();
            }
        )*}
    };
}
pub(crate) use in_both_formats;
