//! `org.paneld.Care1`: image-sticking care, rest, heat and the panel's record.

use serde::{Deserialize, Serialize};
use zbus::{OwnedVariant, Type, Variant};

use crate::Error;

/// A rectangle of the picture, in pixels. Its signature is `(uuuu)`.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Type, Variant, OwnedVariant,
)]
pub struct Area {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

/// One inhibit. Its signature is `(ssst)`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Type, Variant, OwnedVariant)]
pub struct Inhibitor {
    pub who: String,
    pub why: String,
    /// The unique name of the connection that holds it.
    pub client: String,
    /// Seconds since 1970.
    pub ends: u64,
}

#[zbus::proxy(
    interface = "org.paneld.Care1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Care {
    /// Shows the moving picture whatever is on screen, and replies when the UI has the display again.
    fn refresh_now(&self) -> Result<(), Error>;

    /// The user has done something. A refresh ends at once, and its remainder runs later.
    fn report_activity(&self) -> Result<(), Error>;

    /// Says whether the picture moves, until the next hint or the end of this connection.
    fn hint_moving(&self, moving: bool) -> Result<(), Error>;

    /// Defers care while this connection lasts, and returns a cookie. 0 seconds asks for the most.
    fn inhibit(&self, who: &str, why: &str, seconds: u32) -> Result<u32, Error>;

    /// Ends one of this connection's inhibits.
    fn uninhibit(&self, cookie: u32) -> Result<(), Error>;

    /// Ends the rest that is going on. Later rests still happen.
    fn skip_rest(&self) -> Result<(), Error>;

    /// Begins the ageing run, which goes on whenever the panel is on, and replies at once.
    fn start_ageing(&self) -> Result<(), Error>;

    /// Abandons the ageing run.
    fn stop_ageing(&self) -> Result<(), Error>;

    /// The display will be taken after this long, unless the picture moves.
    #[zbus(signal)]
    fn refresh_due(&self, grace_seconds: f64) -> zbus::Result<()>;

    /// `done`, `interrupted`, `powered-off` or `failed`.
    #[zbus(signal)]
    fn refresh_ended(&self, outcome: &str) -> zbus::Result<()>;

    /// `idle`, `watching`, `warning`, `refreshing`, `resting` or `ageing`.
    #[zbus(property)]
    fn phase(&self) -> zbus::Result<String>;

    /// `pixels`, `crc`, `flips`, `hints`, `timer`, `none`, or `pending` before the first poll.
    #[zbus(property)]
    fn evidence(&self) -> zbus::Result<String>;

    /// What that evidence cannot see, and why nothing better is in use. For people.
    #[zbus(property)]
    fn evidence_limits(&self) -> zbus::Result<String>;

    /// How long a picture may stand.
    #[zbus(property)]
    fn static_limit_seconds(&self) -> zbus::Result<f64>;

    /// How long the UI has to move it once warned. This comes out of the limit.
    #[zbus(property)]
    fn grace_seconds(&self) -> zbus::Result<f64>;

    /// How long the moving picture runs.
    #[zbus(property)]
    fn refresh_seconds(&self) -> zbus::Result<f64>;

    /// How long the picture may have stood.
    #[zbus(property)]
    fn still_seconds(&self) -> zbus::Result<f64>;

    /// Burn-in refresh time that is still due.
    #[zbus(property)]
    fn owed_seconds(&self) -> zbus::Result<f64>;

    /// Bright areas that have stood past the limit in a picture that moves.
    #[zbus(property)]
    fn logos(&self) -> zbus::Result<Vec<Area>>;

    /// Who is deferring care, and why.
    #[zbus(property)]
    fn inhibitors(&self) -> zbus::Result<Vec<Inhibitor>>;

    /// How far right and down a UI should move its picture.
    #[zbus(property)]
    fn pixel_offset(&self) -> zbus::Result<(i32, i32)>;

    /// How many degrees a UI should turn its hues.
    #[zbus(property)]
    fn colour_phase(&self) -> zbus::Result<u32>;

    /// `window`, `longest-on`, `daily-budget`, or empty outside a rest.
    #[zbus(property)]
    fn rest_reason(&self) -> zbus::Result<String>;

    /// Seconds since 1970, or 0 outside a rest.
    #[zbus(property)]
    fn rest_ends(&self) -> zbus::Result<u64>;

    /// Seconds since 1970, or 0 if none is scheduled.
    #[zbus(property)]
    fn next_rest(&self) -> zbus::Result<u64>;

    /// Rest windows apply only once the system's clock has been set.
    #[zbus(property)]
    fn clock_set(&self) -> zbus::Result<bool>;

    /// Use since the last full rest.
    #[zbus(property)]
    fn on_seconds(&self) -> zbus::Result<f64>;

    /// Powered time in the budget's day.
    #[zbus(property)]
    fn today_seconds(&self) -> zbus::Result<f64>;

    /// What remains of the ageing run.
    #[zbus(property)]
    fn ageing_left_seconds(&self) -> zbus::Result<f64>;

    /// Whether an ageing run has been completed.
    #[zbus(property)]
    fn aged(&self) -> zbus::Result<bool>;

    /// `unwatched`, `normal`, `cold`, `dimmed`, `off` or `sensor-failed`.
    #[zbus(property)]
    fn heat(&self) -> zbus::Result<String>;

    /// In °C, one for each sensor that works.
    #[zbus(property)]
    fn temperatures(&self) -> zbus::Result<Vec<f64>>;

    /// `unwatched`, `normal` or `failed`.
    #[zbus(property)]
    fn light_sensor(&self) -> zbus::Result<String>;

    /// In lux, one for each light sensor that works, while the panel is powered.
    #[zbus(property)]
    fn illuminances(&self) -> zbus::Result<Vec<f64>>;

    /// Over the panel's life, as are the figures that follow.
    #[zbus(property)]
    fn powered_seconds(&self) -> zbus::Result<f64>;

    /// With the backlight on.
    #[zbus(property)]
    fn lit_seconds(&self) -> zbus::Result<f64>;

    /// The longest that a picture has stood.
    #[zbus(property)]
    fn longest_still_seconds(&self) -> zbus::Result<f64>;

    /// Times that VDD was raised.
    #[zbus(property)]
    fn cycle_count(&self) -> zbus::Result<u32>;

    /// Times that the link lost its lock.
    #[zbus(property)]
    fn lock_loss_count(&self) -> zbus::Result<u32>;

    /// Refreshes that ran to their end.
    #[zbus(property)]
    fn refresh_count(&self) -> zbus::Result<u32>;

    /// Still pictures that outlasted the limit.
    #[zbus(property)]
    fn overrun_count(&self) -> zbus::Result<u32>;
}
