//! The waveforms in box-drawing characters, over a table of the intervals.

use std::ops::Range;

use paneld_dbus::Verdict;
use paneld_manual::table;

use super::capture::{Capture, Span, Waveform};
use super::words::{exact_time, footnotes, limits, short_time, summary, verdict};

const LABEL_WIDTH: usize = 12;
/// Characters from one column to the next. The edge is the last of them.
const PITCH: usize = 5;

/// A sequence too long for `width` continues in further blocks.
pub fn terminal(capture: &Capture<'_>, width: usize) -> String {
    let (waveforms, spans) = (capture.waveforms(), capture.spans());
    let mut rows = time_rows(capture);
    rows.extend(waveforms.iter().flat_map(waveform_rows));
    rows.extend(span_rows(&spans));

    let per_block = (width.saturating_sub(LABEL_WIDTH + 2 * PITCH) / PITCH).max(2);
    let mut text = format!("{}, not to scale\n\n", capture.model);
    for first in (0..capture.columns.len()).step_by(per_block) {
        let columns = first..capture.columns.len().min(first + per_block);
        text.extend(rows.iter().filter_map(|row| row.line(&columns)));
        text.push('\n');
    }
    if !spans.is_empty() {
        text += &(interval_table(&spans) + "\n");
    }
    text.extend(footnotes(capture).into_iter().map(|note| note + "\n"));
    text + &summary(capture) + "\n"
}

enum Row {
    /// Text that starts at a column's edge.
    Times(Vec<(usize, String)>),
    Drawing {
        label: String,
        cells: Vec<char>,
    },
}

fn x(column: usize) -> usize {
    column * PITCH + PITCH - 1
}

impl Row {
    /// The part of the row over these columns, unless that is blank.
    fn line(&self, columns: &Range<usize>) -> Option<String> {
        let left = columns.start * PITCH;
        let line = match self {
            Self::Times(times) => {
                let shown = times.iter().filter(|(column, _)| columns.contains(column));
                shown.fold(String::new(), |line, (column, time)| {
                    format!("{line:0$}{time}", LABEL_WIDTH + x(*column) - left)
                })
            }
            Self::Drawing { label, cells } => {
                let shown = cells.iter().take(x(columns.end)).skip(left).collect::<String>();
                format!("{label:LABEL_WIDTH$.LABEL_WIDTH$}{shown}")
            }
        };
        Some(line.trim_end().to_owned() + "\n").filter(|line| line.len() > 1)
    }
}

/// Two rows, taking turns, since a time is wider than a column.
fn time_rows(capture: &Capture<'_>) -> Vec<Row> {
    let times = || capture.columns.iter().map(|column| short_time(column.time_us)).enumerate();
    (0..2).map(|row| Row::Times(times().skip(row).step_by(2).collect())).collect()
}

fn waveform_rows(waveform: &Waveform) -> [Row; 2] {
    let cells = |on_top: bool, [rising, falling]: [char; 2]| {
        let level = |high: bool| if high == on_top { '─' } else { ' ' };
        let mut cells = Vec::new();
        for (column, high) in waveform.high.iter().enumerate() {
            cells.extend([level(*high); PITCH - 1]);
            cells.extend(waveform.high.get(column + 1).map(|next| match (high, next) {
                (false, true) => rising,
                (true, false) => falling,
                _ => level(*high),
            }));
        }
        cells
    };
    [
        Row::Drawing { label: String::new(), cells: cells(true, ['┌', '┐']) },
        Row::Drawing { label: waveform.wire.label.clone(), cells: cells(false, ['┘', '└']) },
    ]
}

/// Each interval as a numbered bracket, in the first row that has room for it.
fn span_rows(spans: &[Span<'_>]) -> Vec<Row> {
    let mut rows: Vec<Vec<char>> = Vec::new();
    for (index, span) in spans.iter().enumerate() {
        let (left, right) = span.sides();
        let inside = (x(right) - x(left)).saturating_sub(1);
        let mark = match span.verdict {
            Verdict::Pass => "",
            Verdict::Conditional => "*",
            Verdict::Unsure => "?",
            _ => "!",
        };
        let name = format!("{}{mark}", index + 1);
        let free = rows.iter().position(|row| row.len() <= x(left)).unwrap_or_else(|| {
            rows.push(Vec::new());
            rows.len() - 1
        });
        rows[free].resize(x(left), ' ');
        rows[free].extend(format!("├{name:─^inside$}┤").chars());
    }
    rows.into_iter().map(|cells| Row::Drawing { label: String::new(), cells }).collect()
}

fn interval_table(spans: &[Span<'_>]) -> String {
    let mut rows = vec![["#", "INTERVAL", "    MEASURED", "LIMIT", "RESULT"].map(String::from)];
    rows.extend(spans.iter().enumerate().map(|(index, span)| {
        let interval = span.interval;
        let measured = format!("{:>12}", exact_time(interval.measured_us));
        let number = (index + 1).to_string();
        [number, interval.name.clone(), measured, limits(interval), verdict(span.verdict).into()]
    }));
    table(&rows)
}
