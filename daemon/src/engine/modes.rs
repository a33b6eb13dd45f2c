//! Picks the mode to set for a wanted one.

use drm_modes::Mode;
use paneld_board::Board;
use paneld_sequencer::LegalMode;

use crate::ports::ModeList;

pub struct Modes {
    pub listed: ModeList,
    /// What is set for the config's rate.
    pub usual: LegalMode,
}

impl Modes {
    pub fn new(board: &Board, listed: ModeList) -> Result<Self, String> {
        let only = listed.modes.first().filter(|_| listed.is_fixed);
        Ok(Self { usual: choose(board, &listed, *only.unwrap_or(&board.mode))?, listed })
    }

    /// The listed mode at the wanted rate, if there is a legal one, and otherwise the wanted mode.
    ///
    /// A stock UI starts by committing a listed mode. If that is the one on the wire, the signal
    /// does not stop.
    pub fn choose(&self, board: &Board, wanted: Mode) -> Result<LegalMode, String> {
        if wanted == board.mode { Ok(self.usual) } else { choose(board, &self.listed, wanted) }
    }
}

fn choose(board: &Board, listed: &ModeList, wanted: Mode) -> Result<LegalMode, String> {
    let legal = |mode: &Mode| LegalMode::new(&board.profile, *mode);
    match listed.modes.first().filter(|_| listed.is_fixed) {
        Some(only) if only.has_rate_of(&wanted) => legal(only),
        Some(only) => Err(format!(
            "this display driver has one rate, {:.3} Hz, which the device tree sets",
            only.refresh_hz()
        )),
        None => {
            let soc = board.config.display.soc();
            let at_rate = listed.modes.iter().filter(|mode| mode.has_rate_of(&wanted));
            let mut usable = at_rate.filter(|mode| soc.can_send(&board.profile, mode));
            usable.find_map(|mode| legal(mode).ok()).map_or_else(|| legal(&wanted), Ok)
        }
    }
}
