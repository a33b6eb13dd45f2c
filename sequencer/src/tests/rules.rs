//! The rules that no single edge shows: those that hold at every wait, and once all has settled.

use std::time::Duration;

use paneld_judge::Change;

use super::setup::ms;
use super::world::World;
use crate::i2c::I2cState;
use crate::{Input, Output, Signal, State};

/// The longest that any wait of the sequencer's own leaves VDD without video.
const LONGEST_WITHOUT_VIDEO: Duration = ms(6000);

impl World<'_> {
    pub fn check_standing_rules(&mut self) {
        let switches_work = self.facts.stuck.is_none()
            && self.sequencer.switch_retries.0.iter().all(|r| r.at <= self.now);
        let has_video = matches!(self.signal, Signal::Legal(_));
        if self.is_on(Output::Backlight) && switches_work {
            let unlocked = self.watches(Input::Lockn) && !self.facts.inputs[Input::Lockn as usize];
            let too_long = self.now.since(self.times.lock) >= self.setup.plan.glitch;
            assert!(has_video && !(unlocked && too_long), "the backlight is on with no picture");
            assert!(self.sequencer.wants_power(), "the backlight is on unwanted");
            let has_all = self.setup.plan.raised().all(|(output, _)| self.is_on(output));
            assert!(has_all, "the backlight is on with a rail or a line off");
            assert!(!self.facts.rate_is_illegal, "the backlight is on at an illegal rate");
        }
        if self.is_on(Output::WriteProtect) && switches_work {
            assert!(
                matches!(self.sequencer.i2c, I2cState::Open { .. }),
                "WP is high with the bus closed"
            );
        }
        if let I2cState::Open { .. } = self.sequencer.i2c {
            self.judge_change(Change::I2cTransfer, true);
            // A store in progress outranks the maximum from signal off to VDD off.
            self.facts.lateness_excused |= self.signal == Signal::Off;
        }
        assert!(
            self.now.since(self.times.rule_six_kept) <= LONGEST_WITHOUT_VIDEO,
            "VDD with no video"
        );
        if self.rule_six_is_kept() {
            self.times.rule_six_kept = self.now;
        }
    }

    pub fn rule_six_is_kept(&self) -> bool {
        let helpless =
            self.facts.ui_hung && self.facts.ui_has_display || self.facts.stuck.is_some();
        !self.is_on(Output::Vdd) || self.signal != Signal::Off || helpless
    }

    /// Nothing is left to happen but the retry of a fault.
    pub fn awaits_retry(&self) -> bool {
        let sequencer = &self.sequencer;
        let retry_at = sequencer.pause_before_retry().map(|pause| sequencer.faulted_at + pause);
        retry_at.is_some() && retry_at == self.next_event()
    }

    /// Runs until nothing more will happen, which has to be soon and in a steady state.
    pub fn settle(&mut self) -> State {
        let give_up = self.now + Duration::from_secs(120);
        while let Some(next) = self.next_event().filter(|_| !self.awaits_retry()) {
            assert!(next < give_up, "it never settles");
            self.run_until(next);
        }
        let state = self.sequencer.state().0;
        let is_dark = !self.outputs.0.contains(&true) && self.signal == Signal::Off;
        match state {
            State::On if self.sequencer.keeps_dark => {
                assert!(self.is_on(Output::Vdd) && matches!(self.signal, Signal::Legal(_)));
                assert!(!self.is_on(Output::Backlight), "lit, but should be dark");
            }
            State::On => assert!(self.is_on(Output::Backlight), "on, but dark"),
            State::Off => {
                assert!(is_dark && !self.sequencer.wants_power(), "off, but should not be")
            }
            State::Fault => assert!(is_dark, "a fault with the panel powered"),
            other => panic!("it settled in {other:?}"),
        }
        assert!(self.sequencer.is_at_rest() || matches!(self.sequencer.i2c, I2cState::Open { .. }));
        assert!(
            state == State::On || !self.facts.ui_has_display,
            "the UI has the display of a dark panel"
        );
        state
    }
}
