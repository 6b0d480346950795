//! Controls and drawing helpers that any view can use. None of them imports a view.

pub mod choice;
pub mod field;
pub mod focus;
pub mod key_layout;
pub mod keyboard;
pub mod keyswitches;
pub mod knob;
pub mod layout;
pub mod meter;
pub mod pad_axes;
pub mod paint;
pub mod param_control;
pub mod prompt;
pub mod zone_strip;
