//! Device-tree blobs, and EDIDs in binary and hex.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    paneld_fuzz::exercise(bytes);
    if bytes.starts_with(&[0x00, 0xFF]) {
        // Few mutations would get past the checksums otherwise.
        let mut mended = bytes.to_vec();
        for [content @ .., checksum] in mended.as_chunks_mut::<128>().0 {
            *checksum = content.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
        }
        paneld_fuzz::exercise(&mended);
    }
});
