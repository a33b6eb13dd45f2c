//! SIGHUP: applies what is safe of a changed config.

use std::sync::Arc;

use crate::arguments::Arguments;
use crate::context::Context;
use crate::engine::Command;
use crate::service::session::BoardInUse;

pub fn reload(arguments: &Arguments, context: &Context) {
    let warning = match arguments.load_board() {
        Ok(new) => {
            let (board, kept) = context.board().reloaded(new);
            if kept.is_empty() {
                BoardInUse::save(&context.session, &board);
            }
            let board = Arc::new(board);
            context.board.send_replace(board.clone());
            context.engine.send(Command::Reload(board));
            context.brightness.refresh();
            tracing::info!("reloaded the config");
            (!kept.is_empty()).then(|| format!("a restart is needed to apply {}", kept.join(", ")))
        }
        Err(error) => Some(format!("{error}\n  the last good config stays in use")),
    };
    context.engine.warn("config", warning);
}
