//! The plugin as an app of its own, with system audio and MIDI.

mod flags;
mod microphone;
mod output;
mod ports;
mod saver;
mod watch;

use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};

use super::devices::{Devices, WindowState};
use super::rimsong::{self, EditorFactory, Rimsong};
use super::shared::SharedState;
use crate::files::Error;
use crate::panics::lock;
use crate::project::Library;
use flags::Flags;
use output::Output;
use saver::Saver;
use watch::Watch;

fn with_devices<T: Default>(shared: &SharedState, act: impl FnOnce(&mut Devices) -> T) -> T {
    lock(&shared.devices).as_mut().map(act).unwrap_or_default()
}

/// Runs the framework until its window, which shows `message`, closes. Returns whether it could.
///
/// ALSA's PulseAudio plugin often gives an error just as a stream starts, and the framework then ends that stream.
/// So a stream that falls silent at once is started again, before any window is shown.
fn start<F: EditorFactory>(
    shared: &Arc<SharedState>,
    output: &Output,
    flags: &Flags,
    message: Option<String>,
) -> bool {
    const RESTARTS: u32 = 8;
    let is_alsa = cfg!(target_os = "linux") && matches!(output, Output::System(_));
    for restarts_left in (0..=if is_alsa { RESTARTS } else { 0 }).rev() {
        // A window takes the message in its first frame, even one that is never shown.
        lock(&shared.problem).clone_from(&message);
        with_devices(shared, |devices| {
            devices.window = WindowState::Opening;
            devices.awaits_sound = restarts_left > 0;
        });
        let has_run = rimsong::make_with(shared.clone(), || {
            nice_plug::prelude::nice_export_standalone_with_args::<Rimsong<F>, _>(flags.0.clone())
        });
        let was_refused = with_devices(shared, |devices| devices.window == WindowState::Opening);
        if has_run || was_refused {
            return has_run;
        }
    }
    false
}

/// Shows the window on the first output that opens, until the window closes. Returns whether one did.
fn open<F: EditorFactory>(shared: &Arc<SharedState>, given: &Flags) -> bool {
    let chosen = with_devices(shared, |devices| devices.chosen.clone());
    // The session may have left a message, which must still be seen.
    let (earlier, mut failure) = (lock(&shared.problem).take(), None);
    let candidates = Output::candidates(given, &chosen);
    for output in &candidates {
        let outcome = output.flags(given, &chosen).and_then(|flags| {
            let is_silent = *output == Output::Silent;
            with_devices(shared, |devices| {
                (devices.is_silent, devices.is_jack) = (is_silent, *output == Output::Jack);
            });
            let advice = if is_silent {
                "Rimsong is silent. Choose another under No sound."
            } else {
                "Rimsong plays through the usual one. Choose another under Devices."
            };
            let failure = failure.iter().map(|failure| format!("{failure}. {advice}"));
            let messages: Vec<_> = earlier.iter().cloned().chain(failure).collect();
            let message = (!messages.is_empty()).then(|| messages.join(" "));
            let has_run = start::<F>(shared, output, &flags, message);
            if has_run { Ok(()) } else { Err(Error::new("it or the MIDI input was refused")) }
        });
        let Err(cause) = outcome else { return true };
        let name = match output {
            // Most people have no JACK, and need not hear of it.
            Output::Jack if candidates.len() > 1 => continue,
            Output::System(Some(name)) => format!(" \"{name}\""),
            _ => String::new(),
        };
        let cause = cause.to_string();
        let text =
            format!("The audio output{name} could not be opened: {}", cause.trim_end_matches('.'));
        eprintln!("{text}");
        failure.get_or_insert(text);
    }
    false
}

/// Ends the process, though the framework has not returned. If other devices were chosen, a new one opens them.
fn leave(shared: &SharedState, mut flags: Flags) -> ! {
    lock(&shared.take).take();
    if with_devices(shared, |devices| devices.reopen)
        && let Ok(program) = std::env::current_exe()
    {
        flags.forget_devices();
        let mut again = Command::new(program);
        again.args(flags.0.iter().skip(1));
        #[cfg(unix)]
        drop(std::os::unix::process::CommandExt::exec(&mut again));
        drop(again.spawn());
    }
    std::process::exit(with_devices(shared, |devices| devices.window == WindowState::Failed).into())
}

/// A windowed program has no console, so `--help` and errors go to that of whatever started it, if any.
#[cfg(windows)]
#[expect(unsafe_code, reason = "it is a call to the system")]
fn use_parents_console() {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn AttachConsole(process: u32) -> i32;
    }
    const PARENT: u32 = u32::MAX;
    AttachConsole(PARENT);
}

/// Without this, Windows would draw the window at 96 dpi and stretch it.
#[expect(unsafe_code, reason = "it changes the whole process, which a plugin must not do")]
fn become_dpi_aware() {
    // SAFETY: this process is the standalone, and has no window yet.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
}

pub(crate) fn run<F: EditorFactory>() -> ExitCode {
    #[cfg(windows)]
    use_parents_console();
    become_dpi_aware();
    let (shared, path) =
        (Arc::<SharedState>::default(), Library::of_user().file("standalone.json").ok());
    let mut chosen = path.as_deref().map(|path| saver::restore(&shared, path)).unwrap_or_default();
    let mut flags = Flags(std::env::args_os().map(|word| word.to_string_lossy().into()).collect());
    // The framework would feed this device to a main input, which an instrument lacks.
    chosen.microphone = flags.take(flags::INPUT).or(chosen.microphone);
    *lock(&shared.devices) = Some(Devices {
        list: ports::list,
        open_microphone: microphone::open,
        chosen,
        is_jack: false,
        is_silent: false,
        reopen: false,
        window: WindowState::Opening,
        awaits_sound: false,
    });
    let (running, ended) = mpsc::channel::<()>();
    let opened = std::thread::scope(|scope| {
        let (shared, mut saver, at_start) = (&shared, Saver::new(&shared, path), flags.clone());
        scope.spawn(move || {
            let mut watch = Watch::new();
            while ended.recv_timeout(watch::INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let is_stuck = watch.look(shared);
                if is_stuck || saver.is_due() {
                    saver.save(shared);
                }
                if is_stuck {
                    leave(shared, at_start);
                }
            }
            saver.save(shared);
        });
        let _running = running;
        loop {
            let opened = open::<F>(shared, &flags);
            let reopens = with_devices(shared, |devices| {
                devices.window = WindowState::Opening;
                std::mem::take(&mut devices.reopen)
            });
            if !reopens {
                break opened;
            }
            flags.forget_devices();
        }
    });
    lock(&shared.take).take();
    if opened { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
