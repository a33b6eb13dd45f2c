//! Opens the real devices, each on its own, so that one that is gone loses no other.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use paneld_board::Board;
use paneld_board::config::{Line, Role, Source};
use paneld_board::devices::{
    self, Located, NotFound, Survey, cannot_open, find_regulator, read_status,
};
use paneld_sequencer::{Input, Output};

use super::dimmer::{ClassDimmer, PwmDimmer};
use super::gpio::{self, EdgeLine, InputRequest, OutputLine, Ticket};
use super::host::Host;
use super::polled::poll;
use super::regulator::Regulator;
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

impl Missing {
    /// False for a dimmer behind an enable line, without which the panel only cannot be dimmed.
    fn is_needed(&self) -> bool {
        self.part.is_some()
    }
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
    /// A line that was requested only to be read, by its key. Releasing it could let it float.
    pub reserved: Option<(&'static str, File)>,
}

/// Each output that the config wires, with its followers ahead of it: opening a line can drive it off.
fn outputs(board: &Board) -> Vec<(Output, Role, Source)> {
    let auxiliaries = board.auxiliaries();
    let gpio = board.lines().map(|(role, line)| (role, Source::Gpio(line.clone())));
    let others = board.config.sources().filter(|(_, source)| !matches!(source, Source::Gpio(_)));
    let mut outputs: Vec<_> = gpio
        .chain(others.map(|(role, source)| (role, source.clone())))
        .filter_map(|(role, source)| {
            Some((Output::named(role.wire(), &auxiliaries)?, role, source))
        })
        .collect();
    outputs.sort_by_key(|(output, ..)| Reverse(*output));
    outputs
}

impl Opener {
    /// Opens the whole board, or touches nothing if a device that the panel needs cannot be found.
    /// Returns whether that left nothing out.
    pub fn open_all(&mut self) -> Result<bool, NotFound> {
        let board = self.host.board.get();
        let survey = Survey::take(&board);
        survey.require(&board, |role| self.holds(role.key()))?;
        let missing = self.open_surveyed(&board, &survey);
        let is_complete = missing.is_empty();
        missing.into_iter().find(Missing::is_needed).map_or(Ok(is_complete), |m| Err(m.why))
    }

    fn holds(&self, key: &str) -> bool {
        self.in_use.contains_key(key)
            || self.inherited.has(key)
            || self.reserved.as_ref().is_some_and(|(held, _)| *held == key)
    }

    /// Whether VDD may be up, on a board whose signal can be stopped. Where paneld does not switch
    /// VDD, the backlight's line stands in for it.
    pub fn finds_panel_powered(&mut self) -> bool {
        let board = self.host.board.get();
        let survey = Survey::take(&board);
        let telltale = if board.switches("vdd") { Output::Vdd } else { Output::Backlight };
        let went_off = self.session.get::<OffSince>().is_some();
        let reads_on = |(_, role, source): (Output, Role, Source)| match source {
            Source::Gpio(line) => {
                let place = devices::find_line(role, &line, &survey.chips).ok()?;
                let request = gpio::reserve(role, &line, &place).ok()?;
                self.reserved = Some((role.key(), request.try_clone().ok()?));
                let level = OutputLine::new(request, role, &line, None).level(&place).ok()?;
                // A driven pad may read low while it is high.
                Some(level.on || !level.is_sure && !line.is_active_low(role) && !went_off)
            }
            Source::Regulator(name) => {
                let output = find_regulator(role.key(), &name, &survey.regulators).ok()?;
                Regulator::open(&output).ok()?.is_on().ok()
            }
            Source::AlwaysOn | Source::Kernel => None,
        };
        let wired = outputs(&board).into_iter().find(|(output, ..)| *output == telltale);
        survey.display(&board, None).is_ok()
            && (self.parts.iter().any(Part::is_vdd_on) || wired.and_then(reads_on) == Some(true))
    }

    /// Opens what can be opened, and tells what could not.
    pub fn open_available(&mut self) -> Vec<Missing> {
        let board = self.host.board.get();
        self.open_surveyed(&board, &Survey::take(&board))
    }

