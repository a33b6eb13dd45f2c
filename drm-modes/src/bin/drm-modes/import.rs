//! `drm-modes import`

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;

use drm_modes::{ImportOptions, Placement, PowerInterval, PowerRow, import, import_path};
use paneld_panels::printable;
use serde_json::json;

use crate::Outcome;
use crate::output::{Output, note};

/// Make a profile from a datasheet, a device tree, a vendor's table, an EDID or a mode
///
/// The form is recognised by content, and the profile goes to standard output. Contradictions in
/// the source go to standard error, as does each value that had to be assumed.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes import datasheet.pdf > my-panel.toml
  drm-modes import datasheet.pdf --power t2=vdd_to_signal,t3=signal_to_backlight
  drm-modes import panel-simple.c --node auo,g133han01
  drm-modes import vendor-panel.dtsi --node vbyone_1
  drm-modes import /proc/device-tree
  cvt -r 1920 1080 | drm-modes import - --lanes 2")]
pub struct Args {
    /// A file, a live device tree's folder, or - for standard input
    file: PathBuf,
    /// The number of V-by-One lanes or LVDS ports, where the source does not tell
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=64))]
    lanes: Option<u32>,
    /// Which of several panels or modes to take
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// The panel's name in the profile
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// The source's horizontal figures and clock are one port's, not the whole line's
    #[arg(long)]
    per_port: bool,
    /// Which interval of [power] a row is, such as t2=vdd_to_signal, t3+t4=off_time or t6=none
    #[arg(long, value_name = "ROW=INTERVAL", value_delimiter = ',')]
    power: Vec<Placement>,
    /// Do not ask about power rows, even on a terminal
    #[arg(long)]
    no_questions: bool,
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let mut options = ImportOptions::default();
        (options.lanes, options.node, options.model) = (self.lanes, self.node, self.model);
        (options.per_port, options.power) = (self.per_port, self.power);
        let piped = (self.file.as_os_str() == "-").then(standard_input).transpose()?;
        let name =
            if piped.is_some() { "standard input".into() } else { self.file.to_string_lossy() };
        let read = |options: &ImportOptions| match &piped {
            Some(bytes) => import(&name, bytes, options),
            None => import_path(&self.file, options),
        };
        let mut imported = read(&options)?;
        let on_terminal = io::stdin().is_terminal() && io::stderr().is_terminal();
        let is_told = self.no_questions || output.json || !options.power.is_empty();
        // A pipe cannot be read a second time.
        let can_repeat = piped.is_some() || self.file.is_file() || self.file.is_dir();
        if on_terminal && !is_told && can_repeat && !imported.unplaced.is_empty() {
            options.power = ask(&imported.unplaced)
                .map_err(|error| format!("cannot ask on the terminal: {error}"))?;
            imported = read(&options)?;
        }
        let unplaced = imported.unplaced.iter().map(|PowerRow { symbol, text, line, .. }| {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            printable(&format!(
                "{name}{line}: \"{text}\" is not used, as its interval is not known; place it with \
                 --power {symbol}=INTERVAL"
            ))
        });
        let warnings: Vec<String> = imported.warnings.iter().cloned().chain(unplaced).collect();
        let assumed = &imported.assumptions;
        let value = json!({ "profile": imported.text, "warnings": warnings, "assumed": assumed });
        output.result(&value, || imported.text.clone())?;
        for (kind, remarks) in [("warning", &warnings), ("assumed", assumed)] {
            for remark in remarks {
                let _ = writeln!(io::stderr(), "{kind}: {remark}");
            }
        }
        Ok(())
    }
}

/// Asks which interval each row is. The end of input leaves the remaining rows open.
fn ask(rows: &[PowerRow]) -> io::Result<Vec<Placement>> {
    let mut terminal = io::stderr().lock();
    writeln!(terminal, "The datasheet's figure shows which interval each of these rows is.")?;
    rows.iter().try_for_each(|row| writeln!(terminal, "  {}", printable(&row.text)))?;
    writeln!(terminal, "Answer with a number or a name, or press Enter to leave a row open.")?;
    writeln!(terminal, "   0  none of these")?;
    for (number, interval) in (1..).zip(PowerInterval::ALL) {
        writeln!(terminal, "  {number:>2}  {}", interval.key())?;
    }
    let (mut placements, mut flags) = (Vec::new(), Vec::new());
    'rows: for row in rows {
        loop {
            write!(terminal, "{}: ", printable(&row.text))?;
            let mut answer = String::new();
            if io::stdin().read_line(&mut answer)? == 0 {
                writeln!(terminal)?;
                break 'rows;
            }
            let key = match answer.trim().parse::<usize>() {
                Ok(0) => "none",
                Ok(number) => PowerInterval::ALL.get(number - 1).map_or("?", |i| i.key()),
                Err(_) if answer.trim().is_empty() => break,
                Err(_) => answer.trim(),
            };
            let flag = format!("{}={key}", row.symbol);
            if let Ok(placement) = flag.parse() {
                placements.push(placement);
                flags.push(flag);
                break;
            }
            writeln!(terminal, "That is not in the list.")?;
        }
    }
    if !flags.is_empty() {
        note(format!(
            "to do the same without questions, give --power {}",
            printable(&flags.join(","))
        ));
    }
    Ok(placements)
}

fn standard_input() -> Result<Vec<u8>, String> {
    // One byte over the importer's limit is enough for it to refuse.
    const MOST_BYTES: u64 = (8 << 20) + 1;
    if io::stdin().is_terminal() {
        note("paste the text, then press Enter and Ctrl-D");
    }
    let mut bytes = Vec::new();
    let read = io::stdin().take(MOST_BYTES).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| format!("cannot read standard input: {error}"))
}
