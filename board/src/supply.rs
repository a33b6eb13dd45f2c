//! How fast VDD rises and decays: as measured on the board, or else as the profile allows.

use std::ops::RangeInclusive;
use std::time::Duration;

use paneld_panels::{After, Gap};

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
        let (signal, all) = (self.power.vdd_to_signal, self.auxiliaries());
        let mut windows = vec![("vdd_to_signal".to_owned(), signal.min, signal.max)];
        for auxiliary in all.iter().filter(|a| a.is_raised && !a.needs_signal) {
            // The signal follows it, so it also waits for the minimums on the way there.
            let up: Duration = auxiliary.path_to_vdd(&all).map(|on| on.waits.up.min).sum();
            windows[0].1 = windows[0].1.max(up + auxiliary.waits.to_signal.unwrap_or_default().min);
            if auxiliary.after == After::Vdd {
                windows.push((auxiliary.interval_name(Gap::Up), up, auxiliary.waits.up.max));
            }
        }
        windows.retain(|_| self.switches("vdd"));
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
