//! What care measures: the picture and the temperature.

use paneld_care::{EvidenceChoice, Sight};
use tokio::sync::watch;

use super::error::DeviceResult;

/// The grid of tiles: 60 pixels square at 4K.
pub const COLUMNS: usize = 64;
pub const ROWS: usize = 36;

/// How a still picture is told from a moving one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Source {
    Pending,
    Pixels,
    Crc,
    Flips,
    Hints,
    Timer,
    None,
}

pub trait Sampler: Send {
    /// Uses the best means that `choice` allows, and adds to `passed_over` why no better one works.
    /// A `decisive` sample may take a quarter of a second. `None` means that it sees nothing.
    fn sample(
        &mut self,
        choice: EvidenceChoice,
        decisive: bool,
        passed_over: &mut Vec<String>,
    ) -> std::io::Result<Option<(Source, Sight)>>;
}

pub trait Sensor: Send {
    fn read_celsius(&self, name: &str) -> DeviceResult<f64>;
    /// For a sensor that tells when it has a new reading.
    fn changes(&self) -> Option<watch::Receiver<f64>> {
        None
    }
}
