//! The preprocessor, judged by cpp and dtc.

use fastrand::Rng;

use super::{assert_has, assert_shows, changed, compiled, imported, pick, pipe, refusal};

const TREE: &str = "cases/02-jeida-lost.dts";

/// A tree that begins with `head`, and whose front porch is `cell`.
fn tree(head: &str, cell: &str) -> String {
    let porch = format!("hfront-porch =\n{cell}\n;");
    format!("/dts-v1/;\n{head}\n{}", changed(TREE, "hfront-porch = <48>;", &porch))
}

#[track_caller]
fn assert_as_cpp(source: &str) {
    let output = pipe("cpp", &["-P", "-undef", "-x", "assembler-with-cpp"], source.as_bytes());
    assert!(output.status.success(), "{source}");
    let (ours, theirs) = (imported(source), imported(compiled(&output.stdout)));
    assert_eq!((ours.text, ours.warnings), (theirs.text, theirs.warnings), "{source}");
}

#[test]
fn macros_expand_as_in_cpp() {
    for (head, cell) in [
        ("#define A 4 + 4", "<(A * 2)>"),
        ("#define TWICE(n) ((n) * 2)\n#define B TWICE", "<B(TWICE(3))>"),
        ("#define JOIN(a, b) a ## b\n#define N12 30", "<JOIN(N, 12)>"),
        ("#define JOIN(a, b) a ## b", "<JOIN(, 12)>"),
        ("#define ALL(...) <__VA_ARGS__>\n#define LAST(a, rest...) rest", "LAST(1, <2>, ALL(4 6))"),
        ("#define A 10\n#undef A\n#define A \\\n 20 /* over\n lines */ + 2", "<(A)>"),
        ("#define A 10\n/ { early = <A>; };\n#undef A\n#define A 12", "<A>"),
        ("#define NAME(x) / { panel { label = #x; }; };\nNAME(AB 101)", "<8>"),
        ("#define panel panel\n#define F(x) x", "<F(\n6)>"),
        ("#if 0\nit's a \" quote\n#endif\n/ {\n#address-cells = <1>; };", "<8>"),
    ] {
        assert_as_cpp(&tree(head, cell));
    }
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    let binary = ["+", "-", "*", "==", "!=", "<", ">=", "&&", "||", "&", "|", "^"];
    match if depth == 0 { 0 } else { rng.u8(..6) } {
        0 => {
            pick(rng, &["0", "2", "0x10", "A", "B", "F(A)", "defined(A)", "defined C", "C"]).into()
        }
        1 => format!("{}({})", pick(rng, &["!", "-", "~", ""]), condition(rng, depth - 1)),
        2 => format!("({} ? {} : 1)", condition(rng, depth - 1), condition(rng, depth - 1)),
        _ => {
            let operator = pick(rng, &binary);
            format!("{} {operator} {}", condition(rng, depth - 1), condition(rng, depth - 1))
        }
    }
}

#[test]
fn conditions_that_the_file_decides_agree_with_cpp_and_give_no_warning() {
    let rng = &mut Rng::with_seed(6);
    let head = "#define A 2\n#define B (A - 2)\n#define F(n) (n * 3)\n#undef C";
    for _ in 0..60 {
        let [first, second, inner] = [(); 3].map(|()| condition(rng, 3));
        let cell = format!(
            "#if {first}\n<10>\n#elif {second}\n# if {inner}\n<20>\n# else\n<30>\n# endif\n#else\n<40>\n#endif"
        );
        assert_as_cpp(&tree(head, &cell));
    }
}

#[test]
fn only_a_condition_that_hangs_on_another_file_is_reported() {
    for (test, porch, is_open) in [
        ("#if 0 && ELSEWHERE", 20, false),
        ("#if 1 || ELSEWHERE", 10, false),
        ("#ifndef GUARD\n#define GUARD", 10, false),
        ("#if ELSEWHERE > 1", 20, true),
        ("#if !defined(ELSEWHERE)", 10, true),
        ("#if IS_ENABLED(ELSEWHERE)", 20, true),
    ] {
        let result = imported(tree("", &format!("{test}\n<10>\n#else\n<20>\n#endif")));
        assert_shows(&result, &[&format!("h_front_porch = [{porch},")]);
        assert_eq!(result.warnings.len(), usize::from(is_open), "{test}");
    }
}

#[test]
fn a_malformed_directive_is_named_by_its_line_even_after_joined_lines() {
    assert_has(&refusal(tree("#define A \\\n1\n#if A +\n#endif", "<8>")), "input:4: the condition");
    assert_has(&refusal(tree("#define F(x) x", "<F(8>")), "the macro F are never closed");
}
