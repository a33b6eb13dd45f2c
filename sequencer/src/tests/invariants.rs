//! The invariants that the sequencer's fields state, checked after each of its steps.

use crate::i2c::I2cState;
use crate::recovery::Recovery;
use crate::sequencer::Owner;
use crate::{Action, DisplayOp, Output, Sequencer, Signal, Step};

pub fn check(sequencer: &Sequencer, step: Step) {
    let Sequencer { recovery, must_cycle, .. } = *sequencer;
    let (powered, down) = (sequencer.outputs.is_on(Output::Vdd), sequencer.is_down());
    let owns_display = sequencer.owner == Owner::Paneld;

    assert!(sequencer.holds.is_sorted_by(|higher, lower| higher < lower));
    assert!(!(sequencer.blanked_off && sequencer.requested_on));
    assert!(must_cycle || powered || down, "a wire is on without VDD, and may stay so");
    assert!(!(must_cycle && down), "a finished power-off blocks the power-on");
    assert!(sequencer.wants_power() || recovery == Recovery::default());
    if sequencer.dark_since.is_some() {
        assert!(powered && sequencer.carries_video() && sequencer.link_is_up());
        assert!(!must_cycle && recovery.cause.is_none());
    }
    if recovery.retrain {
        assert!(recovery.cause.is_some());
        assert!(!(owns_display && sequencer.signal.value == Signal::Off));
    }
    match step {
        Step::Do(Action::Switch(Output::Backlight, true)) => {
            assert!(sequencer.had_signal && !sequencer.changing_mode);
            assert!(!must_cycle && !recovery.retrain && !sequencer.keeps_dark);
        }
        Step::Do(
            Action::Switch(Output::Vdd, true)
            | Action::Display(DisplayOp::Prepare(_) | DisplayOp::Enable(_)),
        ) => assert!(owns_display && !must_cycle),
        Step::Do(Action::Switch(_, true)) => assert!(!must_cycle),
        Step::Do(Action::Display(DisplayOp::Disable)) => assert!(owns_display),
        Step::Wait(_) => assert!(powered || !matches!(sequencer.i2c, I2cState::Open { .. })),
        Step::Do(_) => {}
    }
}
