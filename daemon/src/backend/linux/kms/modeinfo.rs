//! Modes as the kernel has them, with their names and flags.

use drm::control::{ModeFlags, ModeTypeFlags};
use drm_ffi::drm_mode_modeinfo;
use drm_modes::Mode;
use paneld_board::devices::from_kernel;
use paneld_panels::{Level, Link};

const HSYNC: [ModeFlags; 2] = [ModeFlags::NHSYNC, ModeFlags::PHSYNC];
const VSYNC: [ModeFlags; 2] = [ModeFlags::NVSYNC, ModeFlags::PVSYNC];

fn sync_flag([low, high]: [ModeFlags; 2], level: Level) -> ModeFlags {
    if level == Level::High { high } else { low }
}

/// The connector's modes. A UI commits one of them, which is a modeset unless every flag is the same.
#[derive(Default)]
pub struct Listed(Vec<drm::control::Mode>);

impl Listed {
    /// Leaves out those whose flags are wrong for the panel.
    pub fn new(modes: &[drm::control::Mode], link: &Link) -> Self {
        let stated = [(HSYNC, link.hsync_active), (VSYNC, link.vsync_active)];
        let needed = stated.into_iter().filter_map(|(flags, level)| Some(sync_flag(flags, level?)));
        let needed: ModeFlags = needed.collect();
        let allowed: ModeFlags = HSYNC.into_iter().chain(VSYNC).collect();
        let fits = |flags: ModeFlags| flags.contains(needed) && allowed.contains(flags);
        let mut modes: Vec<_> = modes.iter().copied().filter(|mode| fits(mode.flags())).collect();
        modes.sort_by_key(|mode| !mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        Self(modes)
    }

    /// For a driver that ignores a mode's flags, and sends the first mode whatever is asked for.
    pub fn first_of(modes: &[drm::control::Mode]) -> Self {
        Self(modes.first().copied().into_iter().collect())
    }

    pub fn modes(&self) -> Vec<Mode> {
        self.0.iter().copied().map(from_kernel).collect()
    }

    /// The listed mode with this timing or, if there is none, a new one with the profile's polarity.
    pub fn modeinfo(&self, mode: Mode, link: &Link) -> drm_mode_modeinfo {
        let listed = self.0.iter().find(|listed| from_kernel(**listed) == mode);
        listed.map_or_else(|| to_kernel(mode, link), |listed| (*listed).into())
    }
}

fn to_kernel(mode: Mode, link: &Link) -> drm_mode_modeinfo {
    let [hsync, vsync] = link.sync_levels();
    let mut info = drm_mode_modeinfo {
        clock: mode.clock_khz,
        hdisplay: mode.hdisplay,
        hsync_start: mode.hsync_start,
        hsync_end: mode.hsync_end,
        htotal: mode.htotal,
        vdisplay: mode.vdisplay,
        vsync_start: mode.vsync_start,
        vsync_end: mode.vsync_end,
        vtotal: mode.vtotal,
        vrefresh: mode.refresh_hz().round() as u32,
        flags: (sync_flag(HSYNC, hsync) | sync_flag(VSYNC, vsync)).bits(),
        type_: drm_ffi::DRM_MODE_TYPE_USERDEF,
        ..Default::default()
    };
    let name = format!("{}x{}", mode.hdisplay, mode.vdisplay);
    info.name.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte as _);
    info
}
