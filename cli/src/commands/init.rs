//! `panelctl init`

use std::path::{self, Path, PathBuf};

use paneld_board::devices::DeviceTree;
use paneld_board::{Board, DEFAULT_CONFIG};
use paneld_panels::{Catalog, Document, Profile};
use serde_json::json;

use crate::init::{
    Inventory, Request, Stated, create_all, how_to_install, named_parts, starting_config, take_over,
};
use crate::tree::amlogic;
use crate::{Context, Failure, Outcome, output};

/// List the board's lines, adapters and connectors, and write a starting config
///
/// With --overlay it reads the live device tree, and takes the panel over from the kernel: it
/// writes a config with the supplies, lines and backlight that the tree states, and the source of
/// an overlay that hands them to paneld. With no PANEL, the tree's timing becomes the profile.
///
/// With neither it only lists. Lines whose names suggest their role are written as comments, for
/// you to confirm against the schematic: a wrong line can destroy a panel. No file is ever
/// replaced, and no boot file is changed.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("writes").args(["panel", "overlay"]).multiple(true))]
#[command(after_help = "\
Examples:
  sudo panelctl init
  sudo panelctl init --overlay paneld.dtso
  sudo panelctl init T320HVN01.2 --overlay paneld.dtso
  sudo panelctl init my-panel.toml --guess --output -")]
pub struct Args {
    /// A model name from `drm-modes list`, or the path of a profile
    panel: Option<String>,
    /// Where to write the config, or - for stdout
    #[arg(long, short, value_name = "FILE", default_value = DEFAULT_CONFIG, requires = "writes")]
    output: PathBuf,
    /// Write the suggested lines and backlight as settings, where only one name fits
    #[arg(long, requires = "writes")]
    guess: bool,
    /// Take over the device tree's panel, and write the overlay's source here
    #[arg(long, value_name = "FILE")]
    overlay: Option<PathBuf>,
    /// The path or label of the panel's node, where the tree has several
    #[arg(long, value_name = "NAME", requires = "overlay")]
    node: Option<String>,
}

/// What is to be written beside the config.
#[derive(Default)]
struct Extras {
    overlay: Option<String>,
    profile: Option<(PathBuf, String)>,
    notes: Vec<String>,
}

impl Args {
    pub fn run(self, context: &Context) -> Outcome {
        let tree = DeviceTree::live();
        let inventory = Inventory::of_this_machine(&tree);
        let named = self.panel.as_deref().map(find_panel).transpose()?;
        let (config, mut extras) = match (&self.overlay, named) {
            (Some(overlay), named) => self.take_over(overlay, named, &tree, &inventory)?,
            (None, Some((name, document))) => {
                let (profile, mut stated) = (Profile::parse(&document)?, Stated::default());
                stated.match_parts(&named_parts(&profile));
                (
                    starting_config(&name, &profile, &inventory, &stated, self.guess),
                    Extras::default(),
                )
            }
            (None, None) => {
                context.result(&inventory, || inventory.as_text())?;
                output::note(
                    "`panelctl init PANEL` also writes a config; `drm-modes list` names the panels",
                );
                advice(&tree).iter().for_each(|note| output::note(note));
                return Ok(());
            }
        };
        // The config comes last, so that it never names a file that is not there.
        let mut files = Vec::new();
        let overlay = self.overlay.as_deref().zip(extras.overlay.as_deref());
        files.extend(overlay.map(|(path, text)| (path, text, "--overlay")));
        files.extend(extras.profile.as_ref().map(|(path, text)| (&**path, &**text, "--output")));
        files.extend((!self.is_to_stdout()).then_some((&*self.output, &*config, "--output")));
        create_all(&files)?;

        extras.notes.extend(files.iter().map(|(path, ..)| format!("wrote {}", path.display())));
        match &self.overlay {
            Some(overlay) => {
                extras.notes.push(how_to_install(overlay));
                extras.notes.extend(self.what_is_missing());
            }
            None => {
                extras.notes.extend(advice(&tree));
                let next = "check its lines against the schematic, then run `panelctl doctor`";
                extras.notes.extend((!self.is_to_stdout()).then(|| next.to_owned()));
            }
        }
        let mut result = json!(inventory);
        result["config"] = json!(config);
        result["overlay"] = json!(extras.overlay);
        result["profile"] = json!(extras.profile.as_ref().map(|(_, text)| text));
        result["notes"] = json!(extras.notes);
        let shows_config = self.is_to_stdout() || self.overlay.is_some();
        context
            .result(&result, || if shows_config { config.clone() } else { inventory.as_text() })?;
        extras.notes.iter().for_each(|note| output::note(note));
        Ok(())
    }

