//! Importing EDIDs, on one that is assembled here by hand.

use super::{assert_has, attempt, imported, refusal, typical};

const FULL_HD_60: [u8; 18] =
    *b"\x02\x3A\x80\x18\x71\x38\x2D\x40\x58\x2C\x45\x00\xBA\x89\x21\0\0\x1E";
const FULL_HD_50: [u8; 18] =
    *b"\x02\x3A\x80\xD0\x72\x38\x2D\x40\x10\x2C\x45\x80\xBA\x89\x21\0\0\x1E";
const HD_60: [u8; 18] = *b"\x01\x1D\x00\x72\x51\xD0\x1E\x20\x6E\x28\x55\x00\xBA\x89\x21\0\0\x1E";

/// A base block with two timings and a name, and a CTA-861 block with a third timing.
fn television(edit: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut bytes = vec![0; 256];
    for (at, part) in [
        (0, &b"\0\xFF\xFF\xFF\xFF\xFF\xFF\0\x04\x6D"[..]),
        (18, b"\x01\x04\xB0\x46\x27\x78\x02\xEE\x91\xA3\x54\x4C\x99\x26\x0F\x50\x54"),
        (54, &FULL_HD_60),
        (72, &HD_60),
        (90, b"\0\0\0\xFC\0AB \"32\"\n     "),
        (126, b"\x01\0\x02\x03\x04\0"),
        (132, &FULL_HD_50),
    ] {
        bytes[at..at + part.len()].copy_from_slice(part);
    }
    edit(&mut bytes);
    for [content @ .., checksum] in bytes.as_chunks_mut::<128>().0 {
        *checksum = content.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
    }
    bytes
}

#[test]
fn the_preferred_timing_is_typical_and_others_of_its_size_widen_the_limits() {
    let result = imported(television(|_| ()));
    let profile = &result.profile;
    assert_eq!(typical(profile).to_string(), "148.5 1920 2008 2052 2200 1080 1084 1089 1125");
    assert_eq!((&*profile.vendor, &*profile.model, profile.link.bits), ("ACM", "AB \"32\"", 10));
    assert_has(&result.text, "h_total = [1100, 1100, 1320]");
    assert_has(&result.text, "width_mm = 698\nheight_mm = 393");
    assert_has(&result.text, "red = [0.64, 0.33]");
    assert!(crate::at(profile, "50", &Default::default()).is_ok());
    assert!(crate::at(profile, "55", &Default::default()).is_err());
}

#[test]
fn hex_dumps_read_like_the_binary() {
    let bytes = television(|_| ());
    let dump = |row: &dyn Fn(usize, Vec<String>) -> String| -> String {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        bytes.chunks(16).enumerate().map(|(n, bytes)| row(n * 16, hex(bytes)) + "\n").collect()
    };
    let pairs =
        |hex: Vec<String>| hex.chunks(2).map(|pair| pair.concat() + " ").collect::<String>();
    let od = super::pipe("od", &["-A", "x", "-t", "x1"], &bytes).stdout;
    assert!(od.contains(&b'*'), "repeated lines are left out");
    for text in [
        dump(&|_, hex| hex.concat()).replace('\n', "").to_uppercase(),
        format!(
            "HDMI-1 connected\n\tEDID:\n{}\tmax bpc: 12\n",
            dump(&|_, hex| format!("\t\t{}", hex.concat()))
        ),
        format!(
            "edid-decode (hex):\n\n{}\n----\nModeline \"x\" 1 2 3 4 5 6 7 8 9",
            dump(&|_, hex| hex.join(" "))
        ),
        format!(
            "static const u8 edid[] = {{\n{}}};\n",
            dump(&|_, hex| format!("\t0x{},", hex.join(", 0x")))
        ),
        dump(&|at, hex| format!("{at:08x}: {} ab..cd", pairs(hex))),
        dump(&|at, hex| format!("{at:08x}  {}  |ab cd|", hex.join(" "))),
        String::from_utf8(od).unwrap(),
    ] {
        assert_eq!(imported(text).text, imported(&bytes).text);
    }
}

#[test]
fn another_timing_can_be_chosen() {
    let chosen = |name| attempt(television(|_| ()), None, Some(name));
    assert_eq!(chosen("1280x720@60").unwrap().profile.timing.v_active, 720);
    assert_eq!(chosen("?").unwrap_err().choices, ["1920x1080@60", "1280x720@60", "1920x1080@50"]);
}

#[test]
fn an_interlaced_preferred_timing_is_passed_over_aloud() {
    let result = imported(television(|bytes| bytes[71] |= 0x80));
    assert_eq!(result.profile.timing.v_active, 720);
    assert_has(&result.assumptions.join("\n"), "the preferred timing is interlaced");
}

#[test]
fn sizes_that_disagree_are_reported() {
    let result = imported(television(|bytes| bytes[21..23].copy_from_slice(&[121, 68])));
    assert_has(&result.warnings.join("\n"), "says 698×393 mm, but the header 1210×680 mm");
    assert_has(&result.text, "width_mm = 1210");
}

#[test]
fn damage_is_named() {
    let mut bytes = television(|_| ());
    assert_has(&refusal(&bytes[..100]), "it has 100 bytes of 128");
    assert_has(&imported(&bytes[..128]).warnings.join("\n"), "1 extension block(s) are missing");
    bytes[140] ^= 1;
    assert_has(&refusal(bytes), "the checksum of the EDID's block 1 is wrong");
}
