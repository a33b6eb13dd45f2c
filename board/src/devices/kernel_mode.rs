//! A mode of the kernel's, as the panel sees it.

use drm::control::ModeFlags;
use drm_modes::Mode;

pub fn from_kernel(mode: drm::control::Mode) -> Mode {
    let ((hdisplay, height), (hsync_start, hsync_end, htotal)) = (mode.size(), mode.hsync());
    let (vsync_start, vsync_end, vtotal) = mode.vsync();
    // The panel is judged by the lines that reach it between two vblanks.
    let vdisplay = match mode.flags() {
        flags if flags.contains(ModeFlags::INTERLACE) => height / 2,
        flags if flags.contains(ModeFlags::DBLSCAN) => height.saturating_mul(2),
        _ => height,
    };
    let clock_khz = mode.clock();
    Mode {
        clock_khz,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
    }
}
