//! Opens the real devices, each on its own, so that one that is gone loses no other.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use paneld_board::Board;
use paneld_board::config::{Line, Role};
use paneld_board::devices::{
    self, Chip, Located, NotFound, cannot_open, find_dimmer, find_display, read_status,
};
use paneld_sequencer::{Input, Output};

use super::dimmer::{ClassDimmer, PwmDimmer};
use super::gpio::{self, EdgeLine, InputRequest, OutputLine, Ticket};
use super::host::Host;
use super::polled::poll;
use super::screen::KmsScreen;
use crate::ports::{Fader, Level, Part, PartId, Switch};
use crate::sys::{Sender, Store};
use crate::systemd::{Inherited, OffSince, fd_store};

const DISPLAY_KEY: &str = "display.connector";

/// Needs no config, since an inherited request knows its line and its polarity.
pub fn cut_backlight(inherited: &Inherited) {
    inherited.get(Role::Backlight.key()).into_iter().for_each(gpio::try_off);
}

/// An open device, known by the path that udev gives when it goes.
pub struct InUse {
    pub path: PathBuf,
    pub part: Option<PartId>,
    pub serial: u64,
}

/// A device that could not be opened.
pub struct Missing {
    pub part: Option<PartId>,
    pub why: NotFound,
}

/// Opens whatever of the board is not open yet.
pub struct Opener {
    pub host: Host,
    pub session: Store,
    pub fader: Box<dyn Fader>,
    pub inherited: Inherited,
    pub first_this_boot: bool,
    pub dropped: Sender<u64>,
    pub serial: u64,
    /// By config key.
    pub in_use: BTreeMap<&'static str, InUse>,
    /// Those that the engine has not been given yet.
    pub parts: Vec<Part>,
}

fn part_for(role: Role) -> Option<PartId> {
    Some(match role {
        Role::Vdd => PartId::Output(Output::Vdd),
        Role::Backlight => PartId::Output(Output::Backlight),
        Role::LvdsFormat => PartId::Output(Output::Pins),
        Role::WriteProtect => PartId::Output(Output::WriteProtect),
        Role::I2cEnable => PartId::Output(Output::I2cEnable),
        Role::Lockn => PartId::Input(Input::Lockn),
        Role::Htpdn => PartId::Input(Input::Htpdn),
        _ => return None,
    })
}

impl Opener {
    /// Opens the whole board, or touches nothing if a device cannot be found.
    pub fn open_all(&mut self) -> Result<(), NotFound> {
        devices::survey(&self.host.board.get(), |role| self.holds(role.key()))?;
        self.open_available().into_iter().next().map_or(Ok(()), |missing| Err(missing.why))
    }

    fn holds(&self, key: &str) -> bool {
        self.in_use.contains_key(key) || self.inherited.has(key)
    }

    /// Whether VDD may be up, on a board whose signal can be stopped.
    pub fn finds_panel_powered(&self) -> bool {
        let (board, chips) = (self.host.board.get(), devices::chips());
        let reads_on = |line| {
            let place = devices::find_line(Role::Vdd, line, &chips).ok()?;
            let request = gpio::reserve(Role::Vdd, line, &place).ok()?;
            Some(OutputLine::new(request, Role::Vdd, line, None).level(&place).ok()?.on)
        };
        find_display(&board, None).is_ok()
            && (self.parts.iter().any(Part::is_vdd_on)
                || board.config.gpio.line(Role::Vdd).and_then(reads_on) == Some(true))
    }

    /// Opens what can be opened, and tells what could not.
    pub fn open_available(&mut self) -> Vec<Missing> {
        let (board, chips, mut missing) = (self.host.board.get(), devices::chips(), Vec::new());
        let mut open = |opener: &mut Self, key, part, open: &dyn Fn(&mut Self) -> _| {
            if !opener.in_use.contains_key(key) {
                opener.serial += 1;
                match open(opener) {
                    Ok(path) => {
                        opener.in_use.insert(key, InUse { path, part, serial: opener.serial });
                    }
                    Err(why) => missing.push(Missing { part, why }),
                }
            }
        };
        open(self, DISPLAY_KEY, Some(PartId::Display), &|opener| opener.open_display(&board));
        // VDD last, since opening a line can drive it off.
        let (vdd, others): (Vec<_>, _) = board.lines().partition(|(role, _)| *role == Role::Vdd);
        for (role, line) in others.into_iter().chain(vdd) {
            open(self, role.key(), part_for(role), &|opener| opener.open_line(role, line, &chips));
        }
        // After the enable line, which the dimmer follows: or a restart would darken a lit panel.
        if let Some((key, folder)) = find_dimmer(&board) {
            let part = part_for(Role::Backlight).filter(|_| !board.is_wired(Role::Backlight));
            open(self, key, part, &|opener| {
                let folder = folder.clone()?;
                let opened = opener.open_dimmer(&board, &folder);
                opener.add(key, folder, opened)
            });
        }
        for (role, input) in [(Role::Lockn, Input::Lockn), (Role::Htpdn, Input::Htpdn)] {
            if let Some((key, file)) = board.status_file(role) {
                open(self, key, Some(PartId::Input(input)), &|opener| {
                    let polled = file.clone();
                    let opened = poll(input, move || read_status(&polled), &opener.host);
                    opener.add(key, file.path.clone(), opened.map(Some))
                });
            }
        }
        if missing.is_empty() {
            self.inherited.discard();
        }
        missing
    }

