//! The datasheet's timing table. Horizontal figures and the clock are per lane.

use std::fmt::Display;

use serde::de::{Error, IntoDeserializer};
use serde::{Deserialize, Deserializer};

use crate::Mistake;

/// A row with a minimum, a typical value and a maximum.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Triple<T> {
    pub min: T,
    pub typ: T,
    pub max: T,
}

/// An inclusive range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bounds<T> {
    pub min: T,
    pub max: T,
}

/// Frequencies are whole numbers of a small unit, so that comparing with a limit is exact.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    pub h_active: u32,
    pub v_active: u32,
    pub h_total: Triple<u32>,
    pub v_total: Triple<u32>,
    #[serde(rename = "clock_mhz", deserialize_with = "megahertz")]
    pub clock_hz: Triple<u64>,
    pub h_blank: Option<Triple<u32>>,
    pub v_blank: Option<Triple<u32>>,
    h_front_porch: Option<Triple<u32>>,
    h_sync: Option<Triple<u32>>,
    h_back_porch: Option<Triple<u32>>,
    v_front_porch: Option<Triple<u32>>,
    v_sync: Option<Triple<u32>>,
    v_back_porch: Option<Triple<u32>>,
    /// Ascending bands that do not overlap. Empty when the datasheet sets no limit.
    #[serde(default, rename = "refresh_hz", deserialize_with = "bands")]
    pub refresh_millihertz: Vec<Bounds<u64>>,
    #[serde(default, rename = "line_khz", deserialize_with = "thousandths")]
    pub line_hz: Option<Bounds<u64>>,
}

impl Timing {
    /// The totals that satisfy both the total row and the blanking row.
    pub fn h_total_allowed(&self) -> Bounds<u32> {
        allowed_totals(self.h_active, self.h_total, self.h_blank)
    }

    /// The totals that satisfy both the total row and the blanking row.
    pub fn v_total_allowed(&self) -> Bounds<u32> {
        allowed_totals(self.v_active, self.v_total, self.v_blank)
    }

    /// Front porch, sync and back porch, where the profile says how to split the blanking.
    pub fn h_porches(&self) -> Option<[Triple<u32>; 3]> {
        Some([self.h_front_porch?, self.h_sync?, self.h_back_porch?])
    }

    /// Front porch, sync and back porch, where the profile says how to split the blanking.
    pub fn v_porches(&self) -> Option<[Triple<u32>; 3]> {
        Some([self.v_front_porch?, self.v_sync?, self.v_back_porch?])
    }

    pub(crate) fn validate(&self, lanes: u32) -> Result<(), Mistake> {
        validate_porches("h", [self.h_front_porch, self.h_sync, self.h_back_porch])?;
        validate_porches("v", [self.v_front_porch, self.v_sync, self.v_back_porch])?;
        validate_axis("h", self.h_active, self.h_total, self.h_blank, lanes)?;
        validate_axis("v", self.v_active, self.v_total, self.v_blank, 1)?;
        if self.clock_hz.max * u64::from(lanes) / 1000 > i32::MAX as u64 {
            let cause = "the clock of all lanes together is more than DRM can hold";
            return Err(Mistake::new(
                "timing.clock_mhz",
                cause,
                "give the clock of one lane in MHz",
            ));
        }
        Ok(())
    }
}

fn allowed_totals(active: u32, total: Triple<u32>, blank: Option<Triple<u32>>) -> Bounds<u32> {
    let (least, most) = blank.map_or((0, u32::MAX), |blank| (blank.min, blank.max));
    Bounds {
        min: total.min.max(active.saturating_add(least)),
        max: total.max.min(active.saturating_add(most)),
    }
}

fn validate_porches(axis: &str, rows: [Option<Triple<u32>>; 3]) -> Result<(), Mistake> {
    let keys = ["front_porch", "sync", "back_porch"].map(|part| format!("{axis}_{part}"));
    match (rows.iter().position(Option::is_some), rows.iter().position(Option::is_none)) {
        (Some(given), Some(absent)) => Err(Mistake::new(
            format!("timing.{}", keys[given]),
            format!("is given without {}", keys[absent]),
            "give the front porch, the sync and the back porch, or none of them",
        )),
        _ => Ok(()),
    }
}

