//! The rows of a line or of a frame, and what follows from them.

use super::meaning::{Direction, Part, Quantity};
use super::measure::{Measured, name, only};
use super::rows::TextRow;
use crate::import::contradictions::port_factor;
use crate::import::draft::{Axis, Row};
use crate::import::report::{Report, Result};

pub(super) struct AxisRows {
    direction: Direction,
    total: Option<Measured>,
    active: Option<Row>,
    blank: Option<Measured>,
    front: Option<Measured>,
    sync: Option<Measured>,
    back: Option<Measured>,
}

fn typical(row: Option<Measured>) -> Option<Row> {
    row?.typical()
}

/// `row` less `part`, at no point below 0.
fn less(row: Row, part: u64) -> Row {
    let [min, typ, max] = row.figures().map(|figure| figure.saturating_sub(part));
    Row { min, typ, max, ..row }
}

impl AxisRows {
    pub fn read(rows: &[TextRow], direction: Direction, report: &mut Report) -> Result<Self> {
        let mut get = |part| only(rows, Quantity::Count(Some(direction), part), report);
        Ok(Self {
            direction,
            total: get(Part::Total)?,
            active: typical(get(Part::Active)?),
            blank: get(Part::Blank)?,
            front: get(Part::FrontPorch)?,
            sync: get(Part::Sync)?,
            back: get(Part::BackPorch)?,
        })
    }

    fn name(&self, part: Part) -> String {
        name(Quantity::Count(Some(self.direction), part))
    }

    /// Whether "blanking" is only the sync and the back porch. A front porch that makes up the
    /// total shows that, and so does a blanking that can never reach it.
    fn blank_is_lead_in(&self) -> bool {
        let Some(blank) = typical(self.blank) else { return false };
        let left = typical(self.total)
            .zip(self.active)
            .map(|(total, active)| total.typ.saturating_sub(active.typ));
        match (typical(self.front), left) {
            (Some(front), Some(left)) => front.typ > 0 && blank.typ + front.typ == left,
            (Some(front), None) => self.back.is_none() && front.typ >= blank.typ,
            (None, Some(left)) => {
                let is_one_ports = self.direction == Direction::Horizontal
                    && port_factor(left as f64, blank.typ as f64).is_some();
                blank.min == blank.max && blank.typ < left && self.back.is_none() && !is_one_ports
            }
            (None, None) => false,
        }
    }

    fn blanking(&self) -> Option<Row> {
        let [blank, front, sync, back] =
            [self.blank, self.front, self.sync, self.back].map(typical);
        match blank {
            Some(blank) if self.blank_is_lead_in() => front.map(|front| front.plus(blank)),
            Some(blank) => Some(blank),
            None => Some(front?.plus(sync?).plus(back?)),
        }
    }

    fn summed(&self) -> Option<Row> {
        Some(Row::fixed(self.active?.typ, None).plus(self.blanking()?))
    }

    pub fn typical_total(&self) -> Option<f64> {
        typical(self.total).or(self.summed()).map(|row| row.typ as f64)
    }

    /// `by_rates` is the total that the clock and rates give, and `pixels` the panel's resolution.
    pub fn finish(
        mut self,
        by_rates: Option<u64>,
        pixels: Option<u64>,
        missing: &mut Vec<String>,
        report: &mut Report,
    ) -> Result<Option<Axis>> {
        let (total_name, active_name) = (self.name(Part::Total), self.name(Part::Active));
        self.active = self.active.or_else(|| self.derived_active(pixels, report));
        let total = match (self.total, self.summed(), by_rates) {
            (Some(total), summed, _) => {
                Some(total.complete(&total_name, summed.map(|row| row.typ).or(by_rates), report)?)
            }
            (None, Some(summed), _) => Some(summed),
            (None, None, by_rates) => by_rates.map(|total| {
                report
                    .assume("timing", format!("{total_name} follows from the clock and the rates"));
                Row::fixed(total, self.active.and_then(|row| row.line))
            }),
        };
        missing.extend(total.is_none().then_some(total_name));
        missing.extend(self.active.is_none().then_some(active_name));
        let (Some(total), Some(active)) = (total, self.active) else { return Ok(None) };
        let left = less(total, active.typ);
        let blank = self.blank.filter(|_| !self.blank_is_lead_in());
        let blank = blank.map(|Measured { figures: [min, typ, max], line }| {
            let typ = typ.unwrap_or(left.typ.max(min.unwrap_or(0)).min(max.unwrap_or(u64::MAX)));
            let (min, max) = (min.unwrap_or(left.min.min(typ)), max.unwrap_or(left.max.max(typ)));
            Row { min, typ, max, line: Some(line) }
        });
        Ok(Some(Axis { active, total, blank, porches: self.porches(left.typ, report) }))
    }

