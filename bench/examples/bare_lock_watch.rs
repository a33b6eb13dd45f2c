//! The least that can cut a backlight on loss of lock, as a baseline: poll, read, set.
//!
//! Usage: `bare_lock_watch CHIP LOCKN_OFFSET BACKLIGHT_OFFSET`

use std::error::Error;
use std::fs::File;
use std::time::Duration;

use gpiocdev_uapi::v2::{
    self, LineConfig, LineEdgeEvent, LineEdgeEventKind, LineFlags, LineRequest, LineValues, Offsets,
};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [chip, lockn, backlight] = &arguments[..] else {
        return Err("expected three arguments".into());
    };
    let chip = File::open(chip)?;
    let request = |offset: u32, flags| {
        let (offsets, config) =
            (Offsets::from_slice(&[offset]), LineConfig { flags, ..Default::default() });
        v2::get_line(&chip, LineRequest { offsets, num_lines: 1, config, ..Default::default() })
    };
    let lockn = request(
        lockn.parse()?,
        LineFlags::INPUT | LineFlags::EDGE_RISING | LineFlags::EDGE_FALLING,
    )?;
    let backlight = request(backlight.parse()?, LineFlags::OUTPUT)?;
    let (mut buffer, mut locked) = (vec![0; LineEdgeEvent::u64_size()], true);
    loop {
        v2::set_line_values(&backlight, &LineValues { bits: locked.into(), mask: 1 })?;
        if v2::wait_event(&lockn, Duration::from_secs(3600))? {
            v2::read_event(&lockn, &mut buffer)?;
            locked =
                LineEdgeEvent::from_slice(&buffer)?.kind == LineEdgeEventKind::FallingEdge as u32;
        }
    }
}
