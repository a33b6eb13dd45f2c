//! The far side of the wires: a back end that stands in for the board and the panel.

mod chips;
mod panel;
mod screen;

use std::io;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use paneld_board::Board;
use paneld_board::config::Role;
use paneld_judge::{BusPin, Change};
use paneld_panels::LinkKind;
use paneld_sequencer::{Input, Output};
use tokio::sync::watch;

#[cfg(test)]
pub use chips::{Chips, Transfer};
pub use chips::{Fault, VcomChip};
pub use panel::{Panel, Target, Violations};

use crate::care::Surroundings;
use crate::clock;
use crate::context::Context;
use crate::engine::{Command, Engine};
use crate::hardware::{Dimmer, Level, Part, Switch, Watch};
use crate::priority::Priority;
use crate::threads::{self, Mailbox, Sender, lock};

#[derive(Clone)]
pub struct Simulator(Arc<Shared>);

struct Shared {
    panel: Mutex<Panel>,
    changed: Condvar,
    engine: Engine,
    violations: watch::Receiver<Violations>,
    surroundings: watch::Sender<Surroundings>,
    /// Rung when the simulated UI changes the output.
    alarm: Sender<()>,
    alarm_bell: Mutex<Option<Mailbox<()>>>,
}

impl Simulator {
    pub fn start(board: &Board, engine: &Engine) -> io::Result<Self> {
        let (publish, violations) = watch::channel(Violations::default());
        let (alarm, bell) = threads::mailbox()?;
        let simulator = Self(Arc::new(Shared {
            panel: Mutex::new(Panel::new(board, publish)),
            changed: Condvar::new(),
            engine: engine.clone(),
            violations,
            surroundings: watch::Sender::default(),
            alarm,
            alarm_bell: Mutex::new(Some(bell)),
        }));
        let receiver = simulator.clone();
        threads::spawn("simulator", Priority::Realtime, move || receiver.run_receiver())?;
        Ok(simulator)
    }

    /// Every line that this panel could have is wired, and the option pin if the config names it.
    pub fn parts(&self, context: &Context) -> Vec<Part> {
        let board = context.board();
        context.brightness.attach(Dimmer::Simulated, false);
        let outputs = Output::ALL
            .into_iter()
            .filter(|o| *o != Output::Pins || board.is_wired(Role::LvdsFormat));
        let outputs = outputs.map(|output| {
            let mut switch: Box<dyn Switch> = Box::new(Line(self.clone(), output));
            if output == Output::Backlight {
                switch = context.brightness.behind(switch, false);
            }
            Part::Output { output, switch, level: Level::sure(false) }
        });
        let inputs = [Input::Htpdn, Input::Lockn]
            .into_iter()
            .filter(|_| board.profile.link.kind == LinkKind::VByOne)
            .map(|input| Part::Input { input, watch: Watch::Pushed, active: false });
        let display = lock(&self.0.alarm_bell).take().map(|bell| {
            let screen = Box::new(screen::SimulatedScreen::new(self.clone(), bell));
            Part::Display { screen, mode: None, owned: true, may_hide_signal: false }
        });
        outputs.chain(inputs).chain(display).collect()
    }

    /// Looks at or changes the panel, which then reacts.
    pub fn with<T>(&self, change: impl FnOnce(&mut Panel) -> T) -> T {
        let mut panel = lock(&self.0.panel);
        self.react(&mut panel);
        let result = change(&mut panel);
        self.react(&mut panel);
        self.0.changed.notify_one();
        result
    }

    pub fn surroundings(&self) -> &watch::Sender<Surroundings> {
        &self.0.surroundings
    }

    pub fn violations(&self) -> watch::Receiver<Violations> {
        self.0.violations.clone()
    }

    /// Makes the display's worker look at the output.
    pub fn ring_alarm(&self) {
        self.0.alarm.send(());
    }

    fn react(&self, panel: &mut Panel) {
        for (input, active, at) in panel.advance(clock::now()) {
            self.0.engine.send(Command::Input { input, active, at });
        }
    }

    fn run_receiver(&self) {
        let mut panel = lock(&self.0.panel);
        loop {
            self.react(&mut panel);
            panel = match panel.next_change() {
                Some(at) => {
                    let waited = self.0.changed.wait_timeout(panel, at.since(clock::now()));
                    waited.unwrap_or_else(PoisonError::into_inner).0
                }
                None => self.0.changed.wait(panel).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}

struct Line(Simulator, Output);

impl Switch for Line {
    fn set(&mut self, on: bool) -> io::Result<()> {
        let change = match self.1 {
            Output::Vdd => Change::Vdd(on),
            Output::Pins => Change::OptionPin(on),
            Output::Backlight => Change::Backlight(on),
            Output::WriteProtect => Change::BusPin(BusPin::WriteProtect, on),
            Output::I2cEnable => Change::BusPin(BusPin::Enable, on),
        };
        self.0.with(|panel| panel.attempt(Target::Line(self.1)).map(|()| panel.receive(change)))
    }
}
