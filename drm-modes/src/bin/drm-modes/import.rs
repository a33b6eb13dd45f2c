//! `drm-modes import`

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;

use drm_modes::{ImportOptions, import, import_path};
use serde_json::json;

use crate::Outcome;
use crate::output::{Output, note};

/// Make a profile from a datasheet, a device tree, an EDID or a modeline
///
/// The form is recognised by content, and the profile goes to standard output. Contradictions in
/// the source go to standard error, as does each value that had to be assumed.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes import datasheet.txt > my-panel.toml
  drm-modes import vendor-panel.dtsi --node vbyone_1
  drm-modes import /proc/device-tree
  cvt -r 1920 1080 | drm-modes import - --lanes 2")]
pub struct Args {
    /// A file, a live device tree's folder, or - for standard input
    file: PathBuf,
    /// The number of V-by-One lanes or LVDS ports, where the source does not tell
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=64))]
    lanes: Option<u32>,
    /// Which of several panels or modes to take
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// The panel's name in the profile
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let mut options = ImportOptions::default();
        (options.lanes, options.node, options.model) = (self.lanes, self.node, self.model);
        let imported = if self.file.as_os_str() == "-" {
            import("standard input", &standard_input()?, &options)?
        } else {
            import_path(&self.file, &options)?
        };
        let (warnings, assumed) = (&imported.warnings, &imported.assumptions);
        let value = json!({ "profile": imported.text, "warnings": warnings, "assumed": assumed });
        output.result(&value, || imported.text.clone())?;
        for (kind, remarks) in [("warning", warnings), ("assumed", assumed)] {
            for remark in remarks {
                let _ = writeln!(io::stderr(), "{kind}: {remark}");
            }
        }
        Ok(())
    }
}

fn standard_input() -> Result<Vec<u8>, String> {
    // One byte over the importer's limit is enough for it to refuse.
    const MOST_BYTES: u64 = (8 << 20) + 1;
    if io::stdin().is_terminal() {
        note("paste the text, then press Enter and Ctrl-D");
    }
    let mut bytes = Vec::new();
    let read = io::stdin().take(MOST_BYTES).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| format!("cannot read standard input: {error}"))
}
