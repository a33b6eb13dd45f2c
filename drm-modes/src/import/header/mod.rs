//! Finds the panels in C source: a driver's tables, or a vendor's header.

mod record;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use self::record::{DEFINES, Record, defines, is_scaler_type, records, split_timings};
use super::c::{self, Dialect, Focus, Kind, Preprocessor, Source, Token, Undecided};
use super::choice::{Choice, pick};
use super::draft::Draft;
use super::report::{Report, Result};
use super::settings::{Setting, looks_relevant};
use super::text;
use super::vendor::{Vendor, linux, mstar};

/// Linux's longest list has a tenth of this.
const MOST_PANELS: usize = 2000;
/// Each conditional panel takes a pass over the file, so these bound the time.
const MOST_PASSES: usize = 500;
const MOST_TOKENS_PASSED: usize = 20_000_000;

struct Panel {
    vendor: Vendor,
    timing: Record,
    /// The structure that holds the timing or points to it.
    description: Option<Record>,
    compatible: Option<Setting>,
    undecided: Rc<Vec<Undecided>>,
}

fn is_c(text: &str) -> bool {
    let mut previous = "";
    text::unquoted_lines(text).map(str::trim).filter(|line| !line.is_empty()).any(|line| {
        let value = line.split_once('=').map_or("", |(_, value)| value.trim_start());
        let assigned = std::mem::replace(&mut previous, line).contains('=');
        line.strip_prefix('#').is_some_and(|rest| rest.trim_start().starts_with("define"))
            || value.starts_with('{')
            || (assigned && line.starts_with('{'))
            || (line.starts_with('.') && !value.is_empty())
            || (value.contains(';')
                && line.split('=').next().is_some_and(|name| name.contains(['.', '>'])))
    })
}

/// `None` if the source has no panel in a form that is known.
pub(super) fn read(text: &str, wanted: Option<&str>, report: &mut Report) -> Result<Option<Draft>> {
    if !is_c(text) {
        return Ok(None);
    }
    let (source, macros) = (Source::new(text), Source::new(linux::MACROS));
    let (tokens, macros) = (source.tokens(Dialect::C, report)?, macros.tokens(Dialect::C, report)?);
    let mut preprocessor = Preprocessor::new(&tokens, Dialect::C, report)?;
    let rivals = panel_lines(&tokens);
    let passes = preprocessor.one_per_branch(&rivals);
    if passes.len() > MOST_PASSES || passes.len() * tokens.len() > MOST_TOKENS_PASSED {
        let cause = format!("{} conditional panels are too many for one file", passes.len());
        return Err(report.error(None, cause, "copy the panel into a file of its own"));
    }
    let (mut choices, mut seen) = (Vec::new(), HashSet::new());
    preprocessor.share_room_among(passes.len());
    for line in passes {
        let mut unit =
            preprocessor.run(&macros, Focus { line: Some(line), rivals: &rivals }, report)?;
        let found = panels(&mut unit, report)?.into_iter();
        let place = |choice: &Choice<Panel>| (choice.name.clone(), choice.line);
        choices.extend(found.filter(|choice| seen.insert(place(choice))));
    }
    if choices.is_empty() {
        return Ok(None);
    }
    choices.sort_by_key(|choice| choice.line);
    let panel = pick(choices, "panel", wanted, report)?;
    let records = [Some(&panel.timing), panel.description.as_ref()].into_iter().flatten();
    for undecided in panel.undecided.iter() {
        if undecided.defines || records.clone().any(|record| record.lines.contains(&undecided.line))
        {
            undecided.report(report);
        }
    }
    let described = panel.description.iter().flat_map(|record| record.settings.iter().cloned());
    let described = described.map(|setting| match &*setting.name {
        "flags" => Setting { name: linux::DESCRIPTION_FLAGS.into(), ..setting },
        _ => setting,
    });
    let entries = described.chain(panel.compatible).chain(panel.timing.settings.iter().cloned());
    let Record { name, lines, .. } = &panel.timing;
    let settings = panel.vendor.settings(name, Some(*lines.start()), entries.collect());
    let mut draft = panel.vendor.read(&settings, report)?;
    if let Some(kind) = linux::only_connector(text).filter(|_| draft.facts.kind.is_none()) {
        draft.facts.kind = Some(kind);
        report.assume("link", format!("{kind}, as the driver names no other connector"));
    }
    Ok(Some(draft))
}

/// Whether C source holds more than one array.
pub(super) fn has_other_content(text: &str) -> bool {
    is_c(text) && (text.contains("#define") || text.matches('{').nth(1).is_some())
}

/// Refuses a header whose defines look like a panel's, once [`read`] has found none in it.
pub(super) fn refuse_unknown_panel(text: &str, report: &Report) -> Result<()> {
    let defines = text.lines().zip(1..).filter_map(|(text, line)| {
        let rest = text.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")?;
        rest.split_whitespace().next().filter(|name| looks_relevant(name)).zip(Some(line))
    });
    let [(first, line), (second, _), _] = defines.take(3).collect::<Vec<_>>()[..] else {
        return Ok(());
    };
    let cause = format!(
        "{first}, {second} and more look like a panel's, but no horizontal total is defined by \
         a name that MStar, SigmaStar or Realtek uses"
    );
    Err(report.error(Some(line), cause, "type the figures as a timing table, and import that"))
}

