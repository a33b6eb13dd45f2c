//! The mode that a connector lists, for a panel whose timing is in its driver and not in the tree.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use drm::control::{Device as _, ModeFlags, ModeTypeFlags};
use drm_modes::Mode;
use paneld_board::devices::from_kernel;

#[derive(Debug, Clone)]
pub struct ListedMode {
    /// Such as `LVDS-1`.
    pub connector: String,
    pub mode: Mode,
    /// Whether hsync and vsync are active high, where the driver says.
    pub sync_high: [Option<bool>; 2],
    pub size_mm: (u32, u32),
}

struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

/// The preferred mode. sysfs has only its name, so this opens the card, but it sets no mode.
pub fn listed_mode(card: &Path, connector: &str) -> io::Result<ListedMode> {
    let card = Card(File::options().read(true).write(true).open(card)?);
    for handle in card.resource_handles()?.connectors() {
        let info = card.get_connector(*handle, false)?;
        let name = format!("{}-{}", info.interface().as_str(), info.interface_id());
        // The name may have its card's before it.
        if !connector.ends_with(&name) {
            continue;
        }
        let info = card.get_connector(*handle, true)?;
        let mut modes = info.modes().iter();
        let preferred = modes.find(|mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        let Some(listed) = preferred.or(info.modes().first()) else { break };
        let (mode, flags) = (from_kernel(*listed), listed.flags());
        let sync_high =
            [(ModeFlags::PHSYNC, ModeFlags::NHSYNC), (ModeFlags::PVSYNC, ModeFlags::NVSYNC)]
                .map(|(high, low)| flags.intersects(high | low).then_some(flags.contains(high)));
        let size_mm = info.size().unwrap_or_default();
        return Ok(ListedMode { connector: name, mode, sync_high, size_mm });
    }
    Err(io::Error::other(format!("{connector} lists no mode")))
}