    fn add(
        &mut self,
        key: &'static str,
        path: PathBuf,
        opened: io::Result<Option<Part>>,
    ) -> Result<PathBuf, NotFound> {
        self.parts.extend(opened.map_err(|error| {
            fd_store::remove(key);
            cannot_open(key, &path, &error)
        })?);
        Ok(path)
    }

    fn open_display(&mut self, board: &Board) -> Result<PathBuf, NotFound> {
        let connector = find_display(board, self.inherited.get(DISPLAY_KEY))?;
        let (inherited, first) = (self.inherited.take(DISPLAY_KEY), self.first_this_boot);
        let opened = KmsScreen::open(&connector, inherited, first, DISPLAY_KEY, &self.host);
        self.add(DISPLAY_KEY, connector.card, opened.map(Some))
    }

    fn open_dimmer(&self, board: &Board, folder: &Path) -> io::Result<Option<Part>> {
        let opened = match &board.config.backlight.pwm {
            Some(pwm) => PwmDimmer::open(folder, pwm),
            None => ClassDimmer::open(folder),
        };
        let (dimmer, on) = opened.map_err(|error| io::Error::new(error.source.kind(), error))?;
        if board.is_wired(Role::Backlight) {
            self.fader.attach(dimmer);
            return Ok(None);
        }
        let switch = self.fader.use_as_switch(dimmer, on);
        Ok(Some(Part::Output { output: Output::Backlight, switch, level: Level::sure(on) }))
    }

    fn open_line(&mut self, role: Role, line: &Line, chips: &[Chip]) -> Result<PathBuf, NotFound> {
        let place = devices::find_line(role, line, chips)?;
        devices::require_free(role, line, &place, &[], self.holds(role.key()))?;
        let opened = match part_for(role) {
            Some(PartId::Output(output)) => self.open_output(output, role, line, &place).map(Some),
            Some(PartId::Input(input)) => self.open_input(input, role, line, &place).map(Some),
            _ => Ok(None),
        };
        self.add(role.key(), place.chip, opened)
    }

    fn open_output(
        &mut self,
        output: Output,
        role: Role,
        line: &Line,
        place: &Located,
    ) -> io::Result<Part> {
        // A request on a chip that has since been replaced can no longer be read.
        let inherited = self.inherited.take(role.key()).filter(|file| gpio::read(file).is_ok());
        let is_inherited = inherited.is_some();
        let request = inherited.map_or_else(|| gpio::reserve(role, line, place), Ok)?;
        let record = self.session.path_of(&format!("{}.level", role.key()));
        let mut switch = OutputLine::new(request, role, line, record);
        let went_off = self.session.get::<OffSince>().is_some();
        let mut level = match is_inherited {
            true => switch.inherited_level((output == Output::Vdd).then_some(!went_off))?,
            false => switch.level(place)?,
        };
        // A line in doubt goes off: at once, unless that has to wait for the signal to stop.
        let has_signal =
            self.parts.iter().any(|p| matches!(p, Part::Display { mode: Some(_), .. }));
        let waits =
            matches!(output, Output::Vdd | Output::Pins) && (level.on || has_signal && !went_off);
        if level.is_sure || !waits {
            level = Level::sure(level.is_sure && level.on);
            switch.set(level.on).map_err(|error| error.source)?;
        }
        if !is_inherited {
            fd_store::put(role.key(), switch.as_fd());
        }
        let switch = match output {
            Output::Backlight => self.fader.wrap_enable_line(Box::new(switch), level.on),
            _ => Box::new(switch),
        };
        Ok(Part::Output { output, switch, level })
    }

    fn open_input(
        &self,
        input: Input,
        role: Role,
        line: &Line,
        place: &Located,
    ) -> io::Result<Part> {
        match InputRequest::open(role, line, place)? {
            InputRequest::Edges(request) => {
                let active = gpio::read(&request)?;
                let line = EdgeLine::new(request, Ticket(self.serial, self.dropped.clone()));
                Ok(Part::Input { input, line: Box::new(line), active })
            }
            InputRequest::Levels(request) => {
                tracing::info!(key = role.key(), "{line} has no interrupt, so it is polled");
                poll(input, move || gpio::read(&request), &self.host)
            }
        }
    }
}
