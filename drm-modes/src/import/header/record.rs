//! Turns a file's defines and tables into records of named values.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::import::c::{self, Member, Table, Token, Value};
use crate::import::report::{Report, Result};
use crate::import::settings::Setting;
use crate::import::vendor::{Vendor, linux, mstar, realtek};

/// What a panel that consists of defines is called.
pub(super) const DEFINES: &str = "header";

/// A structure or a file's defines. A nested field has a dotted name.
#[derive(Clone)]
pub(super) struct Record {
    pub name: String,
    pub lines: RangeInclusive<usize>,
    pub settings: Rc<Vec<Setting>>,
}

pub(super) fn is_scaler_type(name: &str) -> bool {
    name == "PanelType" || name.ends_with("ParamConfig_t")
}

fn setting(name: String, line: usize, value: &[Token]) -> Setting {
    let strings: Option<String> = value.iter().map(Token::unquoted).collect();
    let text = strings.map_or_else(|| c::spelled(value), |text| text.chars().take(400).collect());
    Setting { name, line: Some(line), numbers: c::real(value).map(|number| vec![number]), text }
}

pub(super) fn defines(unit: &mut c::Unit, report: &Report) -> Result<Option<(Vendor, Record)>> {
    let constants = unit.constants(report)?;
    let marker = constants
        .iter()
        .rev()
        .find_map(|(name, _)| Vendor::marked_by(&name.text).zip(Some(name.line)));
    let Some((vendor, line)) = marker else { return Ok(None) };
    let settings =
        constants.iter().map(|(name, body)| setting(name.text.to_string(), name.line, body));
    let settings = Rc::new(settings.collect());
    Ok(Some((vendor, Record { name: DEFINES.into(), lines: line..=line, settings })))
}

/// The table's structure, or each one if it is an array, with the vendor that its shape shows.
pub(super) fn records(table: &Table) -> Vec<(Option<Vendor>, Record)> {
    let record = |name: String, members: &[Member], lines: RangeInclusive<usize>| {
        let (vendor, fields) = layout(table, members);
        let mut settings = Vec::new();
        flatten(members, "", &fields, &mut settings);
        (!settings.is_empty()).then(|| (vendor, Record { name, lines, settings: settings.into() }))
    };
    let name: String = table.name.chars().take(100).collect();
    if !table.is_array {
        return record(name, &table.members, table.lines.clone()).into_iter().collect();
    }
    let elements = table.members.iter().enumerate().filter_map(|(at, element)| {
        let Value::List(members) = &element.value else { return None };
        let name = if table.members.len() == 1 { name.clone() } else { format!("{name}[{at}]") };
        record(name, members, element.line..=members.last()?.line)
    });
    elements.collect()
}

/// The names of members that have no designator.
fn layout(table: &Table, members: &[Member]) -> (Option<Vendor>, Vec<&'static str>) {
    let words = |text: &'static str| text.split_whitespace().collect::<Vec<_>>();
    if let Some(fields) = table.types.iter().find_map(|name| linux::layout(name)) {
        return (None, words(fields));
    }
    let text = |at: usize| match members.get(at) {
        Some(Member { field, value: Value::Scalar(tokens), .. }) if field.is_empty() => {
            c::spelled(tokens)
        }
        _ => String::new(),
    };
    if !table.types.iter().any(|name| is_scaler_type(name)) {
        (None, Vec::new())
    } else if text(0).contains("_PANEL_") && members.len() < 30 {
        let mut fields = words(realtek::LAYOUT);
        // Scalers without video inputs have no totals for PAL and NTSC.
        fields.retain(|name| members.len() >= 17 || !name.starts_with(['P', 'N']));
        (Some(Vendor::Realtek), fields)
    } else if !text(0).is_empty() && members.len() >= 30 {
        // Some versions pad the name's pointer.
        let padding = text(3).contains("LINK_").then_some("Padding");
        let start = ["Name"].into_iter().chain(padding).chain(["Dither"]);
        (Some(Vendor::MStar), start.chain(words(mstar::LAYOUT)).collect())
    } else {
        (None, Vec::new())
    }
}

fn flatten(members: &[Member], prefix: &str, fields: &[&str], settings: &mut Vec<Setting>) {
    const LONGEST_PREFIX: usize = 100;
    for (at, member) in members.iter().enumerate() {
        let field = Some(&*member.field).filter(|field| !field.is_empty());
        let field = field.or(fields.get(at).copied());
        let name = || format!("{prefix}{}", field.map_or(at.to_string(), str::to_owned));
        match &member.value {
            Value::Scalar(_) if field.is_none() => {}
            Value::Scalar(value) => settings.push(setting(name(), member.line, value)),
            Value::List(inner) => match figures(inner).filter(|_| field.is_some()) {
                Some(numbers) => {
                    let line = Some(member.line);
                    settings.push(Setting { name: name(), line, numbers, text: "{…}".into() });
                }
                None if prefix.len() < LONGEST_PREFIX => {
                    flatten(inner, &(name() + "."), &[], settings)
                }
                None => {}
            },
        }
    }
}

/// The numbers of a plain list, such as `{ 20, 48, 90 }`.
fn figures(members: &[Member]) -> Option<std::result::Result<Vec<f64>, String>> {
    let scalars = members.iter().map(|member| match member.value {
        Value::Scalar(tokens) if member.field.is_empty() => Some(tokens),
        _ => None,
    });
    Some(scalars.collect::<Option<Vec<_>>>()?.into_iter().map(c::real).collect())
}

/// The timings within a structure, each with its line, and the rest of it.
pub(super) fn split_timings(record: &Record) -> (Vec<(Record, usize)>, Record) {
    fn prefixes(name: &str) -> impl Iterator<Item = (&str, &str)> {
        let cuts = name.rmatch_indices('.').map(|(at, _)| at + 1).chain([0]);
        cuts.map(|at| name.split_at(at))
    }
    let is_marker = |rest: &str| linux::is_marker(rest.split('.').next().unwrap_or(rest));
    let mut timings: Vec<(&str, usize, Vec<Setting>)> = Vec::new();
    let mut places: HashMap<&str, usize> = HashMap::new();
    for setting in record.settings.iter() {
        if let Some((prefix, _)) = prefixes(&setting.name).find(|(_, rest)| is_marker(rest)) {
            places.entry(prefix).or_insert_with(|| {
                timings.push((prefix, setting.line.unwrap_or(0), Vec::new()));
                timings.len() - 1
            });
        }
    }
    let mut rest = Vec::new();
    for setting in record.settings.iter() {
        match prefixes(&setting.name).find_map(|(prefix, name)| Some((places.get(prefix)?, name))) {
            Some((at, name)) => {
                timings[*at].2.push(Setting { name: name.into(), ..setting.clone() })
            }
            None => rest.push(setting.clone()),
        }
    }
    let several = timings.len() > 1;
    let timings = timings.into_iter().map(|(prefix, line, settings)| {
        let path = format!("{}.{}", record.name, prefix.trim_end_matches('.'));
        let name = if several { path } else { record.name.clone() };
        (Record { name, lines: record.lines.clone(), settings: settings.into() }, line)
    });
    (timings.collect(), Record { settings: rest.into(), ..record.clone() })
}
