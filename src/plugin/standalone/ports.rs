//! The names of the system's devices, and of JACK's ports.

use cpal::traits::{DeviceTrait, HostTrait};
use jack::{Client, ClientOptions, PortFlags};

use crate::plugin::devices::{DeviceNames, Devices};

pub(super) fn name_of(device: &cpal::Device) -> Option<String> {
    Some(device.description().ok()?.name().to_owned())
}

/// A client beside the framework's own. `None` where no server is running.
pub(super) fn jack_client() -> Option<Client> {
    Client::new("rimsong_ports", ClientOptions::NO_START_SERVER).ok().map(|(client, _)| client)
}

pub(super) fn jack_capture_ports(client: &Client) -> Vec<String> {
    client.ports(None, Some("audio"), PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL)
}

/// The ports that send MIDI and have these `flags` too.
pub(super) fn jack_midi_ports(client: &Client, flags: PortFlags) -> Vec<String> {
    client.ports(None, Some("midi"), PortFlags::IS_OUTPUT | flags)
}

pub(super) fn system_midi_inputs() -> Vec<String> {
    midir::MidiInput::new("Rimsong").map_or(Vec::new(), |midi| {
        midi.ports().iter().filter_map(|port| midi.port_name(port).ok()).collect()
    })
}

fn names(devices: Result<impl Iterator<Item = cpal::Device>, cpal::Error>) -> Vec<String> {
    let mut names: Vec<_> =
        devices.into_iter().flatten().filter_map(|device| name_of(&device)).collect();
    names.sort();
    names.dedup();
    names
}

/// The system's outputs are listed under JACK too, since choosing one is the way to leave it.
pub(super) fn list(devices: &Devices) -> DeviceNames {
    let host = cpal::default_host();
    let outputs = names(host.output_devices());
    match devices.is_jack.then(jack_client).flatten() {
        Some(jack) => {
            [outputs, jack_midi_ports(&jack, PortFlags::empty()), jack_capture_ports(&jack)]
        }
        None => [outputs, system_midi_inputs(), names(host.input_devices())],
    }
}
