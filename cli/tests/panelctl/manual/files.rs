//! Loads each config and profile that the manual shows.

use super::commands::with_programs;
use super::{Page, assert_none, project};
use crate::harness::{Bench, Run};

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
    let profile: String = Page::read(project().join(PROFILES)).toml_blocks().collect();
    bench.write("railed.toml", &profile);
    let refusal = |config: &str| {
        bench.write("shown.toml", config);
        let panel = if config.contains("[rails]") { "./railed.toml" } else { "P500QVN04.0" };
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
