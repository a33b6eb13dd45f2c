//! The limits on size, depth and work, in each form.

use super::{assert_has, assert_shows, fixture, imported, refusal};

const NEW_FORMS: [&str; 6] = [
    "cases/13a-mstar.h",
    "cases/13b-kernel-struct.c",
    "cases/13c-allwinner.fex",
    "cases/13d-raspberry-pi.txt",
    "cases/13e-fbset.modes",
    "modelines/kernel.log",
];

#[test]
fn size_and_lines_are_limited_in_every_form() {
    for text in NEW_FORMS.map(fixture) {
        assert_has(&refusal(text.clone() + &" ".repeat(8 << 20)), "the limit is 8 MiB");
        assert_has(&refusal(text + &"x\n".repeat(50_000)), "more than 50000 lines");
    }
}

#[test]
fn nesting_is_limited() {
    let header = fixture(NEW_FORMS[0]);
    let chain: String = (0..100).map(|n| format!("#define M{n} M{}\n", n + 1)).collect();
    for (start, expected) in [
        (format!("int a[] = {}", "{".repeat(100_000)), "braces are nested more than 64 deep"),
        ("#if 1\n".repeat(100), "conditions are nested more than 64 deep"),
        (chain, "macros are nested more than 64 deep"),
        (format!("#define F(x) x\n{}1{}", "F(".repeat(70), ")".repeat(70)), "more than 64 deep"),
        (format!("#if {}1", "(".repeat(100_000)), "is not a usable expression"),
        (format!("#if {}1", "!".repeat(100_000)), "is not a usable expression"),
    ] {
        assert_has(&refusal(format!("{header}{start}\n")), expected);
    }
}

#[test]
fn macros_cannot_multiply_the_work() {
    let doubling = |n| format!("#define M{} M{n} M{n}\n", n + 1);
    let bomb = (0..50).map(doubling).collect::<String>() + "M50\n";
    for name in [NEW_FORMS[0], "cases/02-jeida-lost.dts"] {
        assert_has(&refusal(fixture(name) + &bomb), "the macros expand to far more");
    }
}

#[test]
fn panels_cannot_multiply_the_work() {
    let conditional = |n| format!("#if TYPE == P{n}\n#define PanelHTotal {n}\n#endif\n");
    assert_has(&refusal((0..600).map(conditional).collect::<String>()), "600 conditional panels");
    let modes = format!("struct m all[] = {{ {} }};\n", "{ .hdisplay = 1 },".repeat(100));
    let descriptions = "struct d one = { .modes = all };\n".repeat(100);
    assert_has(&refusal(modes + &descriptions), "more than 2000 panels");
}

#[test]
fn a_flood_of_warnings_is_cut_short() {
    let unknown = (0..5000).map(|n| format!("#define PanelSwap{n} 1\n")).collect::<String>();
    let result = imported(fixture(NEW_FORMS[0]) + &unknown);
    assert_eq!(result.warnings.len(), 51);
    assert_shows(&result, &["149 1920", "further warnings are left out"]);
}