    fn open_surveyed(&mut self, board: &Board, survey: &Survey) -> Vec<Missing> {
        let mut missing = Vec::new();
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
        open(self, DISPLAY_KEY, Some(PartId::Display), &|opener| {
            opener.open_display(board, survey)
        });
        for (output, role, source) in outputs(board) {
            open(self, role.key(), Some(PartId::Output(output)), &|opener| match &source {
                Source::Gpio(line) => {
                    let place = opener.find_line(role, line, survey)?;
                    let opened = opener.open_output(output, role, line, &place);
                    opener.add(role.key(), place.chip, opened.map(Some))
                }
                Source::Regulator(name) => opener.open_regulator(output, role.key(), name, survey),
                Source::AlwaysOn | Source::Kernel => {
                    opener.parts.push(Part::unswitched(output, opener.presumed_level()));
                    Ok(PathBuf::new())
                }
            });
        }
        // After the enable line, which the dimmer follows: or a restart would darken a lit panel.
        if let Some((key, folder)) = &survey.dimmer {
            let part =
                (!board.is_wired(Role::Backlight)).then_some(PartId::Output(Output::Backlight));
            open(self, key, part, &|opener| {
                let folder = folder.clone()?;
                let opened = opener.open_dimmer(board, &folder);
                opener.add(key, folder, opened)
            });
        }
        for (role, input) in [(Role::Lockn, Input::Lockn), (Role::Htpdn, Input::Htpdn)] {
            if let Some((_, line)) = board.lines().find(|(wired, _)| *wired == role) {
                open(self, role.key(), Some(PartId::Input(input)), &|opener| {
                    let place = opener.find_line(role, line, survey)?;
                    let opened = opener.open_input(input, role, line, &place);
                    opener.add(role.key(), place.chip, opened.map(Some))
                });
            }
            if let Some((key, file)) = board.status_file(role) {
                open(self, key, Some(PartId::Input(input)), &|opener| {
                    let polled = file.clone();
                    let opened = poll(input, move || read_status(&polled), &opener.host);
                    opener.add(key, file.path.clone(), opened.map(Some))
                });
            }
        }
        if !missing.iter().any(Missing::is_needed) {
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

    fn open_display(&mut self, board: &Board, survey: &Survey) -> Result<PathBuf, NotFound> {
        let connector = survey.display(board, self.inherited.get(DISPLAY_KEY))?;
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

    fn find_line(&self, role: Role, line: &Line, survey: &Survey) -> Result<Located, NotFound> {
        let place = devices::find_line(role, line, &survey.chips)?;
        devices::require_free(role, line, &place, &[], self.holds(role.key()))?;
        Ok(place)
    }

    fn open_regulator(
        &mut self,
        output: Output,
        key: &'static str,
        name: &str,
        survey: &Survey,
    ) -> Result<PathBuf, NotFound> {
        let device = find_regulator(key, name, &survey.regulators)?;
        let opened = Regulator::open(&device).and_then(|regulator| {
            let level = Level::sure(regulator.is_on()?);
            Ok(Some(Part::Output { output, switch: Box::new(regulator), level }))
        });
        self.add(key, device.folder, opened)
    }

    fn has_signal(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Display { mode: Some(_), .. }))
    }

    /// Where in the sequence a wire that paneld does not switch stands, by the wires opened so far.
    fn presumed_level(&self) -> Level {
        let shows_life =
            |part: &Part| matches!(part, Part::Output { level, .. } if level.on || !level.is_sure);
        match self.has_signal() {
            true => Level::sure(true),
            false if self.parts.iter().any(shows_life) => Level { on: true, is_sure: false },
            false => Level::sure(false),
        }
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
        let reserved = self.reserved.take_if(|(key, _)| *key == role.key()).map(|(_, file)| file);
        let request =
            inherited.or(reserved).map_or_else(|| gpio::reserve(role, line, place), Ok)?;
        let record = self.session.path_of(&format!("{}.level", role.key()));
        let mut switch = OutputLine::new(request, role, line, record);
        let went_off = self.session.get::<OffSince>().is_some();
        let mut level = match is_inherited {
            true => switch.inherited_level((output == Output::Vdd).then_some(!went_off))?,
            false => switch.level(place)?,
        };
        // A line in doubt goes off: at once, unless that has to wait for the signal or a follower.
        let may_follow = |part: &Part| matches!(part, Part::Output { output: Output::Auxiliary(_), level, .. } if level.on || !level.is_sure);
        let waits = matches!(output, Output::Vdd | Output::Auxiliary(_))
            && (level.on || !went_off && (self.has_signal() || self.parts.iter().any(may_follow)));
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
