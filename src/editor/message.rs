//! A notice or error for the user, which the status bar shows.

use std::path::PathBuf;

use crate::instrument::{Keys, Tuning};

/// What a message offers to do, with a button.
pub enum Offer {
    Scale(Tuning),
    Keys(Keys),
    Folder(PathBuf),
}

impl Offer {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Scale(_) => "Use its scale",
            Self::Keys(Keys::Measured) => "Play their own pitches",
            Self::Keys(Keys::Chromatic) => "Play in tune",
            Self::Folder(_) => "Open its folder",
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
