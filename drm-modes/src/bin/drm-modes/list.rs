//! `drm-modes list`

use paneld_panels::{Catalog, Profile};
use serde::Serialize;

use crate::Outcome;
use crate::output::{Output, number, table};

/// List the panels that are known by name
///
/// These are the built-in profiles and any MODEL.toml in /etc/paneld/panels.
#[derive(clap::Args)]
pub struct Args {}

/// What tells one panel from another at a glance.
#[derive(Serialize)]
pub struct Summary {
    model: String,
    vendor: String,
    width: u32,
    height: u32,
    link: &'static str,
    lanes: u32,
    bits: u8,
    refresh_hz: Vec<[f64; 2]>,
    /// The dotted names of the tables that are marked as assumed.
    assumed: Vec<String>,
}

impl Summary {
    pub fn of(profile: &Profile) -> Self {
        let Profile { link, timing, .. } = profile;
        let bands = timing.refresh_millihertz.iter();
        Self {
            model: profile.model.clone(),
            vendor: profile.vendor.clone(),
            width: timing.h_active * link.lanes,
            height: timing.v_active,
            link: link.kind.key(),
            lanes: link.lanes,
            bits: link.bits,
            refresh_hz: bands.map(|band| [band.min, band.max].map(|n| n as f64 / 1e3)).collect(),
            assumed: profile.assumptions().map(|(key, _)| key.to_owned()).collect(),
        }
    }

    pub fn bands(&self) -> String {
        let band = |[min, max]: &[f64; 2]| format!("{}–{} Hz", number(*min), number(*max));
        let bands: Vec<_> = self.refresh_hz.iter().map(band).collect();
        if bands.is_empty() { "any".into() } else { bands.join(", ") }
    }
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let catalog = Catalog::system();
        let (mut profiles, mut broken) = (Vec::new(), Vec::new());
        for model in catalog.models() {
            match catalog.load(&model) {
                Ok(profile) => profiles.push(profile),
                Err(diagnostic) => broken.push(diagnostic.to_string()),
            }
        }
        let summaries: Vec<_> = profiles.iter().map(Summary::of).collect();
        output.result(&summaries, || {
            let heading = ["MODEL", "VENDOR", "PIXELS", "LINK", "BITS", "FRAME RATE", "ASSUMED"];
            let mut rows = vec![heading.map(String::from)];
            rows.extend(summaries.iter().zip(&profiles).map(|(panel, profile)| {
                [
                    panel.model.clone(),
                    panel.vendor.clone(),
                    format!("{}x{}", panel.width, panel.height),
                    format!("{} x{}", profile.link.kind, panel.lanes),
                    panel.bits.to_string(),
                    panel.bands(),
                    format!("{} of {}", panel.assumed.len(), profile.provenance.len()),
                ]
            }));
            table(&rows)
        })?;
        // One bad file does not hide the other panels.
        if broken.is_empty() { Ok(()) } else { Err(broken.join("\nerror: ").into()) }
    }
}
