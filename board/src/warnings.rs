//! Config values that load, but are looser than the panel's profile.

use crate::Board;

impl Board {
    /// Each config value that is looser than the profile, as its key and one line of text.
    /// The text names the key too, so that it can be shown alone.
    pub fn warnings(&self) -> Vec<(&'static str, String)> {
        let mut looser = self.config.care.looser_than(&self.profile);
        looser.extend(self.store_budget_warning());
        looser.into_iter().map(|(key, text)| (key, format!("{key} {text}"))).collect()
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
