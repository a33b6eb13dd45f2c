//! `drm-modes show`

use std::fmt::Debug;
use std::time::Duration;

use drm_modes::{Options, check, tv_modes, typical_row};
use paneld_panels::{Catalog, Interval, Power, Profile, printable};
use serde_json::{Value, json};

use crate::list::Summary;
use crate::output::{self, Output, number, table};
use crate::solve::Described;
use crate::{Outcome, Panel, sequence};

/// Show a panel's limits, TV modes, power sequence and assumed values
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  drm-modes show t550qvd02.0
  drm-modes show T320HVN01.2 --toml > my-panel.toml")]
pub struct Args {
    #[command(flatten)]
    panel: Panel,
    /// Print the profile itself, to start another from
    #[arg(long, conflicts_with = "json")]
    toml: bool,
}

impl Args {
    pub fn run(self, output: Output) -> Outcome {
        let document = Catalog::system().find(&self.panel.panel)?;
        let profile = Profile::parse(&document)?;
        if self.toml {
            return output::write(document.text().as_bytes());
        }
        let modes: Vec<_> =
            tv_modes(&profile, &Options::default()).into_iter().map(Described::new).collect();
        output.result(&as_json(&profile, &modes)?, || as_text(&profile, &modes))
    }
}

/// Each interval's name, its key in the profile, and its limits.
fn intervals(power: &Power) -> Vec<(String, String, Interval)> {
    let fixed = [
        ("vdd_rise", Some(power.vdd_rise)),
        ("vdd_to_pins", Some(power.vdd_to_pins)),
        ("vdd_to_htpdn", power.vdd_to_htpdn),
        ("vdd_to_signal", Some(power.vdd_to_signal)),
        ("vdd_to_i2c", Some(power.vdd_to_i2c)),
        ("pins_to_backlight", Some(power.pins_to_backlight)),
        ("signal_to_backlight", Some(power.signal_to_backlight)),
        ("backlight_off_to_signal_off", Some(power.backlight_off_to_signal_off)),
        ("signal_off_to_vdd_off", Some(power.signal_off_to_vdd_off)),
        ("pins_off_to_vdd_off", Some(power.pins_off_to_vdd_off)),
        ("off_time", Some(power.off_time)),
        ("vdd_fall", Some(power.vdd_fall)),
    ]
    .into_iter()
    .filter_map(|(name, interval)| Some((name.into(), format!("power.{name}"), interval?)));
    let auxiliaries = power.auxiliaries();
    let further = auxiliaries.iter().flat_map(|each| {
        each.gaps().map(|(gap, limits)| (each.interval_name(gap), each.profile_key(gap), limits))
    });
    fixed.chain(further).collect()
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// The polarities and the mapping that the profile states.
fn signals(profile: &Profile) -> impl Iterator<Item = (&'static str, String)> {
    let link = &profile.link;
    let word = |value: &dyn Debug| format!("{value:?}").to_lowercase();
    let levels = [
        ("hsync_active", link.hsync_active),
        ("vsync_active", link.vsync_active),
        ("de_active", link.de_active),
    ];
    let others = [
        ("sample_edge", link.sample_edge.map(|edge| word(&edge))),
        ("mapping", link.mapping.map(|mapping| word(&mapping))),
    ];
    let all =
        levels.map(|(key, level)| (key, level.map(|level| word(&level)))).into_iter().chain(others);
    all.filter_map(|(key, value)| Some((key, value?)))
}

fn as_json(profile: &Profile, modes: &[Described]) -> serde_json::Result<Value> {
    let power = profile.power.iter().flat_map(intervals).map(|(name, key, interval)| {
        json!({
            "name": name,
            "min_ms": milliseconds(interval.min),
            "aim_ms": interval.aim.map(milliseconds),
            "max_ms": interval.max.map(milliseconds),
            "assumed": profile.is_assumed(&key),
        })
    });
    let sources = profile
        .provenance
        .iter()
        .map(|note| json!({ "key": note.key, "source": note.source, "assumed": note.assumed }));
    let mut panel = serde_json::to_value(Summary::of(profile))?;
    panel["size_mm"] = json!(profile.size.as_ref().map(|size| [size.width_mm, size.height_mm]));
    panel["signals"] =
        signals(profile).map(|(key, value)| (key.to_owned(), json!(value))).collect();
    panel["limits"] = json!(check(profile, &typical_row(profile)).limits());
    panel["modes"] = json!(modes);
    panel["power"] = power.collect();
    panel["sources"] = sources.collect();
    Ok(panel)
}

fn as_text(profile: &Profile, modes: &[Described]) -> String {
    let Profile { vendor, model, link, timing, .. } = profile;
    let size = profile.size.as_ref().map(|size| {
        let mark = if profile.is_assumed("size") { " (assumed)" } else { "" };
        format!(", {} x {} mm{mark}", size.width_mm, size.height_mm)
    });
    let title = format!(
        "{vendor} {model}: {}x{}{}, {} x{}, {} bits a colour\n",
        timing.h_active * link.lanes,
        timing.v_active,
        size.unwrap_or_default(),
        link.kind,
        link.lanes,
        link.bits
    );
    let signals: Vec<_> = signals(profile).map(|(key, value)| format!("{key} {value}")).collect();
    let title = if signals.is_empty() { title } else { format!("{title}{}\n", signals.join(", ")) };
    let mut mode_rows = vec![["RATE", "MODELINE"].map(String::from)];
    mode_rows.extend(
        modes.iter().map(|mode| [format!("{} Hz", number(mode.refresh_hz)), mode.modeline.clone()]),
    );
    let mut sections = vec![title, limit_table(profile), table(&mode_rows)];
    sections.extend(profile.power.as_ref().map(|power| power_table(profile, power)));
    sections.extend(profile.power.as_ref().map(|power| sequence::draw(profile, power)));
    let mut assumed = vec![["ASSUMED", "WHY"].map(String::from)];
    assumed.extend(profile.assumptions().map(|(key, why)| [key, why].map(printable)));
    sections.extend((assumed.len() > 1).then(|| table(&assumed)));
    sections.join("\n")
}

/// The datasheet's section for a table, and whether it is assumed.
pub fn origin(profile: &Profile, key: &str) -> String {
    let note = profile.provenance.iter().find(|note| note.key == key);
    let source = note.and_then(|note| note.source.as_deref()).map(printable);
    let mark = profile.is_assumed(key).then(|| "(assumed)".to_owned());
    source.into_iter().chain(mark).collect::<Vec<_>>().join(" ")
}

fn limit_table(profile: &Profile) -> String {
    let mut rows = vec![["LIMIT", "TYPICAL", "ALLOWED", "SOURCE"].map(String::from)];
    for limit in check(profile, &typical_row(profile)).limits() {
        let allowed = match limit.key {
            "timing.refresh_hz" => Summary::of(profile).bands(),
            _ => crate::check::range(limit),
        };
        let verdict = if limit.ok { "" } else { " (illegal)" };
        let source = origin(profile, limit.key.split('.').next().unwrap_or_default());
        rows.push([limit.name.into(), number(limit.value) + verdict, allowed, source]);
    }
    table(&rows)
}

fn power_table(profile: &Profile, power: &Power) -> String {
    let shown = |time: Option<Duration>| {
        time.map_or("-".into(), |time| format!("{} ms", number(milliseconds(time))))
    };
    let mut rows = vec![["INTERVAL", "MIN", "AIM", "MAX", "SOURCE"].map(String::from)];
    for (name, key, interval) in intervals(power) {
        let source = origin(profile, &key);
        if interval != Interval::default() || !source.is_empty() {
            let [min, aim, max] = [Some(interval.min), interval.aim, interval.max].map(shown);
            rows.push([name, min, aim, max, source]);
        }
    }
    table(&rows)
}
