//! Finds a profile by model name or by path.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{Diagnostic, Document, Profile, closest_name};

macro_rules! shipped {
    ($($model:literal),*) => {
        [$(($model, include_str!(concat!("../profiles/", $model, ".toml")))),*]
    };
}

const SHIPPED: [(&str, &str); 5] =
    shipped!("P500QVN04.0", "T550QVD02.0", "T460HVN05.0", "T320HVN01.2", "V500HJ2-PE1");

/// The built-in profiles, under a folder of `MODEL.toml` files that add to them or replace them.
#[derive(Debug, Clone)]
pub struct Catalog {
    overrides: Option<PathBuf>,
    relative_to: PathBuf,
}

impl Catalog {
    /// Only what is built in.
    pub fn shipped() -> Self {
        Self { overrides: None, relative_to: PathBuf::new() }
    }

    /// For a command line: `/etc/paneld/panels` overrides, and paths start where the user stands.
    pub fn system() -> Self {
        Self { overrides: Some("/etc/paneld/panels".into()), relative_to: PathBuf::new() }
    }

    /// For a config in `folder`: its `panels` subfolder overrides, and paths start there.
    pub fn beside_config(folder: &Path) -> Self {
        Self { overrides: Some(folder.join("panels")), relative_to: folder.to_owned() }
    }

    /// Every model name that [`Self::find`] knows, sorted.
    pub fn models(&self) -> Vec<String> {
        let shipped = SHIPPED.iter().map(|(model, _)| (*model).to_owned());
        let added = self.override_files().into_iter().map(|(model, _)| model);
        let mut by_key = BTreeMap::new();
        by_key.extend(added.chain(shipped).map(|m| (m.to_lowercase(), m)));
        by_key.into_values().collect()
    }

    /// `panel` is a model name in any letter case, or the path of a profile.
    pub fn load(&self, panel: &str) -> Result<Profile, Diagnostic> {
        Profile::parse(&self.find(panel)?)
    }

    /// The text of the profile that [`Self::load`] would read.
    pub fn find(&self, panel: &str) -> Result<Document, Diagnostic> {
        let named = |model: &str| model.eq_ignore_ascii_case(panel.trim());
        if let Some((_, path)) = self.override_files().iter().find(|(model, _)| named(model)) {
            return Document::read(path);
        }
        if let Some((model, text)) = SHIPPED.iter().find(|(model, _)| named(model)) {
            return Ok(Document::new(format!("{model} (built in)"), *text));
        }
        let path = self.relative_to.join(panel);
        if panel.contains('/') || panel.ends_with(".toml") || path.is_file() {
            return Document::read(&path);
        }
        let models = self.models();
        let hint = closest_name(panel, models.iter().map(String::as_str))
            .map(|near| format!("did you mean {near}? "))
            .unwrap_or_default();
        let remedy = format!("{hint}Give the path of a profile, or one of: {}", models.join(", "));
        Err(Diagnostic::new(panel, None, "unknown panel", remedy))
    }

    fn override_files(&self) -> Vec<(String, PathBuf)> {
        let entries = self.overrides.iter().flat_map(fs::read_dir).flatten().flatten();
        let mut files: Vec<_> = entries
            .filter_map(|entry| {
                let model = entry.file_name().to_str()?.strip_suffix(".toml")?.to_owned();
                Some((model, entry.path()))
            })
            .collect();
        files.sort_unstable();
        files
    }
}
