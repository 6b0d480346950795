//! Turning a track's packets into samples.

use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, well_known as ids};
use symphonia::core::formats::Track;
use symphonia::core::packet::Packet;

use super::unsupported;
use crate::files::Result;

const OPUS_RATE: i32 = 48_000;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus {
        decoder: Box<OpusMSDecoder>,
        /// The frames still to drop from the start, which are the encoder's delay.
        skip: usize,
        interleaved: Vec<f32>,
    },
}

impl Codec {
    pub fn of(track: &Track) -> Result<Self> {
        let params = track.codec_params.as_ref().and_then(|params| params.audio());
        let params = params.ok_or_else(|| unsupported("sound in an unknown codec"))?;
        if params.codec == ids::CODEC_ID_OPUS {
            return Self::opus(params).ok_or_else(|| unsupported("Opus with unusual channels"));
        }
        let name = match params.codec {
            ids::CODEC_ID_AAC => "a kind of AAC other than mono or stereo AAC-LC",
            ids::CODEC_ID_AC3 | ids::CODEC_ID_EAC3 | ids::CODEC_ID_AC4 => "Dolby Digital",
            ids::CODEC_ID_MP1 | ids::CODEC_ID_MP2 => "MPEG layer 1 or 2",
            ids::CODEC_ID_SPEEX => "Speex",
            ids::CODEC_ID_WAVPACK => "WavPack",
            ids::CODEC_ID_WMA => "WMA",
            _ => "sound in an unusual codec",
        };
        symphonia::default::get_codecs()
            .make_audio_decoder(params, &Default::default())
            .map(Self::Symphonia)
            .map_err(|_| unsupported(name))
    }

    /// Sets up from the identification header (RFC 7845, section 5.1), where there is one.
    fn opus(params: &AudioCodecParameters) -> Option<Self> {
        let head = params.extra_data.as_deref().and_then(|data| data.strip_prefix(b"OpusHead"));
        let (channels, skip, family) = match head {
            Some(&[1, channels, low, high, _, _, _, _, _, _, family, ..]) => {
                (channels.into(), u16::from_le_bytes([low, high]).into(), family)
            }
            _ => (params.channels.as_ref().map_or(2, |channels| channels.count()), 0, 0),
        };
        let decoder = Box::new(OpusMSDecoder::new(OPUS_RATE, channels, family).ok()?);
        Some(Self::Opus { decoder, skip, interleaved: vec![0.0; channels * MAX_PACKET_SAMPLES] })
    }

    /// Fills `channels` from `packet` and returns their rate, unless the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, channels: &mut Vec<Vec<f32>>) -> Option<f64> {
        match self {
            Self::Symphonia(decoder) => {
                let decoded = decoder.decode(packet).ok()?;
                decoded.copy_to_vecs_planar(channels);
                Some(decoded.spec().rate().into())
            }
            Self::Opus { decoder, skip, interleaved } => {
                let frames = decoder.decode(&packet.data, MAX_PACKET_SAMPLES, interleaved).ok()?;
                let (count, first) = (interleaved.len() / MAX_PACKET_SAMPLES, frames.min(*skip));
                *skip -= first;
                let kept = &interleaved[first * count..frames * count];
                *channels = (0..count)
                    .map(|channel| kept.iter().skip(channel).step_by(count).copied().collect())
                    .collect();
                Some(OPUS_RATE.into())
            }
        }
    }
}
