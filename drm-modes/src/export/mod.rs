//! Writes a panel's modes for drivers and compositors that take none from paneld.

mod amlogic;
mod compositor;
mod dts;
mod edid;
mod overlay;

use paneld_panels::{LvdsFormat, Profile, printable};

use crate::{Mode, check};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A binary EDID for `drm.edid_firmware`.
    Edid,
    /// The source of a device-tree overlay.
    Dts,
    /// A part of `weston.ini`.
    Weston,
    /// A part of `xorg.conf`.
    Xorg,
    /// The source of an overlay with a panel node for Amlogic's vendor kernel.
    Amlogic,
}

/// Where the panel is on the board.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The output's name, for Weston and X.
    pub connector: Option<String>,
    /// The label or path of the board's panel node, or of Amlogic's LCD node.
    pub node: Option<String>,
    /// The labels of the endpoints that feed the panel: one, or those of the odd and the even
    /// pixels. The overlay joins them to the panel node.
    pub endpoints: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    pub bytes: Vec<u8>,
    /// What the format could not hold, and what stands in for it.
    pub notes: Vec<String>,
}

/// Why a format cannot describe a panel.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}\n  {remedy}", printable(cause))]
pub struct ExportError {
    cause: String,
    remedy: &'static str,
}

/// Writes `preferred`, and `others` too where the format holds several modes.
pub fn export(
    profile: &Profile,
    preferred: &Mode,
    others: &[Mode],
    format: ExportFormat,
    options: &ExportOptions,
) -> Result<Exported, ExportError> {
    let mut modes = vec![*preferred];
    modes.extend(others.iter().filter(|mode| *mode != preferred));
    for mode in &modes {
        if let Some(violation) = check(profile, mode).violations().first() {
            let cause = format!("{} cannot show {mode}: {violation}", profile.model);
            return Err(ExportError { cause, remedy: "export a mode that solve gives" });
        }
    }
    let mut notes = Vec::new();
    let bytes = match format {
        ExportFormat::Edid => edid::write(profile, &modes, &mut notes)?,
        ExportFormat::Dts => overlay::write(profile, preferred, options, &mut notes)?.into(),
        ExportFormat::Weston => compositor::weston(profile, preferred, options, &mut notes)?.into(),
        ExportFormat::Xorg => compositor::xorg(profile, &modes, options, &mut notes)?.into(),
        ExportFormat::Amlogic => amlogic::write(profile, preferred, options, &mut notes)?.into(),
    };
    Ok(Exported { bytes, notes })
}

/// Active, front porch, sync and back porch, across and then down. The mode's edges must rise.
fn parts(mode: &Mode) -> [[u16; 4]; 2] {
    [
        [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal],
        [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal],
    ]
    .map(|[active, start, end, total]| [active, start - active, end - start, total - end])
}

/// The clock as a device tree holds it.
fn clock_hz(mode: &Mode) -> Result<u32, ExportError> {
    mode.clock_khz.checked_mul(1000).ok_or_else(|| ExportError {
        cause: format!("a clock of {} kHz does not fit a cell's 32 bits", mode.clock_khz),
        remedy: "choose a lower rate, or export an EDID",
    })
}

/// `link.mapping`, or else what the panel takes with its format pin open.
fn lvds_mapping(profile: &Profile, notes: &mut Vec<String>) -> LvdsFormat {
    match (profile.link.mapping, &profile.pins.lvds_format) {
        (Some(stated), _) => stated,
        (None, Some(pin)) => {
            notes.push("the LVDS mapping is that for a format pin that is left open".into());
            pin.open
        }
        (None, None) => {
            notes.push("the LVDS mapping is assumed to be VESA; set link.mapping".into());
            LvdsFormat::Vesa
        }
    }
}

/// One line for a comment. A profile's names hold no line ends, and a backslash could join one.
fn title(profile: &Profile, mode: &Mode) -> String {
    let name = format!("{} {}", profile.vendor, profile.model).replace('\\', "_");
    format!("{name} at {:.3} Hz", mode.refresh_hz())
}
