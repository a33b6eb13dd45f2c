//! `dpi_timings` and `hdmi_timings` in a Raspberry Pi's `config.txt`.

use paneld_panels::{Level, LinkKind};

use super::choice::{Choice, pick};
use super::draft::{Band, Draft, Row};
use super::ini::Section;
use super::report::{Report, Result};
use super::settings::Setting;

/// `None` if there are no timings.
pub(super) fn read(
    sections: &[Section],
    wanted: Option<&str>,
    report: &mut Report,
) -> Result<Option<Draft>> {
    let is_timings =
        |name: &str| name.starts_with("dpi_timings") || name.starts_with("hdmi_timings");
    let mut choices = Vec::new();
    for section in sections {
        for timings in section.settings.iter().filter(|setting| is_timings(&setting.name)) {
            let (summary, line) = (timings.text.clone(), timings.line.unwrap_or(0));
            let choice = Choice::new(&timings.name, summary, line, (timings, section));
            choices
                .push(Choice { aliases: vec![section.name.chars().take(100).collect()], ..choice });
        }
    }
    if choices.is_empty() {
        return Ok(None);
    }
    let (timings, own) = pick(choices, "mode", wanted, report)?;
    let mut draft = draft_of(timings, report)?;
    // Lines before the first filter, and under [all], apply to every board.
    let general = sections.iter().filter(|section| ["panel", "all"].contains(&section.name));
    let settings = general.chain([own]).flat_map(|section| &section.settings);
    let last = |name: &str| settings.clone().rfind(|setting| setting.name == name);
    // Older firmware has only hdmi_timings, for both outputs.
    if timings.name.starts_with("dpi")
        || last("enable_dpi_lcd").and_then(Setting::flag) == Some(true)
    {
        draft.facts.kind = Some(LinkKind::Dpi);
        if let Some(format) = last("dpi_output_format") {
            let word = format.row(report)?.typ;
            draft.facts.bits = match word & 0xF {
                2..=6 => Some(6),
                7 => Some(8),
                _ => None,
            };
            if word >> 4 > 1 {
                let text = "of dpi_output_format only the depth is used, and not the colour order, \
                            polarities or clock phase";
                report.warn(format.line, text);
            }
        }
    }
    Ok(Some(draft))
}

fn draft_of(timings: &Setting, report: &mut Report) -> Result<Draft> {
    let (name, line) = (&timings.name, timings.line);
    let figures = timings.figures(report)?;
    let usable = figures.iter().all(|figure| figure.fract() == 0.0 && *figure <= u32::MAX.into());
    // The last figure, the aspect ratio, says nothing of the timing.
    let Some(figures) = figures.first_chunk::<16>().filter(|_| usable && figures.len() <= 17)
    else {
        let cause = format!("{name} has {} figures, and needs 17 whole numbers", figures.len());
        return Err(report.error(line, cause, "copy the whole line from config.txt"));
    };
    let [width, h_polarity, h_front, h_sync, h_back, rest @ ..] = figures.map(|n| n as u64);
    let [height, v_polarity, v_front, v_sync, v_back, rest @ ..] = rest;
    let [offset_a, offset_b, repetition, rate, interlaced, clock] = rest;
    if interlaced != 0 {
        return Err(report.interlaced(name, line));
    }
    if offset_a != 0 || offset_b != 0 || repetition != 0 {
        report.warn(line, "the sync offsets and the pixel repetition are not used");
    }
    let rows = [clock, width, h_front, h_sync, h_back, height, v_front, v_sync, v_back];
    let mut draft = Draft::from_porches(name, rows.map(|figure| Row::fixed(figure, line)));
    draft.refresh_millihertz.push(Band {
        limits: None,
        typ: (rate > 0).then_some(rate * 1000),
        line,
    });
    [draft.facts.polarity.hsync, draft.facts.polarity.vsync] =
        [h_polarity, v_polarity].map(|n| Some(if n == 0 { Level::Low } else { Level::High }));
    // The firmware's source is not public, and its manual says only "invert".
    report.assume("link", "a sync polarity of 1 is active high, and 0 active low");
    report.assume("timing", "the source has no limits, so only this mode is legal");
    Ok(draft)
}
