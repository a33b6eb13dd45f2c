//! Settings that are valid, but looser than the profile or probably not what was meant.

use std::time::Duration;

use humantime::format_duration;
use paneld_panels::Profile;

use super::{DEFAULT_INHIBIT_LIMIT, HeatSettings, Measures, Settings, max_grace};

/// A config key, and the rest of a sentence that begins with it.
type Warning = (&'static str, String);

impl Settings {
    /// Each key that asks less of paneld than the profile does, with the rest of a sentence that
    /// begins with the key. Where the profile gives no figure, there is nothing to compare.
    pub fn looser_than(&self, profile: &Profile) -> Vec<Warning> {
        let mut warnings = self.sticking_warnings(profile);
        warnings.extend(self.heat.iter().flat_map(|heat| heat_warnings(heat, profile)));
        warnings
    }

    /// Settings that may not do what their author meant.
    pub fn remarks(&self, profile: &Profile) -> Vec<String> {
        let whole_days = self.rest.iter().filter_map(|window| window.when().equal_times());
        let mut remarks: Vec<_> = whole_days
            .map(|time| {
                format!(
                    "care.rest from {0} to {0} lasts 24 hours, so the panel rests all day; \
                     for a shorter rest, write another `to`",
                    time.strftime("%H:%M")
                )
            })
            .collect();
        let longest = max_grace(self.static_limit_for(profile));
        if self.grace.is_some_and(|grace| grace > longest) {
            remarks.push(format!(
                "care.grace is cut to {}: it comes out of the still-picture limit, \
                 and may take half of that",
                in_days(longest)
            ));
        }
        remarks
    }

    fn sticking_warnings(&self, profile: &Profile) -> Vec<Warning> {
        let Some(rated) = &profile.care else { return Vec::new() };
        let (model, limit) = (&profile.model, format_duration(rated.static_limit));
        let allowed = format!("{model} allows a still picture for only {limit}");
        let mut warnings = Vec::new();
        if let Some(time) = self.static_limit.filter(|time| *time > rated.static_limit) {
            let text = format!("is {}, but {allowed}; lower it, or leave it out", in_days(time));
            warnings.push(("care.static_limit", text));
        }
        for (key, time, needed, purpose) in [
            ("care.refresh", self.refresh, Some(rated.refresh), "of moving picture"),
            ("care.ageing", self.ageing, rated.ageing, "of ageing"),
        ] {
            if let Some((time, needed)) = time.zip(needed).filter(|(time, needed)| time < needed) {
                let (time, needed) = (format_duration(time), format_duration(needed));
                let text = format!(
                    "is {time}, but {model} needs {needed} {purpose}; raise it, or leave it out"
                );
                warnings.push((key, text));
            }
        }
        if let Some(time) = self.inhibit_limit.filter(|time| *time > DEFAULT_INHIBIT_LIMIT) {
            let text = format!(
                "lets a client put off a refresh for {}, but {allowed}; lower it, or leave it out",
                in_days(time)
            );
            warnings.push(("care.inhibit_limit", text));
        }
        if self.report_only {
            let text =
                format!("turns refreshes off, but {allowed}; the UI must move the picture in time");
            warnings.push(("care.report_only", text));
        }
        warnings
    }
}

fn heat_warnings(heat: &HeatSettings, profile: &Profile) -> Vec<Warning> {
    let Some(rated) = &profile.temperature else { return Vec::new() };
    let (rating, place) = match heat.measures {
        Measures::Ambient => (rated.ambient_c.max, "ambient"),
        Measures::Surface => (rated.surface_max_c, "at its surface"),
    };
    let warning = |(key, celsius): (&'static str, Option<f64>)| {
        let celsius = celsius.filter(|celsius| *celsius > rating)?;
        let text = format!(
            "is {celsius} °C, but {} is rated for {rating} °C {place}; lower it, or leave it out",
            profile.model
        );
        Some((key, text))
    };
    let limits = [("care.heat.dim_c", heat.dim_c), ("care.heat.off_c", heat.off_c)];
    let cold = heat.cold_c.filter(|celsius| *celsius < rated.ambient_c.min).map(|celsius| {
        let (model, rating) = (&profile.model, rated.ambient_c.min);
        let text = format!(
            "is {celsius} °C, but {model} is rated from {rating} °C; raise it, or leave it out"
        );
        ("care.heat.cold_c", text)
    });
    limits.into_iter().filter_map(warning).chain(cold).collect()
}

/// `humantime` would write 365 days as 11 months, 30 days, 3 hours and so on.
fn in_days(time: Duration) -> String {
    const DAY: u64 = 24 * 3600;
    let days = time.as_secs() / DAY;
    let rest = time - Duration::from_secs(days * DAY);
    match days {
        0 => format_duration(time).to_string(),
        _ if rest.is_zero() => format!("{days}d"),
        _ => format!("{days}d {}", format_duration(rest)),
    }
}
