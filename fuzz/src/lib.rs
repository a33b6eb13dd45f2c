//! What must hold for any input to `drm-modes import`.

use drm_modes::{
    ExportFormat, ExportOptions, ImportOptions, Options, PowerInterval, Target, check, export,
    import, solve,
};

/// Imports `bytes`. Messages must be safe on a terminal, and a profile must have a legal mode that
/// survives every export.
pub fn exercise(bytes: &[u8]) {
    // A PDF goes to pdftotext, which is not ours to fuzz.
    if bytes.starts_with(b"%PDF") {
        return;
    }
    let mut options = ImportOptions::default();
    let mut result = import("input", bytes, &options);
    if let Err(error) = &result {
        assert_printable(&error.to_string());
        // Go on as a user would: take one of the choices, or give the lanes.
        let choice = error.choices.get(bytes.len() % error.choices.len().max(1));
        options.node = choice.and_then(|choice| choice.split(' ').next()).map(str::to_owned);
        options.lanes = error.diagnostic.remedy.contains("--lanes").then_some(2);
        if options != ImportOptions::default() {
            result = import("input", bytes, &options);
        }
    }
    let Ok(imported) = result else { return };
    if let Some(row) = imported.unplaced.first() {
        let interval = PowerInterval::ALL[bytes.len() % PowerInterval::ALL.len()];
        options.power.extend(format!("{}={}", row.symbol, interval.key()).parse());
        if let Err(error) = import("input", bytes, &options) {
            assert_printable(&error.to_string());
        }
    }
    assert_printable(&imported.text);
    imported.warnings.iter().chain(&imported.assumptions).for_each(|text| assert_printable(text));

    let typical = |profile| solve(profile, Target::Typical, &Options::default()).expect("a mode");
    let mode = typical(&imported.profile);
    assert!(check(&imported.profile, &mode).is_legal());
    let formats = [ExportFormat::Edid, ExportFormat::Dts, ExportFormat::Weston, ExportFormat::Xorg];
    let format = formats[bytes.len() % formats.len()];
    if let Ok(exported) = export(&imported.profile, &mode, &[], format, &ExportOptions::default()) {
        let again = import("export", &exported.bytes, &ImportOptions::default());
        assert_eq!(typical(&again.expect("an export imports").profile), mode, "{format:?}");
    }
}

fn assert_printable(text: &str) {
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
}
