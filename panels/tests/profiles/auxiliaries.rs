use paneld_panels::{After, Catalog, Diagnostic, Gap, Profile};

use crate::parse;

fn t320_with(tables: &str) -> Result<Profile, Diagnostic> {
    parse(&format!("{}\n{tables}", Catalog::shipped().find("T320HVN01.2")?.text()))
}

#[test]
fn each_rail_and_line_comes_after_the_one_that_it_follows() {
    let profile = t320_with(
        "[power.lines.disp]\nafter = 'signal'\n\
         [power.lines.a_reset]\nafter = 'vgh'\nto_signal = { min = '5ms', assumed = 'a guess' }\n\
         [power.rails.vgh]",
    );
    let profile = profile.unwrap();
    let all = profile.power.as_ref().unwrap().auxiliaries();
    let order: Vec<_> =
        all.iter().map(|a| (&*a.name, a.is_rail, a.after, a.needs_signal)).collect();
    assert_eq!(
        order,
        [
            ("vgh", true, After::Vdd, false),
            ("a_reset", false, After::Auxiliary(0), false),
            ("disp", false, After::Signal, true)
        ]
    );
    let names: Vec<_> = all[1].gaps().map(|(gap, _)| all[1].interval_name(gap)).collect();
    assert_eq!(names, ["vgh_to_a_reset", "a_reset_to_signal", "a_reset_off_to_vgh_off"]);
    assert!(profile.is_assumed(&all[1].profile_key(Gap::ToSignal)));
}

#[test]
fn an_impossible_rail_or_line_is_refused() {
    let seven: String = (0..7).map(|n| format!("[power.lines.l{n}]\n")).collect();
    for (tables, cause) in [
        ("[power.lines.Reset]", "power.lines.Reset: is not a usable name"),
        ("[power.lines.'a b']", "not a usable name"),
        ("[power.rails.vdd]", "uses for another wire"),
        ("[power.lines.a_to_b]", "uses for another wire"),
        ("[power.lines.a]\n[power.rails.a]", "both a rail and a line"),
        ("[power.lines.a]\nafter = 'vcc'", "there is no wire \"vcc\""),
        ("[power.lines.a]\nafter = 'a'", "circle"),
        ("[power.lines.a]\nafter = 'b'\n[power.lines.b]\nafter = 'a'", "circle"),
        ("[power.rails.a]\nafter = 'b'\n[power.lines.b]\nafter = 'signal'", "cannot follow"),
        ("[power.lines.a]\nafter = 'signal'\nto_signal.min = '1ms'", "does not apply"),
        ("[power.lines.a]\nup = { min = '2ms', max = '1ms' }", "power.lines.a.up: the minimum"),
        ("[power.lines.a]\nupp = { min = '2ms' }", "unknown key `power.lines.a.upp`"),
        (
            "[power.rails.a]\nup.min = '30ms'\n[power.lines.b]\nafter = 'a'\nto_signal.min = '30ms'",
            "add up to 60ms",
        ),
        (&seven, "at most 6"),
    ] {
        let error = t320_with(tables).unwrap_err();
        assert!(error.cause.contains(cause) && error.line > Some(79), "{error}");
    }
}
