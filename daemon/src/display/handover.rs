//! Reaching the UI by its unit or over D-Bus, and finding its name.

use std::sync::atomic::Ordering;

use paneld_board::config::Handover;

use crate::context::Context;
use crate::engine::Notification;
use crate::service::helper::{self, Errand};

/// The caller holds no DRM master, and will try to take it for as long as the deadline allows.
pub fn ask(context: &Context) -> Result<(), String> {
    let board = context.board();
    let display = &board.config.display;
    match display.handover {
        Handover::Unit => manage_unit(context, Errand::StopUi),
        Handover::Signal => {
            let serial = context.release_serial.fetch_add(1, Ordering::SeqCst).wrapping_add(1);
            let deadline = display.deadline();
            context.engine.notify(Notification::ReleaseRequested { serial, deadline });
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Does nothing where the config names no unit.
pub fn manage_unit(context: &Context, errand: Errand) -> Result<(), String> {
    let board = context.board();
    board.config.display.unit.as_ref().map_or(Ok(()), |_| helper::run(&board, errand).map(drop))
}

/// The name and number of the process that is DRM master.
pub fn holder(context: &Context) -> String {
    let named = helper::run(&context.board(), Errand::NameHolder).ok();
    named.filter(|name| !name.is_empty()).unwrap_or_else(|| "another program".into())
}
