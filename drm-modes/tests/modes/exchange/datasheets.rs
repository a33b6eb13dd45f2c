//! Invented datasheets, laid out as `pdftotext -layout` leaves those of several makers.

use std::process::Command;

use super::program::PROGRAM;
use super::{assert_has, assert_shows, changed, fixture, imported, refusal, shown};

const NOTEBOOK: &str = "datasheets/notebook.txt";
const PLAIN: &str = "tables/spreadsheet.csv";

fn sheet(name: &str) -> drm_modes::Imported {
    imported(fixture(&format!("datasheets/{name}.txt")))
}

#[test]
fn merged_names_and_units_reach_their_rows() {
    let result = imported(fixture(NOTEBOOK));
    assert_shows(
        &result,
        &[
            "70 1366 1402 1450 1492 768 771 776 782",
            "h_total = [1462, 1492, 1536]\nv_total = [776, 782, 792]",
            "kind = \"edp\"\nlanes = 1\nbits = 6",
            "model = \"LP141ZX9\"",
        ],
    );
    assert_eq!(result.warnings, [""; 0]);
}

#[test]
fn the_frames_rows_may_be_on_another_page() {
    let wanted = ["33.3 800 1010 1021 1056 480 502 507 525", "ambient_c = [-20, 70]", "\"dpi\""];
    assert_shows(&sheet("two-tables"), &wanted);
}

#[test]
fn wrapped_cells_are_joined_and_a_strange_row_is_reported() {
    assert_shows(
        &sheet("wrapped-cells"),
        &[
            "h_active = 960\nv_active = 1080\nh_total = [1060, 1100, 1200]",
            "v_total = [1100, 1125, 1149]\nclock_mhz = [63, 74.25, 78]\nrefresh_hz = [[57, 63]]",
            "input:9: the vertical total has second figures in brackets",
            "input:20: the row \"porch of the gate driver tgd\" is not understood",
        ],
    );
}

#[test]
fn figures_may_stand_above_their_name_with_notes_beside_them() {
    assert_shows(
        &sheet("two-standards"),
        &[
            "h_active = 960\nv_active = 1080\nh_total = [1060, 1100, 1200]",
            "v_total = [1100, 1125, 1149]\nclock_mhz = [63, 74.25, 78]",
            "v_blank = [20, 45, 69]\nrefresh_hz = [[57, 63]]",
            "the vertical total has second figures in brackets",
        ],
    );
}

#[test]
fn a_limit_that_is_a_formula_counts_as_absent() {
    let wanted = ["h_total = [1416, 1456, 1456]\nv_total = [788, 824, 824]", "lacks a limit"];
    assert_shows(&sheet("formula-limits"), &wanted);
}

#[test]
fn of_sets_side_by_side_the_first_is_used() {
    let wanted = ["v_total = [1100, 1125, 1200]", "input:6: the vertical total has several sets"];
    assert_shows(&sheet("side-by-side"), &wanted);
}

#[test]
fn a_figure_belongs_to_the_column_that_it_stands_under() {
    for (figures, expected) in [
        ("   66      70.0              MHz", "[66, 70, 70]"),
        ("           70.0      75      MHz", "[70, 70, 75]"),
        ("           70.0      75      MHz       2", "[70, 70, 75]"),
    ] {
        let text = changed(NOTEBOOK, "   -      70.0       -      MHz", figures);
        assert_has(&imported(text).text, &format!("clock_mhz = {expected}"));
    }
}

#[test]
fn a_missing_figure_is_derived_where_the_others_fix_it() {
    let without = |start: &str| {
        let kept = |line: &&str| !line.starts_with(start);
        fixture(PLAIN).lines().filter(kept).collect::<Vec<_>>().join("\n")
    };
    for (text, figure, why) in [
        (without("Vertical total"), "v_total = [1125, 1125, 1125]", "follows from the clock"),
        (without("Horizontal total"), "h_total = [1100, 1100, 1100]", "follows from the clock"),
        (without("\"Clock"), "clock_mhz = [74.25, 74.25, 74.25]", "follows from the frame rate"),
        (
            format!("Resolution: 1920 x 1080\n{}", without("Horizontal active")),
            "h_active = 960",
            "follows from the resolution",
        ),
    ] {
        let result = imported(text);
        assert_shows(&result, &[figure, why]);
        assert!(result.profile.is_assumed("timing"));
    }
}

