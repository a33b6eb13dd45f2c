//! The panel nodes of Amlogic's vendor kernel.

use paneld_panels::LinkKind;

use super::tree::Tree;
use crate::import::draft::{Axis, Draft, Facts, Row, Wait, Waits};
use crate::import::report::{Report, Result};

/// The rate that Amlogic's driver works the clock out for, when the node gives none.
const DEFAULT_RATE_HZ: u64 = 60;

pub(super) fn is_panel(tree: &Tree, node: usize) -> bool {
    tree.get(node, "basic_setting").is_some()
}

/// The first `N` figures of a property, and its line.
fn figures<const N: usize>(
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
    let axis = |active, total| Axis {
        active: Row::fixed(active, line),
        total: Row::fixed(total, line),
        blank: None,
        porches: None,
    };
    let (mut h, mut v) = (axis(width, h_total), axis(height, v_total));
    let mut clock = match figures(tree, node, "clk_attr", report)? {
        // Small values are frame rates.
        Some(([_, _, _, hz], line)) if hz >= 1000 => Row::fixed(hz, line),
        given => {
            let rate = given.map(|([.., rate], _)| rate).filter(|rate| *rate > 0);
            if rate.is_none() {
                report.assume("timing", "the clock is the driver's default, that for 60 Hz");
            }
            Row::fixed((h_total * v_total).saturating_mul(rate.unwrap_or(DEFAULT_RATE_HZ)), line)
        }
    };
    match figures(tree, node, "range_setting", report)? {
        None => report.assume("timing", "with no range_setting, only the typical mode is legal"),
        Some(([h_min, h_max, v_min, v_max, min, max], line)) => {
            h.total = Row { min: h_min, max: h_max, line, ..h.total };
            v.total = Row { min: v_min, max: v_max, line, ..v.total };
            clock = Row { min, max, line, ..clock };
            keep_clock_in_range(&mut clock, report);
            report.assume("timing", "the node sets no limits on the frame rate, so none apply");
        }
    }
    if let Some(([h_sync, h_back, _, v_sync, v_back], line)) =
        figures(tree, node, "lcd_timing", report)?
    {
        h.porches = porches("h", &h, [h_sync, h_back], line, report);
        v.porches = porches("v", &v, [v_sync, v_back], line, report);
    }
    let mut facts = Facts {
        model: tree.string(node, "model_name"),
        // Most nodes hold only the aspect ratio, 16 and 9.
        size_mm: (width_mm > 32).then_some([width_mm as f64, height_mm as f64]),
        bits: u8::try_from(bits).ok().filter(|bits| [6, 8, 10, 12].contains(bits)),
        waits: waits(tree, node, report)?,
        ..Facts::default()
    };
    read_link(tree, node, &mut facts, report)?;
    Ok(Draft { facts, ..Draft::whole_line("Amlogic panel node", h, v, clock) })
}

fn keep_clock_in_range(clock: &mut Row, report: &mut Report) {
    if clock.min <= clock.max && !(clock.min..=clock.max).contains(&clock.typ) {
        let [min, typ, max] = clock.figures().map(|hz| hz as f64 / 1e6);
        let text =
            format!("the typical clock of {typ} MHz is outside range_setting's {min}–{max} MHz");
        report.warn(clock.line, text.clone());
        report.assume("timing", format!("{text}, so the nearest limit stands in for it"));
        clock.typ = clock.typ.clamp(clock.min, clock.max);
    }
}

fn porches(
    name: &str,
    axis: &Axis,
    [sync, back]: [u64; 2],
    line: Option<usize>,
    report: &mut Report,
) -> Option<[Row; 3]> {
    let front = axis.total.typ.checked_sub(axis.active.typ + sync + back);
    if front.is_none() {
        let text =
            format!("lcd_timing: {name}_sync and its back porch exceed the blanking; ignored");
        report.warn(line, text);
    }
    Some([front?, sync, back].map(|figure| Row::fixed(figure, line)))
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
            if let Some(([_, dual_port], _)) = figures(tree, node, "lvds_attr", report)? {
                facts.lanes = Some(if dual_port == 0 { 1 } else { 2 });
            }
        }
        Some(other) => {
            facts.kind = Some(LinkKind::Lvds);
            let text =
                format!("paneld has no {other} link; lvds, which has no lock pins, stands in");
            report.assume("link", text);
        }
        None => {}
    }
    Ok(())
}

const CPU_GPIO: u64 = 0;
const PMU_GPIO: u64 = 1;
const SIGNAL: u64 = 2;
const END: u64 = 0xFF;
const MOST_STEPS: usize = 100;

