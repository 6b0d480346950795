//! Stands between the host and the framework, and mends the calls that nice-plug 0.4.2 gets wrong.
//!
//! docs/hosts.md lists them. The guard also reads each format's events and state itself, and adds what
//! the framework lacks: programs, keyswitches, preset discovery, notices to the host and the containing of panics.

#![expect(unsafe_code, reason = "hosts call in through C interfaces, with raw pointers")]

mod buffers;
pub(crate) mod clap;
mod clap_events;
mod clap_host;
mod clap_lists;
mod clap_presets;
mod clap_streams;
mod forward;
mod keyswitches;
mod vst3;
mod vst3_block;
mod vst3_events;
mod vst3_expressions;
pub(crate) mod vst3_factory;
mod vst3_frame;
mod vst3_host;
mod vst3_programs;
mod vst3_state;
mod vst3_view;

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
