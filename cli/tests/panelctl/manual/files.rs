//! Loads each config and profile that the manual shows.

use paneld_panels::{Catalog, Document, Profile};

use super::commands::with_programs;
use super::{Page, assert_none, project};
use crate::harness::{Bench, Run};

const PANEL: &str = "P500QVN04.0";
const PROFILES: &str = "docs/profiles.md";

impl Page {
    fn toml_blocks(&self) -> impl Iterator<Item = String> {
        let blocks = self.blocks.iter().filter(|block| block.language == "toml");
        blocks.map(|block| block.lines.join("\n") + "\n")
    }
}

#[test]
fn every_toml_block_loads() {
    let bench = Bench::empty();
    let blocks = Vec::from_iter(Page::read(project().join(PROFILES)).toml_blocks());
    let (whole, additions) = blocks.split_first().unwrap();
    Profile::parse(&Document::new(PROFILES, whole)).unwrap();
    let shipped = Catalog::shipped().find(PANEL).unwrap();
    bench.write("railed.toml", &format!("{}\n{}", shipped.text(), additions.concat()));
    let refusal = |config: &str| {
        bench.write("shown.toml", config);
        let panel = if config.contains("[rails]") { "./railed.toml" } else { PANEL };
        let check = ["--check", "--simulate", panel, "--config", "shown.toml"];
        let run: Run = with_programs(&bench, "paneld").args(check).output().unwrap().into();
        (run.code != Some(0)).then(|| format!("{config}{}", run.stderr))
    };
    assert!(refusal("[power]\nno_such = 1").is_some());

    let pages = Page::all();
    let others = pages.iter().filter(|page| page.name() != PROFILES);
    let configs: Vec<_> = others.flat_map(Page::toml_blocks).collect();
    assert!(configs.iter().any(|config| config.contains("[rails]")), "no config uses the profile");
    assert_none(configs.iter().filter_map(|config| refusal(config)));
}
