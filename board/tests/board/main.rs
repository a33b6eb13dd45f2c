//! The board config, as someone who writes one meets it.

mod auxiliaries;
mod config;
mod light;
mod lines;
mod spelling;
mod supply;
mod warnings;

use paneld_board::Board;
use paneld_panels::Diagnostic;

const MINIMAL: &str = "panel = \"P500QVN04.0\"\n\n[gpio]\nvdd = \"VDD\"\nbacklight = \"BL\"\n";

fn load(text: &str) -> Result<Board, Diagnostic> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let path = folder.path().join("paneld.toml");
    std::fs::write(&path, text).expect("a scratch file");
    Board::load(&path)
}
