//! What `paneld --check` says of a config that loads.

use std::process::Command;

#[test]
fn check_passes_a_loose_config_and_names_each_loose_value() {
    let folder = tempfile::tempdir().unwrap();
    let config = "[care]\nstatic_limit = '365d'\nrefresh = '100ms'\nageing = '1min'\n\
                  [[care.rest]]\nfrom = '05:00'\nto = '05:00'\n\
                  [care.heat]\nsensor = 'lm75'\noff_c = 122\n\
                  [vcom]\nstore_budget = 1000\n";
    std::fs::write(folder.path().join("board.toml"), config).unwrap();
    let mut check = Command::new(env!("CARGO_BIN_EXE_paneld"));
    check.args(["--check", "--simulate", "P500QVN04.0", "--config", "board.toml"]);
    let output = check.current_dir(folder.path()).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success());
    let warned =
        report.lines().filter_map(|line| line.strip_prefix("warning: ")?.split(' ').next());
    assert_eq!(
        warned.collect::<Vec<_>>(),
        [
            "care.static_limit",
            "care.refresh",
            "care.ageing",
            "care.heat.off_c",
            "vcom.store_budget"
        ]
    );
    assert!(report.contains("note: care.rest from 05:00 to 05:00"), "{report}");
}
