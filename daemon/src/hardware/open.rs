//! Finds and opens the real devices, each on its own, so that one that is gone loses no other.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use paneld_board::Board;
use paneld_board::config::{Line, Role, StatusFile};
use paneld_board::devices::{self, Chip, Connector, Located, NotFound};
use paneld_panels::Mistake;
use paneld_sequencer::{Input, Output};

use super::gpio::{self, EdgeLine, InputLine, OutputLine};
use super::polled::Poller;
use super::{Dimmer, Level, Part, PartId, Switch, Watch};
use crate::context::Context;
use crate::display::KmsScreen;
use crate::service::fd_store::{self, Inherited};
use crate::service::session::OffSince;
use crate::threads::Sender;

const DISPLAY_KEY: &str = "display.connector";
const STATUS_FILES: [(Role, Input); 2] = [(Role::Lockn, Input::Lockn), (Role::Htpdn, Input::Htpdn)];

/// Looks for every device without touching any. `is_ours` tells for which roles paneld's own hold
/// is no obstacle.
pub fn survey(board: &Board, is_ours: impl Fn(Role) -> bool) -> Result<(), NotFound> {
    devices::find_lines(board, &devices::chips(), is_ours)?;
    find_connector(board, None)?;
    find_dimmer(board).map(|(_, folder)| folder).transpose()?;
    for (key, file) in STATUS_FILES.iter().filter_map(|(role, _)| board.status_file(*role)) {
        read_status(file).map_err(|error| cannot_open(key, &file.path, &error))?;
    }
    Ok(())
}

/// Needs no config, since an inherited request knows its line and its polarity.
pub fn cut_backlight(inherited: &Inherited) {
    inherited.get(Role::Backlight.key()).into_iter().for_each(gpio::try_off);
}

/// An inherited card decides, so that one that has appeared since cannot take the panel's place.
fn find_connector(board: &Board, card: Option<&File>) -> Result<Connector, NotFound> {
    let (mut known, number) = (devices::connectors(), card.and_then(|card| card.metadata().ok()));
    let is_inherited = |connector: &Connector| {
        connector
            .card
            .metadata()
            .is_ok_and(|m| number.as_ref().is_some_and(|n| n.rdev() == m.rdev()))
    };
    if known.iter().any(is_inherited) {
        known.retain(is_inherited);
    }
    devices::find_connector(board.config.display.connector.as_deref(), &known)
}

fn find_dimmer(board: &Board) -> Option<(&'static str, Result<PathBuf, NotFound>)> {
    let config = &board.config.backlight;
    let class = config.device.as_ref().map(|n| ("backlight.device", devices::find_backlight(n)));
    class.or_else(|| Some(("backlight.pwm", devices::find_pwm_chip(&config.pwm.as_ref()?.chip))))
}

/// An open device, known by the path that udev gives when it goes.
pub struct InUse {
    pub path: PathBuf,
    pub part: Option<PartId>,
    pub serial: u64,
}

/// Sends a device's serial when its user drops it, so that it is opened again.
pub struct Ticket(u64, Sender<u64>);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.1.send(self.0);
    }
}

/// A device that could not be opened.
pub struct Missing {
    pub part: Option<PartId>,
    pub why: NotFound,
}

/// Opens whatever of the board is not open yet.
pub struct Opener {
    context: Context,
    inherited: Inherited,
    first_this_boot: bool,
    dropped: Sender<u64>,
    serial: u64,
    /// By config key.
    pub(super) in_use: BTreeMap<&'static str, InUse>,
    /// Those that the engine has not been given yet.
    pub parts: Vec<Part>,
}

fn cannot_open(key: &str, path: &Path, error: &io::Error) -> NotFound {
    let remedy = match error.kind() {
        ErrorKind::PermissionDenied => "run paneld by its unit, with its udev rules installed",
        ErrorKind::ResourceBusy => "stop the program that holds it",
        _ => "check that its driver is loaded, and see the kernel's log",
    };
    // udev may not have given the device its permissions yet.
    NotFound::absent(Mistake::new(key, format!("cannot use {}: {error}", path.display()), remedy))
}