fn validate_axis(
    axis: &str,
    active: u32,
    total: Triple<u32>,
    blank: Option<Triple<u32>>,
    lanes: u32,
) -> Result<(), Mistake> {
    let wrong = |row: &str, cause: String, remedy: &str| {
        Err(Mistake::new(format!("timing.{axis}_{row}"), cause, remedy))
    };
    let per_lane = "copy the row from the datasheet; horizontal figures are for one lane";
    if active == 0 {
        return wrong("active", "must be above 0".into(), per_lane);
    }
    if total.min < active {
        let cause = format!("the minimum {} is below {axis}_active, {active}", total.min);
        return wrong("total", cause, per_lane);
    }
    if u64::from(total.max) * u64::from(lanes) > u64::from(u16::MAX) {
        let cause = format!("{} on {lanes} lane(s) is more than DRM's limit of 65535", total.max);
        return wrong("total", cause, per_lane);
    }
    let allowed = allowed_totals(active, total, blank);
    if allowed.min > allowed.max {
        let cause = format!(
            "no blanking in this range gives a total of {}–{} with {active} active",
            total.min, total.max
        );
        return wrong("blank", cause, per_lane);
    }
    Ok(())
}

fn ordered<'de, T, D, const N: usize>(deserializer: D, shape: &str) -> Result<[T; N], D::Error>
where
    T: Deserialize<'de> + PartialOrd + Display,
    D: Deserializer<'de>,
{
    let row: [T; N] = Vec::deserialize(deserializer)?.try_into().map_err(|row: Vec<T>| {
        Error::custom(format!("has {} numbers, expected {shape}", row.len()))
    })?;
    let name = |index: usize| match index {
        0 => "minimum",
        last if last == N - 1 => "maximum",
        _ => "typical value",
    };
    for (low, high) in [(0, N - 1), (0, 1), (N - 2, N - 1)] {
        if row[low] > row[high] {
            return Err(Error::custom(format!(
                "the {} {} is above the {} {}, expected {shape} in rising order",
                name(low),
                row[low],
                name(high),
                row[high]
            )));
        }
    }
    Ok(row)
}

impl<'de, T: Deserialize<'de> + PartialOrd + Display> Deserialize<'de> for Triple<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ordered(deserializer, "[min, typ, max]").map(|[min, typ, max]| Self { min, typ, max })
    }
}

impl<'de, T: Deserialize<'de> + PartialOrd + Display> Deserialize<'de> for Bounds<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ordered(deserializer, "[min, max]").map(|[min, max]| Self { min, max })
    }
}

fn scaled<E: Error>(value: f64, scale: f64) -> Result<u64, E> {
    if (0.001..=1e6).contains(&value) {
        Ok((value * scale).round() as u64)
    } else {
        Err(E::custom(format!(
            "{value} is out of range, expected a number from 0.001 to 1000000 in the key's unit"
        )))
    }
}

fn scaled_bounds<E: Error>(bounds: Bounds<f64>) -> Result<Bounds<u64>, E> {
    Ok(Bounds { min: scaled(bounds.min, 1e3)?, max: scaled(bounds.max, 1e3)? })
}

fn megahertz<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Triple<u64>, D::Error> {
    let Triple { min, typ, max } = Triple::deserialize(deserializer)?;
    Ok(Triple { min: scaled(min, 1e6)?, typ: scaled(typ, 1e6)?, max: scaled(max, 1e6)? })
}

pub(crate) fn thousandths<'de, D>(deserializer: D) -> Result<Option<Bounds<u64>>, D::Error>
where
    D: Deserializer<'de>,
{
    scaled_bounds(Bounds::deserialize(deserializer)?).map(Some)
}

fn bands<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Bounds<u64>>, D::Error> {
    const MOST_BANDS: usize = 16;
    let rows = Vec::<Vec<f64>>::deserialize(deserializer)?;
    // [50, 60] may mean two rates, so it is not taken for all that lie between.
    if rows.iter().any(|row| row.len() == 1) {
        return Err(Error::custom(
            "has a lone number, expected a list of [min, max] bands, such as [[47, 63]] or \
             [[50, 50], [60, 60]]",
        ));
    }
    let band = |row: Vec<f64>| Bounds::<f64>::deserialize(row.into_deserializer());
    let typed = rows.into_iter().map(band).collect::<Result<Vec<_>, D::Error>>()?;
    if !(1..=MOST_BANDS).contains(&typed.len()) {
        return Err(Error::custom(format!(
            "has {} bands, expected 1 to {MOST_BANDS}, such as [[47, 63]]",
            typed.len()
        )));
    }
    let mut bands = typed.into_iter().map(scaled_bounds).collect::<Result<Vec<_>, D::Error>>()?;
    bands.sort_unstable_by_key(|band| band.min);
    bands.dedup_by(|next, kept| {
        let overlaps = next.min <= kept.max;
        if overlaps {
            kept.max = kept.max.max(next.max);
        }
        overlaps
    });
    Ok(bands)
}
