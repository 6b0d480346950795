//! Turning a track's packets into samples.

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, well_known as ids};
use symphonia::core::errors::Error as Fault;
use symphonia::core::packet::Packet;

use super::opus::{self, Opus};
use super::refusal::{damaged_codec_header, unsupported_codec};
use crate::files::Result;

pub(super) const DOLBY: &str = "Dolby Digital";
pub(super) const EARLY_MPEG: &str = "MPEG layer 1 or 2";

pub(super) const PROGRAM_CONFIG: &str =
    "AAC whose channels are laid out by a program config element";

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

/// Whether the `setup` of an AAC decoder has 0 for its channel configuration. That follows five bits for the kind of
/// AAC and four for the rate, unless either has an escape to more.
fn has_program_config(setup: &[u8]) -> bool {
    let Some(bits) = setup.first_chunk().copied().map(u16::from_be_bytes) else { return false };
    bits >> 11 != 31 && bits >> 7 & 15 != 15 && bits >> 3 & 15 == 0
}

impl Codec {
    pub fn of(params: &AudioCodecParameters) -> Result<Self> {
        if params.codec == ids::CODEC_ID_OPUS {
            let channels = params.channels.as_ref().map_or(2, |channels| channels.count());
            return Opus::new(params.extra_data.as_deref(), channels).map(Self::Opus);
        }
        if params.codec == ids::CODEC_ID_AAC
            && params.extra_data.as_deref().is_some_and(has_program_config)
        {
            return Err(unsupported_codec(PROGRAM_CONFIG));
        }
        let name = match params.codec {
            ids::CODEC_ID_AAC => "a kind of AAC other than mono or stereo AAC-LC",
            ids::CODEC_ID_AC3 | ids::CODEC_ID_EAC3 | ids::CODEC_ID_AC4 => DOLBY,
            ids::CODEC_ID_DCA => "DTS",
            ids::CODEC_ID_MP1 | ids::CODEC_ID_MP2 => EARLY_MPEG,
            ids::CODEC_ID_SPEEX => "Speex",
            ids::CODEC_ID_TRUEHD => "Dolby TrueHD",
            ids::CODEC_ID_TTA => "True Audio",
            ids::CODEC_ID_WAVPACK => "WavPack",
            ids::CODEC_ID_WMA => "WMA",
            _ => "an unusual codec",
        };
        match symphonia::default::get_codecs().make_audio_decoder(params, &Default::default()) {
            Ok(decoder) => Ok(Self::Symphonia(decoder)),
            Err(Fault::Unsupported(_)) => Err(unsupported_codec(name)),
            Err(_) => Err(damaged_codec_header()),
        }
    }

    /// The encoder's delay that is left in the decoded sound, in seconds.
    pub fn delay(&self) -> f64 {
        match self {
            Self::Symphonia(_) => 0.0,
            Self::Opus(decoder) => f64::from(decoder.pre_skip) / f64::from(opus::RATE),
        }
    }

    /// Fills `channels` from `packet` and returns their rate, unless the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, channels: &mut Vec<Vec<f32>>) -> Option<f64> {
        match self {
            Self::Symphonia(decoder) => {
                let decoded = decoder.decode(packet).ok()?;
                decoded.copy_to_vecs_planar(channels);
                Some(decoded.spec().rate().into())
            }
            Self::Opus(decoder) => {
                *channels = decoder.decode(&packet.data)?;
                Some(opus::RATE.into())
            }
        }
    }
}
