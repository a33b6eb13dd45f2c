//! What a changed config means for a daemon that is running.

use crate::Board;

impl Board {
    /// Whether a panel that is lit by one config can stay lit under the other.
    pub fn has_same_wiring(&self, other: &Self) -> bool {
        let outputs = |board: &Self| -> Vec<_> {
            let lines = board.lines().filter(|(role, _)| !role.is_input());
            lines.map(|(role, line)| (role, line.clone())).collect()
        };
        let (ours, theirs) = (&self.config, &other.config);
        self.profile.model == other.profile.model
            && outputs(self) == outputs(other)
            && (&ours.rails, &ours.lines) == (&theirs.rails, &theirs.lines)
            && ours.display.connector == theirs.display.connector
            && ours.backlight.device == theirs.backlight.device
            && ours.backlight.pwm == theirs.backlight.pwm
    }

    /// `new` with the old values kept where a change needs a restart, and the keys that were kept.
    pub fn reloaded(&self, mut new: Self) -> (Self, Vec<&'static str>) {
        if new.profile != self.profile {
            // Every other setting was checked against the new panel, not this one.
            return (self.clone(), vec!["panel"]);
        }
        let mut kept = Vec::new();
        macro_rules! keep {
            ($($table:ident $(. $key:ident)?),* $(,)?) => {$(
                if new.config.$table$(.$key)? != self.config.$table$(.$key)? {
                    new.config.$table$(.$key)?.clone_from(&self.config.$table$(.$key)?);
                    kept.push(concat!(stringify!($table) $(, ".", stringify!($key))?));
                }
            )*};
        }
        keep!(
            gpio,
            rails,
            lines,
            power.vdd_rise,
            power.vdd_fall,
            link.lvds_format,
            link.lockn_file,
            link.htpdn_file,
            display.connector,
            display.handover,
            display.unit,
            display.vt,
            backlight.device,
            backlight.pwm,
        );
        (new, kept)
    }
}
