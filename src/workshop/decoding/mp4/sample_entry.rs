//! A track's sample entry, which names its codec and sets up the decoder.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known as ids};

use super::super::codec::{DOLBY, EARLY_MPEG};
use super::super::opus;
use super::boxes::Fields;

/// The format flags of QuickTime's `lpcm`.
const FLOAT: u64 = 1;
const BIG_ENDIAN: u64 = 2;
const SIGNED: u64 = 4;
const MOST_CHANNELS: u64 = 256;

pub(super) enum SampleEntry {
    Supported {
        params: AudioCodecParameters,
        /// The bytes in one frame, if the sound is PCM.
        frame_bytes: Option<u64>,
    },
    /// The codec's name.
    Unsupported(String),
}

impl SampleEntry {
    /// The first entry of an `stsd` box, unless it is damaged.
    pub fn read(stsd: Fields, timescale: u64) -> Option<Self> {
        let (name, entry) = stsd.after(8)?.boxes().next()?;
        let mut fields = entry.after(8)?;
        let version = fields.number(2)?;
        fields.take(6)?;
        let (mut channels, mut bits) = (fields.number(2)?, fields.number(2)?);
        fields.take(4)?;
        let (mut rate, mut flags) = (fields.number(4)? >> 16, 0);
        // That field cannot hold a rate such as 96 kHz, but the track's timescale is its rate too.
        if rate == 0 || timescale > 0xffff && [timescale & 0xffff, 1].contains(&rate) {
            rate = timescale;
        }
        match version {
            // QuickTime's version 1 has four more fields. ISO's, in an `stsd` of version 1, has not.
            1 if stsd.0[0] == 0 => _ = fields.take(16)?,
            2 => {
                fields.take(4)?;
                rate = f64::from_bits(fields.number(8)?).round() as u64;
                channels = fields.number(4)?;
                fields.take(4)?;
                (bits, flags) = (fields.number(4)?, fields.number(4)?);
                fields.take(8)?;
            }
            _ => {}
        }
        // QuickTime puts the codec's own boxes inside a `wave` box.
        let extension = |name: &str| fields.find(name).or_else(|| fields.find("wave")?.find(name));
        let is_little = extension("enda").is_some_and(|enda| enda.0.last() == Some(&1));
        let order = if is_little { 0 } else { BIG_ENDIAN };
        let mut params = AudioCodecParameters::new();
        params.with_sample_rate(rate.try_into().ok()?);
        params.with_channels(Channels::Discrete(channels.try_into().ok()?));
        let coded = |codec, setup: &[u8]| {
            let mut params = params.clone();
            params.for_codec(codec).extra_data = (!setup.is_empty()).then(|| setup.into());
            Some(Self::Supported { params, frame_bytes: None })
        };
        let pcm = |codec: Option<AudioCodecId>, bits: u64| {
            let Some(codec) = codec else {
                return Some(Self::Unsupported(format!("an unusual kind of {bits}-bit PCM")));
            };
            let (mut params, frame_bytes) = (params.clone(), Some(channels * bits / 8));
            params.for_codec(codec);
            (1..=MOST_CHANNELS)
                .contains(&channels)
                .then_some(Self::Supported { params, frame_bytes })
        };
        let linear = |bits, flags| pcm(linear_pcm(bits, flags), bits);
        let unsupported = |codec: &str| Some(Self::Unsupported(codec.into()));
        match &name {
            b"mp4a" => match object_type(extension("esds")?)? {
                (0x40 | 0x66..=0x68, setup) => coded(ids::CODEC_ID_AAC, setup),
                (0x69 | 0x6b, _) => coded(ids::CODEC_ID_MP3, &[]),
                (0xa5 | 0xa6, _) => unsupported(DOLBY),
                (0xa9..=0xac, _) => unsupported("DTS"),
                (0xdd, _) => unsupported("Vorbis inside MP4"),
                (0xe1, _) => unsupported("QCELP"),
                (other, _) => unsupported(&format!("the MPEG-4 codec {other:#04x}")),
            },
            b".mp3" | b"ms\0U" => coded(ids::CODEC_ID_MP3, &[]),
            b"alac" => coded(ids::CODEC_ID_ALAC, extension("alac")?.after(4)?.take(24)?),
            b"fLaC" => coded(ids::CODEC_ID_FLAC, extension("dfLa")?.after(8)?.take(34)?),
            b"Opus" => coded(ids::CODEC_ID_OPUS, &opus_head(extension("dOps")?.0)?),
            b"lpcm" => linear(bits, flags),
            b"raw " if bits == 8 => linear(8, 0),
            b"twos" | b"NONE" | b"raw " => linear(bits, SIGNED | order),
            b"sowt" => linear(bits, SIGNED),
            b"in24" => linear(24, SIGNED | order),
            b"in32" => linear(32, SIGNED | order),
            b"fl32" => linear(32, FLOAT | order),
            b"fl64" => linear(64, FLOAT | order),
            b"ipcm" | b"fpcm" => {
                let mut setup = extension("pcmC")?.after(4)?;
                let order = if setup.number(1)? & 1 == 1 { 0 } else { BIG_ENDIAN };
                linear(setup.number(1)?, order | if &name == b"fpcm" { FLOAT } else { SIGNED })
            }
            b"alaw" => pcm(Some(ids::CODEC_ID_PCM_ALAW), 8),
            b"ulaw" => pcm(Some(ids::CODEC_ID_PCM_MULAW), 8),
            b"ac-3" | b"ec-3" | b"ac-4" | b"sac3" => unsupported(DOLBY),
            b"samr" | b"sawb" | b"sawp" => unsupported("AMR"),
            b"apac" => unsupported("Apple's spatial audio (APAC)"),
            b"ima4" | [b'm', b's', 0, 2 | 0x11] => unsupported("ADPCM"),
            b".mp1" | b".mp2" | b"ms\0P" => unsupported(EARLY_MPEG),
            [b'd', b't', b's', _] => unsupported("DTS"),
            b"enca" | b"drms" | b"aavd" => unsupported("an encrypted form"),
            _ => unsupported(&format!("the codec \"{}\"", name.escape_ascii())),
        }
    }
}

