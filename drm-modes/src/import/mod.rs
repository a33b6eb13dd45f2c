//! Makes a profile from a datasheet, a device tree, an EDID or a modeline.
//!
//! Each form is read into a draft. Every draft then takes the same path: its rows are held against
//! each other, divided among the lanes and written out, and the result is parsed and solved.

mod contradictions;
mod devicetree;
mod draft;
mod edid;
mod lanes;
mod modeline;
mod render;
mod report;
mod table;

use std::path::Path;

use paneld_panels::{Document, Profile, decode_text, read_limited};

use self::draft::Draft;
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
    let text = text_of(name, bytes, report)?;
    if devicetree::is_source(&text) {
        return devicetree::read_source(&text, node, report);
    }
    if let Some(bytes) = edid::from_hex(&text) {
        return edid::read(&bytes, node, report);
    }
    if modeline::is_present(&text) {
        return modeline::read(&text, node, report);
    }
    if node.is_some() {
        report.warn(None, "--node has no effect on a timing table");
    }
    table::read(&text, report)
}

fn text_of(name: &str, bytes: &[u8], report: &mut Report) -> Result<String> {
    let refuse = |cause: &str, remedy: &str| Err(report.error(None, cause, remedy));
    if bytes.starts_with(b"%PDF") {
        return refuse("this is a PDF", "convert it with pdftotext -layout, or paste its table");
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return refuse("this is a spreadsheet or an archive", "save the table as CSV, or paste it");
    }
    let text = match decode_text(name, bytes) {
        Ok(text) => text,
        Err(damage) if matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) => {
            return Err(damage.into());
        }
        Err(_) => decode_text(name, from_code_page(bytes).as_bytes())?,
    };
    if text.trim().is_empty() {
        return refuse("the input is empty", "give a timing table, device tree, EDID or modeline");
    }
    if let Some((before, _)) = text.trim_end_matches('\0').split_once('\0') {
        return Err(report.error(
            Some(before.matches('\n').count() + 1),
            "a NUL byte shows that this is binary, but neither an EDID nor a device-tree blob",
            "check that this is the file you meant, and that it is whole",
        ));
    }
    Ok(text.trim_end_matches('\0').to_owned())
}

/// Figures and row names are ASCII in every code page. The pages differ in dashes, which stand for
/// absent figures, and in look-alike letters, so the page is chosen by which reads best.
/// UTF-8 competes too, for text with a stray byte.
fn from_code_page(bytes: &[u8]) -> String {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    };
    let pages = [WINDOWS_1252, WINDOWS_1253, WINDOWS_1251, BIG5, GBK, SHIFT_JIS, EUC_KR, UTF_8];
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let strangeness = |page: &&'static encoding_rs::Encoding| -> usize {
        let text = page.decode_without_bom_handling(sample).0;
        let weigh = |c: char| match table::latin(c) {
            _ if c == char::REPLACEMENT_CHARACTER => 3,
            Some(c) if !c.is_ascii() && !"°±℃".contains(c) => 1,
            _ => 0,
        };
        text.chars().map(weigh).sum()
    };
    let page = pages.into_iter().min_by_key(strangeness).unwrap_or(WINDOWS_1252);
    page.decode_without_bom_handling(bytes).0.into_owned()
}

fn finish(mut draft: Draft, options: &ImportOptions, mut report: Report) -> Result<Imported> {
    contradictions::check(&draft, &mut report)?;
    let link = lanes::settle(&mut draft, options.lanes, &mut report)?;
    draft.facts.model = options.model.clone().or(draft.facts.model);
    let text = render::profile(&draft, &link, &mut report);
    let unusable = |why: &str| {
        let cause = format!("the figures make no usable profile: {why}");
        report.error(None, cause, "check them, and their units, against the datasheet")
    };
    let profile = Profile::parse(&Document::new("", &*text)).map_err(|e| unusable(&e.cause))?;
    let mode = solve(&profile, Target::Typical, &Options::default())
        .map_err(|refusal| unusable(refusal.reason()))?;
    let typical = (draft.h.total.typ * link.lanes, draft.v.total.typ);
    let clock_off = (u64::from(mode.clock_khz) * 1000).abs_diff(draft.clock_hz.typ * link.lanes);
    if (mode.htotal.into(), mode.vtotal.into()) != typical || clock_off >= 1000 {
        report.warn(None, format!("the typical figures break a limit; the nearest mode is {mode}"));
    }
    Ok(Imported { text, profile, warnings: report.warnings(), assumptions: report.assumptions() })
}
