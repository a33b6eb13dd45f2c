//! The forms that are read line by line: modelines, logs, fbset, .ini, .fex, config.txt and rates.

#![no_main]

use drm_modes::{Mode, Rate};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(mode) = text.parse::<Mode>() {
        assert_eq!(mode.to_string().parse(), Ok(mode));
    }
    if let Ok(rate) = text.parse::<Rate>() {
        assert!(rate.as_f64() > 0.0 && rate.to_string().parse::<Rate>().is_ok());
    }
    paneld_fuzz::exercise(bytes);
});
