use std::time::Duration;

use paneld_panels::typed;

use crate::{MINIMAL, parse};

#[test]
fn a_time_is_read_as_people_type_it() {
    for (text, micros) in [
        ("0,4ms", 400),
        ("0,125 ms", 125),
        ("400μs", 400),
        ("400µs", 400),
        ("40\u{a0}MS", 40_000),
        ("45M", 45 * 60_000_000),
        ("1H 30Min", 90 * 60_000_000),
    ] {
        assert_eq!(typed::duration(text), Ok(Duration::from_micros(micros)), "{text}");
    }
    for (text, cause) in [("1,000ms", "two ways"), ("2", "unit needed"), ("soon", "not a time")] {
        assert!(typed::duration(text).unwrap_err().cause.contains(cause), "{text}");
    }
}

#[test]
fn a_time_of_day_may_be_on_either_clock() {
    for (text, time) in [
        ("7am", Some([7, 0, 0])),
        ("11\u{202f}PM", Some([23, 0, 0])),
        ("7:30 p.m.", Some([19, 30, 0])),
        ("12am", Some([0, 0, 0])),
        ("12:05pm", Some([12, 5, 0])),
        ("Noon", Some([12, 0, 0])),
        ("24:00", Some([0, 0, 0])),
        ("5:4:3", Some([5, 4, 3])),
        ("7", None),
        ("13pm", None),
        ("24:01", None),
        ("7:60", None),
    ] {
        assert_eq!(typed::time_of_day(text).ok(), time, "{text}");
    }
}

#[test]
fn a_profile_means_the_same_however_it_is_spelled() {
    for (from, to) in [
        ("\"vbyone\"", "\"V-by-One\""),
        ("74.25", "\"74,25\""),
        ("lanes = 8", "lanes\u{a0}=\u{a0}8"),
        ("lanes = 8", "lanes = 0x8"),
        ("2160", "2_160"),
    ] {
        assert_eq!(parse(&MINIMAL.replace(from, to)), parse(MINIMAL), "{to}");
    }
    assert_eq!(parse(&MINIMAL.replace("X1", "X\u{a0}1")).unwrap().model, "X\u{a0}1");
}

#[test]
fn a_flat_list_of_rates_is_not_guessed_to_be_a_band() {
    let error = parse(&format!("{MINIMAL}refresh_hz = [47, 63]")).unwrap_err();
    assert!(error.line == Some(16) && error.remedy.contains("[[47, 63]]"), "{error}");
}
