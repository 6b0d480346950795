//! The plugin as an app of its own, with system audio and MIDI.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cpal::traits::HostTrait;

use super::containment::Activity;
use super::devices::{DeviceNames, Devices};
use super::microphone;
use super::rimsong::{self, EditorFactory, Rimsong};
use super::saving;
use super::shared::SharedState;
use crate::files::Error;
use crate::panics::lock;
use crate::project::{ChosenDevices, Library, Session};

/// The framework's name for the system's own audio.
const SYSTEM: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};
/// A crash or a power cut loses no more than this.
const SAVE_EVERY: Duration = Duration::from_secs(2);

fn outputs_and_midi_inputs() -> [Vec<String>; 2] {
    let outputs = cpal::default_host().output_devices().into_iter().flatten();
    let outputs = outputs.filter_map(|device| microphone::name_of(&device));
    let inputs = midir::MidiInput::new("Rimsong").map_or(Vec::new(), |midi| {
        midi.ports().iter().filter_map(|port| midi.port_name(port).ok()).collect()
    });
    let mut outputs: Vec<_> = outputs.collect();
    outputs.sort();
    outputs.dedup();
    [outputs, inputs]
}

fn list(devices: &Devices) -> DeviceNames {
    let ([outputs, inputs], mut microphones) =
        (outputs_and_midi_inputs(), microphone::list(devices.is_jack));
    microphones.dedup();
    [outputs, inputs, microphones]
}

/// The flags to try in turn. Those `given` on the command line overrule what was `chosen`.
fn attempts(given: &[String], chosen: &ChosenDevices) -> Vec<Vec<String>> {
    let has = |flag: &str| given.iter().any(|argument| argument.starts_with(flag));
    let [outputs, inputs] = outputs_and_midi_inputs();
    let mut common = given.to_vec();
    // The framework connects no keyboard unless it is given a name.
    let midi = inputs.iter().find(|name| Some(*name) == chosen.midi.as_ref());
    let midi = midi.or(inputs.iter().find(|name| !name.contains("Through")));
    common.extend(midi.filter(|_| !has("--midi-input")).map(|name| format!("--midi-input={name}")));
    if has("--backend") || has("-b") {
        return vec![common];
    }
    let on = |backend: &str| [common.clone(), vec![format!("--backend={backend}")]].concat();
    let output =
        chosen.output.as_ref().filter(|name| outputs.contains(name) && !has("--output-device"));
    let requested =
        output.map(|name| [on(SYSTEM), vec![format!("--output-device={name}")]].concat());
    requested.into_iter().chain(["jack", SYSTEM, "dummy"].map(on)).collect()
}

/// Opens the window, again each time that it closes for other devices. Returns whether it could.
fn play<F: EditorFactory>(shared: &Arc<SharedState>) -> bool {
    let mut given: Vec<_> = std::env::args().collect();
    let devices = |change: &dyn Fn(&mut Devices)| {
        lock(&shared.devices).as_mut().map(|devices| {
            let before = devices.clone();
            change(devices);
            before
        })
    };
    loop {
        let chosen = devices(&|_| ()).map(|devices| devices.chosen).unwrap_or_default();
        let opened = attempts(&given, &chosen).into_iter().any(|arguments| {
            let is_silent = arguments.iter().any(|argument| argument.ends_with("dummy"));
            let is_jack =
                arguments.iter().any(|argument| argument == "jack" || argument.ends_with("=jack"));
            devices(&|devices| (devices.is_silent, devices.is_jack) = (is_silent, is_jack));
            rimsong::make_with(shared.clone(), || {
                nice_plug::prelude::nice_export_standalone_with_args::<Rimsong<F>, _>(arguments)
            })
        });
        if !devices(&|devices| devices.reopen = false).is_some_and(|devices| devices.reopen) {
            return opened;
        }
        given = without_devices(&given);
    }
}

/// The command line less its choice of devices, once another has been made in the window.
fn without_devices(given: &[String]) -> Vec<String> {
    const FLAGS: [&str; 4] = ["--backend", "-b", "--output-device", "--midi-input"];
    let is_kept = |(before, argument): &(&String, &String)| {
        !FLAGS.iter().any(|flag| argument.starts_with(flag) || before == flag)
    };
    let rest = given.iter().zip(given.iter().skip(1)).filter(is_kept).map(|(_, argument)| argument);
    given.first().into_iter().chain(rest).cloned().collect()
}

/// Restores the last session. One that cannot be read is put aside, and not written over.
fn restore(shared: &SharedState, path: &Path) -> ChosenDevices {
    let open = || {
        let (opened, devices) = Session::load(path)?;
        saving::open(shared, opened).map(|()| devices)
    };
    let opened = shared.containment.run(Activity::Loading, open);
    match opened.unwrap_or_else(|| Err(Error::new("could not be opened").in_file(path))) {
        Ok(devices) => return devices,
        Err(error) if path.exists() => {
            let aside = path.with_extension("unread.json");
            let kept = std::fs::rename(path, &aside).map_or(path, |()| &aside);
            shared.report(format!("{error}. It is kept as {}.", kept.display()));
        }
        Err(_) => {}
    }
    ChosenDevices::default()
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

pub(crate) fn run<F: EditorFactory>() -> ExitCode {
    #[cfg(windows)]
    use_parents_console();
    let (shared, path) =
        (Arc::<SharedState>::default(), Library::of_user().file("standalone.json").ok());
    let chosen = path.as_deref().map(|path| restore(&shared, path)).unwrap_or_default();
    *lock(&shared.devices) = Some(Devices {
        list,
        open_microphone: microphone::open,
        chosen,
        is_jack: false,
        is_silent: false,
        reopen: false,
    });
    let now = || {
        let chosen = lock(&shared.devices).as_ref().map(|devices| devices.chosen.clone());
        shared.containment.run(Activity::Saving, || {
            Session::of(
                &shared.owner.snapshot(),
                saving::window(&shared),
                chosen.unwrap_or_default(),
            )
        })
    };
    let (running, ended) = mpsc::channel::<()>();
    let opened = std::thread::scope(|scope| {
        let (shared, mut saved) = (&shared, now());
        scope.spawn(move || {
            let mut is_running = true;
            while is_running && let Some(path) = &path {
                is_running = ended.recv_timeout(SAVE_EVERY) == Err(RecvTimeoutError::Timeout);
                let session = now();
                if session != saved
                    && let Some(Err(error)) = session.clone().map(|session| session?.save(path))
                {
                    shared.report(error.to_string());
                }
                saved = session;
            }
        });
        let _running = running;
        play::<F>(shared)
    });
    lock(&shared.take).take();
    if opened { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
