//! `drm-modes solve`

use drm_modes::{Mode, Rate, Target, check, typical_row};
use paneld_panels::Link;
use serde::Serialize;

use crate::output::{Output, mode_assumptions, note, number, table};
use crate::soc::Soc;
use crate::{Outcome, Panel};

/// Find a legal mode for a frame rate
///
/// With no rate, the datasheet's typical row. For any other, the mode that is inside every limit
/// and within 10 ppm of the rate, with the clock as near typical as it can be. A refusal names
/// the limit in the way and the nearest rates that work.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes solve P500QVN04.0 --rate 59.94
  drm-modes solve T550QVD02.0 --content 23.976 --json
  drm-modes solve T320HVN01.2 --rate 50 --fixed-clock --h-align 8")]
pub struct Args {
    #[command(flatten)]
    panel: Panel,
    /// The frame rate, such as 50, 59.94 (which means 60000/1001) or a fraction
    #[arg(long, value_name = "HZ")]
    rate: Option<Rate>,
    /// A video's frame rate: take its whole multiple nearest the typical rate, or the next best
    #[arg(long, value_name = "HZ", conflicts_with = "rate")]
    content: Option<Rate>,
    #[command(flatten)]
    soc: Soc,
}

/// A mode as `--json` prints it.
#[derive(Serialize)]
pub struct Described {
    #[serde(flatten)]
    mode: Mode,
    pub modeline: String,
    pub refresh_hz: f64,
}

impl Described {
    pub fn new(mode: Mode) -> Self {
        Self { mode, modeline: mode.to_string(), refresh_hz: mode.refresh_hz() }
    }
}

#[derive(Serialize)]
struct Solution<'a> {
    model: &'a str,
    #[serde(flatten)]
    mode: Described,
    /// The rate that was aimed at, which under `--content` is the chosen multiple.
    target_hz: Option<f64>,
    error_ppm: Option<f64>,
    /// How many times each frame of the content is shown.
    multiple: Option<u64>,
    assumed: Vec<String>,
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let profile = self.panel.load()?;
        let target = self.rate.map(Target::Rate).or(self.content.map(Target::Content));
        let mode = self.soc.limits().solve(&profile, target.unwrap_or(Target::Typical)).map_err(
            |refusal| match self.rate.filter(|rate| rate.is_film_rate()) {
                Some(rate) => {
                    format!("{refusal}\n  for a video at {rate} Hz, use --content {rate}")
                }
                None => refusal.to_string(),
            },
        )?;
        let repeats = self.content.map(|content| mode.refresh_hz() / content.as_f64());
        let multiple = repeats.filter(|n| (n / n.round() - 1.0).abs() <= 0.005).map(f64::round);
        let of_content = self.content.zip(multiple).map(|(hz, multiple)| hz.as_f64() * multiple);
        let target_hz = self.rate.map(Rate::as_f64).or(of_content);
        let solution = Solution {
            model: &profile.model,
            mode: Described::new(mode),
            target_hz,
            // Adding zero turns a negative zero into a plain one.
            error_ppm: target_hz
                .map(|hz| ((mode.refresh_hz() / hz - 1.0) * 1e9).round() / 1e3 + 0.0),
            multiple: multiple.map(|multiple| multiple as u64),
            assumed: mode_assumptions(&profile),
        };
        output.result(&solution, || self.as_text(&solution, &profile.link))?;

        solution.assumed.iter().chain(&self.soc.options().notes(&profile)).for_each(note);
        if let Some(content) = self.content {
            content.judder(mode.refresh_hz()).into_iter().for_each(note);
        } else if let Some(ppm) = solution.error_ppm.filter(|ppm| ppm.abs() > 10.0) {
            let seconds = 1e6 / ppm.abs() / mode.refresh_hz();
            note(format!(
                "with the clock fixed, the closest totals are {ppm:+.1} ppm from the rate: \
                 one frame slips every {seconds:.0} s"
            ));
        }
        if target.is_none() {
            for violation in check(&profile, &typical_row(&profile)).violations() {
                note(format!("the typical row is not used, because {violation}"));
            }
        }
        Ok(())
    }

    fn as_text(&self, solution: &Solution, link: &Link) -> String {
        let (mode, lanes) = (solution.mode.mode, link.lanes);
        let modeline = match link.hsync_active.or(link.vsync_active) {
            Some(_) => format!("{mode} {}", link.sync_flags()),
            None => mode.to_string(),
        };
        let mut rate = format!("{:.6} Hz", mode.refresh_hz());
        if let (Some(ppm), Some(asked)) = (solution.error_ppm, self.rate.or(self.content)) {
            let times = solution.multiple.map(|n| format!("{n} x ")).unwrap_or_default();
            rate += &format!(", {ppm:+.2} ppm from {times}{asked} Hz");
        }
        let mhz = f64::from(mode.clock_khz) / 1000.0;
        let clock = format!("{mhz} MHz, {} MHz a lane", number(mhz / f64::from(lanes)));
        let parts = |[active, start, end, total]: [u16; 4]| {
            let (front, sync, back) = (start - active, end - start, total - end);
            format!("{active} active + {front} front + {sync} sync + {back} back = {total}")
        };
        let rows = [
            ("panel", solution.model.to_owned()),
            ("modeline", modeline),
            ("frame rate", rate),
            ("clock", clock),
            ("horizontal", parts([mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal])),
            ("vertical", parts([mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal])),
        ];
        table(&rows.map(|(name, value)| [name.to_owned(), value]))
    }
}
