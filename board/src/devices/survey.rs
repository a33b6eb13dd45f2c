//! Finds the devices that the config names, without touching any.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use paneld_panels::Mistake;

use super::{
    Connector, NotFound, chips, connectors, find_backlight, find_connector, find_lines,
    find_pwm_chip,
};
use crate::Board;
use crate::config::{Role, StatusFile};

/// `is_ours` tells for which roles paneld's own hold is no obstacle.
pub fn survey(board: &Board, is_ours: impl Fn(Role) -> bool) -> Result<(), NotFound> {
    find_lines(board, &chips(), is_ours)?;
    find_display(board, None)?;
    find_dimmer(board).map(|(_, folder)| folder).transpose()?;
    for (key, file) in [Role::Lockn, Role::Htpdn].iter().filter_map(|role| board.status_file(*role))
    {
        read_status(file).map_err(|error| cannot_open(key, &file.path, &error))?;
    }
    Ok(())
}

/// An inherited card decides, so that one that has appeared since cannot take the panel's place.
pub fn find_display(board: &Board, card: Option<&File>) -> Result<Connector, NotFound> {
    let (mut known, number) = (connectors(), card.and_then(|card| card.metadata().ok()));
    let is_inherited = |connector: &Connector| {
        connector
            .card
            .metadata()
            .is_ok_and(|m| number.as_ref().is_some_and(|n| n.rdev() == m.rdev()))
    };
    if known.iter().any(is_inherited) {
        known.retain(is_inherited);
    }
    find_connector(board.config.display.connector.as_deref(), &known)
}

pub fn find_dimmer(board: &Board) -> Option<(&'static str, Result<PathBuf, NotFound>)> {
    let config = &board.config.backlight;
    let class = config.device.as_ref().map(|n| ("backlight.device", find_backlight(n)));
    class.or_else(|| Some(("backlight.pwm", find_pwm_chip(&config.pwm.as_ref()?.chip))))
}

pub fn cannot_open(key: &str, path: &Path, error: &io::Error) -> NotFound {
    let remedy = match error.kind() {
        ErrorKind::PermissionDenied => "run paneld by its unit, with its udev rules installed",
        ErrorKind::ResourceBusy => "stop the program that holds it",
        _ => "check that its driver is loaded, and see the kernel's log",
    };
    // udev may not have given the device its permissions yet.
    NotFound::absent(Mistake::new(key, format!("cannot use {}: {error}", path.display()), remedy))
}

pub fn read_status(file: &StatusFile) -> io::Result<bool> {
    let mut content = Vec::new();
    File::open(&file.path)?.take(64 << 10).read_to_end(&mut content)?;
    Ok(file.shows_active(&String::from_utf8_lossy(&content)))
}
