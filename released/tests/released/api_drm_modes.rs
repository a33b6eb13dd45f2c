use std::error::Error;
use std::fmt::Display;
use std::hash::Hash;
use std::time::Duration;

use drm_modes::{
    ExportError, ExportFormat, ExportOptions, Exported, ImportError, ImportOptions, Imported,
    Limit, Mode, Options, ParseModeError, ParseRateError, Rate, Refusal, Report, Target, check,
    export, import, import_path, solve, tv_modes, typical_row,
};
use paneld_panels::{Catalog, Diagnostic, Profile};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::implements;

const MODE: Mode = Mode {
    clock_khz: 148_500_u32,
    hdisplay: 1920_u16,
    hsync_start: 2008_u16,
    hsync_end: 2052_u16,
    htotal: 2200_u16,
    vdisplay: 1080_u16,
    vsync_start: 1084_u16,
    vsync_end: 1089_u16,
    vtotal: 1125_u16,
};

fn panel() -> Profile {
    Catalog::shipped().load("T320HVN01.2").expect("a shipped model")
}

#[test]
fn the_types_keep_their_traits() {
    implements!(Mode => Copy + Ord + Hash + Display + Serialize + DeserializeOwned);
    implements!(Rate => Copy + Eq + Hash + Display);
    implements!(Target, ExportFormat => Copy + Eq + Hash);
    implements!(Options => Default + PartialEq);
    implements!(ExportOptions, ImportOptions => Default + Eq);
    implements!(Report, Imported => PartialEq);
    implements!(Limit => PartialEq + Serialize);
    implements!(Exported => Eq);
    implements!(Refusal, ExportError, ImportError, ParseModeError, ParseRateError => Eq + Error);
    implements!(ImportError => From<Diagnostic>);
}

#[test]
fn modes_are_solved_and_checked() {
    let options = Options {
        fixed_clock: false,
        h_align: 1_u32,
        v_align: 1_u32,
        clock_step_khz: 1_u32,
        spread_percent: 0.0_f64,
    };
    assert_eq!(options, Options::default());
    let rate: Result<Rate, ParseRateError> = "60".parse();
    let rate = rate.unwrap();
    for target in [Target::Typical, Target::Rate(rate), Target::Content(rate)] {
        let hz: f64 = match target {
            Target::Typical => 60.0,
            Target::Rate(rate) | Target::Content(rate) => rate.as_f64(),
        };
        let solved: Result<Mode, Refusal> = solve(&panel(), target, &options);
        assert_eq!((solved, MODE.refresh_hz()), (Ok(MODE), hz));
    }
    let modes: Vec<Mode> = tv_modes(&panel(), &options);
    assert_eq!((modes[0], typical_row(&panel())), (MODE, MODE));
    assert_eq!(MODE.frame_period().as_micros(), Duration::from_micros(16_666).as_micros());
    assert_eq!(MODE.to_string().parse(), Ok::<_, ParseModeError>(MODE));

    let refusal = solve(&panel(), Target::Rate("30".parse().unwrap()), &options).unwrap_err();
    let (reason, nearest): (&str, &[Rate]) = (refusal.reason(), refusal.nearest_rates());
    assert!(reason.contains("47–63 Hz") && nearest[0].as_f64() == 47.0);

    let report: Report = check(&panel(), &MODE);
    let (violations, notes): (Vec<String>, &[String]) = (report.violations(), report.notes());
    assert!(report.is_legal() && violations.is_empty() && notes.is_empty());
    let Limit { key, name, unit, value, min, max, margin, ok, assumed, .. } = report.limits()[0];
    let _: [&'static str; 2] = [name, unit];
    assert_eq!((key, ok, assumed), ("timing.h_active", true, false));
    assert_eq!([value, min, max, margin], [960.0, 960.0, 960.0, 0.0_f64]);
}

#[test]
fn modes_are_exported_and_imported() {
    let mut options = ExportOptions::default();
    (options.connector, options.node) = (Some(String::from("DSI-1")), None::<String>);
    for format in [ExportFormat::Edid, ExportFormat::Dts, ExportFormat::Weston, ExportFormat::Xorg]
    {
        let exported: Result<Exported, ExportError> =
            export(&panel(), &MODE, &[MODE], format, &options);
        let Exported { bytes, notes, .. } = exported.unwrap();
        let (bytes, _): (Vec<u8>, Vec<String>) = (bytes, notes);
        assert!(!bytes.is_empty());
    }

    let mut options = ImportOptions::default();
    (options.lanes, options.node) = (Some(2_u32), None::<String>);
    options.model = Some(String::from("M"));
    let imported: Result<Imported, ImportError> =
        import_path(&paneld_released::path("modeline.txt"), &options);
    let Imported { text, profile, warnings, assumptions, .. } = imported.unwrap();
    let _: (String, Vec<String>, Vec<String>) = (text, warnings, assumptions);
    assert_eq!((&*profile.model, typical_row(&profile)), ("M", MODE));

    let ImportError { diagnostic, choices, .. } = import("empty", b"", &options).unwrap_err();
    let (diagnostic, choices): (Diagnostic, Vec<String>) = (diagnostic, choices);
    assert!(diagnostic.file == "empty" && choices.is_empty());
}
