//! Notes, pedals, controllers, tunings and the Player.

mod controllers;
mod envelopes;
mod keyswitches;
mod mappings;
mod music;
mod notes;
mod overlaps;
mod pedals;
mod player;
mod retuning;
pub mod songs;
mod switches;
mod transport;
mod wheel;
