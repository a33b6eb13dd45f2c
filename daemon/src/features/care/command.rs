//! What the care thread is woken for.

use tokio::sync::oneshot;

use super::stage::StageEvent;
use crate::engine::Reply;

pub enum CareCommand {
    /// The engine's status is to be read again.
    Wake,
    Reload,
    /// The sensor has a new reading.
    Measure,
    /// Answered once the change has been acted on and published.
    Apply(Box<dyn FnOnce(&mut paneld_care::Care) + Send>, oneshot::Sender<()>),
    RefreshNow(Reply),
    /// With the number of the showing that it is about.
    Stage(u64, StageEvent),
    Save(oneshot::Sender<()>),
}
