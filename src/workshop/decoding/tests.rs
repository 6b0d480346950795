//! Decoded samples, against those that were written and against ffmpeg's.

use std::process::Command;

use opus_pure::{Application, OggOpusWriter, OpusEncoder, OpusHead, Repacketizer};

use super::*;

const FRAMES: usize = 6000;

fn load_bytes(bytes: &[u8]) -> Result<(Audio, Option<String>)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    load(file.path(), &Progress::default())
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let error = load_bytes(bytes).map(|(_, warning)| warning).unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn mp4_box(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    [&words(&[contents.len() as u32 + 8]), name.as_bytes(), &contents].concat()
}

/// A ramp that every PCM layout of 16 bits or more holds exactly.
fn ramp() -> Vec<f32> {
    (0..FRAMES).map(|frame| (frame as f32 - 3000.0) / 4096.0).collect()
}

fn pcm(bytes: usize, is_little: bool) -> Vec<u8> {
    let encode = |sample: f32| {
        let mut sample = ((sample * 2_f32.powi(31)) as i32).to_be_bytes()[..bytes].to_vec();
        if is_little {
            sample.reverse();
        }
        sample
    };
    ramp().into_iter().flat_map(encode).collect()
}

/// A mono track at 96 kHz, whose one chunk of `frames` is at the start of a `movie`'s data.
fn track(kind: &str, codec: &str, extension: &[u8], frames: u32, more: &[u8]) -> Vec<u8> {
    let entry = mp4_box(codec, &[&words(&[0, 1, 0, 0, 1 << 16 | 16, 0, 0]), extension]);
    let table = [
        mp4_box("stsd", &[&words(&[0, 1]), &entry]),
        mp4_box("stsc", &[&words(&[0, 1, 1, frames, 1])]),
        mp4_box("stsz", &[&words(&[0, 1, frames])]),
        mp4_box("stco", &[&words(&[0, 1, 24])]),
    ];
    let media = [
        mp4_box("mdhd", &[&words(&[0, 0, 0, 96_000, frames, 0])]),
        mp4_box("hdlr", &[&words(&[0, 0]), kind.as_bytes()]),
        mp4_box("minf", &[&mp4_box("stbl", &[&table.concat()])]),
    ];
    let header = mp4_box("tkhd", &[&words(&[1, 0, 0, 1])]);
    mp4_box("trak", &[&header, more, &mp4_box("mdia", &[&media.concat()])])
}

fn sound(codec: &str, extension: &[u8]) -> Vec<u8> {
    track("soun", codec, extension, FRAMES as u32, &[])
}

fn video() -> Vec<u8> {
    track("vide", "hvc1", b"not a valid setup", 1, &[])
}

fn movie(data: &[u8], tracks: &[&[u8]]) -> Vec<u8> {
    let header = mp4_box("mvhd", &[&words(&[0, 0, 0, 1000, 0])]);
    let index = mp4_box("moov", &[&header, &tracks.concat()]);
    [mp4_box("ftyp", &[b"qt  \0\0\0\0"]), mp4_box("mdat", &[data]), index].concat()
}

/// The index, and then the ramp in two fragments.
fn fragmented_movie() -> Vec<u8> {
    let defaults = mp4_box("mvex", &[&mp4_box("trex", &[&words(&[0, 1, 1, 1, 2, 0])])]);
    let mut file = movie(&[], &[&track("soun", "twos", &[], 0, &[]), &defaults]);
    for half in pcm(2, false).chunks(FRAMES) {
        let header = mp4_box("tfhd", &[&words(&[0x2_0000, 1])]);
        let run = mp4_box("trun", &[&words(&[1, FRAMES as u32 / 2, 60])]);
        file.extend(mp4_box("moof", &[&mp4_box("traf", &[&header, &run])]));
        file.extend(mp4_box("mdat", &[half]));
    }
    file
}

#[track_caller]
fn assert_is_ramp(bytes: &[u8]) {
    let expected = Audio { rate: 96_000.0, channels: vec![ramp()] };
    assert!(load_bytes(bytes).unwrap() == (expected, None));
}

#[test]
fn a_movies_pcm_is_read_in_its_own_byte_order_whatever_the_other_tracks_hold() {
    let little = mp4_box("wave", &[&mp4_box("enda", &[&[0, 1]])]);
    let iso = mp4_box("pcmC", &[&[0, 0, 0, 0, 1, 24]]);
    for (codec, extension, bytes, is_little) in [
        ("twos", &[][..], 2, false),
        ("sowt", &[], 2, true),
        ("in24", &[], 3, false),
        ("in24", &little, 3, true),
        ("in32", &[], 4, false),
        ("ipcm", &iso, 3, true),
    ] {
        let tracks: [&[u8]; 3] = [&video(), &sound("ac-3", &[]), &sound(codec, extension)];
        assert_is_ramp(&movie(&pcm(bytes, is_little), &tracks));
    }
}

