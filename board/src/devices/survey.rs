//! Finds the devices that the config names, without touching any.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use paneld_panels::Mistake;

use super::{
    AmlogicLcd, Chip, Connector, NotFound, RegulatorOutput, chips, connectors, find_backlight,
    find_connector, find_lines, find_pwm_chip, find_regulator, regulator_outputs,
};
use crate::Board;
use crate::config::{Role, StatusFile};

/// The devices that there are at one moment. Listing them is slow, so it is done once for all keys.
pub struct Survey {
    pub chips: Vec<Chip>,
    pub regulators: Vec<RegulatorOutput>,
    pub connectors: Vec<Connector>,
    /// Its key in the config, and its sysfs folder.
    pub dimmer: Option<(&'static str, Result<PathBuf, NotFound>)>,
}

impl Survey {
    pub fn take(board: &Board) -> Self {
        let regulators = board.regulators().next().map(|_| regulator_outputs()).unwrap_or_default();
        Self { chips: chips(), regulators, connectors: connectors(), dimmer: find_dimmer(board) }
    }

    /// Fails unless all is there that the panel cannot be lit without. A dimmer behind an enable
    /// line is not among that. `is_ours` tells for which roles paneld's own hold is no obstacle.
    pub fn require(&self, board: &Board, is_ours: impl Fn(Role) -> bool) -> Result<(), NotFound> {
        find_lines(board, &self.chips, is_ours)?;
        let mut taken: Vec<(&str, RegulatorOutput)> = Vec::new();
        for (key, name) in board.regulators() {
            let output = find_regulator(key, name, &self.regulators)?;
            if let Some((first, _)) = taken.iter().find(|(_, other)| *other == output) {
                let cause =
                    format!("regulator output \"{name}\" is used twice: it is also {first}");
                return Err(NotFound::wrong(Mistake::new(key, cause, "give each rail its own")));
            }
            taken.push((key, output));
        }
        let lcd = AmlogicLcd::of(&self.display(board, None)?);
        lcd.map_or(Ok(()), |lcd| lcd.require_usable(board))?;
        if !board.is_wired(Role::Backlight) {
            self.require_dimmer()?;
        }
        let inputs = [Role::Lockn, Role::Htpdn];
        for (key, file) in inputs.iter().filter_map(|role| board.status_file(*role)) {
            read_status(file).map_err(|error| cannot_open(key, &file.path, &error))?;
        }
        Ok(())
    }

    fn require_dimmer(&self) -> Result<(), NotFound> {
        self.dimmer.iter().try_for_each(|(_, folder)| folder.clone().map(drop))
    }

    /// See [`find_display`].
    pub fn display(&self, board: &Board, card: Option<&File>) -> Result<Connector, NotFound> {
        choose_display(board, self.connectors.clone(), card)
    }
}

/// Fails unless every device of the config is there.
pub fn survey(board: &Board, is_ours: impl Fn(Role) -> bool) -> Result<(), NotFound> {
    let survey = Survey::take(board);
    survey.require(board, is_ours)?;
    survey.require_dimmer()
}

/// An inherited card decides, so that one that has appeared since cannot take the panel's place.
pub fn find_display(board: &Board, card: Option<&File>) -> Result<Connector, NotFound> {
    choose_display(board, connectors(), card)
}

fn choose_display(
    board: &Board,
    mut known: Vec<Connector>,
    card: Option<&File>,
) -> Result<Connector, NotFound> {
    let number = card.and_then(|card| card.metadata().ok());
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
    let read = || {
        let mut content = Vec::new();
        File::open(&file.path)?.take(64 << 10).read_to_end(&mut content)?;
        io::Result::Ok(String::from_utf8_lossy(&content).into_owned())
    };
    let mut content = read()?;
    if let Some(selector) = file.selector(&content) {
        File::options().write(true).open(&file.path)?.write_all(selector.as_bytes())?;
        content = read()?;
    }
    Ok(file.shows_active(&content))
}
