//! Stands between the host and the framework, and mends the calls that nice-plug 0.4.2 gets wrong.
//!
//! The guard also reads each format's events and state itself, and adds what
//! the framework lacks: programs, keyswitches, preset discovery, notices to the host and the containing of panics.
//!
//! What a host may do, and what Rimsong then does:
//!
//! - Leave the side-chain or the output out, or null: hears silence, or takes only the block's events.
//! - Send a CLAP a block of no frames: takes its events.
//! - Send a CLAP events that are out of order, past the block's end, or null: plays each as soon as it
//!   can within the block, and skips the null ones.
//! - Promise blocks of any length: makes room for 2²³ samples, and takes only the events of a longer
//!   block.
//! - Expect a CLAP's output events in time order: delays any that would come before the last one sent.
//! - Offer a VST3 one input or none, or a mono output: accepts it.
//! - Ask for a parameter past the last: refuses.
//! - Send a VST3 note expression's default: changes nothing.
//! - Give a VST3 a stream that moves a little at a time, or fails: goes on until all has moved, and
//!   reports a failure.
//! - Set and clear a VST3 view's frame many times: keeps no reference, run-loop handler or file
//!   descriptor.
//! - Send RPN messages, or a bend and a note-off, within one VST3 sample: puts them back in a
//!   controller's order.
//! - Tune a VST3 note as it starts, send expressions to old notes, or send controllers in a flush:
//!   plays them.
//! - Read a VST3's MIDI controllers back as parameters: reports each at rest.
//! - Send a VST3 a program change: offers the set list as its program list on every channel, with a
//!   parameter called Program, and reports changes to either.
//! - Send a CLAP a transport event within a block: takes its position as that of the event's own
//!   sample.
//! - Expect to hear of an edit that moves no parameter: marks the project as changed, by each format's
//!   own call.
//! - Expect to hear what a mapped controller has moved: sends the values, which a CLAP marks not to be
//!   recorded.
//! - Send over 12,288 events in a block: drops the bends, pressures and expressions past that many, and
//!   keeps room for 4,096 notes and pedals.
//! - Ask for the tail at any time: says that it is endless, so give a bounce a length.
//! - Ask a CLAP for its dialects and voices: offers MPE, and reports Voices.
//! - Remove an instance whose editor is open: closes the editor first.
//! - Give its scale before the window opens: fills a window of that scale at each opening; under X11,
//!   `Xft.dpi` overrules it if set.
//! - Be slow to show the window, under X11: still draws it.
//! - Stop sending blocks without saying so: moves knobs by itself after a quarter of a second.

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
