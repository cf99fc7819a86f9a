//! Mends what would make the library drop a message, since a dropped edit spoils all later ones.
//!
//! The rule is that no repair moves a column, because the client goes on counting in its own text.
//!
//! A *lone surrogate* is one half of a character that UTF-16 writes in two units. Suppose that a
//! line is `😀x`, and an editor deletes half of the emoji. It may then send the line as `"\ud83dx"`,
//! which is no Unicode text, so the JSON parser refuses it. We read `"\ufffdx"` instead. U+FFFD is
//! also one unit long, so `x` is in column 1 for the client and for us.

use serde_json::Value;

use super::wrapped_uri::wrap;

/// Each replacement is as long as what it replaces, in UTF-8 and in UTF-16, so columns stay right.
pub(super) fn mend_utf8(mut bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        text += chunk.valid();
        let (replacement, rest) = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xED, 0xA0..=0xBF, 0x80..=0xBF, rest @ ..] => (char::REPLACEMENT_CHARACTER, rest),
            [_, rest @ ..] => ('?', rest),
        };
        text.push(replacement);
        bytes = rest;
    }
    text
}

/// Replaces the escape of each lone surrogate by that of U+FFFD, which is also one UTF-16 unit.
pub(super) fn mend_surrogates(json: &mut String) {
    let unit_at = |json: &str, at: usize| {
        u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        if json.as_bytes()[at] != b'\\' {
            at += 1;
            continue;
        }
        match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 6,
            (Some(0xD800..=0xDFFF), _) => json.replace_range(at..at + 6, "\\uFFFD"),
            _ => {}
        }
        at += 2;
    }
}

/// Wraps the URIs that the library would reject, and brings positions into its range.
pub(super) fn mend_params(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(mend_params),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value) {
                    ("uri" | "rootUri" | "oldUri" | "newUri", Value::String(uri)) => wrap(uri),
                    // The cast saturates.
                    ("line" | "character", Value::Number(number)) => {
                        *number = (number.as_f64().unwrap_or_default() as u32).into();
                    }
                    (_, value) => mend_params(value),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mut json = r#""\ud83d \ude00 \ud83d\ud83d\ude00 \\ud83d \é""#.to_owned();
        mend_surrogates(&mut json);
        assert_eq!(json, r#""\uFFFD \uFFFD \uFFFD\ud83d\ude00 \\ud83d \é""#);
    }

    #[test]
    fn bad_bytes_keep_their_length() {
        assert_eq!(mend_utf8(b"a\xe9\xed\xa0\x80\xc3\xa9\xf0\x9f"), "a?\u{fffd}é??");
    }
}
