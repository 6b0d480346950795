//! A notice or error for the user, which the status bar shows.

use crate::instrument::{Keys, Tuning};
use crate::project::{Change, Project};

/// An edit that a message offers, with a button.
pub enum Offer {
    Scale(Tuning),
    Keys(Keys),
}

impl Offer {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Scale(_) => "Use its scale",
            Self::Keys(Keys::Measured) => "Play their own pitches",
            Self::Keys(Keys::Chromatic) => "Play in tune",
        }
    }

    pub fn accept(self, project: &mut Project) -> Change {
        match self {
            Self::Scale(tuning) => project.set_tuning(tuning),
            Self::Keys(keys) => project.set_keys(keys),
        }
    }
}

#[derive(Default)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
    pub offer: Option<Offer>,
    /// When the message was first shown or last hovered, in egui's seconds. Its timeout runs from
    /// here.
    pub timer_start: Option<f64>,
}

impl Message {
    pub fn offering(text: String, offer: Offer) -> Self {
        Self { text, offer: Some(offer), ..Self::default() }
    }
}
