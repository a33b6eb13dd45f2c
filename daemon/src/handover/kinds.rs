//! What every handover does, and the three that keep no state.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::ports::{DeviceResult, During, Releases, Screen, Ui};
use crate::systemd::HelperRequest;

pub trait Handover: Send {
    /// Asks the UI to drop master. The caller then tries to take it until the deadline.
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult;
    fn taken(&mut self) {}
    /// The deadline has passed. `None` if there is no way to force the UI; otherwise the caller
    /// tries once more.
    fn refused_by(&mut self, _holder: &str, _screen: &mut dyn Screen) -> Option<DeviceResult> {
        None
    }
    /// `new_mode` is true if the mode is not the one that the UI left.
    fn give_back(&mut self, screen: &mut dyn Screen, new_mode: bool) -> DeviceResult<Comeback>;
    /// The panel is off, and paneld is stopping for good.
    fn leave(&mut self, _screen: &mut dyn Screen) -> DeviceResult {
        Ok(())
    }
    /// Follows what is under way. True while it has to be called again soon.
    fn poll(&mut self) -> bool {
        false
    }
}

/// How the UI gets the display back.
#[derive(Clone, Copy, PartialEq)]
pub enum Comeback {
    /// It knows that it was away.
    Told,
    /// It carries on where it was, knowing nothing.
    Thawed,
    Restarted,
}

/// paneld stays master, and revokes the UI's lease.
pub struct Lease;

impl Handover for Lease {
    fn request_master(&mut self, _screen: &mut dyn Screen) -> DeviceResult {
        Ok(())
    }

    fn give_back(&mut self, _screen: &mut dyn Screen, _new_mode: bool) -> DeviceResult<Comeback> {
        Ok(Comeback::Told)
    }
}

/// The UI's unit is stopped and started.
pub struct Unit(pub Arc<dyn Ui>);

impl Handover for Unit {
    /// Even if master is free: a unit that is still starting would go for it a moment later.
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        screen.acquire_master();
        self.0.manage_unit(HelperRequest::StopUi).during("stop the UI")
    }

    fn give_back(&mut self, screen: &mut dyn Screen, _new_mode: bool) -> DeviceResult<Comeback> {
        screen.drop_master()?;
        self.0.manage_unit(HelperRequest::StartUi).during("start the UI")?;
        Ok(Comeback::Restarted)
    }
}

/// The UI drops master on `ReleaseRequested`, and takes it again on `Returned`.
pub struct Signal {
    pub releases: Arc<Releases>,
    pub announce: Box<dyn Fn(u32) + Send>,
}

impl Handover for Signal {
    fn request_master(&mut self, screen: &mut dyn Screen) -> DeviceResult {
        if !screen.acquire_master() {
            (self.announce)(self.releases.requested.fetch_add(1, Ordering::SeqCst).wrapping_add(1));
        }
        Ok(())
    }

    fn give_back(&mut self, screen: &mut dyn Screen, _new_mode: bool) -> DeviceResult<Comeback> {
        screen.drop_master().map(|()| Comeback::Told)
    }
}
