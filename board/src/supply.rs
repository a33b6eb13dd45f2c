//! How fast VDD rises and decays: as measured on the board, or else as the profile allows.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::Board;

impl Board {
    /// From the GPIO edge to VDD at 90 %: one time if the config gives it, or else every legal one.
    pub fn vdd_rise_range(&self) -> RangeInclusive<Duration> {
        self.config.power.vdd_rise.unwrap_or(self.power.vdd_rise.min)..=self.vdd_rise()
    }

    /// From the GPIO edge to a discharged rail, where the off time starts.
    pub fn vdd_fall(&self) -> Duration {
        self.config.power.vdd_fall.or(self.power.vdd_fall.max).unwrap_or_default()
    }

    /// Neither a measurement nor the datasheet stands behind [`Self::vdd_fall`].
    pub fn vdd_fall_is_assumed(&self) -> bool {
        self.config.power.vdd_fall.is_none() && self.profile.is_assumed("power.vdd_fall")
    }

    /// One remark for each maximum that no wait can be sure to keep, as the rise time is unknown.
    pub(crate) fn rise_remarks(&self) -> Vec<String> {
        let (fastest, slowest) = self.vdd_rise_range().into_inner();
        let (pins, signal) = (self.power.vdd_to_pins, self.power.vdd_to_signal);
        let mut windows = vec![("vdd_to_signal", signal.min, signal.max)];
        if self.raises_option_pin() {
            // The signal follows the pins, so it also waits for their minimum.
            windows[0].1 = signal.min.max(pins.min);
            windows.push(("vdd_to_pins", pins.min, pins.max));
        }
        windows
            .into_iter()
            .filter(|(_, min, max)| max.is_some_and(|max| slowest + *min > fastest + max))
            .map(|(name, ..)| {
                format!(
                    "no wait keeps {name} for every rise time from {fastest:?} to {slowest:?}, so \
                     paneld keeps its minimum and may miss its maximum: measure VDD's rise and set \
                     power.vdd_rise"
                )
            })
            .collect()
    }
}
