//! Decodes a frame's body, first mending what would make the library drop a message: bytes that are
//! not UTF-8, lone surrogates, numbers out of range, and URIs with unescaped characters.

use std::fmt::Write;
use std::str::FromStr;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::Deserialize;
use serde_json::{Map, Value};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::ls_types::Uri;

/// Inside the server, a URI that the library rejects travels escaped behind this scheme.
const WRAPPER: &str = "interflow-wrapped:";

pub(super) enum Incoming {
    /// Or a notification, if it has no id.
    Request(Request),
    Response(Response),
    /// With the reply that it gets.
    Invalid(Response),
}

impl Incoming {
    pub(super) fn unreadable(reason: String) -> Incoming {
        let message = format!("The message cannot be read: {reason}.").into();
        Incoming::Invalid(Response::from_error(Id::Null, Error { message, ..Error::parse_error() }))
    }
}

pub(super) fn decode(body: Vec<u8>) -> Incoming {
    let mut text = String::from_utf8(body).unwrap_or_else(|error| mend_utf8(error.as_bytes()));
    let parsed = serde_json::from_str(&text).or_else(|_| {
        mend_surrogates(&mut text);
        serde_json::from_str(&text)
    });
    match parsed {
        Ok(Value::Object(message)) => classify(message),
        Ok(_) => invalid(None),
        Err(error) => Incoming::unreadable(error.to_string()),
    }
}

fn classify(mut message: Map<String, Value>) -> Incoming {
    let Ok(id) = message.get("id").map(Id::deserialize).transpose() else { return invalid(None) };
    if message.get("jsonrpc").and_then(Value::as_str) != Some("2.0") {
        return invalid(id);
    }
    match (message.remove("method"), id) {
        (Some(Value::String(method)), id) => {
            let params = match (method.as_str(), message.remove("params")) {
                ("shutdown", _) => None,
                ("initialized", _) => Some(Map::new().into()),
                (_, params) => params,
            };
            let mut request = Request::build(method);
            if let Some(mut params) = params {
                mend_params(&mut params);
                request = request.params(params);
            }
            Incoming::Request(id.into_iter().fold(request, |request, id| request.id(id)).finish())
        }
        // What the client's error was makes no difference to the server.
        (None, Some(id)) if message.get("error").is_some_and(|error| !error.is_null()) => {
            Incoming::Response(Response::from_error(id, Error::internal_error()))
        }
        (None, Some(id)) => match message.remove("result") {
            Some(result) => Incoming::Response(Response::from_ok(id, result)),
            None => invalid(Some(id)),
        },
        (_, id) => invalid(id),
    }
}

fn invalid(id: Option<Id>) -> Incoming {
    Incoming::Invalid(Response::from_error(id.unwrap_or(Id::Null), Error::invalid_request()))
}

/// Each replacement is as long as what it replaces, in UTF-8 and in UTF-16, so columns stay right.
fn mend_utf8(mut bytes: &[u8]) -> String {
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
fn mend_surrogates(json: &mut String) {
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

fn mend_params(value: &mut Value) {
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

fn wrap(uri: &mut String) {
    if Uri::from_str(uri).is_err() || uri.starts_with(WRAPPER) {
        *uri = format!("{WRAPPER}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC));
    }
}

/// A URI as the client wrote it.
pub(super) fn spelling(uri: &str) -> String {
    match uri.strip_prefix(WRAPPER) {
        Some(escaped) => percent_decode_str(escaped).decode_utf8_lossy().into_owned(),
        None => uri.to_owned(),
    }
}

/// Puts the client's spelling in place of each wrapped URI in an outgoing message.
pub(super) fn restore_uris(json: String) -> String {
    let opening = format!("\"{WRAPPER}");
    if !json.contains(&opening) {
        return json;
    }
    let mut restored = String::with_capacity(json.len());
    let mut copied = 0;
    for (start, _) in json.match_indices(&opening) {
        let content = &json[start + 1..];
        let content = &content[..content.find(['"', '\\']).unwrap_or(0)];
        let end = start + content.len() + 1;
        let is_whole_string = !json[..start].ends_with('\\') && json[end..].starts_with('"');
        if is_whole_string && start >= copied {
            _ = write!(restored, "{}{}", &json[copied..start], Value::from(spelling(content)));
            copied = end + 1;
        }
    }
    restored + &json[copied..]
}

#[cfg(test)]
mod tests {
    use serde_json::json;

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

    #[test]
    fn uris_are_restored_and_other_text_is_not_touched() {
        let raw = "file:///a \"é\".teal";
        let mut wrapped = raw.to_owned();
        wrap(&mut wrapped);
        assert!(Uri::from_str(&wrapped).is_ok());
        let quoted = format!("see \"{wrapped}");
        let sent = json!({"uri": wrapped, &wrapped: quoted}).to_string();
        assert_eq!(restore_uris(sent), json!({"uri": raw, raw: quoted}).to_string());
    }
}
