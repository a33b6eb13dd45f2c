//! `org.paneld.Patterns1`.

use paneld_dbus::Error;
use paneld_patterns::{Geometry, Pattern, catalogue};
use zbus::Connection;

use super::announcer::Announcer;
use super::errors::{bounded, invalid};
use crate::features::patterns::Patterns;
use crate::sys::LiveBoard;

#[derive(Clone)]
pub struct PatternsInterface {
    board: LiveBoard,
    patterns: Patterns,
    announcer: Announcer<Self>,
}

impl PatternsInterface {
    pub fn new(board: LiveBoard, patterns: Patterns) -> Self {
        Self { board, patterns, announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.patterns.showing.subscribe()).await;
    }
}

#[zbus::interface(name = "org.paneld.Patterns1", introspection_docs = false)]
impl PatternsInterface {
    async fn show(
        &self,
        name: &str,
        seconds: u32,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Error> {
        let link = &self.board.get().profile.link;
        let pattern =
            Pattern::new(bounded(name)?, Geometry::new(link.lanes, link.sections, link.bits));
        self.announcer
            .after(bus, self.patterns.show(name, pattern.map_err(invalid)?, seconds))
            .await
    }

    async fn stop(&self, #[zbus(connection)] bus: &Connection) {
        self.patterns.showing.send_replace(None);
        self.announcer.announce(bus).await;
    }

    #[zbus(property)]
    fn showing(&self) -> String {
        self.patterns
            .showing
            .borrow()
            .as_ref()
            .map(|showing| showing.name.clone())
            .unwrap_or_default()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn geometry(&self) -> (u32, u32, u32, u32, u8) {
        let board = self.board.get();
        let (timing, link) = (&board.profile.timing, &board.profile.link);
        let width = timing.h_active.saturating_mul(link.lanes);
        (width, timing.v_active, link.lanes, link.sections, link.bits)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn names(&self) -> Vec<String> {
        catalogue().map(|(name, _)| name.to_owned()).collect()
    }
}
