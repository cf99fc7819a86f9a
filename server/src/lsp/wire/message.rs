//! Turns a frame's body into a request, a response, or the error reply that it earns.

use serde::Deserialize;
use serde_json::{Map, Value};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

use super::repair::{mend_params, mend_surrogates, mend_utf8};

pub(in crate::lsp) enum Incoming {
    /// Or a notification, if it has no id.
    Request(Request),
    Response(Response),
    /// With the reply that it gets.
    Invalid(Response),
}

impl Incoming {
    pub(in crate::lsp) fn unreadable(reason: String) -> Incoming {
        let message = format!("The message cannot be read: {reason}.").into();
        Incoming::Invalid(Response::from_error(Id::Null, Error { message, ..Error::parse_error() }))
    }
}

pub(in crate::lsp) fn decode(body: Vec<u8>) -> Incoming {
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
            // Clients differ in how they write "no parameters", and the library takes one way only.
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
