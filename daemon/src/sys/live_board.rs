//! The config and profile in use, which a reload replaces.

use std::sync::Arc;

use paneld_board::Board;
use tokio::sync::watch;

#[derive(Clone)]
pub struct LiveBoard(watch::Sender<Arc<Board>>);

impl LiveBoard {
    pub fn new(board: Board) -> Self {
        Self(watch::Sender::new(Arc::new(board)))
    }

    pub fn get(&self) -> Arc<Board> {
        self.0.borrow().clone()
    }

    pub fn replace(&self, board: Arc<Board>) {
        self.0.send_replace(board);
    }

    pub fn subscribe(&self) -> watch::Receiver<Arc<Board>> {
        self.0.subscribe()
    }
}
