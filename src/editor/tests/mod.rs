//! Tests of every view, driven by egui_kittest against a real instrument and a mock host.

mod bodies;
mod browser;
mod capture;
mod controllers;
mod envelope;
mod export;
mod files;
mod harness;
mod history;
mod keys;
mod listening;
mod navigation;
mod pages;
mod panics;
mod player;
mod playing;
mod recipes;
mod set_capture;
mod sets;
mod stage;
