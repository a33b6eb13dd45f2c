//! The panel nodes of Amlogic's vendor kernel.

use paneld_panels::{Bounds, Level, LinkKind, LvdsFormat};

use super::amlogic_power::waits;
use super::tree::Tree;
use crate::import::draft::{Band, Draft, Facts, Row};
use crate::import::report::{Report, Result};
use crate::import::settings::{Settings, plain_key};
use crate::import::vendor::{axis, limited, lvds_stands_in};

/// The properties that are read here.
const KNOWN: [&str; 9] = [
    "basic_setting",
    "range_setting",
    "range_frame_rate",
    "lcd_timing",
    "clk_attr",
    "ppc_mode",
    "lvds_attr",
    "power_on_step",
    "power_off_step",
];

/// The rate that Amlogic's driver works the clock out for, when the node gives none.
const DEFAULT_RATE_HZ: u64 = 60;
/// The driver takes a lower clock for a frame rate.
const FASTEST_RATE_HZ: u64 = 500;

pub(super) fn is_panel(tree: &Tree, node: usize) -> bool {
    tree.get(node, "basic_setting").is_some()
}

/// The first `N` figures of a property, and its line.
pub(super) fn figures<const N: usize>(
    tree: &Tree,
    node: usize,
    name: &str,
    report: &Report,
) -> Result<Option<([u64; N], Option<usize>)>> {
    let Some((all, line)) = tree.numbers(node, name, report)? else { return Ok(None) };
    let first = all.first_chunk().ok_or_else(|| {
        let cause = format!("{name} has {} values, and needs {N}", all.len());
        report.error(line, cause, "compare it with the vendor's other panel nodes")
    })?;
    Ok(Some((*first, line)))
}

pub(super) fn read(tree: &Tree, node: usize, report: &mut Report) -> Result<Draft> {
    let ([width, height, h_total, v_total, bits, width_mm, height_mm], line) =
        figures(tree, node, "basic_setting", report)?.unwrap_or_default();
    let timing = figures::<6>(tree, node, "lcd_timing", report)?;
    let [h, v] =
        [("h", width, h_total, 0), ("v", height, v_total, 3)].map(|(name, active, total, at)| {
            let sync_and_start = timing.map(|(cells, line)| {
                [cells[at], cells[at] + cells[at + 1]].map(|figure| Row::fixed(figure, line))
            });
            axis(
                name,
                [active, total].map(|figure| Row::fixed(figure, line)),
                sync_and_start,
                report,
            )
        });
    let given = figures(tree, node, "clk_attr", report)?.filter(|([_, _, _, clock], _)| *clock > 0);
    let clock = match given {
        Some(([.., hz], line)) if hz >= FASTEST_RATE_HZ => Row::fixed(hz, line),
        Some(([.., rate], line)) => Row::fixed((h_total * v_total).saturating_mul(rate), line),
        None => {
            report.assume("timing", "the clock is the driver's default, that for 60 Hz");
            Row::fixed((h_total * v_total).saturating_mul(DEFAULT_RATE_HZ), line)
        }
    };
    let mut draft = Draft::whole_line("Amlogic panel node", h, v, clock);
    read_ranges(tree, node, &mut draft, given.is_some(), report)?;
    draft.facts = Facts {
        model: tree.string(node, "model_name"),
        // Most nodes hold only the aspect ratio, 16 and 9.
        size_mm: (width_mm > 32).then_some([width_mm as f64, height_mm as f64]),
        bits: u8::try_from(bits).ok().filter(|bits| [6, 8, 10, 12].contains(bits)),
        waits: waits(tree, node, report)?,
        ..Facts::default()
    };
    if let Some(([_, _, h_polarity, _, _, v_polarity], _)) = timing {
        [draft.facts.polarity.hsync, draft.facts.polarity.vsync] =
            [h_polarity, v_polarity].map(|n| Some(if n == 0 { Level::Low } else { Level::High }));
    }
    read_link(tree, node, &mut draft.facts, report)?;
    let settings = Settings::new("", None, tree.settings(node), plain_key);
    settings.ignore(&KNOWN);
    settings.report_unused(report);
    Ok(draft)
}

