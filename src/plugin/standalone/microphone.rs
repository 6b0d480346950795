//! The standalone's microphone, which is open only while Listen is. The framework has no input but under JACK.

use std::sync::Arc;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{FromSample, SampleFormat, SizedSample};
use jack::Client;

use super::ports::{jack_capture_ports, jack_client, name_of};
use crate::files::{Error, Result};
use crate::plugin::devices::{Devices, OpenMicrophone};
use crate::plugin::tap::Tap;

/// The framework's ports for the side-chain.
const SIDE_CHAIN: [&str; 2] = ["rimsong:side-chain_1", "rimsong:side-chain_2"];

/// A port that has been joined to the side-chain, and is parted from it when this is dropped.
struct Connection(Client, String);

impl Drop for Connection {
    fn drop(&mut self) {
        drop(self.0.disconnect_ports_by_name(&self.1, SIDE_CHAIN[0]));
    }
}

/// What the user has connected to the side-chain counts as the microphone, unless another has been chosen.
fn connect(chosen: Option<&String>) -> Option<Connection> {
    let client = jack_client()?;
    let is_connected = |name: &&str| {
        client
            .port_by_name(name)
            .is_some_and(|port| port.connected_count().is_ok_and(|count| count > 0))
    };
    let first = jack_capture_ports(&client)
        .into_iter()
        .next()
        .filter(|_| !SIDE_CHAIN.iter().any(is_connected));
    let port = chosen.cloned().or(first)?;
    client.connect_ports_by_name(&port, SIDE_CHAIN[0]).ok().map(|()| Connection(client, port))
}

fn stream<T: SizedSample>(
    device: &cpal::Device,
    config: cpal::StreamConfig,
    tap: &Arc<Tap>,
) -> std::result::Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (rate, channels, [for_sound, for_errors]) =
        (config.sample_rate, usize::from(config.channels).max(1), [tap.clone(), tap.clone()]);
    let stereo = |frame: &[T]| {
        [frame.first(), frame.get(1)].map(|sample| sample.map_or(0.0, |&sample| sample.to_sample()))
    };
    let hear = move |samples: &[T], _: &_| {
        for_sound.write(rate, samples.chunks_exact(channels).map(stereo))
    };
    let fail = move |error: cpal::Error| {
        if !matches!(
            error.kind(),
            cpal::ErrorKind::Xrun
                | cpal::ErrorKind::RealtimeDenied
                | cpal::ErrorKind::DeviceChanged
        ) {
            for_errors.mark_gap();
        }
    };
    device.build_input_stream(config, hear, fail, None)
}

pub(super) fn open(devices: &Devices, tap: &Arc<Tap>) -> Result<OpenMicrophone> {
    let (host, chosen) = (cpal::default_host(), devices.chosen.microphone.as_ref());
    if devices.is_jack {
        return Ok(Box::new(connect(chosen)));
    }
    let device = match chosen {
        Some(name) => host
            .input_devices()
            .into_iter()
            .flatten()
            .find(|device| name_of(device).as_ref() == Some(name)),
        None => host.default_input_device(),
    };
    let failed = |cause: &dyn std::fmt::Display| {
        Error::new(format!(
            "The microphone could not be opened: {cause}. Choose another under Devices."
        ))
    };
    let device = device.ok_or_else(|| failed(&"it is not connected"))?;
    let config = device.default_input_config().map_err(|cause| failed(&cause))?;
    let opened = match config.sample_format() {
        SampleFormat::F32 => stream::<f32>(&device, config.config(), tap),
        SampleFormat::F64 => stream::<f64>(&device, config.config(), tap),
        SampleFormat::I32 => stream::<i32>(&device, config.config(), tap),
        SampleFormat::I24 => stream::<cpal::I24>(&device, config.config(), tap),
        SampleFormat::I16 => stream::<i16>(&device, config.config(), tap),
        SampleFormat::U8 => stream::<u8>(&device, config.config(), tap),
        other => return Err(failed(&format!("its samples are {other}"))),
    };
    let opened = opened.map_err(|cause| failed(&cause))?;
    match opened.play() {
        Err(cause) if cause.kind() != cpal::ErrorKind::RealtimeDenied => Err(failed(&cause)),
        _ => Ok(Box::new(opened)),
    }
}
