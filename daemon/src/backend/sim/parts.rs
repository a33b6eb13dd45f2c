//! The simulated lines and sensor, and putting the simulated board together.

use std::io;
use std::sync::Arc;

use paneld_panels::LinkKind;
use paneld_sequencer::{Input, Output};
use tokio::sync::watch;

use super::screen::SimulatedScreen;
use super::simulator::Simulator;
use crate::ports::{
    DeviceResult, During, Fader, InputEvent, InputLine, Level, Part, Releases, Sensor, Switch,
};
use crate::sys::{LiveBoard, Mailbox, mailbox};

/// Every line that this panel could have is wired, and the option pin if the config names it.
pub fn parts(
    board: &LiveBoard,
    releases: Arc<Releases>,
    fader: &dyn Fader,
) -> io::Result<(Simulator, Vec<Part>)> {
    let (htpdn, lockn, crtc) = (mailbox()?, mailbox()?, mailbox()?);
    let simulator = Simulator::start(board.clone(), releases, [htpdn.0, lockn.0], crtc.0)?;
    let board = board.get();
    let auxiliaries = board.auxiliaries();
    let outputs = Output::all(auxiliaries.len()).map(|output| {
        if !board.switches(output.name(&auxiliaries)) {
            return Part::unswitched(output, Level::sure(false));
        }
        let line = Box::new(Line(simulator.clone(), output));
        let switch =
            if output == Output::Backlight { fader.wrap_enable_line(line, false) } else { line };
        Part::Output { output, switch, level: Level::sure(false) }
    });
    let inputs = [(Input::Htpdn, htpdn.1), (Input::Lockn, lockn.1)]
        .into_iter()
        .filter(|_| board.profile.link.kind == LinkKind::VByOne)
        .filter(|(input, _)| *input == Input::Lockn || !board.modeset_switches_power())
        .map(|(input, line)| Part::Input { input, line: Box::new(line), active: false });
    let screen = Box::new(SimulatedScreen { simulator: simulator.clone(), events: crtc.1 });
    let display = Part::Display { screen, mode: None, owned: true, may_hide_signal: false };
    let parts = outputs.chain(inputs).chain([display]).collect();
    Ok((simulator, parts))
}

struct Line(Simulator, Output);

impl Switch for Line {
    fn set(&mut self, on: bool) -> DeviceResult {
        self.0.with(|panel| panel.switch(self.1, on)).during("set a line")
    }
}

impl InputLine for Mailbox<InputEvent> {
    fn read(&mut self) -> DeviceResult<Vec<InputEvent>> {
        Ok(self.take())
    }
}

impl Sensor for Simulator {
    fn read_celsius(&self, _name: &str) -> DeviceResult<f64> {
        Ok(*self.celsius.borrow())
    }

    fn read_lux(&self, _name: &str) -> DeviceResult<f64> {
        Ok(*self.lux.borrow())
    }

    fn changes(&self) -> Option<watch::Receiver<f64>> {
        Some(self.celsius.subscribe())
    }
}
