//! What care measures: the picture, the temperature and the light.

use paneld_care::{EvidenceChoice, Sight, Source};
use tokio::sync::watch;

use super::error::DeviceResult;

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
    fn read_lux(&self, name: &str) -> DeviceResult<f64>;
    /// For a temperature sensor that tells when it has a new reading.
    fn changes(&self) -> Option<watch::Receiver<f64>> {
        None
    }
}
