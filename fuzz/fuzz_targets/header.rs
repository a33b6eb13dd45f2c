//! C source: drivers' tables and vendors' headers.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| paneld_fuzz::exercise(
    &[b"#define IS_C\n", bytes].concat()
));
