#![no_main]

use interflow_fuzz::{check, mutate};
use interflow_syntax::Language::Teal;
use libfuzzer_sys::{fuzz_mutator, fuzz_target};

fuzz_target!(|bytes: &[u8]| check(bytes, Teal));
fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    mutate(data, size, limit, seed, Teal)
});
