//! `drm-modes export`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use drm_modes::{ExportFormat, ExportOptions, Rate, Target, export};
use paneld_panels::printable;

use crate::output::{self, Output, mode_assumptions, note};
use crate::soc::Soc;
use crate::{Outcome, Panel};

/// Write a panel's modes as an EDID, a device-tree overlay, or for Weston, X or Amlogic's kernel
///
/// The mode that `solve` gives for the same options is the preferred one. An EDID and xorg.conf
/// also list every film and broadcast rate that the panel can show.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes export P500QVN04.0 --format edid --output /lib/firmware/edid/panel.bin
  drm-modes export T320HVN01.2 --format dts | dtc -@ -o panel.dtbo
  drm-modes export T550QVD02.0 --format weston --rate 100 --connector LVDS-1")]
pub struct Args {
    #[command(flatten)]
    panel: Panel,
    /// What to write
    #[arg(long, ignore_case = true)]
    format: Format,
    /// The preferred frame rate, such as 50 or 59.94; by default the typical one
    #[arg(long, value_name = "HZ")]
    rate: Option<Rate>,
    /// A video's frame rate: prefer its whole multiple nearest the panel's typical rate
    #[arg(long, value_name = "HZ", conflicts_with = "rate")]
    content: Option<Rate>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For weston and xorg: the output's name [default: LVDS-1]
    #[arg(long, value_name = "NAME")]
    connector: Option<String>,
    /// For dts: the label or path of the board's panel node [default: a new /panel].
    /// For amlogic: that of the LCD node [default: /lcd]
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// For dts: the label of the endpoint that feeds the panel; twice for two LVDS ports, the odd
    /// pixels' first
    #[arg(long, value_name = "LABEL")]
    endpoint: Vec<String>,
    #[command(flatten)]
    soc: Soc,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A binary EDID for drm.edid_firmware
    Edid,
    /// The source of a device-tree overlay
    Dts,
    /// A part of weston.ini
    Weston,
    /// A part of xorg.conf
    Xorg,
    /// The source of an overlay with a panel node for Amlogic's vendor kernel
    Amlogic,
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        if output.json {
            return Err("export has no JSON form\n  for the mode as JSON, use solve --json".into());
        }
        let file = self.output.filter(|path| path.as_os_str() != "-");
        if self.format == Format::Edid && file.is_none() && io::stdout().is_terminal() {
            return Err("an EDID is binary, and would garble this terminal\n  \
                        add --output FILE, or pipe it to edid-decode"
                .into());
        }
        let (profile, soc) = (self.panel.load()?, self.soc.limits());
        let target = self.rate.map(Target::Rate).or(self.content.map(Target::Content));
        let preferred = soc.solve(&profile, target.unwrap_or(Target::Typical))?;
        let format = match self.format {
            Format::Edid => ExportFormat::Edid,
            Format::Dts => ExportFormat::Dts,
            Format::Weston => ExportFormat::Weston,
            Format::Xorg => ExportFormat::Xorg,
            Format::Amlogic => ExportFormat::Amlogic,
        };
        let mut options = ExportOptions::default();
        (options.connector, options.node) = (self.connector, self.node);
        options.endpoints = self.endpoint;
        let exported = export(&profile, &preferred, &soc.tv_modes(&profile), format, &options)?;
        match file {
            None => output::write(&exported.bytes)?,
            Some(path) => std::fs::write(&path, &exported.bytes).map_err(|error| {
                let path = printable(&path.to_string_lossy());
                format!("cannot write {path}: {error}\n  check the folder and its permissions")
            })?,
        }
        [mode_assumptions(&profile), soc.options.notes(&profile), exported.notes]
            .iter()
            .flatten()
            .for_each(note);
        Ok(())
    }
}
