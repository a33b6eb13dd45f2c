//! Datasheet tables, in any encoding.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| paneld_fuzz::exercise(bytes));
