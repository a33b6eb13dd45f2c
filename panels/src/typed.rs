//! Times, numbers and names as people type them. Configs, profiles and command lines all come here.
//!
//! Letter case never matters, a no-break space is a space, and a comma may stand for the point.

use std::time::Duration;

/// Why some text was not understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unreadable {
    pub cause: &'static str,
    /// What to write instead.
    pub wanted: &'static str,
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: write {}", self.cause, self.wanted)
    }
}

impl std::error::Error for Unreadable {}

/// A space other than ASCII's, as word processors and web pages put in.
pub(crate) fn is_odd_space(c: char) -> bool {
    c.is_whitespace() && !c.is_ascii()
}

fn tidy(text: &str) -> String {
    // The micro sign, and the Greek letter that looks the same.
    text.trim().replace(is_odd_space, " ").to_lowercase().replace(['µ', 'μ'], "u")
}

/// Turns decimal commas into points. `1,000` is refused, since it may also be a thousand.
fn with_points(text: &str) -> Result<String, Unreadable> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit() && c != ',');
    let is_unclear = |number: &str| {
        number.split_once(',').is_some_and(|(whole, rest)| {
            rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
        })
    };
    match numbers.any(is_unclear) {
        true => Err(Unreadable {
            cause: "the comma can be read in two ways",
            wanted: "thousands with no comma, and three decimals with a point",
        }),
        false => Ok(text.replace(',', ".")),
    }
}

/// Such as `40ms`, `0,4 ms`, `400μs` or `1h 30min`. `M` is minutes, never months.
pub fn duration(text: &str) -> Result<Duration, Unreadable> {
    let text = with_points(&tidy(text))?;
    let cause = if text.parse::<f64>().is_ok() { "time unit needed" } else { "not a time" };
    let wanted = r#"a time with its unit, such as "40ms", "10s" or "5min""#;
    humantime::parse_duration(&text).map_err(|_| Unreadable { cause, wanted })
}

/// Such as `2.5`, `2,5` or `−10`.
pub fn number(text: &str) -> Result<f64, Unreadable> {
    with_points(&tidy(text).replace('−', "-"))?
        .parse()
        .map_err(|_| Unreadable { cause: "not a number", wanted: "one such as 2.5" })
}

/// Hour, minute and second, from such as `23:00`, `7am` or `7:30 p.m.`. `24:00` is midnight.
pub fn time_of_day(text: &str) -> Result<[i8; 3], Unreadable> {
    let read = || {
        let text = tidy(text).replace("a.m.", "am").replace("p.m.", "pm");
        let text = match &*text {
            "midnight" => "12am",
            "noon" => "12pm",
            text => text,
        };
        let half = [("am", 0), ("pm", 12)]
            .into_iter()
            .find_map(|(suffix, hours)| Some((text.strip_suffix(suffix)?.trim_end(), hours)));
        let clock = half.map_or(text, |(clock, _)| clock);
        let parts: Option<Vec<i8>> = clock.split(':').map(|part| part.parse().ok()).collect();
        let [hour, minute, second] = match parts?[..] {
            // A bare 7 could be morning or evening.
            [hour] if half.is_some() => [hour, 0, 0],
            [hour, minute] => [hour, minute, 0],
            [hour, minute, second] => [hour, minute, second],
            _ => return None,
        };
        let hour = match (half, hour) {
            (Some((_, hours)), 1..=12) => hour % 12 + hours,
            (None, 0..=23) => hour,
            (None, 24) if [minute, second] == [0, 0] => 0,
            _ => return None,
        };
        [minute, second].iter().all(|n| (0..60).contains(n)).then_some([hour, minute, second])
    };
    let wanted = r#"a time of day in quotes, from "00:00" to "24:00", or such as "7am""#;
    read().ok_or(Unreadable { cause: "not a time of day", wanted })
}

/// The known name that was meant. Hyphens, underscores and spaces do not count.
pub fn name<'a>(text: &str, known: &[&'a str]) -> Option<&'a str> {
    let bare = |text: &str| tidy(text).replace(['-', '_', ' '], "");
    let typed = bare(text);
    known.iter().copied().find(|name| bare(name) == typed)
}
