//! Rates and modelines as people type them.

use std::time::Duration;

use drm_modes::{Mode, Rate};
use fastrand::Rng;

const FULL_HD: &str = "148.5 1920 2008 2052 2200 1080 1084 1089 1125";

fn rate(text: &str) -> Rate {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn ntsc_names_mean_the_fractions_over_1001() {
    for (nominal, names) in [
        (24, &["23.976", "23.98", "23.97", "23.976024"][..]),
        (30, &["29.97", "29.970"]),
        (48, &["47.952", "47.95"]),
        (60, &["59.94", "59,94", " 59.94 Hz", "59.9401", "59.94005994005994"]),
        (96, &["95.904", "95.9"]),
        (120, &["119.88"]),
        (240, &["239.76"]),
    ] {
        for name in names {
            assert_eq!(rate(name), rate(&format!("{nominal}000/1001")), "{name}");
        }
    }
}

#[test]
fn other_decimals_mean_what_they_say() {
    for text in ["59.9", "59.95", "59.941", "49.95", "23.975", "60", "0.001", "599.4", "1000000"] {
        assert_eq!(rate(text).as_f64(), text.parse::<f64>().unwrap());
        assert_eq!(rate(text).to_string(), text);
    }
}

#[test]
fn rates_print_as_their_usual_names() {
    for (typed, printed) in [
        ("24000/1001", "23.976"),
        ("60000 / 1001", "59.94"),
        ("100/2", "50"),
        (".5hz", "0.5"),
        ("50.00012", "50.00012"),
        ("200/3", "200/3"),
        // The decimal would be read back as the NTSC rate.
        ("5994/100", "2997/50"),
    ] {
        assert_eq!(rate(typed).to_string(), printed);
    }
}

#[test]
fn nonsense_is_not_a_rate() {
    let huge = "9".repeat(40);
    for text in [
        "",
        ".",
        "0",
        "0/0",
        "60/0",
        "-60",
        "6e1",
        "nan",
        "inf",
        "60.1.2",
        "0.0009",
        "1000000.1",
        "60/1/1",
        "６０",
        "60000000001/1000000007",
        "18446744073.7095516155",
        &huge,
    ] {
        let error = text.parse::<Rate>().unwrap_err().to_string();
        assert!(error.contains("is not a frame rate\n  write"), "{error}");
    }
    assert!(!"\x1b[2J".parse::<Rate>().unwrap_err().to_string().contains('\x1b'));
}

#[test]
fn modelines_are_read_in_xs_forms_too() {
    let figures = "1920 2008 2052 2200  1080 1084 1089 1125";
    for text in [
        format!("148.500 {figures}"),
        format!("148,4995 {figures}\r\n"),
        format!("Modeline \"full hd\"  148.50  {figures} +hsync -VSync"),
        format!(
            "# 1920x1080 60 Hz\n\tModeLine \"1920x1080_60.00\" 148.5 {figures} -hsync +vsync\n"
        ),
        format!("1920x1080 148.5 {figures} \"+HSync\""),
    ] {
        assert_eq!(text.parse::<Mode>().unwrap().to_string(), FULL_HD, "{text}");
    }
}

#[test]
fn a_bad_modeline_is_refused_by_its_word() {
    for (text, cause) in [
        ("148.5 1920 2008".into(), "3 of 9 figures given"),
        (FULL_HD.replace("148.5", "fast"), "`fast` is not a clock in MHz"),
        (FULL_HD.replace("148.5", "4294968"), "`4294968` is not a clock in MHz"),
        (FULL_HD.replace("2200", "65536"), "`65536` is not a whole number"),
        (format!("{FULL_HD} Interlace"), "`Interlace` is not possible"),
        (format!("{FULL_HD} 60"), "`60` follows the nine figures"),
    ] {
        let error = text.parse::<Mode>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_frame_period_is_never_short() {
    let mode: Mode = FULL_HD.parse().unwrap();
    assert_eq!((mode.refresh_hz(), mode.frame_period()), (60.0, Duration::from_nanos(16_666_667)));
}

#[test]
fn whatever_parses_prints_back_to_itself() {
    let mut rng = Rng::with_seed(7);
    let (mut rates, mut modes) = (0, 0);
    for _ in 0..20_000 {
        let seed =
            ["59.94", "60000/1001", "23.976023976", FULL_HD, "Modeline \"é\" 1 2 3 4 5 6 7 8 9"];
        let mut text: Vec<char> = seed[rng.usize(..seed.len())].chars().collect();
        for _ in 0..rng.u8(1..4) {
            let stray = rng.choice("00123456789 ./,#\"é\n".chars().collect::<Vec<_>>()).unwrap();
            let place = rng.usize(..text.len());
            if rng.bool() { text[place] = stray } else { text.insert(place, stray) }
        }
        let text: String = text.into_iter().collect();
        if let Ok(rate) = text.parse::<Rate>() {
            assert_eq!(rate.to_string().parse(), Ok(rate), "{text}");
            rates += 1;
        }
        if let Ok(mode) = text.parse::<Mode>() {
            assert_eq!(mode.to_string().parse(), Ok(mode), "{text}");
            modes += 1;
        }
    }
    assert!(rates > 1000 && modes > 1000, "{rates} rates and {modes} modes");
}
