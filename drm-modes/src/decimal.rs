//! Decimal text, read without passing through floating point.

/// `text` times ten to the `places`, rounded half up. A comma may stand for the point.
pub(crate) fn parse_scaled(text: &str, places: usize) -> Option<u64> {
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let digits = || whole.bytes().chain(decimals.bytes());
    if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let round_up = decimals.as_bytes().get(places).is_some_and(|digit| *digit >= b'5');
    let kept: u64 = format!("0{whole}{decimals:0<places$.places$}").parse().ok()?;
    kept.checked_add(round_up.into())
}

/// `value` to at most `places` decimals, with no trailing zeros.
pub(crate) fn trimmed(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}
