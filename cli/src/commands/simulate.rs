//! `panelctl simulate`

use std::time::Duration;

use clap::ArgAction;
use clap::builder::BoolishValueParser;
use paneld_dbus::SimulatorProxy;
use paneld_panels::typed;

use crate::properties::{Properties, SIMULATOR};
use crate::{Context, Failure, Outcome};

/// Inject a fault into the simulator, or list what it saw go wrong
///
/// The simulator always runs on the session bus, so --user is implied.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelctl simulate lose-lock
  panelctl simulate pulse 2ms
  panelctl simulate fail backlight 3
  panelctl simulate violations")]
pub struct Args {
    #[command(subcommand)]
    fault: Fault,
}

#[derive(clap::Subcommand)]
enum Fault {
    /// With `no`, drop the lock and never lock again, until `yes`
    Lock(Switch),
    /// With `no`, keep HTPDN high, as with the cable out
    Present(Switch),
    /// Drop the lock until the signal is cycled
    LoseLock,
    /// Drop the lock for a time, such as 2ms
    Pulse {
        #[arg(value_parser = typed::duration)]
        time: Duration,
    },
    /// Make each modeset take this long, such as 80ms
    SlowModeset {
        #[arg(value_parser = typed::duration)]
        time: Duration,
    },
    /// Make the next operations on an output fail
    Fail {
        /// vdd, a further rail or line, pins, backlight, write_protect, i2c_enable, prepare,
        /// signal-on or signal-off
        target: String,
        #[arg(default_value_t = 1)]
        count: u32,
    },
    /// Run the pixel clock this many parts per million from what was asked
    ClockError {
        #[arg(allow_negative_numbers = true)]
        ppm: i32,
    },
    /// With `yes`, have the UI keep the display when asked for it
    UiHung(Switch),
    /// Have the UI set a mode of its own, or with no modeline blank the output
    UiMode { modeline: Option<String> },
    /// Have the UI draw a picture, to test burn-in protection
    Picture {
        /// still, clock, moving, logo or unreadable
        picture: String,
    },
    /// Set what the sensor reads; an impossible value such as -273 makes it fail
    Temperature {
        #[arg(allow_hyphen_values = true, value_parser = typed::number)]
        celsius: f64,
    },
    /// Set what the light sensor reads; a negative value makes it fail
    Light {
        #[arg(allow_hyphen_values = true, value_parser = typed::number)]
        lux: f64,
    },
    /// Press a key of the remote control, which the config has to name
    Key {
        /// power or other
        #[arg(default_value = "other")]
        key: String,
    },
    /// Make the next I2C transfers fail
    FailI2c {
        /// no-ack, timeout, garbled or stuck
        fault: String,
        /// How many; 0 ends the fault
        #[arg(default_value_t = 1)]
        count: u32,
        /// Let this many pass first
        #[arg(long, default_value_t = 0)]
        after: u32,
    },
    /// Move the VCOM value at which the panel flickers least
    VcomOptimum { value: u8 },
    /// Print one reading of a flicker meter, for `panelctl vcom auto`
    Flicker,
    /// List the datasheet violations so far, and fail if there are any
    Violations,
}

#[derive(clap::Args)]
struct Switch {
    #[arg(value_name = "yes|no", action = ArgAction::Set, value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    yes: bool,
}

fn whole(count: u128) -> Result<u32, Failure> {
    count
        .try_into()
        .map_err(|_| Failure::new("that time is too long\n  give a few seconds at most"))
}

impl Args {
    pub async fn run(self, context: &Context) -> Outcome {
        let session = Context { user: true, ..*context };
        self.inject(&session).await.map_err(|failure| match failure {
            _ if failure.is_daemon_absent() || failure.is_not_offered() => Failure::new(
                "no simulator is running on the session bus\n  start one with `paneld --simulate PANEL`",
            ),
            failure => failure,
        })
    }

    async fn inject(self, context: &Context) -> Outcome {
        let bus = context.connect().await?;
        let simulator = SimulatorProxy::new(&bus).await?;
        match self.fault {
            Fault::Lock(switch) => simulator.set_lock(switch.yes).await?,
            Fault::Present(switch) => simulator.set_present(switch.yes).await?,
            Fault::LoseLock => simulator.lose_lock().await?,
            Fault::Pulse { time } => simulator.pulse_lock(whole(time.as_micros())?).await?,
            Fault::SlowModeset { time } => {
                simulator.set_modeset_delay(whole(time.as_millis())?).await?
            }
            Fault::Fail { target, count } => simulator.fail_next(&target, count).await?,
            Fault::ClockError { ppm } => simulator.set_clock_error(ppm).await?,
            Fault::UiHung(switch) => simulator.set_ui_hung(switch.yes).await?,
            Fault::UiMode { modeline } => {
                simulator.set_ui_mode(&modeline.unwrap_or_default()).await?
            }
            Fault::Picture { picture } => simulator.set_picture(&picture).await?,
            Fault::Temperature { celsius } => simulator.set_temperature(celsius).await?,
            Fault::Light { lux } => simulator.set_illuminance(lux).await?,
            Fault::Key { key } => simulator.press_key(&key).await?,
            Fault::FailI2c { fault, count, after } => {
                simulator.fail_i2c(&fault, after, count).await?
            }
            Fault::VcomOptimum { value } => simulator.set_vcom_optimum(value).await?,
            Fault::Flicker => {
                let flicker = simulator.read_flicker().await?;
                let reading = serde_json::json!({ "flicker": flicker });
                return context.result(&reading, || format!("{flicker:.3}\n"));
            }
            Fault::Violations => {
                return list_violations(context, &Properties::read(&bus, SIMULATOR).await?);
            }
        }
        context.result(&Properties::default(), String::new)
    }
}

fn list_violations(context: &Context, simulator: &Properties) -> Outcome {
    let (log, count) = (simulator.list("violation_log")?, simulator.number("violations")?);
    let printed = context.result(simulator, || match &log[..] {
        [] => "no violations\n".into(),
        log => log.join("\n") + "\n",
    });
    match count {
        0.0 => printed,
        count => Err(Failure::new(format!("the simulated panel was mistreated {count} time(s)"))),
    }
}
