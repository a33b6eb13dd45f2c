//! The waveforms as a timing diagram, with one row beneath for each interval.

use paneld_dbus::Verdict;

use super::capture::{Capture, Span, Waveform};
use super::words::{exact_time, footnotes, limits, short_time, summary, verdict};

const MARGIN: usize = 20;
/// Where the waveforms begin, after the labels.
const LEFT: usize = 200;
const PITCH: usize = 40;
const TIMES_Y: usize = 76;
const WAVES_Y: usize = 104;
const WAVE_PITCH: usize = 36;
const WAVE_HEIGHT: usize = 20;
const SPAN_PITCH: usize = 22;
/// The measured time, the limits and the verdict, after the waveforms.
const FIGURES_WIDTH: usize = 320;
const FOOTNOTE_PITCH: usize = 18;
/// A generous average for the 12 px font, so that a footnote is not cut off.
const CHARACTER_WIDTH: usize = 7;

const STYLE: &str = "\
text{font:12px 'DejaVu Sans',Verdana,sans-serif;fill:#1f2328}\
.title{font-size:16px;font-weight:bold}.quiet{fill:#59636e}.time{font-size:10px;fill:#59636e}\
.end{text-anchor:end}.middle{text-anchor:middle}\
path{fill:none}.grid{stroke:#d1d9e0}.wave{stroke:#0969da;stroke-width:2;stroke-linejoin:round}\
path.pass{stroke:#1a7f37;stroke-width:1.5}path.FAIL{stroke:#cf222e;stroke-width:2.5}\
path.doubt{stroke:#9a6700;stroke-width:1.5;stroke-dasharray:5 2}\
text.doubt{fill:#9a6700;font-weight:bold}\
text.pass{fill:#1a7f37;font-weight:bold}text.FAIL{fill:#cf222e;font-weight:bold}";

fn x(column: usize) -> usize {
    LEFT + column * PITCH + PITCH / 2
}

fn text(class: &str, x: usize, y: usize, content: &str) -> String {
    let is_xml = |c: &char| !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}');
    let content: String = content.chars().filter(is_xml).collect();
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{content}</text>\n")
}

fn path(class: &str, steps: &str) -> String {
    format!("<path class=\"{class}\" d=\"{steps}\"/>\n")
}

pub fn svg(capture: &Capture<'_>) -> String {
    let (waveforms, spans) = (capture.waveforms(), capture.spans());
    let right = LEFT + capture.columns.len() * PITCH;
    let spans_y = WAVES_Y + waveforms.len() * WAVE_PITCH + 8;
    let bottom = spans_y + spans.len() * SPAN_PITCH;
    let notes = footnotes(capture);
    let longest_note = notes.iter().map(|note| note.chars().count()).max().unwrap_or(0);
    let width = (right + FIGURES_WIDTH).max(MARGIN + longest_note * CHARACTER_WIDTH) + MARGIN;
    let height = bottom + notes.len() * FOOTNOTE_PITCH + MARGIN;

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<style>{STYLE}</style>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"#fff\"/>\n"
    );
    svg += &text("title", MARGIN, 30, &format!("{} power sequence", capture.model));
    svg += &text("quiet", MARGIN, 50, &format!("{}; not to scale", summary(capture)));
    for (index, column) in capture.columns.iter().enumerate() {
        // The times take turns on two lines, since one is wider than a column.
        let y = TIMES_Y + index % 2 * 13;
        svg += &text("time middle", x(index), y, &short_time(column.time_us));
        svg += &path("grid", &format!("M{} {}V{bottom}", x(index), y + 4));
    }
    for (row, waveform) in waveforms.iter().enumerate() {
        svg += &draw_waveform(waveform, &spans, WAVES_Y + row * WAVE_PITCH, right);
    }
    if !spans.is_empty() {
        svg += &text("quiet end", right + 95, spans_y - 6, "measured");
        svg += &text("quiet", right + 110, spans_y - 6, "limit");
    }
    for (row, span) in spans.iter().enumerate() {
        svg += &draw_span(span, spans_y + row * SPAN_PITCH + SPAN_PITCH / 2, right);
    }
    for (row, note) in notes.iter().enumerate() {
        svg += &text("quiet", MARGIN, bottom + (row + 1) * FOOTNOTE_PITCH, note);
    }
    svg + "</svg>\n"
}

fn draw_waveform(waveform: &Waveform, spans: &[Span<'_>], top: usize, right: usize) -> String {
    let y = |high: bool| if high { top } else { top + WAVE_HEIGHT };
    let mut steps = format!("M{LEFT} {}", y(waveform.high[0]));
    for (column, pair) in waveform.high.windows(2).enumerate().filter(|(_, p)| p[0] != p[1]) {
        // VDD's intervals start once it has risen, so its slope leads up to them.
        let risen =
            |span: &Span<'_>| span.start == column + 1 && span.interval.name.starts_with("vdd_to");
        let slope = waveform.wire.label == "VDD" && pair[1] && spans.iter().any(risen);
        steps += &format!("H{}L{} {}", x(column), x(column + usize::from(slope)), y(pair[1]));
    }
    text("wire", MARGIN, top + 15, &waveform.wire.label)
        + &path("wave", &format!("{steps}H{right}"))
}

fn draw_span(span: &Span<'_>, y: usize, right: usize) -> String {
    let (interval, (first, last)) = (span.interval, span.sides());
    let (from, to, baseline) = (x(first), x(last), y + 4);
    let arrow = format!("M{from} {y}H{to}M{from} {y}m6 -4l-6 4l6 4M{to} {y}m-6 -4l6 4l-6 4");
    let class = match span.verdict {
        Verdict::Pass => "pass",
        Verdict::Conditional | Verdict::Unsure => "doubt",
        _ => "FAIL",
    };
    [
        text("interval", MARGIN, baseline, &interval.name),
        path(class, &arrow),
        text("end", right + 95, baseline, &exact_time(interval.measured_us)),
        text("quiet", right + 110, baseline, &limits(interval)),
        text(&format!("{class} end"), right + FIGURES_WIDTH, baseline, verdict(span.verdict)),
    ]
    .concat()
}