fn read_ranges(
    tree: &Tree,
    node: usize,
    draft: &mut Draft,
    clock_is_stated: bool,
    report: &mut Report,
) -> Result<()> {
    let Some(([h_min, h_max, v_min, v_max, min, max], line)) =
        figures(tree, node, "range_setting", report)?
    else {
        report.assume("timing", "with no range_setting, only the typical mode is legal");
        return Ok(());
    };
    // A range whose ends are the wrong way round is kept, so that it is refused by its line.
    let range = |name: &str, typical: Row, [min, max]: [u64; 2], above, report: &mut Report| {
        match min > max {
            true => Row { min, max, line, ..typical },
            false => {
                limited(name, typical, [min, max].map(|n| Some(Row::fixed(n, line))), above, report)
            }
        }
    };
    draft.h.total = range("h_total", draft.h.total, [h_min, h_max], draft.h.active.typ, report);
    draft.v.total = range("v_total", draft.v.total, [v_min, v_max], draft.v.active.typ, report);
    // The range is of the encoder's clock, which carries several pixels. Some nodes forget that.
    let mut clock = draft.clock_hz;
    let pixels = figures(tree, node, "ppc_mode", report)?.map_or(1, |([n], _)| n.clamp(1, 16));
    let scale =
        if (min..=max).contains(&clock.typ) && clock.typ < min * pixels { 1 } else { pixels };
    let (min, max) = (min * scale, max * scale);
    if !clock_is_stated && 0 < min && min <= max && !(min..=max).contains(&clock.typ) {
        let [low, typ, high] = [min, clock.typ, max].map(|hz| hz as f64 / 1e6);
        let text =
            format!("the typical clock of {typ} MHz is outside range_setting's {low}–{high} MHz");
        report.warn(line, text.clone());
        report.assume("timing", format!("{text}, so the nearest limit stands in for it"));
        clock.typ = clock.typ.clamp(min, max);
    }
    draft.clock_hz = range("clock", clock, [min, max], 999_999, report);
    let rate = draft.typical_refresh_hz().round() as u64;
    match figures(tree, node, "range_frame_rate", report)? {
        Some(([min, max], line)) if min > 0 && (min..=max).contains(&rate) => {
            let limits = Some(Bounds { min: min * 1000, max: max * 1000 });
            draft.refresh_millihertz.push(Band { limits, typ: None, line });
        }
        stated => {
            if let Some((_, line)) = stated {
                report.warn(
                    line,
                    format!("range_frame_rate does not span {rate} Hz, and is not used"),
                );
            }
            report.assume("timing", "the node sets no limits on the frame rate, so none apply");
        }
    }
    Ok(())
}

fn read_link(tree: &Tree, node: usize, facts: &mut Facts, report: &mut Report) -> Result<()> {
    match tree.string(node, "interface").as_deref() {
        Some("vbyone") => {
            facts.kind = Some(LinkKind::VByOne);
            if let Some(([lanes, regions], _)) = figures(tree, node, "vbyone_attr", report)? {
                (facts.lanes, facts.sections) = (Some(lanes), Some(regions));
            }
        }
        Some("lvds") => {
            facts.kind = Some(LinkKind::Lvds);
            if let Some(([repack, dual_port], line)) = figures(tree, node, "lvds_attr", report)? {
                facts.lanes = Some(if dual_port == 0 { 1 } else { 2 });
                facts.mapping =
                    Some(if repack == 0 { LvdsFormat::Jeida } else { LvdsFormat::Vesa });
                let (cells, _) = tree.numbers(node, "lvds_attr", report)?.unwrap_or_default();
                if cells.iter().skip(2).take(3).any(|swap| *swap != 0) {
                    report.warn(line, "the swaps in lvds_attr are not used");
                }
            }
        }
        Some("mipi") => facts.kind = Some(LinkKind::Dsi),
        Some("edp") => facts.kind = Some(LinkKind::Edp),
        Some("ttl" | "rgb") => facts.kind = Some(LinkKind::Dpi),
        Some(other) => lvds_stands_in(other, facts, report),
        None => {}
    }
    Ok(())
}
