//! SIGHUP: applies what is safe of a changed config.

use std::sync::Arc;

use crate::arguments::Arguments;
use crate::context::Context;
use crate::engine::Command;
use crate::service::session::BoardInUse;

/// Publishes what is allowed in the config and the wiring, but puts the panel at risk.
pub fn warn_of_risks(context: &Context) {
    let board = context.board();
    let risks = board.warnings().into_iter();
    context.engine.warn("risks", risks.map(|(_, text)| text));
}

pub async fn reload(arguments: &Arguments, context: &Context) {
    // Loading runs the solver, which must not hold up calls.
    let arguments = arguments.clone();
    let Ok(loaded) = tokio::task::spawn_blocking(move || arguments.load_board()).await else {
        return;
    };
    let warning = match loaded {
        Ok(new) => {
            let (board, kept) = context.board().reloaded(new);
            if kept.is_empty() {
                BoardInUse::save(&context.session, &board);
            }
            let board = Arc::new(board);
            context.board.send_replace(board.clone());
            context.engine.send(Command::Reload(board));
            context.brightness.refresh();
            warn_of_risks(context);
            tracing::info!("reloaded the config");
            (!kept.is_empty()).then(|| format!("a restart is needed to apply {}", kept.join(", ")))
        }
        Err(error) => Some(format!("{error}\n  the last good config stays in use")),
    };
    context.engine.warn("config", warning);
}
