//! What the tests share: the hosts, the built command, and measurements. There is no test in here.

pub mod command;
pub mod daw;
pub mod factory;
pub mod host;
#[cfg(debug_assertions)]
pub mod injection;
pub mod measure;
pub mod strike_traits;
pub mod top_octaves;
pub mod traits;
#[cfg(target_os = "linux")]
pub mod vst3_frame;
pub mod vst3_host;