#[test]
fn a_back_porch_that_includes_the_sync_is_recognised_by_the_total() {
    let text = changed(NOTEBOOK, " 34       42       60", " 66       90      122");
    assert_shows(&imported(text), &["70 1366 1402 1450 1492", "is the sync and the back porch"]);
}

#[test]
fn every_way_to_write_a_rate_gives_its_bands() {
    for (figures, bands) in [
        ("47 / 57,50 / 60,53 / 63", "[[47, 53], [57, 63]]"),
        ("47~53 57~63,,", "[[47, 53], [57, 63]]"),
        ("47~53 / 57~63,,", "[[47, 53], [57, 63]]"),
        ("47-53/57-63,,", "[[47, 53], [57, 63]]"),
        ("47,50/60,63", "[[47, 63]]"),
        (",60 ± 1.5,", "[[58.5, 61.5]]"),
        (",60+/-5%,", "[[57, 63]]"),
        (",,75", "[[60, 75]]"),
    ] {
        let text = changed(PLAIN, "48,60,62", figures);
        assert_has(&imported(text).text, &format!("refresh_hz = {bands}"));
    }
}

#[test]
fn a_row_whose_figures_cannot_be_read_is_reported() {
    let result = imported(changed(PLAIN, "48,60,62", ",50or60,"));
    assert_shows(&result, &["input:7: the row \"frame rate fv 50or60 hz\" is not understood"]);
}

#[test]
fn a_blanking_that_cannot_reach_the_total_is_the_lead_in() {
    let text = fixture("cases/09-blanking-means-back-porch.txt");
    let kept: Vec<&str> = text.lines().filter(|line| !line.contains("front")).collect();
    let wanted =
        ["33.3 800 1010 1021 1056 480 502 507 525", "input:5: the horizontal blanking is 46"];
    assert_shows(&imported(kept.join("\n")), &wanted);
}

#[test]
fn a_note_column_may_come_first_on_a_page() {
    let cells =
        |line: &str| line.split('\t').map(|cell| format!("{cell:<9}")).collect::<String>() + "\n";
    let page: String = fixture("cases/24-note-column-first.tsv").lines().map(cells).collect();
    assert_has(
        &imported(page).text,
        "h_active = 960\nv_active = 1080\nh_total = [1040, 1100, 1290]",
    );
}

#[test]
fn a_refusal_points_at_the_row_that_was_not_understood() {
    let text = changed(PLAIN, "Vertical active,Tvd", "Rows shown,N");
    let expected = "input:6: the timing table lacks the vertical active period; \"rows shown";
    assert_has(&refusal(text), expected);
}

#[test]
fn facts_from_loose_text_are_marked_and_labelled_ones_are_not() {
    let with = |words: &str| imported(format!("{words}\n{}", fixture(PLAIN)));
    let loose = with("This BOE cell follows the model HV320ZZ1 and has a V-by-One input.");
    assert_shows(&loose, &["vendor: it is", "model: no label", "link: V-by-One, as the text"]);
    let labelled = shown(&with("Maker: BOE\nModel: HV320ZZ1\nInterface: V-by-One"));
    assert!(!["vendor:", "model:", "as the text"].iter().any(|mark| labelled.contains(mark)));
    let chosen_by_pin = with("Interface: LVDS\nLVDS_SEL: high for NS, low for JEIDA");
    assert_eq!(chosen_by_pin.profile.link.mapping, None);
}

