//! `org.paneld.Panel1`: power, mode and link.

use crate::{Edge, Error, Supply};

#[zbus::proxy(
    interface = "org.paneld.Panel1",
    default_service = "org.paneld.Panel1",
    default_path = "/org/paneld/Panel1"
)]
pub trait Panel {
    /// Replies once the backlight is on. It also clears a fault.
    fn power_on(&self) -> Result<(), Error>;

    /// Replies once VDD is off.
    fn power_off(&self) -> Result<(), Error>;

    /// `rate` is such as `50`, `59.94` or `60000/1001`, or `default` for the configured mode.
    fn set_refresh_rate(&self, rate: &str) -> Result<(), Error>;

    /// Picks a whole multiple of the content's frame rate or, with none, the best rate there is.
    fn set_content_rate(&self, rate: &str) -> Result<(), Error>;

    /// The most recent edges, oldest first.
    fn get_trace(&self) -> Result<Vec<Edge>, Error>;

    /// Sent for each edge as it joins the trace.
    #[zbus(signal)]
    fn traced(&self, edge: Edge) -> zbus::Result<()>;

    /// `off`, `starting`, `on`, `stopping`, `recovering` or `fault`.
    #[zbus(property)]
    fn state(&self) -> zbus::Result<String>;

    /// Why the panel is in that state, for people.
    #[zbus(property)]
    fn reason(&self) -> zbus::Result<String>;

    #[zbus(property)]
    fn model(&self) -> zbus::Result<String>;

    /// The mode on the wire, or the one that the next power-on sets.
    #[zbus(property)]
    fn modeline(&self) -> zbus::Result<String>;

    /// The rate of the modeline, in Hz.
    #[zbus(property)]
    fn refresh_rate(&self) -> zbus::Result<f64>;

    /// The usual rates that this panel and board can show, as `set_refresh_rate` takes them.
    #[zbus(property)]
    fn refresh_rates(&self) -> zbus::Result<Vec<String>>;

    /// The rate counted from vblanks, in Hz, or 0 until it has been measured.
    #[zbus(property)]
    fn measured_refresh_rate(&self) -> zbus::Result<f64>;

    /// `locked`, `unlocked`, `absent` (HTPDN is high) or `unwatched`.
    #[zbus(property)]
    fn link(&self) -> zbus::Result<String>;

    /// Losses of lock since the daemon started.
    #[zbus(property)]
    fn lock_losses(&self) -> zbus::Result<u32>;

    /// Pulses too short to count as a loss.
    #[zbus(property)]
    fn lock_glitches(&self) -> zbus::Result<u32>;

    /// Times that recovery cycled the signal.
    #[zbus(property)]
    fn retrains(&self) -> zbus::Result<u32>;

    /// Times that recovery cycled the power.
    #[zbus(property)]
    fn recovery_cycles(&self) -> zbus::Result<u32>;

    /// Intervals that fell outside the datasheet's limits, however fast VDD rose.
    #[zbus(property)]
    fn missed_limits(&self) -> zbus::Result<u32>;

    /// Each assumed value of the profile, as `key: reason`.
    #[zbus(property)]
    fn assumed(&self) -> zbus::Result<Vec<String>>;

    /// What to do about a fault. Empty in any other state.
    #[zbus(property)]
    fn remedy(&self) -> zbus::Result<String>;

    /// The intervals that paneld can neither keep nor measure, since it does not switch a wire.
    #[zbus(property(emits_changed_signal = "const"))]
    fn unkept(&self) -> zbus::Result<Vec<String>>;

    /// What needs attention but does not keep the panel dark.
    #[zbus(property)]
    fn warnings(&self) -> zbus::Result<Vec<String>>;

    /// The fastest that VDD may rise, from its GPIO edge to 90 %.
    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_rise_min_us(&self) -> zbus::Result<i64>;

    /// The slowest that VDD may rise. It equals the fastest where the config gives the time.
    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_rise_max_us(&self) -> zbus::Result<i64>;

    /// How long VDD takes to decay. The off time counts from then.
    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_fall_us(&self) -> zbus::Result<i64>;

    /// Neither the config nor the datasheet gives the decay time.
    #[zbus(property(emits_changed_signal = "const"))]
    fn vdd_fall_assumed(&self) -> zbus::Result<bool>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn version(&self) -> zbus::Result<String>;
}

impl PanelProxy<'_> {
    /// The four properties of VDD, which [`Measured::verdict`](crate::Measured::verdict) needs.
    pub async fn supply(&self) -> zbus::Result<Supply> {
        Ok(Supply {
            rise_min_us: self.vdd_rise_min_us().await?,
            rise_max_us: self.vdd_rise_max_us().await?,
            fall_us: self.vdd_fall_us().await?,
            fall_assumed: self.vdd_fall_assumed().await?,
        })
    }
}
