//! The totals that a profile and an alignment leave on one axis, or the edit that would leave one.

use paneld_panels::{Bounds, Profile, Triple};

use super::blanking;
use super::ranges::Steps;
use crate::fraction::greatest_common_divisor;

/// Why there is no legal mode at any rate.
#[derive(Debug)]
pub(super) struct NoMode {
    pub reason: String,
    pub remedy: Option<String>,
}

impl From<String> for NoMode {
    fn from(reason: String) -> Self {
        Self { reason, remedy: None }
    }
}

/// One axis of the timing table. Its rows are per lane.
pub(super) struct Axis {
    name: &'static str,
    /// How the axis's keys begin.
    prefix: char,
    lanes: u64,
    active: u64,
    total: Triple<u32>,
    blank: Option<Triple<u32>>,
    allowed: Bounds<u32>,
    porches: Option<[Triple<u32>; 3]>,
}

impl Axis {
    pub fn horizontal(Profile { timing, link, .. }: &Profile) -> Self {
        Self {
            name: "horizontal",
            prefix: 'h',
            lanes: link.lanes.into(),
            active: timing.h_active.into(),
            total: timing.h_total,
            blank: timing.h_blank,
            allowed: timing.h_total_allowed(),
            porches: timing.h_porches(),
        }
    }

    pub fn vertical(Profile { timing, .. }: &Profile) -> Self {
        Self {
            name: "vertical",
            prefix: 'v',
            lanes: 1,
            active: timing.v_active.into(),
            total: timing.v_total,
            blank: timing.v_blank,
            allowed: timing.v_total_allowed(),
            porches: timing.v_porches(),
        }
    }

    /// The legal totals over all lanes that are multiples of `align`.
    pub fn totals(&self, align: u32) -> Result<Steps, NoMode> {
        let align = u64::from(align.max(1));
        let step = self.lanes * align / greatest_common_divisor(self.lanes, align);
        let [min, max] = [self.allowed.min, self.allowed.max].map(|n| u64::from(n) * self.lanes);
        let least = self.least_total(step);
        let lack = match Steps::new(min, max, step).map(|aligned| aligned.within(least, max)) {
            Some(Some(totals)) => return Ok(totals),
            Some(None) => format!("leaves room for two porches and a sync, in steps of {step}"),
            None => format!("is a multiple of {step}"),
        };
        Err(NoMode {
            reason: format!("no {} total from {min} to {max} {lack}", self.name),
            remedy: Steps::new(least, u16::MAX.into(), step).map(|all| self.remedy(all, min, max)),
        })
    }

    /// The smallest total with room for two porches and a sync. A profile's own split may need
    /// less, since some panels have a porch of zero, but only where no alignment overrules it.
    fn least_total(&self, step: u64) -> u64 {
        let usual = blanking::least_total(self.active * self.lanes, step);
        match self.porches.map(|rows| rows.map(|row| u64::from(row.typ))) {
            Some([front, sync, back]) if sync > 0 && step == self.lanes => {
                usual.min((self.active + front + sync + back) * self.lanes)
            }
            _ => usual,
        }
    }

    /// Names those of `aligned` that are nearest the range, and the rows that would admit them.
    fn remedy(&self, aligned: Steps, min: u64, max: u64) -> String {
        let below = aligned.within(0, min).map(|totals| totals.max);
        let above = aligned.within(max, aligned.max).map(|totals| totals.min);
        let (low, high) = match (below, above) {
            (Some(low), Some(high)) if min - low == high - max => (low, high),
            (Some(low), Some(high)) if min - low > high - max => (high, high),
            (Some(low), _) => (low, low),
            (None, _) => (above.unwrap_or(aligned.min), above.unwrap_or(aligned.min)),
        };
        let edit = |(row, old, less): (&str, Option<Triple<u32>>, u64)| {
            let old = old.map(|row| [row.min, row.typ, row.max].map(u64::from))?;
            let [low, high] = [low, high].map(|total| total / self.lanes - less);
            let new = [old[0].min(low), old[1], old[2].max(high)];
            (new != old).then(|| format!("{}_{row} = {new:?}", self.prefix))
        };
        let rows = [("total", Some(self.total), 0), ("blank", self.blank, self.active)];
        let edits = rows.into_iter().filter_map(edit).collect::<Vec<_>>().join(" and ");
        let (nearest, them) = match low == high {
            true => (format!("total is {low}"), "it"),
            false => (format!("totals are {low} and {high}"), "them"),
        };
        format!(
            "the nearest aligned {nearest}; if the panel allows {them}, \
             write {edits} in the profile's [timing]"
        )
    }
}
