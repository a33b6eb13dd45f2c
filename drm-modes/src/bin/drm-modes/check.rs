//! `drm-modes check`

use drm_modes::{Limit, Mode, Report, check, typical_row};
use serde::Serialize;

use crate::output::{Output, mode_assumptions, note, number, table};
use crate::solve::Described;
use crate::{Outcome, Panel};

/// Show each of a panel's limits with a mode's margin, and fail if one is broken
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes check my-panel.toml
  drm-modes check T320HVN01.2 --modeline \"148.5 1920 2008 2052 2200 1080 1084 1089 1125\"
  drm-modes check T320HVN01.2 --modeline \"$(cvt -r 1920 1080)\"")]
pub struct Args {
    #[command(flatten)]
    panel: Panel,
    /// The clock in MHz and eight figures, or an X modeline [default: the typical row]
    #[arg(long)]
    modeline: Option<Mode>,
}

#[derive(Serialize)]
struct Verdict<'a> {
    model: &'a str,
    #[serde(flatten)]
    mode: Described,
    legal: bool,
    limits: &'a [Limit],
    violations: &'a [String],
    notes: &'a [String],
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let profile = self.panel.load()?;
        let mode = self.modeline.unwrap_or_else(|| typical_row(&profile));
        let report = check(&profile, &mode);
        let violations = report.violations();
        let notes = [report.notes(), &mode_assumptions(&profile)].concat();
        let verdict = Verdict {
            model: &profile.model,
            mode: Described::new(mode),
            legal: report.is_legal(),
            limits: report.limits(),
            violations: &violations,
            notes: &notes,
        };
        let model = &profile.model;
        output.result(&verdict, || format!("{model}: {mode}\n\n{}", margins(&report)))?;
        notes.iter().for_each(note);
        if report.is_legal() {
            return Ok(());
        }
        let subject = if self.modeline.is_some() { "this mode" } else { "the typical row" };
        Err(format!(
            "{subject} is outside the limits of {model}\n  {}\n  `drm-modes solve` finds a legal one",
            violations.join("\n  ")
        )
        .into())
    }
}

pub fn range(limit: &Limit) -> String {
    let Limit { min, max, unit, .. } = *limit;
    if min == max { format!("{min} {unit}") } else { format!("{min}–{max} {unit}") }
}

fn margins(report: &Report) -> String {
    let mut rows = vec![["LIMIT", "VALUE", "ALLOWED", "MARGIN", "RESULT"].map(String::from)];
    rows.extend(report.limits().iter().map(|limit| {
        let result = if limit.ok { "ok" } else { "FAIL" };
        let mark = if limit.assumed { " (assumed)" } else { "" };
        let [value, margin] = [limit.value, limit.margin].map(number);
        [limit.name.into(), value, range(limit) + mark, margin, result.into()]
    }));
    table(&rows)
}
