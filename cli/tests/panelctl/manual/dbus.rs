//! Runs the example of each method and property in `docs/dbus.md`, from top to bottom.

use super::commands::with_programs;
use super::{Page, assert_none, project};
use crate::harness::{Bench, Run, assert_has, wait_until};

const CONFIG: &str =
    "[care]\nrefresh = '1s'\n[remote]\ndevices = 'any'\n[backlight.sensor]\ndevice = 'any'";
/// The calls that the daemon has to refuse here, and a part of its answer.
const REFUSED: [(&str, &str); 3] =
    [("Lease", "DRM"), ("Released", "signal"), ("SetDemo", "P500QVN04.0")];

#[test]
fn every_example_in_the_tables_is_answered() {
    let page = Page::read(project().join("docs/dbus.md"));
    let bench = Bench::lit_with("P500QVN04.0", CONFIG);
    let is_call = |span: &&str| span.starts_with("busctl") && span.contains("$P");
    let examples: Vec<_> = page.code_spans().filter(is_call).collect();
    assert!(examples.len() > 100);
    let inhibit = page.code_spans().find(|span| span.starts_with("panelctl care inhibit")).unwrap();
    let run: Run = with_programs(&bench, "bash").args(["-c", inhibit]).output().unwrap().into();
    assert_has(&run.stdout, "a talk");
    assert_none(examples.into_iter().filter_map(|example| {
        if example.contains("SetUiMode") {
            wait_until("the UI's turn", || bench.json(&["status"])["display"]["owner"] == "ui");
        }
        let script = format!("{}\n{example}", page.blocks[0].lines.join("\n"));
        let run: Run = with_programs(&bench, "bash").args(["-c", &script]).output().unwrap().into();
        let refusal =
            REFUSED.iter().find(|(member, _)| example.split(' ').any(|word| word == *member));
        let is_right = refusal.map_or(run.code == Some(0), |(_, why)| run.stderr.contains(why));
        (!is_right).then(|| format!("{example}: {run:?}"))
    }));
}
