//! Finds and opens the real devices. Nothing is driven until all of them have been found.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use paneld_board::Board;
use paneld_board::config::{Line, Role, StatusFile};
use paneld_board::devices::{self, Connector, Located, NotFound};
use paneld_panels::Mistake;
use paneld_sequencer::{Input, Output};

use super::gpio::{self, EdgeLine, InputLine, OutputLine};
use super::polled::Poller;
use super::{Dimmer, Part, PartId, Watch};
use crate::context::Context;
use crate::display::KmsScreen;
use crate::service::fd_store::{self, Inherited};

const DISPLAY_KEY: &str = "display.connector";

/// Where each device that the config names is.
pub struct Survey {
    lines: Vec<(Role, Located)>,
    connector: Connector,
    dimmer: Option<PathBuf>,
}

impl Survey {
    /// Looks without touching. `is_ours` tells for which roles paneld's own hold is no obstacle.
    pub fn take(board: &Board, is_ours: impl Fn(Role) -> bool) -> Result<Self, NotFound> {
        let lines = devices::find_lines(board, &devices::chips(), is_ours)?;
        let connector = board.config.display.connector.as_deref();
        let connector = devices::find_connector(connector, &devices::connectors())?;
        let backlight = &board.config.backlight;
        let dimmer = match (&backlight.device, &backlight.pwm) {
            (Some(name), _) => Some(devices::find_backlight(name)?),
            (_, Some(pwm)) => Some(devices::find_pwm_chip(&pwm.chip)?),
            _ => None,
        };
        for (key, file) in [Role::Lockn, Role::Htpdn].iter().filter_map(|r| board.status_file(*r)) {
            read_status(file).map_err(|error| cannot_open(key, &file.path, &error))?;
        }
        Ok(Self { lines, connector, dimmer })
    }
}

/// An open device, known by the path that udev gives when it goes.
pub struct InUse {
    pub path: PathBuf,
    pub part: Option<PartId>,
}

/// Opens whatever of the board is not open yet.
pub struct Opener {
    context: Context,
    inherited: Inherited,
    /// By config key.
    pub(super) in_use: BTreeMap<&'static str, InUse>,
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
    pub fn new(context: &Context, inherited: Inherited) -> Self {
        Self { context: context.clone(), inherited, in_use: BTreeMap::new() }
    }

    pub(super) fn context(&self) -> &Context {
        &self.context
    }

    /// Adds to `parts` as it goes, so that a failure loses nothing that is open already.
    pub fn open_missing(&mut self, parts: &mut Vec<Part>) -> Result<(), NotFound> {
        let board = self.context.board();
        let is_open = |key| self.in_use.contains_key(key);
        let survey =
            Survey::take(&board, |role| is_open(role.key()) || self.inherited.has(role.key()))?;

        if !self.in_use.contains_key(DISPLAY_KEY) {
            let card = &survey.connector.card;
            let inherited = self.inherited.take(DISPLAY_KEY);
            let part = KmsScreen::open(&survey.connector, inherited, DISPLAY_KEY, &self.context);
            self.add(parts, DISPLAY_KEY, card, part.map(Some))?;
        }
        for ((role, place), (_, line)) in survey.lines.iter().zip(board.lines()) {
            if !self.in_use.contains_key(role.key()) {
                let part = self.open_line(*role, line, place);
                self.add(parts, role.key(), &place.chip, part)?;
            }
        }
        // After the enable line, which the dimmer follows: or a restart would darken a lit panel.
        if let Some(folder) = &survey.dimmer {
            let key = if board.config.backlight.pwm.is_some() {
                "backlight.pwm"
            } else {
                "backlight.device"
            };
            if !self.in_use.contains_key(key) {
                self.add(parts, key, folder, self.open_dimmer(&board, folder))?;
            }
        }
        for (role, input) in [(Role::Lockn, Input::Lockn), (Role::Htpdn, Input::Htpdn)] {
            if let Some((key, file)) = board.status_file(role)
                && !self.in_use.contains_key(key)
            {
                let polled = file.clone();
                let part = self.poll(input, move || read_status(&polled));
                self.add(parts, key, &file.path, part.map(Some))?;
            }
        }
        self.inherited.discard();
        Ok(())
    }

    fn add(
        &mut self,
        parts: &mut Vec<Part>,
        key: &'static str,
        path: &Path,
        opened: io::Result<Option<Part>>,
    ) -> Result<(), NotFound> {
        let part = opened.map_err(|error| {
            fd_store::remove(key);
            cannot_open(key, path, &error)
        })?;
        self.in_use.insert(key, InUse { path: path.to_owned(), part: part.as_ref().map(Part::id) });
        parts.extend(part);
        Ok(())
    }

    fn open_dimmer(&self, board: &Board, folder: &Path) -> io::Result<Option<Part>> {
        let (dimmer, on) = match &board.config.backlight.pwm {
            Some(pwm) => Dimmer::open_pwm(folder, pwm)?,
            None => Dimmer::open_class(folder.to_owned())?,
        };
        let brightness = &self.context.brightness;
        brightness.attach(dimmer, on);
        let switch = Box::new(brightness.clone());
        let is_the_switch = !board.is_wired(Role::Backlight);
        Ok(is_the_switch.then_some(Part::Output { output: Output::Backlight, switch, on }))
    }

    fn open_line(&mut self, role: Role, line: &Line, place: &Located) -> io::Result<Option<Part>> {
        Ok(Some(match part_for(role) {
            Some(PartId::Output(output)) => {
                // A request on a chip that has since been replaced can no longer be read.
                let inherited =
                    self.inherited.take(role.key()).filter(|file| gpio::read(file).is_ok());
                let is_stored = inherited.is_some();
                let request = inherited.map_or_else(|| gpio::reserve(role, line, place), Ok)?;
                let (switch, on) = OutputLine::hold(request, role, line)?;
                if !is_stored {
                    fd_store::put(role.key(), switch.as_fd());
                }
                let switch = match output {
                    Output::Backlight => self.context.brightness.behind(Box::new(switch), on),
                    _ => Box::new(switch),
                };
                Part::Output { output, switch, on }
            }
            Some(PartId::Input(input)) => match InputLine::open(role, line, place)? {
                InputLine::Edges(request) => {
                    let active = gpio::read(&request)?;
                    Part::Input { input, watch: Watch::Edges(EdgeLine::new(request)), active }
                }
                InputLine::Levels(request) => {
                    tracing::info!(key = role.key(), "{line} has no interrupt, so it is polled");
                    self.poll(input, move || gpio::read(&request))?
                }
            },
            _ => return Ok(None),
        }))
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
