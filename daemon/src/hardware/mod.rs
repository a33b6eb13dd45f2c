//! The parts of a board, as the engine sees them, and the real devices behind them.

mod dimmer;
mod gpio;
mod hotplug;
mod open;
mod polled;

use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use drm_modes::Mode;
use paneld_sequencer::{Input, Instant, Output};

pub use dimmer::Dimmer;
pub use gpio::Level;
pub use hotplug::Hotplug;
pub use open::{Missing, Opener, cut_backlight, survey};

use crate::display::Screen;

/// One output. Setting it is quick.
pub trait Switch: Send {
    fn set(&mut self, on: bool) -> io::Result<()>;
}

/// How an input's edges reach the engine.
pub enum Watch {
    Edges(gpio::EdgeLine),
    Polled(polled::Poller),
    /// Its source sends commands by itself.
    Pushed,
}

impl Watch {
    pub fn fd(&self) -> Option<BorrowedFd<'_>> {
        if let Self::Edges(line) = self { Some(line.as_fd()) } else { None }
    }

    /// Each waiting edge, as the new level and its time.
    pub fn read_edges(&mut self) -> io::Result<Vec<(bool, Instant)>> {
        if let Self::Edges(line) = self { line.read_edges() } else { Ok(Vec::new()) }
    }

    pub fn set_powered(&self, powered: bool) {
        if let Self::Polled(poller) = self {
            poller.set_running(powered);
        }
    }
}

/// A device that has been opened, and the state that it was found in.
pub enum Part {
    Output { output: Output, switch: Box<dyn Switch>, level: Level },
    Input { input: Input, watch: Watch, active: bool },
    Display { screen: Box<dyn Screen>, mode: Option<Mode>, owned: bool, may_hide_signal: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartId {
    Output(Output),
    Input(Input),
    Display,
}

impl Part {
    pub fn is_vdd_on(&self) -> bool {
        matches!(self, Self::Output { output: Output::Vdd, level: Level { on: true, .. }, .. })
    }

    pub fn id(&self) -> PartId {
        match self {
            Self::Output { output, .. } => PartId::Output(*output),
            Self::Input { input, .. } => PartId::Input(*input),
            Self::Display { .. } => PartId::Display,
        }
    }
}

impl PartId {
    pub fn input(self) -> Option<Input> {
        if let Self::Input(input) = self { Some(input) } else { None }
    }
}
