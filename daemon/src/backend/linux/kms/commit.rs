//! An atomic commit, built from properties by name.

use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{ResourceHandle, plane};

use super::card::Properties;

/// A later value for a property replaces an earlier one.
#[derive(Default)]
pub struct Commit(pub AtomicModeReq);

impl Commit {
    pub fn set<T: ResourceHandle>(
        &mut self,
        on: &Properties<T>,
        name: &str,
        value: u64,
    ) -> io::Result<()> {
        self.0.add_raw_property(on.object.into(), on.info(name)?.handle(), value);
        Ok(())
    }

    pub fn switch_off(&mut self, plane: &Properties<plane::Handle>) -> io::Result<()> {
        self.set(plane, "FB_ID", 0)?;
        self.set(plane, "CRTC_ID", 0)
    }
}
