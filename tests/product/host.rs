//! The CLAP host and the VST3 host behind one trait, so that a test can run in both.

use serde_json::Value;

use crate::daw::Daw;
use crate::measure::Sound;
use crate::vst3_host::Vst3;

/// What a test needs of a host of either format.
pub trait Host: Sized {
    fn fresh() -> Self;
    fn open(&mut self, project: &Value) -> &mut Self;
    fn message(&mut self, message: [u8; 3]) -> &mut Self;
    fn play(&mut self, seconds: f64) -> Sound;
    fn saved(&mut self) -> Value;
    /// Deactivates the plugin, and activates it again.
    fn restart(&mut self) -> &mut Self;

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

    fn open(&mut self, project: &Value) -> &mut Self {
        self.load(project)
    }

    fn message(&mut self, message: [u8; 3]) -> &mut Self {
        self.midi(message)
    }

    fn play(&mut self, seconds: f64) -> Sound {
        // A run with no samples could not deliver the events that are waiting.
        let nothing = Sound { rate: self.rate, channels: Default::default() };
        if seconds > 0.0 { self.run(seconds) } else { nothing }
    }

    fn saved(&mut self) -> Value {
        self.save()
    }

    fn restart(&mut self) -> &mut Self {
        self.activate(self.rate)
    }
}

impl Host for Vst3 {
    fn fresh() -> Self {
        Self::new("")
    }

    fn open(&mut self, project: &Value) -> &mut Self {
        self.load(project.to_string().as_bytes())
    }

    fn message(&mut self, message: [u8; 3]) -> &mut Self {
        self.midi(message)
    }

    fn play(&mut self, seconds: f64) -> Sound {
        self.run(seconds)
    }

    fn saved(&mut self) -> Value {
        serde_json::from_slice(&self.save()).unwrap()
    }

    fn restart(&mut self) -> &mut Self {
        self.set_processing(false).set_active(false).set_active(true).set_processing(true)
    }
}
