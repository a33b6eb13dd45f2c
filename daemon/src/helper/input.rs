//! Opens the input devices that the config names, and no others.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;

use nix::libc;
use paneld_board::config::Remote;
use paneld_board::devices::{find_inputs, input_devices};

use crate::systemd::{Answer, MOST_FDS};

/// The answer has a read-only descriptor for each device that is there.
pub fn open(remote: &Remote) -> io::Result<Answer> {
    let named = || find_inputs(&remote.devices, &input_devices()).0;
    let mut options = File::options();
    options.read(true).custom_flags(libc::O_NONBLOCK);
    // One that cannot be opened must not cost the others. The daemon reports what it did not get.
    let opened = named().into_iter().filter_map(|device| match options.open(&device.node) {
        Ok(file) => Some((file, device)),
        Err(error) => {
            tracing::warn!("cannot open {}: {error}", device.node.display());
            None
        }
    });
    let mut opened: Vec<_> = opened.take(MOST_FDS).collect();
    // Another device may have been given the node between the search and the opening.
    let still_there = named();
    opened.retain(|(_, device)| still_there.contains(device));
    let fds = opened.into_iter().map(|(file, _)| file.into()).collect();
    Ok(Answer { text: String::new(), fds })
}
