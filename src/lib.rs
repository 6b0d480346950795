#![allow(dead_code, unused_imports)]
mod body;
mod engine;
mod files;
