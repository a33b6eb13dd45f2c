//! Config values that load, but are looser than the panel's profile.

use crate::Board;

impl Board {
    /// Each config value that is looser than the profile, as its key and one line of text.
    /// The text names the key too, so that it can be shown alone.
    pub fn warnings(&self) -> Vec<(&'static str, String)> {
        let mut looser = self.config.care.looser_than(&self.profile);
        looser.extend(self.store_budget_warning());
        looser.extend(self.vdd_fall_warning());
        looser.extend(self.unkept_warnings());
        looser.into_iter().map(|(key, text)| (key, format!("{key} {text}"))).collect()
    }

    /// An assumed maximum is no limit of this panel's, so a slower board breaks nothing known.
    fn vdd_fall_warning(&self) -> Option<(&'static str, String)> {
        const KEY: &str = "power.vdd_fall";
        let (fall, limits) = (self.config.power.vdd_fall?, self.power.vdd_fall);
        let (bound, limit) = match limits.max {
            _ if self.profile.is_assumed(KEY) => return None,
            Some(max) if fall > max => ("at most", max),
            _ if fall < limits.min => ("at least", limits.min),
            _ => return None,
        };
        let text = format!(
            "is {fall:?}, but VDD of {} must fall in {bound} {limit:?}; \
             correct the figure, or change how the board discharges the rail",
            self.profile.model
        );
        Some((KEY, text))
    }

    fn store_budget_warning(&self) -> Option<(&'static str, String)> {
        let endurance = self.profile.vcom.as_ref()?.endurance.stores;
        let budget = self.config.vcom.store_budget.filter(|budget| *budget > endurance)?;
        let text = format!(
            "is {budget}, but the VCOM chip of {} may survive only {endurance} stores; \
             lower it, or leave it out",
            self.profile.model
        );
        Some(("vcom.store_budget", text))
    }
}