    fn is_to_stdout(&self) -> bool {
        self.output == Path::new("-")
    }

    /// What the daemon would still refuse the written config for.
    fn what_is_missing(&self) -> Option<String> {
        if self.is_to_stdout() {
            return None;
        }
        let problem = Board::load(&self.output).err()?;
        Some(format!("the tree does not say enough, so the config needs an edit: {problem}"))
    }

    fn take_over(
        &self,
        overlay: &Path,
        named: Option<(String, Document)>,
        tree: &DeviceTree,
        inventory: &Inventory,
    ) -> Result<(String, Extras), Failure> {
        if overlay == Path::new("-") || overlay == self.output {
            return Err(Failure::new(
                "the overlay needs a file of its own\n  name one, such as paneld.dtso",
            ));
        }
        let profile = named.as_ref().map(|(_, document)| document);
        let request = Request { profile, node: self.node.as_deref(), guess: self.guess };
        let mut plan = take_over(tree, inventory, &request)?;
        let (name, document, file) = match (plan.new_profile.take(), named) {
            (None, Some((name, document))) => (name, document, None),
            (text, _) => {
                let (name, path) = self.place_profile(overlay, &plan.profile.model);
                let text = text.unwrap_or_default();
                (name, Document::new(path.display().to_string(), &*text), Some((path, text)))
            }
        };
        let config = starting_config(&name, &plan.profile, inventory, &plan.stated, self.guess);
        let written = Document::new(self.output.display().to_string(), &*config);
        Board::from_documents(written, document).map_err(|problem| {
            let (cause, remedy) = (problem.cause, problem.remedy);
            Failure::new(format!("the tree and the profile make no config: {cause}\n  {remedy}"))
        })?;
        Ok((config, Extras { overlay: Some(plan.overlay), profile: file, notes: plan.notes }))
    }

    /// How the config names a new profile, and its file. It hides no shipped model.
    fn place_profile(&self, overlay: &Path, model: &str) -> (String, PathBuf) {
        let plain = model.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-");
        let file = format!("board-{plain}.toml");
        if self.is_to_stdout() {
            let path = overlay.with_file_name(file);
            return (absolute(&path), path);
        }
        let name = format!("panels/{file}");
        let path = self.output.with_file_name(&name);
        (name, path)
    }
}

/// What a user who gave no --overlay should know of this board's tree.
fn advice(tree: &DeviceTree) -> Option<String> {
    if amlogic::lcd_nodes(tree).next().is_some() {
        return Some(format!("this is Amlogic's vendor kernel: {}", amlogic::EXPORT));
    }
    let panel = crate::tree::find_panel(tree, &[], None).ok()?;
    let mut properties = ["power-supply", "enable-gpios", "backlight"].into_iter();
    let held = properties.find(|name| panel.cell(name).is_some_and(|phandle| phandle != 0))?;
    Some(format!("{} has {held}: --overlay FILE takes the panel over from the kernel", panel.path))
}

fn absolute(path: &Path) -> String {
    path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

/// A name that finds the profile from wherever the config is, and the profile.
fn find_panel(panel: &str) -> Result<(String, Document), Failure> {
    let catalog = Catalog::system();
    let document = catalog.find(panel)?;
    let model = catalog.models().into_iter().find(|model| model.eq_ignore_ascii_case(panel.trim()));
    Ok((model.unwrap_or_else(|| absolute(Path::new(panel))), document))
}
