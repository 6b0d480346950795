//! Patches, sets, the set list and saved projects.

mod patches;
mod saving;
mod set_list;
mod sets;
