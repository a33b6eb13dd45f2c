//! `panelctl init`

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{self, Path, PathBuf};

use paneld_board::DEFAULT_CONFIG;
use paneld_panels::{Catalog, Profile};
use serde_json::json;

use crate::init::{Inventory, starting_config};
use crate::{Context, Failure, Outcome, output};

/// List the board's lines, adapters and connectors, and write a starting config
///
/// With no PANEL it only lists. Lines whose names suggest their role are written as comments, for
/// you to confirm against the schematic: a wrong line can destroy a panel. An existing config is
/// never replaced.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sudo panelctl init
  sudo panelctl init P500QVN04.0
  sudo panelctl init my-panel.toml --guess --output -")]
pub struct Args {
    /// A model name from `drm-modes list`, or the path of a profile
    panel: Option<String>,
    /// Where to write the config, or - for stdout
    #[arg(long, short, value_name = "FILE", default_value = DEFAULT_CONFIG, requires = "panel")]
    output: PathBuf,
    /// Write the suggested lines and backlight as settings, where only one name fits
    #[arg(long, requires = "panel")]
    guess: bool,
}

impl Args {
    pub fn run(self, context: &Context) -> Outcome {
        let inventory = Inventory::of_this_machine();
        let Some(panel) = &self.panel else {
            context.result(&inventory, || inventory.as_text())?;
            output::note(
                "`panelctl init PANEL` also writes a config; `drm-modes list` names the panels",
            );
            return Ok(());
        };
        let (name, profile) = find_panel(panel)?;
        let config = starting_config(&name, &profile, &inventory, self.guess);
        let to_stdout = self.output == Path::new("-");
        if !to_stdout {
            create(&self.output, &config).map_err(|error| cannot_create(&self.output, &error))?;
        }
        let mut result = json!(inventory);
        result["config"] = json!(config);
        context.result(&result, || if to_stdout { config.clone() } else { inventory.as_text() })?;
        if !to_stdout {
            let path = self.output.display();
            output::note(&format!(
                "wrote {path}: check its lines against the schematic, then run `panelctl doctor`"
            ));
        }
        Ok(())
    }
}

/// The profile, and a name that finds it from wherever the config is.
fn find_panel(panel: &str) -> Result<(String, Profile), Failure> {
    let catalog = Catalog::system();
    let profile = catalog.load(panel)?;
    let model = catalog.models().into_iter().find(|model| model.eq_ignore_ascii_case(panel.trim()));
    let path = || path::absolute(panel).map_or(panel.into(), |path| path.display().to_string());
    Ok((model.unwrap_or_else(path), profile))
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    if let Some(folder) = path.parent().filter(|folder| !folder.exists()) {
        fs::create_dir_all(folder)?;
    }
    let mut file = OpenOptions::new().write(true).create_new(true).open(path)?;
    // Remove a partial file, since init never replaces one.
    file.write_all(text.as_bytes()).and_then(|()| file.sync_all()).inspect_err(|_| {
        let _ = fs::remove_file(path);
    })
}

fn cannot_create(path: &Path, error: &io::Error) -> Failure {
    let remedy = match error.kind() {
        ErrorKind::AlreadyExists => {
            "it is left as it is: move it away, or see a new one with --output -"
        }
        ErrorKind::PermissionDenied => "use sudo, or name another file with --output",
        _ => "name another file with --output",
    };
    Failure::new(format!("cannot create {}: {error}\n  {remedy}", path.display()))
}
