//! Polls a status file or a line with no interrupt, on a thread of its own since either may be slow.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};

use paneld_sequencer::Input;

use crate::context::Context;
use crate::engine::Command;
use crate::priority::Priority;
use crate::{clock, threads};

/// It runs only while VDD is up, and ends when dropped.
pub struct Poller(mpsc::Sender<bool>);

impl Poller {
    pub fn start(
        input: Input,
        mut active: bool,
        mut sample: impl FnMut() -> io::Result<bool> + Send + 'static,
        context: &Context,
    ) -> io::Result<Self> {
        let (control, orders) = mpsc::channel();
        let (engine, board) = (context.engine.clone(), context.board.subscribe());
        threads::spawn("link poll", Priority::Realtime, move || {
            let mut failing = false;
            let mut read = || {
                let result = sample();
                if std::mem::replace(&mut failing, result.is_err()) != failing {
                    let warning =
                        result.as_ref().err().map(|e| format!("cannot read {input:?}: {e}"));
                    engine.warn(&format!("poll {input:?}"), warning);
                }
                // What cannot be read is not known to be locked.
                result.unwrap_or(false)
            };
            let report = |active, at| engine.send(Command::Input { input, active, at });
            let mut running = false;
            loop {
                let link = board.borrow().config.link.clone();
                let order = match running {
                    true => orders.recv_timeout(link.poll_interval),
                    false => orders.recv().map_err(RecvTimeoutError::from),
                };
                match order {
                    Ok(run) => running = run,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                if (running && read()) == active {
                    continue;
                }
                let at = clock::now();
                if running && active && !link.glitch.is_zero() {
                    // One sample says nothing of a pulse's length, so look again before telling.
                    std::thread::sleep(link.glitch);
                    if read() {
                        engine.send(Command::Glitch(input));
                        continue;
                    }
                }
                active = !active;
                report(active, at);
            }
        })?;
        Ok(Self(control))
    }

    pub fn set_running(&self, running: bool) {
        let _ = self.0.send(running);
    }
}