/// The lines that show that a panel is written there, before any condition is obeyed.
fn panel_lines(tokens: &[Token]) -> Vec<usize> {
    let marks = tokens.windows(2).filter(|pair| {
        let (before, name) = (&*pair[0].text, &*pair[1].text);
        pair[1].kind == Kind::Word
            && match before {
                "define" => Vendor::marked_by(name).is_some(),
                "." | ">" => linux::is_marker(name) || Vendor::marked_by(name).is_some(),
                _ => {
                    name == "DRM_MODE" || linux::layout(before).is_some() || is_scaler_type(before)
                }
            }
    });
    marks.map(|pair| pair[1].line).collect()
}

fn panels(unit: &mut c::Unit, report: &Report) -> Result<Vec<Choice<Panel>>> {
    let undecided = Rc::new(unit.undecided.clone());
    let choice = |vendor: Vendor, timing: &Record, line: usize| {
        let (timing, undecided) = (timing.clone(), Rc::clone(&undecided));
        let settings = vendor.settings("", None, timing.settings.to_vec());
        let model = (vendor == Vendor::MStar).then(|| mstar::model(&settings)).flatten();
        let summary = format!("{}  {}", vendor.summary(&settings), model.as_deref().unwrap_or(""));
        let name = model.clone().filter(|_| timing.name == DEFINES).unwrap_or(timing.name.clone());
        let panel = Panel { vendor, timing, description: None, compatible: None, undecided };
        let choice = Choice::new(&name, summary.trim().into(), line, panel);
        Choice { aliases: model.into_iter().collect(), preferred: true, ..choice }
    };
    let defines = defines(unit, report)?;
    let (mut choices, mut timings, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for table in c::tables(&unit.tokens, report)? {
        for (vendor, record) in records(&table) {
            let marked = || record.settings.iter().find_map(|s| Vendor::marked_by(&s.name));
            if let Some(vendor) = vendor.or_else(marked) {
                choices.push(choice(vendor, &record, *record.lines.start()));
                continue;
            }
            let (inner, rest) = split_timings(&record);
            for (timing, line) in inner {
                let mut found = choice(Vendor::Linux, &timing, line);
                found.aliases.extend([table.name.to_owned(), record.name.clone()]);
                found.item.description = Some(rest.clone());
                timings.push((table.name, found));
            }
            others.push(rest);
        }
    }
    // Defines that only fill a table are no second panel.
    if let Some((vendor, record)) = defines.filter(|_| choices.is_empty() && timings.is_empty()) {
        choices.push(choice(vendor, &record, *record.lines.start()));
    }
    choices.extend(described(timings, &others, report)?);
    Ok(choices)
}

/// One choice for each timing of each description, and one for each timing that has none.
fn described(
    timings: Vec<(&str, Choice<Panel>)>,
    others: &[Record],
    report: &Report,
) -> Result<Vec<Choice<Panel>>> {
    let target = |setting: &Setting| setting.text.trim_start_matches(['&', ' ']).to_owned();
    let mut by_name: HashMap<&str, Vec<usize>> = HashMap::new();
    for (at, (table, choice)) in timings.iter().enumerate() {
        for name in HashSet::from([*table, &*choice.name]) {
            by_name.entry(name).or_default().push(at);
        }
    }
    let mut compatibles: HashMap<String, Vec<&Setting>> = HashMap::new();
    for record in others {
        let field = |name| record.settings.iter().find(|setting| setting.name == name);
        if let Some((compatible, data)) = field("compatible").zip(field("data")) {
            compatibles.entry(target(data)).or_default().push(compatible);
            compatibles.entry(record.name.clone()).or_default().push(compatible);
        }
    }
    let (mut choices, mut taken) = (Vec::new(), HashSet::new());
    for record in others {
        let pointers = record.settings.iter().filter_map(|setting| by_name.get(&*target(setting)));
        let modes: Vec<usize> = pointers.flatten().copied().take(MOST_PANELS + 1).collect();
        if choices.len() + modes.len() > MOST_PANELS {
            let cause = format!("the file describes more than {MOST_PANELS} panels");
            return Err(report.error(None, cause, "copy the panel into a file of its own"));
        }
        let known_as =
            compatibles.get(&record.name).map_or(&[][..], |all| &all[..all.len().min(16)]);
        for (index, at) in modes.iter().enumerate() {
            taken.insert(*at);
            let (_, timing) = &timings[*at];
            let panel = Panel {
                timing: timing.item.timing.clone(),
                description: Some(record.clone()),
                compatible: known_as.first().copied().cloned(),
                undecided: Rc::clone(&timing.item.undecided),
                ..timing.item
            };
            let name = match modes.len() {
                1 => record.name.clone(),
                _ => format!("{}[{index}]", record.name),
            };
            let compatibles = known_as.iter().map(|setting| &setting.text);
            let summary = [&timing.summary].into_iter().chain(compatibles.clone().take(1));
            let summary = summary.map(String::as_str).collect::<Vec<_>>().join("  ");
            let aliases = compatibles.chain([&record.name, &timing.name]).chain(&timing.aliases);
            let (aliases, preferred) = (aliases.cloned().collect(), index == 0);
            choices.push(Choice {
                aliases,
                preferred,
                ..Choice::new(&name, summary, timing.line, panel)
            });
        }
    }
    let alone = timings.into_iter().enumerate().filter(|(at, _)| !taken.contains(at));
    choices.extend(alone.map(|(_, (_, choice))| choice));
    Ok(choices)
}
