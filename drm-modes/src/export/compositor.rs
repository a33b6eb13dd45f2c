//! Parts of `weston.ini` and `xorg.conf`.

use paneld_panels::Profile;

use super::{ExportError, ExportOptions, title};
use crate::Mode;

fn connector<'a>(
    options: &'a ExportOptions,
    notes: &mut Vec<String>,
) -> Result<&'a str, ExportError> {
    let Some(name) = options.connector.as_deref() else {
        notes.push("the output is assumed to be LVDS-1; --connector names another".into());
        return Ok("LVDS-1");
    };
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
        let cause = format!("\"{name}\" is not the name of a connector");
        return Err(ExportError { cause, remedy: "give one such as LVDS-1, from /sys/class/drm" });
    }
    Ok(name)
}

pub(super) fn weston(
    profile: &Profile,
    mode: &Mode,
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<String, ExportError> {
    let (title, connector) = (title(profile, mode), connector(options, notes)?);
    let modeline = mode.to_string();
    let (_, figures) = modeline.split_once(' ').unwrap_or_default();
    let (clock, flags) = (weston_clock(mode.clock_khz)?, profile.link.sync_flags());
    Ok(format!(
        "# {title}\n\
         [core]\n\
         # Otherwise Weston stops the signal after five minutes, with the panel powered.\n\
         idle-time=0\n\n\
         [output]\n\
         name={connector}\n\
         mode={clock} {figures} {flags}\n"
    ))
}

/// Weston multiplies a `float` by 1000 and truncates, which would lose 1 kHz from some clocks.
fn weston_clock(khz: u32) -> Result<String, ExportError> {
    let exact = format!("{}.{:03}", khz / 1000, khz % 1000);
    let survives =
        |text: &String| text.parse::<f32>().is_ok_and(|mhz| (mhz * 1000.0) as u32 == khz);
    ["", "2", "4"].into_iter().map(|digit| format!("{exact}{digit}")).find(survives).ok_or_else(
        || {
            let cause = format!("Weston cannot read a clock of {exact} MHz exactly");
            ExportError { cause, remedy: "export an EDID, and leave the mode to it" }
        },
    )
}

pub(super) fn xorg(
    profile: &Profile,
    modes: &[Mode],
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<String, ExportError> {
    // xorg.conf has no way to escape a quote.
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "'"));
    let mut entries = vec![
        format!("Identifier {}", quoted(connector(options, notes)?)),
        format!("VendorName {}", quoted(&profile.vendor)),
        format!("ModelName {}", quoted(&profile.model)),
    ];
    if let Some(size) = &profile.size {
        entries.push(format!("DisplaySize {:.0} {:.0}", size.width_mm, size.height_mm));
    }
    // Without these, X rejects modes outside its own narrow defaults.
    let span = |rate: fn(&Mode) -> f64| {
        let min = modes.iter().map(rate).fold(f64::MAX, f64::min);
        format!("{}-{}", min.floor(), modes.iter().map(rate).fold(0.0, f64::max).ceil())
    };
    entries.push(format!("HorizSync {}", span(|m| f64::from(m.clock_khz) / f64::from(m.htotal))));
    entries.push(format!("VertRefresh {}", span(Mode::refresh_hz)));
    let mut names = Vec::new();
    for mode in modes {
        let mut name = format!("{}x{}_{:.2}", mode.hdisplay, mode.vdisplay, mode.refresh_hz());
        if names.contains(&name) {
            name = format!("{name}_{}", names.len());
        }
        entries.push(format!("Modeline \"{name}\" {mode} {}", profile.link.sync_flags()));
        names.push(name);
    }
    entries.push(format!(r#"Option "PreferredMode" "{}""#, names[0]));
    entries.push(r#"Option "DefaultModes" "false""#.into());
    entries.push(r#"Option "DPMS" "false""#.into());
    let (title, entries) = (title(profile, &modes[0]), entries.join("\n    "));
    Ok(format!("# {title}\nSection \"Monitor\"\n    {entries}\nEndSection\n"))
}