#[test]
fn a_refused_movie_is_refused_for_its_own_cause() {
    let data = pcm(2, false);
    assert_refused(&movie(&data, &[&video()]), "has no audio track");
    for (codec, name) in [("samr", "AMR"), ("ec-3", "Dolby"), ("wxyz", "the codec \"wxyz\"")] {
        let cause = format!("has its sound in {name}");
        assert_refused(&movie(&data, &[&video(), &sound(codec, &[])]), &cause);
    }
    let mut whole = movie(&data, &[&video(), &sound("twos", &[])]);
    for end in [1000, whole.len() - 20] {
        assert_refused(&whole[..end], "is cut short, and has lost the index");
    }
    let last_track = whole.windows(4).rposition(|name| name == b"trak").unwrap();
    whole[last_track - 4] = 0x7f;
    assert_refused(&whole, "damaged index");
}

#[test]
fn fragments_are_joined_and_only_a_real_cut_warns() {
    let mut file = fragmented_movie();
    assert_is_ramp(&file);
    let last = file.len() - FRAMES - 8;
    for length in [FRAMES as u32 + 8, 0] {
        file[last..last + 4].copy_from_slice(&length.to_be_bytes());
        assert_is_ramp(&file);
        let (audio, warning) = load_bytes(&file[..file.len() - 100]).unwrap();
        assert_eq!(audio.channels[0], ramp()[..FRAMES / 2]);
        assert!(warning.unwrap().contains("cut short"));
    }
}

#[test]
fn a_trimmed_clip_is_read_as_it_plays() {
    let edit = mp4_box("edts", &[&mp4_box("elst", &[&words(&[0, 1, 40, 1000, 1 << 16])])]);
    let file = movie(&pcm(2, false), &[&track("soun", "twos", &[], FRAMES as u32, &edit)]);
    let (audio, warning) = load_bytes(&file).unwrap();
    assert_eq!((&audio.channels[0][..], warning), (&ramp()[1000..1000 + 40 * 96], None));
}

#[test]
fn no_false_number_in_an_index_panics_or_yields_more_sound_than_the_file_holds() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let plain = movie(&pcm(2, false), &[&sound("twos", &[])]);
    for (whole, index) in [(&plain, 2 * FRAMES..plain.len()), (&fragmented_movie(), 0..400)] {
        for (at, byte) in index.flat_map(|at| [(at, 0), (at, 0xff)]) {
            let mut damaged = whole.clone();
            damaged[at] = byte;
            std::fs::write(&file, damaged).unwrap();
            // Unlike `load`, this does not catch a panic.
            let opened = container::open(file.path());
            if let Ok((audio, _)) =
                opened.and_then(|it| decode(it, Limit::ONE_BODY, &Progress::default()))
            {
                assert!(audio.frames() <= whole.len(), "{byte} at {at}");
            }
        }
    }
}

#[test]
fn a_wav_is_read_whatever_speakers_it_names() {
    for mask in [0x8000_0000, u32::MAX, 0, 0x3f] {
        // An extensible format of 16-bit mono, the mask, and the GUID of PCM.
        let format = [40, 0x1_fffe, 96_000, 192_000, 0x10_0002, 0x10_0016, mask];
        let guid = [1, 0x10_0000, 0xaa00_0080, 0x719b_3800];
        let format: Vec<_> = format.into_iter().chain(guid).flat_map(u32::to_le_bytes).collect();
        let parts: [&[u8]; 4] = [b"RIFF\0\0\0\0WAVEfmt ", &format, b"data\0\0\0\0", &pcm(2, true)];
        assert_is_ramp(&parts.concat());
    }
}

#[test]
fn a_wav_is_read_whatever_its_bits_and_the_length_of_its_format() {
    for (bytes, bits, extra) in [(3, 20, 0), (2, 16, 4), (3, 24, 2), (4, 24, 0), (2, 12, 6)] {
        let format = [16 + extra, 0x1_0001, 96_000, 96_000 * bytes, bits << 16 | bytes];
        let format: Vec<_> = format.into_iter().flat_map(u32::to_le_bytes).collect();
        let parts: [&[u8]; 5] = [
            b"RIFF\0\0\0\0WAVEfmt ",
            &format,
            &vec![0; extra as usize],
            b"data\0\0\0\0",
            &pcm(bytes as usize, true),
        ];
        assert_is_ramp(&parts.concat());
    }
}

#[test]
fn a_compact_table_of_sizes_is_read() {
    let mut file = movie(&pcm(2, false), &[&sound("twos", &[])]);
    let table = mp4_box("stsz", &[&words(&[0, 1, FRAMES as u32])]);
    let compact = mp4_box("stz2", &[&words(&[0, 4, FRAMES as u32]), &[0x22; FRAMES / 2]]);
    let at = file.windows(table.len()).position(|bytes| bytes == table).unwrap();
    for name in ["moov", "trak", "mdia", "minf", "stbl"] {
        let length = file.windows(4).rposition(|bytes| bytes == name.as_bytes()).unwrap() - 4;
        let old = u32::from_be_bytes(*file[length..].first_chunk().unwrap());
        file[length..length + 4].copy_from_slice(&(old + FRAMES as u32 / 2).to_be_bytes());
    }
    file.splice(at..at + table.len(), compact);
    assert_is_ramp(&file);
}

