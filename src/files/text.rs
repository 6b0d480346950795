//! Reading a file up to a limit, and decoding text however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, Result};

/// Reads a whole file, or refuses it once it passes `limit_mb` mebibytes.
pub(crate) fn read_bytes(path: &Path, limit_mb: u64) -> Result<Vec<u8>> {
    let limit = limit_mb << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::new(format!("cannot be read: {cause}")).in_file(path))?;
    if bytes.len() as u64 > limit {
        return Err(Error::new(format!("is larger than the limit of {limit_mb} MB")).in_file(path));
    }
    Ok(bytes)
}

/// Reads a text file and hands it to `parse`, with `\n` line ends. Errors name the file.
pub(crate) fn read_text<T>(
    path: &Path,
    limit_mb: u64,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    decode(&read_bytes(path, limit_mb)?)
        .and_then(|text| parse(&text))
        .map_err(|error| error.in_file(path))
}

pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (None, bytes),
    };
    // Our formats all start with an ASCII character, which reveals UTF-16 that has no byte-order
    // mark.
    let encoding = marked.or(match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    let text = match encoding {
        Some(wide) if wide == UTF_16LE || wide == UTF_16BE => {
            wide.decode_without_bom_handling(bytes).0.into_owned()
        }
        // Line by line, so that one Latin-1 comment does not spoil a UTF-8 name.
        _ => bytes
            .split_inclusive(|&byte| byte == b'\n')
            .map(|line| match std::str::from_utf8(line) {
                Ok(text) => text.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
            })
            .collect(),
    };
    if text.contains('\0') {
        return Err(Error::new("is not a text file in UTF-8, UTF-16 or Latin-1"));
    }
    // A DOS editor may close the file with Ctrl-Z.
    Ok(text
        .trim_end_matches('\u{1a}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# Inácio\nformat = 1\n";
        let wide =
            |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &wide(u16::to_le_bytes)[..]].concat(),
            [b"\xfe\xff", &wide(u16::to_be_bytes)[..]].concat(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            b"# In\xe1cio\r\nformat = 1\r\n".to_vec(),
            b"# In\xe1cio\rformat = 1\r".to_vec(),
        ] {
            assert_eq!(decode(&bytes).as_deref(), Ok(text), "{bytes:?}");
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode(b"RIFF\x24\0\0\0WAVE").unwrap_err().to_string().contains("not a text file"));
    }
}
