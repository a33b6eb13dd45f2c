//! Splits blanking the way that a profile asks for.

use paneld_panels::{Profile, Triple};

/// The front porch, sync and back porch of one axis, if the profile gives them.
#[derive(Debug)]
pub(super) struct Porches {
    rows: Option<[Triple<u32>; 3]>,
    /// DRM's units in one of the profile's.
    scale: u64,
}

impl Porches {
    /// Horizontal, then vertical.
    pub fn of(profile: &Profile) -> [Self; 2] {
        [
            Self { rows: profile.timing.h_porches(), scale: profile.link.lanes.into() },
            Self { rows: profile.timing.v_porches(), scale: 1 },
        ]
    }

    /// Active, sync start, sync end and total. `None` if the edges cannot be multiples of `step`.
    pub fn split(&self, active: u64, total: u64, step: u64) -> Option<[u64; 4]> {
        const FRONT: usize = 0;
        const SYNC: usize = 1;
        const BACK: usize = 2;
        let rows = self.rows?;
        let blank = total.checked_sub(active)? / self.scale;
        let mut parts = rows.map(|row| u64::from(row.typ));
        // The front porch gives way first, as it does not move the picture against the sync. Only
        // when all three are at the ends of their ranges do the porches leave them.
        let within = [FRONT, BACK, SYNC].map(|at| (at, rows[at].min, rows[at].max));
        let beyond = [FRONT, BACK].map(|at| (at, 0, u32::MAX));
        for (at, min, max) in within.into_iter().chain(beyond) {
            let others = parts.iter().sum::<u64>() - parts[at];
            let least = min.max(1).min(rows[at].typ);
            parts[at] = blank.saturating_sub(others).clamp(least.into(), max.into());
        }
        let sync_start = active + parts[FRONT] * self.scale;
        let sync_end = sync_start + parts[SYNC] * self.scale;
        let aligned = sync_start.is_multiple_of(step) && sync_end.is_multiple_of(step);
        (aligned && parts.iter().sum::<u64>() == blank)
            .then_some([active, sync_start, sync_end, total])
    }
}
