//! The simulated panel, shared between the daemon's threads, and the thread that keeps its time.

use std::io;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};

use tokio::sync::watch;

use super::panel::{Panel, Violations};
use crate::ports::{InputEvent, Releases, RemoteControl, RemoteEvent};
use crate::sys::{
    LiveBoard, Priority, Sender, clock, mailbox,
    threads::{self, lock},
};

#[derive(Clone)]
pub struct Simulator {
    panel: Arc<(Mutex<Panel>, Condvar)>,
    pub board: LiveBoard,
    pub releases: Arc<Releases>,
    pub violations: watch::Receiver<Violations>,
    pub celsius: watch::Sender<f64>,
    pub lux: watch::Sender<f64>,
    /// HTPDN and LOCKN.
    inputs: [Sender<InputEvent>; 2],
    /// Told when the simulated UI changes the output.
    pub crtc_events: Sender<()>,
    keys: Arc<OnceLock<Sender<RemoteEvent>>>,
}

impl Simulator {
    pub(super) fn start(
        board: LiveBoard,
        releases: Arc<Releases>,
        inputs: [Sender<InputEvent>; 2],
        crtc_events: Sender<()>,
    ) -> io::Result<Self> {
        let (publish, violations) = watch::channel(Violations::default());
        let panel = Arc::new((Mutex::new(Panel::new(&board.get(), publish)), Condvar::new()));
        let celsius = watch::Sender::new(25.0);
        let simulator = Self {
            panel,
            board,
            releases,
            violations,
            celsius,
            lux: watch::Sender::new(300.0),
            inputs,
            crtc_events,
            keys: Arc::default(),
        };
        let receiver = simulator.clone();
        threads::spawn("simulator", Priority::Realtime, move || receiver.run_receiver())?;
        Ok(simulator)
    }

    /// Only the first one gets the keys.
    pub fn remote_control(&self) -> io::Result<Box<dyn RemoteControl>> {
        let (keys, remote) = mailbox()?;
        let _ = self.keys.set(keys);
        Ok(Box::new(remote))
    }

    pub fn send_key(&self, event: RemoteEvent) {
        self.keys.get().into_iter().for_each(|keys| keys.send(event));
    }

    /// Reads or changes the panel, which then reacts.
    pub fn with<T>(&self, change: impl FnOnce(&mut Panel) -> T) -> T {
        let mut panel = lock(&self.panel.0);
        self.react(&mut panel);
        let result = change(&mut panel);
        self.react(&mut panel);
        self.panel.1.notify_one();
        result
    }

    fn react(&self, panel: &mut Panel) {
        for (input, active, at) in panel.advance(clock::now()) {
            self.inputs[input as usize].send(InputEvent::Edge { active, at });
        }
    }

    fn run_receiver(&self) {
        let (mut panel, changed) = (lock(&self.panel.0), &self.panel.1);
        loop {
            self.react(&mut panel);
            panel = match panel.next_change().map(|at| at.since(clock::now())) {
                Some(wait) => {
                    changed.wait_timeout(panel, wait).unwrap_or_else(PoisonError::into_inner).0
                }
                None => changed.wait(panel).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}
