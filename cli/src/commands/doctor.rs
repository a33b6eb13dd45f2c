//! `panelctl doctor`

use std::path::PathBuf;

use paneld_board::DEFAULT_CONFIG;
use serde_json::json;

use crate::doctor::{self, Finding, Verdict};
use crate::{Context, Failure, Outcome};

/// Check a board against its config, without driving anything
///
/// It looks at the config, the lines, the backlight, the I2C adapter, the connector, DRM master,
/// fbdev, display memory, the device tree, wiring that paneld cannot make safe, the daemon's permissions and the
/// assumed values, whether or not paneld is running. It requests no line, opens no DRM card and
/// sends nothing over I2C. Some checks need root.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sudo panelctl doctor
  sudo panelctl doctor --config new-board.toml")]
pub struct Args {
    /// The board config to check
    #[arg(long, value_name = "FILE", default_value = DEFAULT_CONFIG)]
    config: PathBuf,
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let findings = doctor::examine(&self.config, context).await;
        let count = |verdict| findings.iter().filter(|finding| finding.verdict == verdict).count();
        let failed = count(Verdict::Fail);
        let printed = context.result(&json!({ "ok": failed == 0, "checks": findings }), || {
            let [ok, warn, skip] = [Verdict::Ok, Verdict::Warn, Verdict::Skip].map(count);
            let totals = format!("{ok} ok, {warn} to look at, {failed} failed, {skip} not checked");
            format!("{}\n{totals}\n", as_text(&findings))
        });
        match failed {
            0 => printed,
            _ => Err(Failure::new(format!("{failed} of the checks failed"))),
        }
    }
}

fn as_text(findings: &[Finding]) -> String {
    let mut rows = Vec::new();
    for finding in findings {
        let verdict = match finding.verdict {
            Verdict::Ok => "ok",
            Verdict::Warn => "warn",
            Verdict::Fail => "FAIL",
            Verdict::Skip => "skip",
        };
        rows.push([verdict.to_owned(), finding.check.clone(), finding.detail.clone()]);
        rows.extend(
            finding.remedy.iter().map(|r| [String::new(), String::new(), format!("-> {r}")]),
        );
    }
    paneld_manual::table(&rows)
}
