//! The waveforms as an IEEE 1364 value change dump.

use super::Capture;

/// Shown before the first edge and after the last, so that a viewer has both sides of each.
const PADDING_US: i64 = 10_000;

pub fn vcd(capture: &Capture<'_>) -> String {
    let waveforms = capture.waveforms();
    let wires = || waveforms.iter().zip(('a'..='z').chain('A'..='Z'));
    // A dollar sign would end the comment.
    let safe = |text: &str| text.replace(|c: char| c == '$' || !c.is_ascii_graphic(), "_");
    let mut vcd = format!("$comment {} $end\n", safe(capture.model));
    vcd.extend(
        capture.unkept.iter().map(|name| format!("$comment {} NOT KEPT $end\n", safe(name))),
    );
    vcd += "$timescale 1 us $end\n$scope module panel $end\n";
    for (waveform, code) in wires() {
        vcd += &format!("$var wire 1 {code} {} $end\n", waveform.wire.label);
    }
    vcd += "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n";
    for (waveform, code) in wires() {
        vcd += &format!("{}{code}\n", u8::from(waveform.high[0]));
    }
    vcd += "$end\n";
    let mut now = 0;
    for (index, column) in capture.columns.iter().enumerate() {
        for (waveform, code) in wires().filter(|(w, _)| w.high[index] != w.high[index + 1]) {
            let time = column.time_us.saturating_add(PADDING_US);
            if time > now {
                now = time;
                vcd += &format!("#{now}\n");
            }
            vcd += &format!("{}{code}\n", u8::from(waveform.high[index + 1]));
        }
    }
    vcd + &format!("#{}\n", now.saturating_add(PADDING_US))
}
