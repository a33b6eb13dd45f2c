//! The figures that the sequencer works to.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use drm_modes::Mode;
use paneld_panels::{Auxiliary, Interval, Power, Profile};

use crate::Output;

/// A mode that has been checked against the panel's limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LegalMode(Mode);

impl LegalMode {
    /// Fails with the limits that the mode breaks.
    pub fn new(profile: &Profile, mode: Mode) -> Result<Self, String> {
        let report = drm_modes::check(profile, &mode);
        if report.is_legal() { Ok(Self(mode)) } else { Err(report.violations().join("; ")) }
    }

    pub fn mode(self) -> Mode {
        self.0
    }
}

/// The panel's power sequence, and the board's share in it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Plan {
    pub power: Power,
    /// From the GPIO edge to VDD at 90 %: the fastest and the slowest that the board may take.
    pub vdd_rise: RangeInclusive<Duration>,
    /// From the GPIO edge to a discharged rail.
    pub vdd_fall: Duration,
    /// The further rails and control lines, each after the one that it follows.
    pub auxiliaries: Arc<[Auxiliary]>,
    /// The kernel switches a supply on with the signal, and off with it.
    pub modeset_switches_power: bool,
    /// The intervals that are not measured, since paneld does not make the edge at one end. It still
    /// takes each step for such a wire, so that the waits around it are kept as far as they can be.
    pub unkept: Arc<[String]>,
    pub watches_htpdn: bool,
    pub watches_lock: bool,
    pub glitch: Duration,
    pub htpdn_timeout: Duration,
    pub lock_timeout: Duration,
    pub retrains: u8,
    pub power_cycles: u8,
    pub backoff: Duration,
    /// The first pause before a fault is tried again.
    pub retry_after_fault: Option<Duration>,
    pub retries_missed_maximum: bool,
    pub off_when_blanked: bool,
    /// The UI may change the mode as it gets the display, so the backlight waits for the release.
    pub lights_after_release: bool,
}

impl Plan {
    pub(crate) fn outputs(&self) -> impl Iterator<Item = Output> + Clone + use<> {
        Output::all(self.auxiliaries.len())
    }

    /// How long the supplies may still be rising once the signal has started.
    pub(crate) fn rise_after_signal(&self) -> Duration {
        if self.modeset_switches_power { *self.vdd_rise.end() } else { Duration::ZERO }
    }

    /// How long after VDD's GPIO edge to make an edge that `limits` place after VDD's rise.
    ///
    /// The minimum counts from the slowest rise and the maximum from the fastest. Where both cannot
    /// be kept the minimum wins, since driving a panel that is not yet powered can damage it.
    pub(crate) fn wait_after_vdd(&self, limits: Interval) -> Duration {
        let (fastest, slowest) = (*self.vdd_rise.start(), *self.vdd_rise.end());
        let (earliest, aim) = (slowest + limits.min, slowest + limits.wait());
        match limits.max.map(|max| fastest + max) {
            Some(latest) if aim > latest => earliest + latest.saturating_sub(earliest) / 2,
            _ => aim,
        }
    }
}
