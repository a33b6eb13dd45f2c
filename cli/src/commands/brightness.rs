//! `panelctl brightness`

use std::time::Duration;

use paneld_dbus::BacklightProxy;

use crate::properties::{BACKLIGHT, Properties};
use crate::{Context, Failure, Outcome, output};

/// Show or set the brightness, from 0 to 100
///
/// The scale is perceptual, and 0 is the dimmest setting, not off.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl brightness 60
  panelctl brightness -10
  panelctl brightness 100 --fade 2s")]
pub struct Args {
    /// The new brightness, or with + or - a change
    #[arg(value_name = "PERCENT", allow_hyphen_values = true, value_parser = level)]
    level: Option<Level>,
    /// Fade over this time, such as 500ms [default: as configured]
    #[arg(long, value_name = "TIME", requires = "level", value_parser = paneld_panels::typed::duration)]
    fade: Option<Duration>,
}

#[derive(Clone, Copy)]
enum Level {
    To(u32),
    By(i32),
}

fn level(text: &str) -> Result<Level, &'static str> {
    let number = text.trim().trim_end_matches('%').trim_end().replace('−', "-");
    match number.parse() {
        Ok(change @ -100..=100) if number.starts_with(['+', '-']) => Ok(Level::By(change)),
        Ok(percent @ 0..=100) => Ok(Level::To(percent.unsigned_abs())),
        _ => Err("write a whole number from 0 to 100, or a change such as +10 or -10"),
    }
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        if let Some(level) = self.level {
            let proxy = BacklightProxy::new(&bus).await?;
            if let Level::By(step) = level {
                // Only for the note. The daemon takes the step from the level that it has then.
                let from = Properties::read(&bus, BACKLIGHT).await?.number("brightness")?;
                let wanted = from + f64::from(step);
                let limited = wanted.clamp(0.0, 100.0);
                if limited != wanted {
                    output::note(&format!(
                        "{from} {step:+} is out of range, so it stops at {limited}"
                    ));
                }
            }
            match (level, self.fade.map(|fade| fade.as_millis().try_into().unwrap_or(u32::MAX))) {
                (Level::To(percent), Some(time)) => proxy.fade_brightness(percent, time).await?,
                (Level::To(percent), None) => proxy.set_brightness(percent).await?,
                (Level::By(step), Some(time)) => proxy.fade_brightness_by(step, time).await?,
                (Level::By(step), None) => proxy.step_brightness(step).await?,
            }
        }
        let backlight = Properties::read(&bus, BACKLIGHT).await?;
        context.try_result(&backlight, || Ok(describe(&backlight)? + "\n"))
    }
}

pub fn describe(backlight: &Properties) -> Result<String, Failure> {
    let (brightness, ceiling) = (backlight.number("brightness")?, backlight.number("ceiling")?);
    Ok(if !backlight.flag("dimmable")? {
        "not dimmable".into()
    } else if ceiling < brightness {
        let reason = backlight.text("ceiling_reason")?;
        let article = if reason == "heat" { "" } else { "the " };
        format!("{brightness} %, held to {ceiling} % by {article}{reason}")
    } else {
        format!("{brightness} %")
    })
}