#[test]
fn what_is_valid_but_not_read_is_refused_for_what_it_is() {
    assert_refused(&movie(&[], &[&mp4_box("cmov", &[b"zlib"])]), "compressed index");
    let description = [&48_000f64.to_be_bytes()[..], b"lpcm", &words(&[0, 8, 1, 2, 24])].concat();
    assert_refused(
        &[b"caff\0\x01\0\0desc\0\0\0\0\0\0\0\x20", &description[..]].concat(),
        "24 bits stored in 32",
    );
    assert_refused(&[0xff, 0xf1, 0x50, 0x00, 0x02, 0x1f, 0xfc], "program config element");
}

#[test]
fn opus_of_mapping_family_255_decodes_as_its_streams_do_alone() {
    // Packets of one, two and three frames have different headers.
    for frames in 1..=3 {
        let mut encoder = OpusEncoder::new(48_000, 1, Application::Audio).unwrap();
        let mono = OpusHead::new(1, 48_000).unwrap();
        let mut dual = mono.clone();
        (dual.channel_count, dual.mapping_family, dual.stream_count) = (2, 255, 2);
        dual.channel_mapping = vec![0, 1];
        let mut writers = [mono, dual].map(|head| OggOpusWriter::new(Vec::new(), head).unwrap());
        for samples in ramp().chunks_exact(960 * frames) {
            let (mut joined, mut bytes) = (Repacketizer::new(), [0; 1275]);
            for frame in samples.chunks(960) {
                let length = encoder.encode(frame, 960, &mut bytes).unwrap();
                joined.cat(&bytes[..length]).unwrap();
            }
            let (delimited, plain) = (joined.out_self_delimited().unwrap(), joined.out().unwrap());
            writers[0].write_packet(&plain).unwrap();
            writers[1].write_packet(&[delimited, plain].concat()).unwrap();
        }
        let [mono, dual] = writers.map(|writer| load_bytes(&writer.finish().unwrap()).unwrap());
        assert!(mono.0.peak() > 0.01 && dual.1.is_none());
        assert!(dual.0.channels == [&mono.0.channels[..], &mono.0.channels[..]].concat());
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_samples_of_a_video_match_ffmpegs() {
    let folder = tempfile::tempdir().unwrap();
    let ffmpeg = |line: &str| {
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-y", "-v", "error"]).args(line.split_whitespace());
        assert!(command.current_dir(&folder).status().unwrap().success(), "{line}");
    };
    ffmpeg(
        "-f lavfi -i testsrc=s=128x96:r=5:d=2 -f lavfi -i aevalsrc=sin(2765*t)*exp(-t)/2|0:d=2 \
         -c:v libx265 -x265-params log-level=none -c:a flac in.mkv",
    );
    for (name, flags) in [
        ("a.mp4", ""),
        ("a.mp4", "-c:a flac -strict -2"),
        ("a.mp4", "-c:a libmp3lame"),
        ("a.mp4", "-c:a libopus -mapping_family 255"),
        ("a.mp4", "-frag_duration 500000"),
        ("a.mp4", "-frag_duration 500000 -movflags dash"),
        ("a.mp4", "-frag_duration 500000 -movflags empty_moov+omit_tfhd_offset"),
        ("a.mov", "-tag:v hvc1 -timecode 01:00:00:00 -movflags use_metadata_tags -metadata a=b"),
        ("a.mov", "-ar 96000"),
        ("a.mov", "-c:a alac"),
        ("a.mov", "-c:a pcm_s24be -ac 6"),
        ("a.mov", "-c:a pcm_s24le -ar 96000"),
        ("a.mov", "-c:a pcm_f32be"),
        ("a.mov", "-c:a pcm_f64le"),
        ("a.mov", "-c:a pcm_u8"),
        ("a.mov", "-c:a pcm_mulaw"),
        ("a.mov", "-c:a pcm_s16le -frag_duration 500000 -movflags empty_moov"),
        ("a.3gp", "-c:v h263 -c:a aac -ar 16000 -ac 1"),
        ("a.mkv", "-c:a aac"),
        ("a.webm", "-c:v libvpx -c:a libopus"),
        ("a.opus", "-vn -mapping_family 255 -ac 4 -frame_duration 60"),
        ("a.opus", "-vn -mapping_family 255 -vbr off -frame_duration 40"),
    ] {
        ffmpeg(&format!("-i in.mkv -c:v copy {flags} {name}"));
        ffmpeg(&format!("-i {name} -af pan=mono|c0=c0 -c:a pcm_f32le expected.wav"));
        let [(audio, warning), (expected, _)] = [name, "expected.wav"]
            .map(|name| load(&folder.path().join(name), &Progress::default()).unwrap());
        assert_eq!((audio.rate, warning), (expected.rate, None), "{name} {flags}");
        // The encoder's padding at the end is less than a packet.
        assert!((audio.seconds() - expected.seconds()).abs() < 0.065, "{name} {flags}");
        let pairs = audio.channels[0].iter().zip(&expected.channels[0]);
        let error = pairs.map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f32::max);
        assert!(error < 1e-4, "{name} {flags}: {error}");
    }
}
