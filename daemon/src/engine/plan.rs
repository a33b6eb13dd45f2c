//! Translates the board and its hardware into the sequencer's terms.

use drm_modes::Mode;
use paneld_board::Board;
use paneld_board::config::{OnBlank, OnMissedMaximum};
use paneld_sequencer::{Found, Input, Instant, LegalMode, Output, Plan, SequencerCommand, Signal};

use crate::ports::{Part, PartId};

pub fn plan(board: &Board, wired: &[PartId]) -> Plan {
    let config = &board.config;
    Plan {
        power: board.power.clone(),
        vdd_rise: board.vdd_rise_range(),
        vdd_fall: board.vdd_fall(),
        auxiliaries: board.auxiliaries().into(),
        modeset_switches_power: board.modeset_switches_power(),
        unkept: board.unkept_intervals().into(),
        watches_htpdn: wired.contains(&PartId::Input(Input::Htpdn)),
        watches_lock: wired.contains(&PartId::Input(Input::Lockn)),
        glitch: config.link.glitch,
        htpdn_timeout: config.link.htpdn_timeout,
        lock_timeout: config.link.lock_timeout,
        retrains: config.link.retrains,
        power_cycles: config.link.power_cycles,
        backoff: config.link.backoff,
        retry_after_fault: config.power.retry_after_fault,
        retries_missed_maximum: config.power.on_missed_maximum == OnMissedMaximum::Retry,
        off_when_blanked: config.display.on_blank == OnBlank::PowerOff,
        lights_after_release: config.display.lights_after_release(),
    }
}

pub fn signal(board: &Board, mode: Option<Mode>) -> Signal {
    mode.map_or(Signal::Off, |mode| {
        LegalMode::new(&board.profile, mode).map_or(Signal::Illegal, Signal::Legal)
    })
}

pub fn found(board: &Board, parts: &[Part], off_since: Option<Instant>) -> Found {
    let mut found = Found {
        outputs_on: Vec::<Output>::new(),
        outputs_unsure: Vec::new(),
        inputs_active: Vec::new(),
        signal: Signal::Off,
        owns_display: false,
        off_since,
    };
    let auxiliaries = board.auxiliaries();
    let is_dead_rail = |part: &Part| {
        matches!(part, Part::Output { output: Output::Auxiliary(index), level, .. }
            if auxiliaries[*index].is_rail && level.is_sure && !level.on)
    };
    // A hidden signal is stopped by starting one first, which only a wholly powered panel may get.
    let is_powered = parts.iter().any(Part::is_vdd_on) && !parts.iter().any(is_dead_rail);
    for part in parts {
        match part {
            Part::Output { output, level, .. } if level.is_sure => {
                found.outputs_on.extend(level.on.then_some(*output))
            }
            Part::Output { output, .. } => found.outputs_unsure.push(*output),
            Part::Input { input, active, .. } => {
                found.inputs_active.extend(active.then_some(*input))
            }
            Part::Display { owned, may_hide_signal: true, .. } if is_powered => {
                (found.signal, found.owns_display) = (Signal::Unsure, *owned);
            }
            Part::Display { mode, owned, .. } => {
                (found.signal, found.owns_display) = (signal(board, *mode), *owned);
            }
        }
    }
    found
}

/// For a part that was gone. The power cycle that follows switches off a line that is in doubt.
pub fn found_again(board: &Board, part: &Part, at: Instant) -> SequencerCommand {
    match *part {
        Part::Output { output, level, .. } => {
            SequencerCommand::OutputFound { output, on: level.on || !level.is_sure }
        }
        Part::Input { input, active, .. } => SequencerCommand::Input { input, active, at },
        Part::Display { mode, owned, .. } => {
            SequencerCommand::DisplayFound { signal: signal(board, mode), owned }
        }
    }
}
