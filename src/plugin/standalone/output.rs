//! Which outputs to try, and the flags that open each at its own rate and period.
//!
//! The framework asks every device for 48 kHz and 512 frames. WASAPI offers only its own period, and under JACK
//! at another rate everything would be out of tune.

use cpal::SupportedBufferSize;
use cpal::traits::{DeviceTrait, HostTrait};
use jack::PortFlags;

use super::flags::{BACKEND, Flags, JACK_MIDI, MIDI, OUTPUT, PERIOD, RATE};
use super::ports;
use crate::files::{Error, Result};
use crate::project::ChosenDevices;

/// The framework's name for the system's own audio.
const SYSTEM: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};
/// The period in frames, where a device leaves the choice to us.
const USUAL_PERIOD: u32 = 512;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Output {
    Jack,
    /// The device of this name, or the system's default.
    System(Option<String>),
    /// The framework's dummy back end, which plays to nothing.
    Silent,
}

impl Output {
    /// The outputs to try in turn. The `flags` overrule what was `chosen` in the window.
    pub fn candidates(flags: &Flags, chosen: &ChosenDevices) -> Vec<Self> {
        let named = flags.get(OUTPUT).map(String::from);
        match flags.get(BACKEND) {
            None | Some("auto") => {
                let named = named.or(chosen.output.clone()).map(|name| Self::System(Some(name)));
                named.into_iter().chain([Self::Jack, Self::System(None), Self::Silent]).collect()
            }
            Some("jack") => vec![Self::Jack],
            Some("dummy") => vec![Self::Silent],
            Some(_) => vec![Self::System(named)],
        }
    }

    /// The `given` flags with what this output needs, and with a MIDI input. An error says why it will not open.
    pub fn flags(&self, given: &Flags, chosen: &ChosenDevices) -> Result<Flags> {
        let mut flags = given.clone();
        flags.take(OUTPUT);
        let backend = match self {
            Self::Jack => for_jack(&mut flags, chosen).map(|()| "jack")?,
            Self::System(name) => for_system(&mut flags, name.as_ref(), chosen).map(|()| SYSTEM)?,
            Self::Silent => "dummy",
        };
        if matches!(flags.get(BACKEND), None | Some("auto")) {
            flags.set(BACKEND, backend);
        }
        Ok(flags)
    }
}

/// The MIDI input that was `chosen` if it is among those `present`, or else the first of the `keyboards`.
fn midi_input(
    chosen: Option<&String>,
    present: &[String],
    keyboards: Vec<String>,
) -> Option<String> {
    let chosen = chosen.filter(|name| present.contains(name)).cloned();
    chosen.or(keyboards.into_iter().find(|name| !name.contains("Through")))
}

fn for_jack(flags: &mut Flags, chosen: &ChosenDevices) -> Result<()> {
    let client = ports::jack_client().ok_or_else(|| Error::new("JACK is not running"))?;
    flags.set(RATE, client.sample_rate());
    flags.set(PERIOD, client.buffer_size());
    let [present, keyboards] = [PortFlags::empty(), PortFlags::IS_PHYSICAL]
        .map(|kind| ports::jack_midi_ports(&client, kind));
    let wanted = flags.take(MIDI).or(chosen.midi.clone());
    if flags.get(JACK_MIDI).is_none()
        && let Some(port) = midi_input(wanted.as_ref(), &present, keyboards)
    {
        flags.set(JACK_MIDI, port);
    }
    Ok(())
}

fn for_system(flags: &mut Flags, name: Option<&String>, chosen: &ChosenDevices) -> Result<()> {
    let host = cpal::default_host();
    let is_named = |device: &cpal::Device| ports::name_of(device).as_ref() == name;
    let device = match name {
        Some(_) => host.output_devices().map_err(Error::new)?.find(is_named),
        None => host.default_output_device(),
    };
    let device = device.ok_or_else(|| Error::new("it is not connected"))?;
    let given = [RATE, PERIOD].map(|flag| {
        flags.get(flag).and_then(|value| value.parse::<f32>().ok()).map(|value| value as u32)
    });
    for (flag, value) in [RATE, PERIOD].into_iter().zip(rate_and_period(&device, given)?) {
        if flags.get(flag).is_none() {
            flags.set(flag, value);
        }
    }
    name.into_iter().for_each(|name| flags.set(OUTPUT, name));
    let present = ports::system_midi_inputs();
    if flags.get(MIDI).is_none()
        && let Some(port) = midi_input(chosen.midi.as_ref(), &present, present.clone())
    {
        flags.set(MIDI, port);
    }
    Ok(())
}

/// The device's own rate and the period nearest the usual one, unless they were `given`. A stream is made with them
/// as a trial, since the framework would panic on a thread of its own if it could not make one.
fn rate_and_period(device: &cpal::Device, given: [Option<u32>; 2]) -> Result<[u32; 2]> {
    let (usual, [rate, period]) = (device.default_output_config().map_err(Error::new)?, given);
    let rate = rate.unwrap_or(usual.sample_rate());
    let offered = device.supported_output_configs().map_err(Error::new)?;
    let at_rate =
        offered.filter(|one| (one.min_sample_rate()..=one.max_sample_rate()).contains(&rate));
    let periods = at_rate.filter_map(|one| match *one.buffer_size() {
        SupportedBufferSize::Range { min, max } => {
            Some(period.unwrap_or(USUAL_PERIOD).min(max).max(min))
        }
        SupportedBufferSize::Unknown => None,
    });
    let nearest = periods
        .min_by_key(|frames| frames.abs_diff(period.unwrap_or(USUAL_PERIOD)))
        .ok_or_else(|| Error::new(format!("it does not play at {rate} Hz")))?;
    if let Some(period) = period.filter(|&period| period != nearest) {
        return Err(Error::new(format!("its period cannot be {period}; the nearest is {nearest}")));
    }
    let buffer_size = cpal::BufferSize::Fixed(nearest);
    let config = cpal::StreamConfig { channels: usual.channels(), sample_rate: rate, buffer_size };
    let trial =
        device.build_output_stream_raw(config, usual.sample_format(), |_, _| (), |_| (), None);
    trial.map(|_| [rate, nearest]).map_err(Error::new)
}
