//! Rimsong as its users meet it: the built command, and the built plugin in a real CLAP host.

mod cli;
mod hosts;
mod layout;
mod playing;
mod projects;
mod released;
mod sound;
mod support;
mod workshop;