#[derive(Clone, Copy)]
struct Step {
    kind: u64,
    index: u64,
    value: u64,
    /// Waited after the step.
    delay_ms: u64,
}

fn steps(tree: &Tree, node: usize, name: &str, report: &Report) -> Result<Vec<Step>> {
    let (cells, line) = tree.numbers(node, name, report)?.unwrap_or_default();
    let (whole, rest) = cells.as_chunks();
    if !rest.is_empty() || whole.len() > MOST_STEPS {
        let cause = format!("{name} has {} values", cells.len());
        let remedy = format!("give up to {MOST_STEPS} steps, each of type, index, value and delay");
        return Err(report.error(line, cause, remedy));
    }
    let steps =
        whole.iter().map(|&[kind, index, value, delay_ms]| Step { kind, index, value, delay_ms });
    Ok(steps.take_while(|step| step.kind != END).collect())
}

fn waits(tree: &Tree, node: usize, report: &mut Report) -> Result<Waits> {
    let on = steps(tree, node, "power_on_step", report)?;
    let off = steps(tree, node, "power_off_step", report)?;
    let signal = |steps: &[Step]| steps.iter().position(|step| step.kind == SIGNAL);
    let (signal_on, signal_off) = (signal(&on), signal(&off));
    // The supply is a line that is switched before the signal, and back after it.
    let last_of = |steps: &[Step], line: Step| {
        steps.iter().rposition(|step| (step.kind, step.index) == (line.kind, line.index))
    };
    let before_signal = &on[..signal_on.unwrap_or(0)];
    let mut supplies = before_signal.iter().enumerate().filter_map(|(up, step)| {
        let down = last_of(&off, *step).filter(|down| Some(*down) > signal_off)?;
        let is_line = matches!(step.kind, CPU_GPIO | PMU_GPIO);
        let stays = last_of(before_signal, *step) == Some(up);
        (is_line && stays && off[down].value != step.value).then_some((up, down))
    });
    let (vdd_on, vdd_off) = supplies.next().unzip();
    if supplies.next().is_some() {
        let text = "several lines are switched around the signal; the first is taken for VDD";
        report.warn(tree.get(node, "power_on_step").and_then(|property| property.line), text);
    }
    for (name, steps, known) in [
        ("power_on_step", &on, [vdd_on, signal_on]),
        ("power_off_step", &off, [signal_off, vdd_off]),
    ] {
        for (at, step) in steps.iter().enumerate().filter(|(at, _)| !known.contains(&Some(*at))) {
            let text = format!(
                "{name}: paneld does not perform step {} (type {}, index {}); only its delay is kept",
                at + 1,
                step.kind,
                step.index
            );
            report.warn(tree.get(node, name).and_then(|property| property.line), text);
        }
    }
    let span = |steps: &[Step], from: Option<usize>, to: Option<usize>| {
        Some(steps.get(from?..to?)?.iter().map(|step| step.delay_ms).sum::<u64>())
    };
    let wait = |ms: Option<u64>, source| Some(Wait { ms: ms?, source });
    let backlight = backlight_delays(tree, node, report)?;
    let to_backlight = span(&on, signal_on, Some(on.len())).zip(backlight).map(|(a, b)| a + b[0]);
    let from_backlight = span(&off, Some(0), signal_off).zip(backlight).map(|(a, b)| a + b[1]);
    Ok(Waits {
        vdd_to_signal: wait(span(&on, vdd_on, signal_on), "power_on_step"),
        signal_to_backlight: wait(to_backlight, "power_on_step, bl_power_attr"),
        backlight_off_to_signal_off: wait(from_backlight, "power_off_step, bl_power_attr"),
        signal_off_to_vdd_off: wait(span(&off, signal_off, vdd_off), "power_off_step"),
        off_time: wait(span(&off, vdd_off, Some(off.len())), "power_off_step"),
        unplaced: Vec::new(),
    })
}

/// The on and off delays of the backlight node that the panel names.
fn backlight_delays(tree: &Tree, panel: usize, report: &Report) -> Result<Option<[u64; 2]>> {
    let Some(index) = tree.number(panel, "backlight_index") else { return Ok(None) };
    // With several outputs, a panel and its backlight sit under nodes of the same index.
    let output = |node: usize| tree.nodes[node].parent.and_then(|up| tree.number(up, "index"));
    let (name, own_output) = (format!("backlight_{index}"), output(panel).unwrap_or(0));
    let mut found = tree.living().into_iter().filter(|node| tree.nodes[*node].name == name);
    let Some(node) = found.find(|node| output(*node).unwrap_or(0) == own_output) else {
        return Ok(None);
    };
    Ok(figures(tree, node, "bl_power_attr", report)?.map(|([_, _, _, on, off], _)| [on, off]))
}
