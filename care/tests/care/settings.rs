//! Mistakes in the `[care]` table.

use jiff::civil::Weekday;
use paneld_care::Settings;
use paneld_panels::Document;

fn read(text: &str) -> Result<Settings, String> {
    let document = Document::new("care.toml", text);
    let settings: Settings = document.deserialize().map_err(|error| error.to_string())?;
    settings.validate().map_err(|mistake| document.locate(mistake).to_string())?;
    Ok(settings)
}

#[test]
fn each_mistake_is_named() {
    let cases = [
        ("static_limit = '0s'", "care.static_limit: is too short"),
        ("static_limt = '5min'", "did you mean `static_limit`"),
        ("daily_budget = '25h'", "longer than a day"),
        ("longest_on_rest = '1h'", "longest_on = "),
        ("shift_pixels = 65", "from 0 to 64"),
        ("rest = [{ from = '25:00', to = '03:00' }]", "a time of day"),
        ("rest = [{ from = 2, to = '03:00' }]", "in quotes"),
        ("rest = [{ from = '02:00', to = '03:00', days = ['mo'] }]", "mon-fri"),
        ("rest = [{ from = '02:00', to = '03:00', days = [] }]", "at least one day"),
        ("rest = [{ from = '02:00' }]", "`to` is missing in window 1"),
        ("rest = [{ dates = '12-25' }, { action = 'off' }]", "`from` is missing in window 2"),
        ("rest = [{ dates = [] }]", "at least one date"),
        ("rest = [{ dates = '25-12' }]", "month and day"),
        ("rest = [{ dates = '24.12.2027' }]", "2027-12-24"),
        ("rest = [{ dates = '24-12-27' }]", "2027-12-24"),
        ("rest = [{ dates = '2027-02-29' }]", "a date such as"),
        ("rest = [{ dates = 2027-12-24T10:00:00 }]", "a date such as"),
        ("rest = [{ dates = '2027-08-15..2027-08-01' }]", "the earlier date first"),
        ("rest = [{ dates = '2027-08-01..08-15' }]", "at both ends"),
        ("heat = { sensor = 'a', cold_c = 40 }", "care.heat.cold_c: 40 is out of range"),
        ("heat = { sensor = 'a', dim_c = 50, off_c = 45 }", "not below off_c"),
        ("heat = { sensor = 'a', off_c = nan }", "out of range"),
        ("heat = { sensor = ' ' }", "is empty"),
    ];
    for (text, expected) in cases {
        let message = read(text).unwrap_err();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn a_run_of_days_may_cross_the_weekend() {
    let settings = read("rest = [{ days = ['Sat-mon', 'WED'], from = '0:00', to = '24:00' }]");
    let window = &settings.unwrap().rest[0];
    let days: Vec<_> =
        Weekday::Monday.cycle_forward().take(7).map(|d| window.starts_on(d)).collect();
    assert_eq!(days, [true, false, true, false, false, true, true]);
}
