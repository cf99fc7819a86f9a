//! Carries a URI that the library rejects through the server, and back out as the client spelt it.
//!
//! Some clients leave spaces or `é` unescaped, and know a document only by that very spelling. So
//! such a URI is *wrapped* as it comes in: escaped whole, behind a scheme of our own.
//!
//! ```text
//! the client sends       file:///a b.teal
//! `wrap` makes it        interflow-wrapped:file%3A%2F%2F%2Fa%20b%2Eteal
//! `spelling` tells us    file:///a b.teal       to find the path, or to name it in a sentence
//! `restore_uris` sends   file:///a b.teal       wherever an outgoing message has the wrapped form
//! ```

use std::fmt::Write;
use std::str::FromStr;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

const WRAPPER: &str = "interflow-wrapped:";

pub(super) fn wrap(uri: &mut String) {
    if Uri::from_str(uri).is_err() || uri.starts_with(WRAPPER) {
        *uri = format!("{WRAPPER}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC));
    }
}

/// A URI as the client wrote it.
pub(in crate::lsp) fn spelling(uri: &str) -> String {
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
        // The same words inside a longer string are some user's text.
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
