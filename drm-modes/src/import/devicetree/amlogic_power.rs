//! The power steps of Amlogic's panel nodes.

use std::time::Duration;

use super::amlogic::figures;
use super::tree::Tree;
use crate::import::power::{PowerInterval, Waits};
use crate::import::report::{Report, Result};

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

pub(super) fn waits(tree: &Tree, node: usize, report: &mut Report) -> Result<Waits> {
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
    let backlight = backlight_delays(tree, node, report)?;
    let (to_end, to_signal) =
        (span(&on, signal_on, Some(on.len())), span(&off, Some(0), signal_off));
    let [light_on, light_off] = [0, 1].map(|at| backlight.map(|delays| delays[at]));
    let (mut waits, line) =
        (Waits::default(), tree.get(node, "power_on_step").and_then(|p| p.line));
    // Where no line is known to be VDD, the steps on either side of the signal are still waited.
    let (before, after) = (span(&on, Some(0), signal_on), span(&off, signal_off, Some(off.len())));
    let sum = |a: Option<u64>, b: Option<u64>| Some(a? + b?);
    for (interval, source, whole, part) in [
        (PowerInterval::VddToSignal, "power_on_step", span(&on, vdd_on, signal_on), before),
        (
            PowerInterval::SignalToBacklight,
            "power_on_step + bl_power_attr",
            sum(to_end, light_on),
            to_end.or(light_on),
        ),
        (
            PowerInterval::BacklightOffToSignalOff,
            "power_off_step + bl_power_attr",
            sum(to_signal, light_off),
            to_signal.or(light_off),
        ),
        (
            PowerInterval::SignalOffToVddOff,
            "power_off_step",
            span(&off, signal_off, vdd_off),
            span(&off, signal_off, signal_off.map(|at| at + 1)),
        ),
        (PowerInterval::OffTime, "power_off_step", span(&off, vdd_off, Some(off.len())), after),
    ] {
        match whole {
            Some(ms) => waits.state(Some(interval), source, ms, line),
            None => waits.at_least(interval, Duration::from_millis(part.unwrap_or(0))),
        }
    }
    Ok(waits)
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
