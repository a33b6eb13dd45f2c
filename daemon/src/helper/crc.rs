//! Finds the CRC file of a connector's CRTC in debugfs.

use std::fs::{self, File};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};

use nix::libc;
use paneld_board::devices::Connector;

/// The descriptor only names the file, so that CRCs stay off until a sample opens it.
pub fn find(connector: &Connector) -> io::Result<OwnedFd> {
    let minor = nix::sys::stat::minor(fs::metadata(&connector.card)?.rdev());
    let folder = format!("/sys/kernel/debug/dri/{minor}");
    let state = fs::read_to_string(format!("{folder}/state"))?;
    let index = crtc_index(&state, &connector.name);
    let index = index.ok_or_else(|| io::Error::other("the connector has no CRTC"))?;
    let path = format!("{folder}/crtc-{index}/crc/data");
    Ok(File::options().read(true).custom_flags(libc::O_PATH).open(path)?.into())
}

fn crtc_index(state: &str, connector: &str) -> Option<usize> {
    let named = |line: &str, kind: &str, name: &str| {
        line.starts_with(kind) && line.split_once("]: ").is_some_and(|(_, found)| found == name)
    };
    let mut after = state.lines().skip_while(|line| !named(line, "connector[", connector));
    let crtc = after.find_map(|line| line.trim().strip_prefix("crtc="))?;
    state
        .lines()
        .filter(|line| line.starts_with("crtc["))
        .position(|line| named(line, "crtc[", crtc))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_connectors_crtc_is_found_by_its_place() {
        let state = "crtc[40]: pipe A\n\tenable=0\ncrtc[51]: pipe B\n\tenable=1\n\
                     connector[60]: DP-1\n\tcrtc=(null)\nconnector[70]: LVDS-1\n\tcrtc=pipe B\n";
        assert_eq!(super::crtc_index(state, "LVDS-1"), Some(1));
        assert_eq!(super::crtc_index(state, "DP-1"), None);
    }
}
