//! Callers that wait for the sequencer, and what each is told.

use paneld_sequencer::{LegalMode, Reason, Sequencer, Signal, State};

use super::command::Reply;
use super::describe::Details;
use super::publish::Outbox;
use crate::ports::Error;

#[derive(Clone, Copy)]
pub enum Goal {
    On,
    Off,
    Mode(LegalMode),
    /// The UI has the display again after a picture.
    HandedBack,
}

#[derive(Default)]
pub struct Callers(Vec<(Goal, Reply)>);

impl Callers {
    pub fn add(&mut self, goal: Goal, reply: Reply) {
        self.0.push((goal, reply));
    }

    pub fn fail(&mut self, error: &Error, concerns: impl Fn(Goal) -> bool, outbox: &mut Outbox) {
        for (_, reply) in self.0.extract_if(.., |(goal, _)| concerns(*goal)) {
            outbox.reply(reply, Err(error.clone()));
        }
    }

    /// Replies where the outcome is known. True if one was that the UI put its own mode back.
    pub fn answer(
        &mut self,
        sequencer: &Sequencer,
        details: &Details,
        outbox: &mut Outbox,
    ) -> bool {
        let mut mode_restored = false;
        for (goal, reply) in std::mem::take(&mut self.0) {
            match outcome(goal, sequencer, details) {
                Some(outcome) => {
                    mode_restored |= matches!(outcome, Err(Error::ModeRefused(_)));
                    outbox.reply(reply, outcome);
                }
                None if reply.is_closed() => {}
                None => self.add(goal, reply),
            }
        }
        mode_restored
    }
}

fn outcome(goal: Goal, sequencer: &Sequencer, details: &Details) -> Option<Result<(), Error>> {
    let (state, reason) = sequencer.state();
    let why = || details.reason(sequencer);
    let superseded = |by: &str| Some(Err(Error::Superseded(by.into())));
    match goal {
        Goal::HandedBack => {
            (sequencer.ui_has_display() || sequencer.is_borrowed() || state != State::On)
                .then_some(Ok(()))
        }
        Goal::Off if sequencer.is_down() => Some(Ok(())),
        Goal::Off if sequencer.requested_on() => superseded("PowerOn was called meanwhile"),
        Goal::Off => matches!(reason, Reason::Stuck(_)).then(|| Err(Error::Fault(why()))),
        Goal::On if !sequencer.requested_on() => superseded(&why()),
        Goal::On => match (state, reason) {
            (State::On, _) => Some(Ok(())),
            (State::Fault, _) => Some(Err(Error::Fault(why()))),
            (_, Reason::Hold(_)) => {
                Some(Err(Error::HeldOff(format!("{}; the panel comes on afterwards", why()))))
            }
            _ => None,
        },
        Goal::Mode(mode) if sequencer.wanted_mode() != mode => {
            superseded("another rate was asked for meanwhile")
        }
        Goal::Mode(mode) => match (state, sequencer.signal()) {
            (State::Off | State::Stopping, _) => Some(Ok(())),
            (State::Fault, _) => Some(Err(Error::Fault(why()))),
            (State::On, _) if sequencer.is_changing_mode() || details.ui_on_trial => None,
            (State::On, Signal::Legal(now)) if now != mode => {
                Some(Err(Error::ModeRefused(format!(
                    "the UI put its own mode back ({}); name its unit in display.unit to restart it",
                    now.mode()
                ))))
            }
            (State::On, _) => Some(Ok(())),
            _ => None,
        },
    }
}