fn read_status(file: &StatusFile) -> io::Result<bool> {
    let mut content = Vec::new();
    File::open(&file.path)?.take(64 << 10).read_to_end(&mut content)?;
    Ok(file.shows_active(&String::from_utf8_lossy(&content)))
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
    pub fn new(
        context: &Context,
        inherited: Inherited,
        first_this_boot: bool,
        dropped: Sender<u64>,
    ) -> Self {
        let (context, in_use, parts) = (context.clone(), BTreeMap::new(), Vec::new());
        Self { context, inherited, first_this_boot, dropped, serial: 0, in_use, parts }
    }

    pub(super) fn context(&self) -> &Context {
        &self.context
    }

    /// Opens the whole board, or touches nothing if a device cannot be found.
    pub fn open_all(&mut self) -> Result<(), NotFound> {
        survey(&self.context.board(), |role| self.holds(role.key()))?;
        self.open_available().into_iter().next().map_or(Ok(()), |missing| Err(missing.why))
    }

    fn holds(&self, key: &str) -> bool {
        self.in_use.contains_key(key) || self.inherited.has(key)
    }

    /// Whether VDD may be up, on a board whose signal can be stopped.
    pub fn finds_panel_powered(&self) -> bool {
        let (board, chips) = (self.context.board(), devices::chips());
        let reads_on = |line| {
            let place = devices::find_line(Role::Vdd, line, &chips).ok()?;
            let request = gpio::reserve(Role::Vdd, line, &place).ok()?;
            Some(OutputLine::new(request, Role::Vdd, line, None).level(&place).ok()?.on)
        };
        find_connector(&board, None).is_ok()
            && (self.parts.iter().any(Part::is_vdd_on)
                || board.config.gpio.line(Role::Vdd).and_then(reads_on) == Some(true))
    }

    /// Opens what can be opened, and tells what could not.
    pub fn open_available(&mut self) -> Vec<Missing> {
        let (board, chips, mut missing) = (self.context.board(), devices::chips(), Vec::new());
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
        for (role, input) in STATUS_FILES {
            if let Some((key, file)) = board.status_file(role) {
                open(self, key, Some(PartId::Input(input)), &|opener| {
                    let polled = file.clone();
                    let opened = opener.poll(input, move || read_status(&polled));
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
        let connector = find_connector(board, self.inherited.get(DISPLAY_KEY))?;
        let (inherited, first) = (self.inherited.take(DISPLAY_KEY), self.first_this_boot);
        let opened = KmsScreen::open(&connector, inherited, first, DISPLAY_KEY, &self.context);
        self.add(DISPLAY_KEY, connector.card, opened.map(Some))
    }

    fn open_dimmer(&self, board: &Board, folder: &Path) -> io::Result<Option<Part>> {
        let (dimmer, on) = match &board.config.backlight.pwm {
            Some(pwm) => Dimmer::open_pwm(folder, pwm)?,
            None => Dimmer::open_class(folder.to_owned())?,
        };
        let brightness = &self.context.brightness;
        brightness.attach(dimmer, on);
        let (switch, level) = (Box::new(brightness.clone()), Level::sure(on));
        let is_the_switch = !board.is_wired(Role::Backlight);
        Ok(is_the_switch.then_some(Part::Output { output: Output::Backlight, switch, level }))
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
        let record = self.context.session.path_of(&format!("{}.level", role.key()));
        let mut switch = OutputLine::new(request, role, line, record);
        let went_off = matches!(self.context.session.load::<OffSince>(), Ok(Some(_)));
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
            switch.set(level.on)?;
        }
        if !is_inherited {
            fd_store::put(role.key(), switch.as_fd());
        }
        let switch = match output {
            Output::Backlight => self.context.brightness.behind(Box::new(switch), level.on),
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
        match InputLine::open(role, line, place)? {
            InputLine::Edges(request) => {
                let active = gpio::read(&request)?;
                let line = EdgeLine::new(request, Ticket(self.serial, self.dropped.clone()));
                Ok(Part::Input { input, watch: Watch::Edges(line), active })
            }
            InputLine::Levels(request) => {
                tracing::info!(key = role.key(), "{line} has no interrupt, so it is polled");
                self.poll(input, move || gpio::read(&request))
            }
        }
    }

    fn poll(
        &self,
        input: Input,
        mut sample: impl FnMut() -> io::Result<bool> + Send + 'static,
    ) -> io::Result<Part> {
        let active = sample()?;
        let poller = Poller::start(input, active, sample, &self.context)?;
        Ok(Part::Input { input, watch: Watch::Polled(poller), active })
    }
}
