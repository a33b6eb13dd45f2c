//! The checks of `panelctl doctor`. They only read, so they are safe beside a lit panel.

mod access;
mod display;
mod finding;
mod inputs;
mod tree;
mod wiring;

use std::path::{Path, PathBuf};

use drm_modes::{Target, check, typical_row};
use paneld_board::Board;

pub use finding::{Finding, Verdict};
#[cfg(test)]
pub use tree::{Nodes, examine_tree};

use crate::properties::{PANEL, Properties};
use crate::{Context, Failure};

/// The findings so far about a board whose config could be read.
struct Examination<'a> {
    board: &'a Board,
    findings: Vec<Finding>,
    /// The files that the daemon will need, for the check of its permissions.
    reads: Vec<PathBuf>,
    writes: Vec<PathBuf>,
}

pub async fn examine(config: &Path, context: &Context) -> Vec<Finding> {
    let daemon = async { Properties::read(&context.connect().await?, PANEL).await }.await;
    let board = Board::load(config);
    let mut findings = match &board {
        Ok(board) => {
            let is_lit =
                daemon.as_ref().is_ok_and(|panel| panel.text("state").is_ok_and(|s| s == "on"));
            examine_board(board, config, is_lit)
        }
        Err(problem) => {
            let mut finding = Finding::from_diagnostic("config", problem);
            if config.try_exists().is_ok_and(|exists| !exists) {
                finding.remedy = Some("write one with `panelctl init PANEL`".into());
            }
            vec![
                finding,
                Finding::skip("hardware", "it takes a valid config", "correct that first"),
            ]
        }
    };
    match daemon.and_then(|panel| running_daemon(&panel, board.as_ref().ok())) {
        Ok(found) => findings.extend(found),
        Err(failure) => {
            let explained = failure.explain(context);
            let (detail, remedy) =
                explained.split_once("\n  ").unwrap_or((&explained, "try again"));
            findings.push(Finding::warn("daemon", detail, remedy));
        }
    }
    findings
}

fn examine_board(board: &Board, config: &Path, is_lit: bool) -> Vec<Finding> {
    let profile = Path::new(board.profile_document.name());
    let reads =
        [config, profile].into_iter().filter(|file| file.is_file()).map(Into::into).collect();
    let mut examination = Examination { board, findings: Vec::new(), reads, writes: Vec::new() };
    examination.config();
    examination.lines();
    examination.regulators();
    examination.status_files();
    examination.dimmer();
    examination.i2c_adapter();
    examination.sensors();
    examination.input_devices();
    examination.display(is_lit);
    examination.device_tree();
    examination.hazards();
    examination.device_classes();
    examination.permissions();
    examination.assumptions();
    examination.findings
}

impl Examination<'_> {
    fn config(&mut self) {
        let Board { profile, mode, config, .. } = self.board;
        let files = [self.board.config_document.name(), self.board.profile_document.name()];
        self.findings
            .push(Finding::ok("config", format!("{}, with the profile {}", files[0], files[1])));
        for remark in self.board.remarks() {
            self.findings.push(Finding::warn(
                "config",
                remark,
                "check the config against the board",
            ));
        }
        for (key, text) in self.board.warnings() {
            let (cause, remedy) = text.rsplit_once("; ").unwrap_or((&text, "follow the profile"));
            let cause = cause.strip_prefix(key).unwrap_or(cause).trim_start();
            self.findings.push(Finding::warn(key, cause, remedy));
        }
        self.findings.push(Finding::ok("mode", format!("{mode} ({:.3} Hz)", mode.refresh_hz())));
        if config.display.target() == Target::Typical {
            for violation in check(profile, &typical_row(profile)).violations() {
                let detail = format!("the profile's typical row is not used, because {violation}");
                self.findings.push(Finding::warn(
                    "mode",
                    detail,
                    "check [timing] against the datasheet",
                ));
            }
        }
    }

    fn assumptions(&mut self) {
        let mut assumed = self.board.profile.assumptions().peekable();
        while let Some((key, why)) = assumed.next() {
            let remedy = "compare these with the datasheet; `drm-modes show PANEL --toml` prints \
                          the profile, for a corrected copy in /etc/paneld/panels";
            let mut finding = Finding::warn("assumed", format!("{key}: {why}"), remedy);
            // Once is enough.
            finding.remedy.take_if(|_| assumed.peek().is_some());
            self.findings.push(finding);
        }
    }
}

fn running_daemon(panel: &Properties, board: Option<&Board>) -> Result<Vec<Finding>, Failure> {
    let (model, state) = (panel.text("model")?, panel.text("state")?);
    let detail = format!("running; {model} is in the state {state}: {}", panel.text("reason")?);
    let mut findings = vec![match &*state {
        "fault" => Finding::fail("daemon", detail, "remove the cause, then run `panelctl on`"),
        "recovering" => Finding::warn("daemon", detail, "follow it with `panelctl monitor`"),
        _ => Finding::ok("daemon", detail),
    }];
    if let Some(wanted) = board.map(|board| &board.profile.model).filter(|wanted| **wanted != model)
    {
        let detail = format!("it drives a {model}, but the config names {wanted}");
        findings.push(Finding::warn("daemon", detail, "run `systemctl restart paneld`"));
    }
    let missed = panel.number("missed_limits")?;
    if missed > 0.0 {
        let detail = format!("{missed} interval(s) missed the datasheet's limits");
        findings.push(Finding::warn("daemon", detail, "`panelctl trace --all` shows which"));
    }
    let warning = |text| Finding::warn("daemon", text, "`journalctl -u paneld` has more");
    findings.extend(panel.list("warnings")?.into_iter().map(warning));
    Ok(findings)
}
