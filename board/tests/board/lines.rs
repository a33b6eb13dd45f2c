use paneld_board::devices::{Chip, ChipLine, find_lines};

use crate::{MINIMAL, load};

fn chip(number: u32, label: &str, lines: &[(&str, Option<&str>)]) -> Chip {
    let mut chip = Chip::default();
    chip.path = format!("/dev/gpiochip{number}").into();
    chip.label = label.into();
    for (name, consumer) in lines {
        let mut line = ChipLine::default();
        (line.name, line.consumer) = ((*name).into(), consumer.map(Into::into));
        chip.lines.push(line);
    }
    chip
}

/// The offset of LOCKN, or whether to wait for it and the message.
fn find_lockn(lockn: &str) -> Result<u32, (bool, String)> {
    let chips = [
        chip(0, "soc", &[("VDD", None), ("BL", None), ("LOCKN", None), ("TWIN", None)]),
        chip(1, "expander", &[("TWIN", None), ("LED", Some("leds")), ("OLD", Some("paneld"))]),
    ];
    let board = load(&format!("{MINIMAL}lockn = {lockn}")).expect("a valid config");
    find_lines(&board, &chips, |_| false)
        .map(|lines| lines[2].1.offset)
        .map_err(|failure| (failure.may_appear, board.locate(failure.mistake).to_string()))
}

#[test]
fn a_line_is_found_by_name_label_or_device() {
    assert_eq!(find_lockn("\"LOCKN\""), Ok(2));
    assert_eq!(find_lockn("{ chip = \"soc\", name = \"TWIN\" }"), Ok(3));
    assert_eq!(find_lockn("{ chip = \"gpiochip0\", line = 3 }"), Ok(3));
    assert_eq!(find_lockn("{ chip = \"/dev/gpiochip1\", line = 0 }"), Ok(0));
}

#[test]
fn only_a_line_that_may_be_late_is_waited_for() {
    for (lockn, may_appear, words) in [
        ("\"LOCK_N\"", true, "did you mean \"LOCKN\"?"),
        ("{ chip = \"expandr\", line = 0 }", true, "did you mean \"expander\"?"),
        ("{ chip = \"soc\", line = 4 }", false, "has 4 lines"),
        ("\"TWIN\"", false, "/dev/gpiochip0 line 3 or /dev/gpiochip1 line 0"),
        ("\"LED\"", false, "held by \"leds\""),
        ("\"OLD\"", false, "another paneld"),
        ("{ chip = \"soc\", line = 0 }", false, "used twice: it is also gpio.vdd"),
    ] {
        let (waits, message) = find_lockn(lockn).unwrap_err();
        assert!(waits == may_appear && message.contains(words), "{message}");
        assert!(message.contains("paneld.toml:6: gpio.lockn: "), "{message}");
    }
}