#[test]
fn polarities_are_taken_from_remarks_that_agree() {
    let pins = "31\tHSYNC\tHorizontal sync, negative polarity\n32\tDE\tData enable (active high)\n\
                Data is latched at the falling edge of DCLK.\nVSYNC is active low or active high.\n";
    let wanted = "hsync_active = \"low\"\nde_active = \"high\"\nsample_edge = \"falling\"";
    assert_shows(&imported(fixture(PLAIN) + pins), &[wanted, "link: the polarities, from remarks"]);
}

#[test]
fn sizes_and_ratings_are_read_however_they_are_written() {
    for (words, expected) in [
        ("Active area 392.85(H) x 698.4(W) mm", "width_mm = 698.4"),
        ("Active area (V x H) 392.85 x 698.4 mm", "width_mm = 698.4"),
        ("Active area 392.85 x 698.4 mm", "width and height are exchanged"),
        ("Active area 500 x 400 mm", "do not fit a size of 500×400 mm"),
        ("Operating temperature -20°C to +70°C", "ambient_c = [-20, 70]"),
        ("Operating temperature [°C] 0 - 50 Note 2", "ambient_c = [0, 50]"),
        ("Operating Temp. 5-45 ℃", "ambient_c = [5, 45]"),
        ("Panel surface temperature 60 °C", "surface_max_c = 60"),
        ("Operating temperature up to 50 °C", "input:1: this operating temperature is not"),
    ] {
        assert_shows(&imported(format!("{words}\n{}", fixture(PLAIN))), &[expected]);
    }
}

#[test]
fn a_table_outranks_the_edid_in_its_appendix() {
    let text = fixture(PLAIN) + &fixture("cases/14-uhd-tv-prefers-30hz.hex");
    assert_shows(&imported(text), &["148.5 1920", "input:8: this EDID is not used"]);
}

/// A page with each cell at its own place, as a word processor writes it.
fn pdf(rows: &[[&str; 5]]) -> Vec<u8> {
    let mut page = String::new();
    for (row, cells) in rows.iter().enumerate() {
        for (x, cell) in [60, 250, 320, 390, 460].into_iter().zip(cells) {
            page += &format!("BT /F1 10 Tf {x} {} Td ({cell}) Tj ET\n", 700 - 16 * row);
        }
    }
    let font = "<< /Font << /F1 << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >>";
    let objects = [
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 595 842] >>".to_owned(),
        format!("<< /Type /Page /Parent 2 0 R /Contents 4 0 R /Resources {font} >>"),
        format!("<< /Length {} >>\nstream\n{page}endstream", page.len()),
    ];
    let (mut file, mut index) = ("%PDF-1.4\n".to_owned(), String::new());
    for (number, object) in (1..).zip(objects) {
        index += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let trailer = format!("trailer\n<< /Size 5 /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", file.len());
    format!("{file}xref\n0 5\n0000000000 65535 f \n{index}{trailer}").into_bytes()
}

#[test]
fn a_pdf_is_read_with_its_empty_cells() {
    let result = imported(pdf(&[
        ["Item", "Min.", "Typ.", "Max.", "Unit"],
        ["Clock frequency", "", "33.3", "40", "MHz"],
        ["Horizontal active", "", "800", "", "clocks"],
        ["Horizontal total", "862", "1056", "", "clocks"],
        ["Vertical active", "", "480", "", "lines"],
        ["Vertical total", "510", "525", "650", "lines"],
    ]));
    let figures =
        "h_total = [862, 1056, 1056]\nv_total = [510, 525, 650]\nclock_mhz = [33.3, 33.3, 40]";
    assert_has(&result.text, figures);
}

#[test]
fn a_pdf_that_cannot_be_read_says_why() {
    assert_has(&refusal(pdf(&[])), "this PDF has no text");
    assert_has(&refusal("%PDF-1.7\nnothing more"), "it is damaged");
    let (file, empty) = (tempfile::NamedTempFile::new().unwrap(), tempfile::tempdir().unwrap());
    std::fs::write(&file, pdf(&[])).unwrap();
    let mut command = Command::new(PROGRAM);
    let output = command.arg("import").arg(file.path()).env("PATH", empty.path()).output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stderr), "not installed\n  install poppler-utils");
}
