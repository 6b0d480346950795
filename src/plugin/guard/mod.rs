//! Stands between the host and the framework, and mends the calls that nice-plug 0.4.2 gets wrong.
//!
//! docs/hosts.md lists them. Once the framework is mended, use its own two export macros in
//! `lib.rs`, and have `Rimsong::process` read the framework's VST3 events again. Only the set list's
//! programs, preset discovery and the containing of panics would still need this folder.

#![expect(unsafe_code, reason = "hosts call in through C interfaces, with raw pointers")]

mod buffers;
pub(crate) mod clap;
mod clap_events;
mod clap_presets;
mod clap_streams;
mod forward;
mod saving;
mod vst3;
mod vst3_block;
mod vst3_events;
mod vst3_expressions;
pub(crate) mod vst3_factory;
mod vst3_frame;
mod vst3_programs;
mod vst3_state;
mod vst3_view;

/// The most bytes of a state that are read. A project's fields have their own, lower limits.
const LONGEST_STATE: usize = 256 << 20;

/// Declares the symbols that CLAP and VST3 hosts look for.
macro_rules! export {
    ($editor:ty) => {
        use $crate::plugin::guard::{clap, vst3_factory};

        #[unsafe(no_mangle)]
        pub static clap_entry: clap_sys::entry::clap_plugin_entry = clap::entry::<$editor>();

        #[unsafe(no_mangle)]
        pub extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
            vst3_factory::factory::<$editor>()
        }

        // Each system has its own names for what is called as the library is loaded and unloaded.
        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
        #[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
        #[cfg(unix)]
        pub extern "C" fn enter(_: *mut std::ffi::c_void) -> bool {
            vst3_factory::enter::<$editor>()
        }

        #[cfg(windows)]
        #[unsafe(export_name = "InitDll")]
        pub extern "system" fn enter() -> bool {
            vst3_factory::enter::<$editor>()
        }

        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
        #[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleExit"))]
        #[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
        pub extern "system" fn leave() -> bool {
            true
        }
    };
}
pub(crate) use export;
