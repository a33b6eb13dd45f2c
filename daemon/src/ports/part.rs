//! The devices that the engine drives.

use drm_modes::Mode;
use paneld_sequencer::{Input, Output};

use super::error::DeviceResult;
use super::lines::{InputLine, Level, Switch};
use super::screen::{ModeList, Screen};

/// A device that has been opened, and the state that it was found in.
pub enum Part {
    Output { output: Output, switch: Box<dyn Switch>, level: Level },
    Input { input: Input, line: Box<dyn InputLine>, active: bool },
    Display { screen: Box<dyn Screen>, mode: Option<Mode>, owned: bool, may_hide_signal: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartId {
    Output(Output),
    Input(Input),
    Display,
}

pub enum HotplugEvent {
    Attached(Part),
    Detached(PartId, String),
    /// Something changed on the DRM card, such as a lease ending.
    CardChanged,
}

struct Unswitched;

impl Switch for Unswitched {
    fn set(&mut self, _on: bool) -> DeviceResult {
        Ok(())
    }
}

impl Part {
    /// A wire that is always on, or left to the kernel. It keeps its place in the sequence, so that
    /// the wires around it keep their waits. `level` is where the sequence is taken to stand.
    pub fn unswitched(output: Output, level: Level) -> Self {
        Self::Output { output, switch: Box::new(Unswitched), level }
    }

    pub fn id(&self) -> PartId {
        match self {
            Self::Output { output, .. } => PartId::Output(*output),
            Self::Input { input, .. } => PartId::Input(*input),
            Self::Display { .. } => PartId::Display,
        }
    }

    pub fn listed_modes(&self) -> Option<ModeList> {
        if let Self::Display { screen, .. } = self { Some(screen.listed_modes()) } else { None }
    }

    pub fn is_vdd_on(&self) -> bool {
        matches!(self, Self::Output { output: Output::Vdd, level: Level { on: true, .. }, .. })
    }
}
