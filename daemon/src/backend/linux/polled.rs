//! Polls a status file or a line with no interrupt, on a thread of its own since either may be slow.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use paneld_sequencer::Input;

use super::host::Host;
use crate::ports::{DeviceResult, InputEvent, InputLine, Part};
use crate::sys::{Mailbox, Priority, Sender, clock, mailbox, threads};

struct PolledLine {
    /// Whether VDD is up. `None` ends the thread.
    powered: Sender<Option<bool>>,
    events: Mailbox<InputEvent>,
}

pub fn poll(
    input: Input,
    mut sample: impl FnMut() -> io::Result<bool> + Send + 'static,
    host: &Host,
) -> io::Result<Part> {
    let ((powered, commands), (sender, events)) = (mailbox()?, mailbox()?);
    let (mut active, mut boards, warnings) =
        (sample()?, host.board.subscribe(), host.warnings.clone());
    let part = Part::Input { input, line: Box::new(PolledLine { powered, events }), active };
    threads::spawn("link poll", Priority::Realtime, move || {
        let (mut board, mut running, mut failing) = (boards.borrow().clone(), false, false);
        loop {
            if boards.has_changed().unwrap_or(false) {
                board = boards.borrow_and_update().clone();
            }
            let link = &board.config.link;
            threads::wait(&[commands.as_fd()], running.then_some(link.poll_interval));
            let Some(powered) = commands.take().pop().unwrap_or(Some(running)) else { return };
            running = powered;
            // What cannot be read is not known to be locked.
            let (reading, at) = (if running { sample() } else { Ok(false) }, clock::now());
            if *reading.as_ref().unwrap_or(&false) != active {
                // One sample says nothing of a pulse's length, so it is read again first.
                let is_glitch = running && active && !link.glitch.is_zero() && {
                    std::thread::sleep(link.glitch);
                    sample().unwrap_or(false)
                };
                active ^= !is_glitch;
                sender.send(if is_glitch {
                    InputEvent::Glitch
                } else {
                    InputEvent::Edge { active, at }
                });
            }
            if running && std::mem::replace(&mut failing, reading.is_err()) != failing {
                let warning = reading.err().map(|error| format!("cannot read {input:?}: {error}"));
                warnings.set(&format!("poll {input:?}"), warning);
            }
        }
    })?;
    Ok(part)
}

impl InputLine for PolledLine {
    fn read(&mut self) -> DeviceResult<Vec<InputEvent>> {
        Ok(self.events.take())
    }

    fn set_powered(&self, powered: bool) {
        self.powered.send(Some(powered));
    }
}

impl AsFd for PolledLine {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.events.as_fd()
    }
}

impl Drop for PolledLine {
    fn drop(&mut self) {
        self.powered.send(None);
    }
}
