use paneld_panels::{Catalog, Diagnostic, Profile};
use proptest::prelude::*;

use crate::{MINIMAL, parse};

fn load(bytes: &[u8]) -> Result<Profile, Diagnostic> {
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    std::fs::write(file.path(), bytes).expect("a scratch file");
    Catalog::shipped().load(&file.path().to_string_lossy())
}

#[test]
fn marks_line_ends_and_utf16_read_the_same_as_clean_utf8() {
    let clean = parse(MINIMAL).unwrap();
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", MINIMAL.replace('\n', line_end));
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(load(bytes).unwrap(), clean);
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_line() {
    let latin1: Vec<u8> = MINIMAL.chars().map(|c| c as u8).collect();
    let error = load(&latin1).unwrap_err();
    assert_eq!((error.line, error.remedy.as_str()), (Some(2), "save the file as UTF-8"));
}

#[test]
fn the_size_limit_is_exactly_one_mebibyte() {
    let mut bytes = MINIMAL.as_bytes().to_vec();
    bytes.resize(1 << 20, b'#');
    assert!(load(&bytes).is_ok());
    bytes.push(b'#');
    assert!(load(&bytes).unwrap_err().cause.contains("1 MiB"));
    assert!(Catalog::shipped().load("/dev/zero").unwrap_err().cause.contains("1 MiB"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_profile_is_read_or_refused_with_a_line_and_a_remedy(
        model in 0..5usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let catalog = Catalog::shipped();
        let mut bytes = catalog.find(&catalog.models()[model]).unwrap().text().as_bytes().to_vec();
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        if let Err(error) = load(&bytes) {
            prop_assert!(error.line.is_some() && !error.remedy.is_empty(), "{error}");
        }
    }
}
