//! The flags that describe what the SoC can send.

use clap::value_parser;
use drm_modes::Options;

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Limits of the SoC")]
pub struct Soc {
    /// Keep the typical clock and take the closest totals, for a PLL that cannot move
    #[arg(long)]
    fixed_clock: bool,
    /// Make the horizontal total and sync edges multiples of this
    #[arg(long, value_name = "PIXELS", default_value_t = 1, value_parser = value_parser!(u32).range(1..=65535))]
    h_align: u32,
    /// Make the vertical total and sync edges multiples of this
    #[arg(long, value_name = "LINES", default_value_t = 1, value_parser = value_parser!(u32).range(1..=65535))]
    v_align: u32,
    /// Make the pixel clock, over all lanes, a multiple of this
    #[arg(long, value_name = "KHZ", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    clock_step: u32,
    /// Use only these pixel clocks, over all lanes, and take the closest totals
    #[arg(long, value_name = "KHZ,…", value_delimiter = ',', conflicts_with = "fixed_clock")]
    clocks: Vec<u32>,
    /// Leave headroom for a clock that is spread this much either way
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    spread: f64,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = paneld_panels::typed::number(text.trim().trim_end_matches('%')).ok();
    number
        .filter(|n| (0.0..=10.0).contains(n))
        .ok_or("write a percentage from 0 to 10, such as 0.5")
}

impl Soc {
    pub fn limits(&self) -> drm_modes::Soc {
        drm_modes::Soc::new(self.options(), self.clocks.clone())
    }

    pub fn options(&self) -> Options {
        Options {
            fixed_clock: self.fixed_clock,
            h_align: self.h_align,
            v_align: self.v_align,
            clock_step_khz: self.clock_step,
            spread_percent: self.spread,
        }
    }
}
