//! What the WebAssembly module exports and imports. `../../src/engine/instance.ts` is the other side.
//!
//! The page writes a request into the room that `reserve` gives, and calls `answer`. Text goes the
//! other way as an address and a length, which the page reads before its function returns.
#![allow(unsafe_code, reason = "naming an export or an import is unsafe")]

use std::cell::RefCell;

use crate::{Engine, Page};

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn reply(address: *const u8, length: usize);
    safe fn print(address: *const u8, length: usize);
    safe fn panicked(address: *const u8, length: usize);
    safe fn now() -> f64;
}

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = RefCell::default();
    static ENGINE: RefCell<Engine> = {
        // Nothing unwinds here, so this is the last that the page hears from the instance.
        std::panic::set_hook(Box::new(|panic| send(panicked, &panic.to_string())));
        RefCell::default()
    };
}

#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        request.resize(length, 0);
        request.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn answer() {
    send(reply, &ENGINE.with_borrow_mut(|engine| engine.answer(&REQUEST.take(), &mut Browser)));
}

fn send(import: extern "C" fn(*const u8, usize), text: &str) {
    import(text.as_ptr(), text.len());
}

struct Browser;

impl Page for Browser {
    fn print(&mut self, line: &str) {
        send(print, line);
    }

    fn milliseconds(&self) -> f64 {
        now()
    }
}
