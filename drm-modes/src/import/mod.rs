//! Makes a profile from a datasheet, a device tree, a driver's or vendor's table, an EDID or a mode.
//!
//! Each form is read into a draft. Every draft then takes the same path: its rows are held against
//! each other, divided among the lanes, checked for sense and written out with the power sequence,
//! and the result is parsed and solved.
//!
//! Forms that are lists of named values keep syntax and meaning apart. `header`, `ini` and
//! `devicetree` make `settings` of them, and a module in `vendor` says what those mean.

mod c;
mod choice;
mod contradictions;
mod devicetree;
mod draft;
mod edid;
mod fbset;
mod header;
mod ini;
mod lanes;
mod modeline;
mod pdf;
mod power;
mod raspberry_pi;
mod render;
mod report;
mod sense;
mod settings;
mod table;
mod text;
mod vendor;

use std::path::Path;

use paneld_panels::{Document, Profile, read_limited};

use self::draft::Draft;
pub use self::power::{ParsePlacementError, Placement, PowerInterval, PowerRow};
pub use self::report::ImportError;
use self::report::{Report, Result};
use crate::{Options, Target, solve};

const LIMIT_MIB: u32 = 8;

/// What the source may leave open.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// V-by-One lanes or LVDS ports.
    pub lanes: Option<u32>,
    /// Which of several panels or modes to take.
    pub node: Option<String>,
    /// Replaces the source's name for the panel.
    pub model: Option<String>,
    /// The horizontal figures and the clock are those of one lane or port.
    pub per_port: bool,
    /// Which intervals the source's power rows are.
    pub power: Vec<Placement>,
}

/// A profile that parses and has a legal mode.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The profile as TOML.
    pub text: String,
    pub profile: Profile,
    /// Contradictions, and parts of the source that were passed over.
    pub warnings: Vec<String>,
    /// What the source does not give. The profile carries the same notes.
    pub assumptions: Vec<String>,
    /// Power rows whose interval is not known, which are not used until [`ImportOptions::power`] places
    /// them.
    pub unplaced: Vec<PowerRow>,
}

/// Imports a file of at most 8 MiB, or a live device tree such as `/proc/device-tree`.
pub fn import_path(path: &Path, options: &ImportOptions) -> Result<Imported> {
    let name = path.display().to_string();
    if !path.is_dir() {
        return import(&name, &read_limited(path, LIMIT_MIB)?, options);
    }
    let mut report = Report::new(&name);
    let draft = devicetree::read_folder(path, options.node.as_deref(), &mut report)?;
    finish(draft, options, report)
}

/// Imports `bytes`, whose form is recognised by content. `name` is only for messages.
pub fn import(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Imported> {
    let mut report = Report::new(name);
    let draft = read(name, bytes, options.node.as_deref(), &mut report)?;
    finish(draft, options, report)
}

fn read(name: &str, bytes: &[u8], node: Option<&str>, report: &mut Report) -> Result<Draft> {
    if bytes.len() > (LIMIT_MIB as usize) << 20 {
        let cause = format!("the input is too large: the limit is {LIMIT_MIB} MiB");
        return Err(report.error(None, cause, "check that this is the input you meant"));
    }
    if devicetree::is_blob(bytes) {
        return devicetree::read_blob(bytes, node, report);
    }
    if edid::is_edid(bytes) {
        return edid::read(bytes, node, report);
    }
    let text = match pdf::is_pdf(bytes) {
        true => text::decode(name, &pdf::text(bytes, report)?, report)?,
        false => text::decode(name, bytes, report)?,
    };
    if devicetree::is_source(&text) {
        return devicetree::read_source(&text, node, report);
    }
    text::check_length(&text, report)?;
    // A panel's own figures outrank an EDID beside them, which may describe a socket or a scaler.
    let mut edids = edid::from_hex(&text);
    let Some((edid, line)) = edids.next() else { return read_text(&text, node, report) };
    let mut trial = report.clone();
    let own = match named_values(&text, node, &mut trial)? {
        None => table::read(&text, &mut trial).ok(),
        found => found,
    };
    if let Some(draft) = own {
        *report = trial;
        report.warn(Some(line), "this EDID is not used: the panel's own figures are");
        return Ok(draft);
    }
    header::refuse_unknown_panel(&text, report)?;
    if header::has_other_content(&text) {
        let text = "the timing is this EDID's, which may describe a socket and not the panel";
        report
            .warn(Some(line), format!("{text}; the file's defines and other tables are not used"));
        report.assume("timing", text);
    }
    for (_, other) in edids {
        report.warn(Some(other), format!("this EDID is not used: the one at line {line} is"));
    }
    edid::read(&edid, node, report)
}

fn named_values(text: &str, node: Option<&str>, report: &mut Report) -> Result<Option<Draft>> {
    if let Some(draft) = header::read(text, node, report)? {
        return Ok(Some(draft));
    }
    let sections = ini::sections(text);
    match raspberry_pi::read(&sections, node, report)? {
        None => ini::read(sections, node, report),
        found => Ok(found),
    }
}

fn read_text(text: &str, node: Option<&str>, report: &mut Report) -> Result<Draft> {
    for reader in [named_values, fbset::read, modeline::read] {
        if let Some(draft) = reader(text, node, report)? {
            return Ok(draft);
        }
    }
    if node.is_some() {
        report.warn(None, "--node has no effect on a timing table");
    }
    table::read(text, report)
        .or_else(|error| header::refuse_unknown_panel(text, report).and(Err(error)))
}

fn finish(mut draft: Draft, options: &ImportOptions, mut report: Report) -> Result<Imported> {
    contradictions::check(&draft, &mut report)?;
    let link = lanes::settle(&mut draft, options, &mut report)?;
    sense::check(&mut draft, &link, &mut report);
    let power = draft.facts.waits.settle(&options.power, link.kind, &mut report)?;
    if options.model.is_some() {
        report.retract("model");
    }
    draft.facts.model = options.model.clone().or(draft.facts.model);
    let text = render::profile(&draft, &link, &power, &mut report);
    let unusable = |why: &str| {
        let cause = format!("the figures make no usable profile: {why}");
        let (h, v) = (&draft.h, &draft.v);
        let rows = [
            ("h_blank", h.blank),
            ("v_blank", v.blank),
            ("horizontal", Some(h.total)),
            ("vertical", Some(v.total)),
        ];
        let named = rows.into_iter().find_map(|(name, row)| row.filter(|_| why.contains(name)));
        let remedy = "check them, and their units, against the datasheet";
        report.error(named.unwrap_or(draft.clock_hz).line, cause, remedy)
    };
    let profile = Profile::parse(&Document::new("", &*text)).map_err(|e| unusable(&e.cause))?;
    let mode = solve(&profile, Target::Typical, &Options::default())
        .map_err(|refusal| unusable(refusal.reason()))?;
    let typical = (draft.h.total.typ * link.lanes, draft.v.total.typ);
    let clock_off = (u64::from(mode.clock_khz) * 1000).abs_diff(draft.clock_hz.typ * link.lanes);
    if (mode.htotal.into(), mode.vtotal.into()) != typical || clock_off >= 1000 {
        report.warn(None, format!("the typical figures break a limit; the nearest mode is {mode}"));
    }
    let (warnings, assumptions) = (report.warnings(), report.assumptions());
    Ok(Imported { text, profile, warnings, assumptions, unplaced: power.unplaced })
}
