//! The sequencer thread: its devices, and its one wait.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread::JoinHandle;

use paneld_sequencer::{Input, Instant, Output};

use super::command::{CallLimit, Command};
use super::display::{DisplayCommand, DisplayThread};
use super::handle::Engine;
use super::policy::{Hardware, Policy, Start};
use super::publish::{Outbox, Published, Update};
use crate::handover::Sharing;
use crate::ports::{DeviceResult, During, HotplugEvent, InputLine, Part, PartId, Switch};
use crate::sys::{
    LiveBoard, Mailbox, Priority, Sender, Warnings,
    clock::{self, Timer},
    mailbox, threads,
};
use crate::systemd::notify::Watchdog;

/// An engine that takes commands, and will handle them before its first action.
pub struct Unstarted {
    pub engine: Engine,
    pub hotplug: Sender<HotplugEvent>,
    commands: Mailbox<Command>,
    hotplug_events: Mailbox<HotplugEvent>,
}

impl Unstarted {
    pub fn new(board: &LiveBoard, warnings: Warnings) -> io::Result<Self> {
        let ((sender, commands), (hotplug, hotplug_events)) = (mailbox()?, mailbox()?);
        let published = Published::new(board.get().mode, warnings);
        let engine = Engine { commands: sender, published, calls: CallLimit::default() };
        Ok(Self { engine, hotplug, commands, hotplug_events })
    }

    /// From here the panel is being driven. The handle can be joined after [`Command::Quit`].
    pub fn start(self, start: Start, sharing: Sharing) -> io::Result<JoinHandle<()>> {
        let (queue, batches) = mailbox::<Vec<Update>>()?;
        let published = self.engine.published.clone();
        let publisher = threads::spawn("publisher", Priority::Dbus, move || {
            loop {
                threads::wait(&[batches.as_fd()], None);
                for batch in batches.take() {
                    if batch.is_empty() {
                        return;
                    }
                    batch.into_iter().for_each(|update| update(&published));
                }
            }
        })?;
        // The shared store would take locks.
        let reports = queue.clone();
        let session = sharing.session.reporting_to(Arc::new(move |topic, warning| {
            let topic = topic.to_owned();
            reports.send(vec![Box::new(move |to| to.warnings.set(&topic, warning))]);
        }));
        let (board, timer) = (sharing.board.get(), Timer::new()?);
        let devices =
            Devices { sharing, switches: BTreeMap::new(), inputs: BTreeMap::new(), display: None };
        let policy = Policy::new(devices, board, session, Outbox::new(queue), start)?;
        threads::spawn("sequencer", Priority::Realtime, move || self.run(policy, &timer))?;
        Ok(publisher)
    }

    fn run(self, mut policy: Policy<Devices>, timer: &Timer) {
        let mut watchdog = Watchdog::from_systemd();
        self.commands.take().into_iter().for_each(|command| policy.handle_command(command));
        while !policy.quit {
            let deadline = policy.advance();
            let feed_at = watchdog.as_mut().map(|watchdog| watchdog.feed(clock::now()));
            timer.set(deadline.into_iter().chain(feed_at).min().map(|at| at.since(Instant(0))));

            let Devices { inputs, display, .. } = &policy.hardware;
            let mut fds = vec![timer.as_fd(), self.commands.as_fd(), self.hotplug_events.as_fd()];
            fds.push(display.as_ref().map_or(timer.as_fd(), |display| display.events.as_fd()));
            fds.extend(inputs.values().map(|line| line.as_fd()));
            let ready = threads::wait(&fds, None);
            let [_, commands, hotplug, display, ref inputs @ ..] = ready[..] else { continue };

            read_inputs(&mut policy, inputs);
            let events =
                policy.hardware.display.iter().filter(|_| display).flat_map(|d| d.events.take());
            Vec::from_iter(events).into_iter().for_each(|event| policy.handle_display(event));
            if hotplug {
                self.hotplug_events
                    .take()
                    .into_iter()
                    .for_each(|event| policy.handle_hotplug(event));
            }
            if commands {
                if inputs.contains(&true) || display {
                    // The backlight comes before whatever is asked for.
                    policy.act();
                }
                self.commands.take().into_iter().for_each(|command| policy.handle_command(command));
            }
        }
    }
}

fn read_inputs(policy: &mut Policy<Devices>, ready: &[bool]) {
    let lines = policy.hardware.inputs.iter_mut().zip(ready).filter(|(_, ready)| **ready);
    let read: Vec<_> = lines.map(|((input, line), _)| (*input, line.read())).collect();
    for (input, events) in read {
        match events {
            Ok(events) => events.into_iter().for_each(|event| policy.handle_input(input, event)),
            Err(error) => {
                policy.handle_hotplug(HotplugEvent::Detached(
                    PartId::Input(input),
                    error.to_string(),
                ));
            }
        }
    }
}

struct Devices {
    sharing: Sharing,
    switches: BTreeMap<Output, Box<dyn Switch>>,
    inputs: BTreeMap<Input, Box<dyn InputLine>>,
    display: Option<DisplayThread>,
}

impl Hardware for Devices {
    fn now(&self) -> Instant {
        clock::now()
    }

    fn attach(&mut self, part: Part) -> io::Result<()> {
        match part {
            Part::Output { output, switch, .. } => drop(self.switches.insert(output, switch)),
            Part::Input { input, line, .. } => drop(self.inputs.insert(input, line)),
            Part::Display { screen, mode, .. } => {
                self.display = Some(DisplayThread::start(screen, mode, self.sharing.clone())?);
            }
        }
        Ok(())
    }

    fn detach(&mut self, id: PartId) {
        match id {
            PartId::Output(output) => drop(self.switches.remove(&output)),
            PartId::Input(input) => drop(self.inputs.remove(&input)),
            PartId::Display => self.display = None,
        }
    }

    fn has(&self, id: PartId) -> bool {
        match id {
            PartId::Output(output) => self.switches.contains_key(&output),
            PartId::Input(input) => self.inputs.contains_key(&input),
            PartId::Display => self.display.is_some(),
        }
    }

    fn switch(&mut self, output: Output, on: bool) -> DeviceResult<Instant> {
        let switch =
            self.switches.get_mut(&output).ok_or_else(|| io::Error::other("its device is gone"));
        let switch = switch.during("set a line")?;
        switch.set(on)?;
        Ok(if on { clock::now() } else { clock::now() + switch.off_delay() })
    }

    fn send_to_display(&mut self, command: DisplayCommand) {
        if let Some(display) = &self.display {
            display.commands.send(command);
        }
    }

    fn set_powered(&mut self, powered: bool) {
        self.inputs.values().for_each(|line| line.set_powered(powered));
    }
}
