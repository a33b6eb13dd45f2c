//! Taking the display from the UI and giving it back, with one type for each `display.handover`.

mod freeze;
mod kinds;
mod trial;
mod vt;

use std::sync::Arc;

use paneld_board::config::Handover as Kind;

pub use kinds::Handover;
pub use trial::{Activity, Trial};

use crate::ports::{Releases, Ui};
use crate::sys::{LiveBoard, Store, Warnings};

/// What a handover is made from. A display that comes back gets a new one.
#[derive(Clone)]
pub struct Sharing {
    pub board: LiveBoard,
    pub ui: Arc<dyn Ui>,
    pub releases: Arc<Releases>,
    pub session: Store,
    pub warnings: Warnings,
}

impl Sharing {
    /// `announce` sends `ReleaseRequested` with the given serial.
    pub fn handover(&self, announce: Box<dyn Fn(u32) + Send>) -> Box<dyn Handover> {
        let Self { board, ui, releases, session, warnings } = self.clone();
        let freeze = freeze::Freeze::new(board.clone(), ui.clone(), session.clone(), warnings);
        let usual: Box<dyn Handover> = match self.board.get().config.display.handover {
            Kind::Freeze => return Box::new(freeze),
            Kind::Vt => Box::new(vt::Vt::new(board, ui, session)),
            Kind::Unit => Box::new(kinds::Unit(ui)),
            Kind::Signal => Box::new(kinds::Signal { releases, announce }),
            _ => Box::new(kinds::Lease),
        };
        Box::new(freeze::LastResort { usual, freeze })
    }
}