    fn derived_active(&self, pixels: Option<u64>, report: &mut Report) -> Option<Row> {
        let (name, total) = (self.name(Part::Active), typical(self.total));
        if let Some((total, blanking)) = total.zip(self.blanking()) {
            report.assume("timing", format!("{name} is the total less the blanking"));
            return Some(Row::fixed(total.typ.checked_sub(blanking.typ)?, total.line));
        }
        // A table may count one lane's share of the line.
        let most = if self.direction == Direction::Horizontal { 5 } else { 0 };
        let shares = (0..=most).filter_map(|halvings| {
            pixels.filter(|n| n % (1 << halvings) == 0).map(|n| n >> halvings)
        });
        let active =
            shares.into_iter().find(|share| total.is_none_or(|total| *share < total.typ))?;
        report.assume("timing", format!("{name} follows from the resolution"));
        Some(Row::fixed(active, total.and_then(|total| total.line)))
    }

    /// Front porch, sync and back porch, where the rows tell how `blanking` is split.
    fn porches(&self, blanking: u64, report: &mut Report) -> Option<[Row; 3]> {
        let lead_in = self.blank.filter(|_| self.blank_is_lead_in());
        let [front, sync, back] = [self.front, self.sync, lead_in.or(self.back)].map(typical);
        let front = front.or_else(|| {
            let row = typical(lead_in)?;
            let text = format!(
                "{} is {}, but the total leaves {blanking}; the rest is taken for the front porch",
                self.name(Part::Blank),
                row.typ
            );
            report.warn(row.line, text);
            Some(Row::fixed(blanking.checked_sub(row.typ)?, row.line))
        });
        let rest =
            |a: Row, b: Row| blanking.checked_sub(a.typ + b.typ).map(|n| Row::fixed(n, a.line));
        let parts = match (front, sync, back) {
            (Some(front), _, Some(back)) if front.typ + back.typ == blanking && back.typ > 1 => {
                let which =
                    self.name(if lead_in.is_some() { Part::Blank } else { Part::BackPorch });
                report.assume("timing", format!("{which} is the sync and the back porch together"));
                let sync = sync
                    .filter(|sync| sync.typ < back.typ)
                    .map_or_else(|| self.guess_sync(back.typ, report), |s| s.typ);
                Some([front, Row::fixed(sync, back.line), less(back, sync)])
            }
            (Some(front), Some(sync), Some(back)) => Some([front, sync, back]),
            (None, Some(sync), Some(back)) => rest(sync, back).map(|front| [front, sync, back]),
            (Some(front), None, Some(back)) => rest(front, back).map(|sync| [front, sync, back]),
            (Some(front), Some(sync), None) => rest(front, sync).map(|back| [front, sync, back]),
            _ => None,
        };
        let sum = parts.map(|parts| parts.iter().map(|part| part.typ).sum::<u64>());
        if sum == Some(blanking) {
            if [front, sync, back].contains(&None) && lead_in.is_none() {
                report.assume("timing", "a porch or sync that has no row is what the others leave");
            }
            return parts;
        }
        let total = self.name(Part::Total);
        let text = match sum {
            Some(sum) => format!(
                "the porches and sync add up to {sum}, but {total} leaves {blanking}; they are ignored"
            ),
            None => format!(
                "this row is not used: the table does not tell how the blanking of {total} is split"
            ),
        };
        let rows = [self.front, self.sync, self.back].into_iter().flatten();
        rows.take(if sum.is_some() { 1 } else { 3 })
            .for_each(|row| report.warn(Some(row.line), &text));
        None
    }

    /// Only the sum of sync and back porch places the picture, so any width within limits will do.
    fn guess_sync(&self, lead_in: u64, report: &mut Report) -> u64 {
        let [min, _, max] = self.sync.map_or([None; 3], |row| row.figures);
        report.assume(
            "timing",
            format!("{} has no typical value, so one is chosen", self.name(Part::Sync)),
        );
        (lead_in / 4).min(max.unwrap_or(u64::MAX)).max(min.unwrap_or(1)).clamp(1, lead_in - 1)
    }
}
