//! Files of `key = value` lines: MStar's and SigmaStar's `.ini`, and Allwinner's `.fex`.

use super::choice::{Choice, pick};
use super::draft::Draft;
use super::report::{Report, Result};
use super::settings::Setting;
use super::vendor::{Vendor, allwinner, mstar};

pub(super) struct Section<'a> {
    pub name: &'a str,
    pub line: usize,
    pub settings: Vec<Setting>,
}

pub(super) fn sections(text: &str) -> Vec<Section<'_>> {
    let mut sections = vec![Section { name: "panel", line: 1, settings: Vec::new() }];
    for (text, line) in text.lines().map(str::trim).zip(1..) {
        if let Some((name, _)) = text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            sections.push(Section { name: name.trim(), line, settings: Vec::new() });
        } else if let Some((section, setting)) = sections.last_mut().zip(setting(text, line)) {
            section.settings.push(setting);
        }
    }
    sections
}

fn setting(text: &str, line: usize) -> Option<Setting> {
    let (name, value) = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()))?;
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_:".contains(c)) {
        return None;
    }
    let value = value.split([';', '#']).next()?.split("//").next()?;
    let value = value.trim_matches(|c: char| c.is_whitespace() || "\"',".contains(c));
    let text: String = value.chars().take(400).collect();
    let numbers = text.split_whitespace().map(|word| number(word).ok_or_else(|| text.clone()));
    Some(Setting { name: name.into(), line: Some(line), numbers: numbers.collect(), text })
}

fn number(word: &str) -> Option<f64> {
    match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
        Some(hex) => u32::from_str_radix(hex, 16).ok().map(f64::from),
        None => word.parse().ok().filter(|_| word.bytes().all(|c| c.is_ascii_digit() || c == b'.')),
    }
}

/// `None` if no section is a panel's.
pub(super) fn read(
    sections: Vec<Section>,
    wanted: Option<&str>,
    report: &mut Report,
) -> Result<Option<Draft>> {
    let panels = sections.into_iter().filter_map(|Section { name, line, settings }| {
        let vendor = settings.iter().find_map(|setting| Vendor::marked_by(&setting.name))?;
        let settings = vendor.settings(&format!("[{name}]"), Some(line), settings);
        let aliases = mstar::model(&settings)
            .into_iter()
            .chain(name.strip_suffix("_para").map(Into::into))
            .collect();
        let (summary, preferred) = (vendor.summary(&settings), allwinner::is_used(&settings));
        Some(Choice { aliases, preferred, ..Choice::new(name, summary, line, (vendor, settings)) })
    });
    let panels: Vec<_> = panels.collect();
    if panels.is_empty() {
        return Ok(None);
    }
    let (vendor, settings) = pick(panels, "panel", wanted, report)?;
    vendor.read(&settings, report).map(Some)
}
