//! Bytes to text and back: UTF-8, UTF-16 and Windows-1252.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::foreign::is_binary;

/// A saved file as text, without its byte-order mark. The error says why it is not text.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("it is saved as UTF-32; save it as UTF-8".into());
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, mark)| {
        bytes.drain(..mark);
        encoding
    });
    let text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or("it starts as UTF-16, but is damaged or cut short")?
            .into_owned(),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    };
    if is_binary(&text) { Err("it holds binary data, not text".into()) } else { Ok(text) }
}

/// `text` in the encoding of the saved file `old`, with its byte-order mark if it has one. The error
/// says why that cannot be done.
pub fn encode_like(old: &[u8], text: &str) -> Result<Vec<u8>, String> {
    let (encoding, mark) = Encoding::for_bom(old)
        .or_else(|| Some((unmarked_utf16(old)?, 0)))
        .unwrap_or((if str::from_utf8(old).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0));
    let encode = |text: &str| {
        let mut bytes = old[..mark].to_vec();
        match encoding {
            it if it == UTF_16LE => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            it if it == UTF_16BE => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            it => bytes.extend_from_slice(&it.encode(text).0),
        }
        bytes
    };
    let new = encode(text);
    let is_faithful = decode(old.to_vec()).is_ok_and(|old_text| encode(&old_text) == old)
        && decode(new.clone()).is_ok_and(|read_back| read_back == text);
    match is_faithful {
        true => Ok(new),
        false => Err("it mixes UTF-8 with another encoding; save it as UTF-8".into()),
    }
}

/// Programs are mostly ASCII, so in UTF-16 most of every second byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly_ascii = |high: usize| {
        2 * units().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count() > units().len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(high, _)| mostly_ascii(*high)).map(|(_, e)| e)
}

/// Reads as Windows-1252 each line that is not UTF-8: files pasted together hold both.
fn mixed(bytes: &[u8]) -> String {
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines
        .map(|line| match str::from_utf8(line) {
            Ok(line) => line.into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
        })
        .collect()
}