fn linear_pcm(bits: u64, flags: u64) -> Option<AudioCodecId> {
    let [little, big] = match (bits, flags & FLOAT != 0, flags & SIGNED != 0) {
        (8, false, false) => [ids::CODEC_ID_PCM_U8; 2],
        (8, false, true) => [ids::CODEC_ID_PCM_S8; 2],
        (16, false, true) => [ids::CODEC_ID_PCM_S16LE, ids::CODEC_ID_PCM_S16BE],
        (24, false, true) => [ids::CODEC_ID_PCM_S24LE, ids::CODEC_ID_PCM_S24BE],
        (32, false, true) => [ids::CODEC_ID_PCM_S32LE, ids::CODEC_ID_PCM_S32BE],
        (32, true, _) => [ids::CODEC_ID_PCM_F32LE, ids::CODEC_ID_PCM_F32BE],
        (64, true, _) => [ids::CODEC_ID_PCM_F64LE, ids::CODEC_ID_PCM_F64BE],
        _ => return None,
    };
    Some(if flags & BIG_ENDIAN == 0 { little } else { big })
}

/// The number of the codec in an `esds` box, and the bytes that set up its decoder.
fn object_type(esds: Fields<'_>) -> Option<(u64, &[u8])> {
    let mut stream = descriptor(esds.after(4)?, 3)?.after(2)?;
    // The flags announce a stream that this depends on, a URL, and a stream with the clock.
    let flags = stream.number(1)?;
    stream.take(if flags & 0x80 == 0 { 0 } else { 2 })?;
    let url = if flags & 0x40 == 0 { 0 } else { stream.number(1)? as usize };
    stream.take(url + if flags & 0x20 == 0 { 0 } else { 2 })?;
    let mut decoder = descriptor(stream, 4)?;
    let codec = decoder.number(1)?;
    Some((codec, descriptor(decoder.after(12)?, 5).map_or(&[][..], |setup| setup.0)))
}

/// The contents of the MPEG-4 descriptor here, if it has `tag`. Its length has 7 bits to a byte.
fn descriptor(mut fields: Fields<'_>, tag: u64) -> Option<Fields<'_>> {
    fields.number(1).filter(|&own| own == tag)?;
    let mut length = 0;
    for _ in 0..4 {
        let byte = fields.number(1)? as usize;
        length = length << 7 | byte & 0x7f;
        if byte < 0x80 {
            break;
        }
    }
    fields.take(length.min(fields.0.len())).map(Fields)
}

/// Opus's identification header from a `dOps` box, whose pre-skip, rate and gain are big-endian.
fn opus_head(dops: &[u8]) -> Option<Vec<u8>> {
    let mut fields = dops.to_vec();
    for field in [2..4, 4..8, 8..10] {
        fields.get_mut(field)?.reverse();
    }
    Some([opus::MAGIC, &fields].concat())
}
