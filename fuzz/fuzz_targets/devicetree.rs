//! Device-tree source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| paneld_fuzz::exercise(
    &[bytes, b"\n/dts-v1/;"].concat()
));
