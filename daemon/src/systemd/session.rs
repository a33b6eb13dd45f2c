//! What one process leaves for the next, until the next boot.

use std::time::Duration;

use drm_modes::Mode;
use paneld_board::Board;
use paneld_panels::Document;
use paneld_sequencer::Instant;
use serde::{Deserialize, Serialize};

use crate::sys::{Store, Stored};

/// This many crashes within the window make a crash loop. The unit's own start limit is higher.
const CRASH_LOOP: usize = 10;
const CRASH_WINDOW: Duration = Duration::from_secs(20);

/// When VDD fell, on the boot clock. There is no such file while VDD may be up.
#[derive(Serialize, Deserialize)]
pub struct OffSince(pub i64);

impl Stored for OffSince {
    const FILE: &'static str = "off-since.json";
}

/// What users have asked for since the service was started.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Requested {
    pub on: Option<bool>,
    pub mode: Option<Mode>,
    /// It was the UI's blank that switched the panel off, so any key may wake it.
    #[serde(default)]
    pub blanked: bool,
}

impl Stored for Requested {
    const FILE: &'static str = "wishes.json";
}

/// When the last faults were retried, on the boot clock. It outlives a stop of the service, so that
/// the bound for a day holds.
#[derive(Default, Serialize, Deserialize)]
pub struct FaultRetries(pub Vec<i64>);

impl Stored for FaultRetries {
    const FILE: &'static str = "fault-retries.json";
}

/// When each process since the last orderly exit started.
#[derive(Default, Serialize, Deserialize)]
pub struct Starts(Vec<i64>);

impl Stored for Starts {
    const FILE: &'static str = "starts.json";
}

impl Starts {
    /// Adds this start, and tells whether it is part of a crash loop.
    pub fn add(session: &Store, now: Instant) -> bool {
        let Self(mut starts) = session.get().unwrap_or_default();
        starts.retain(|start| now.since(Instant(*start)) < CRASH_WINDOW);
        starts.push(now.0);
        let crashes = starts.len() - 1;
        let _ = session.save(&Self(starts));
        crashes >= CRASH_LOOP
    }
}

/// The files by which the panel is being driven. With them it can be switched off in order,
/// whatever has become of the originals.
#[derive(Serialize, Deserialize)]
pub struct BoardInUse {
    config: (String, String),
    profile: (String, String),
}

impl Stored for BoardInUse {
    const FILE: &'static str = "board.json";
}

impl BoardInUse {
    /// False if it could not be saved.
    pub fn save(session: &Store, board: &Board) -> bool {
        let copy = |document: &Document| (document.name().to_owned(), document.text().to_owned());
        let (config, profile) = (copy(&board.config_document), copy(&board.profile_document));
        session.save(&Self { config, profile }).is_ok()
    }

    pub fn load(session: &Store) -> Option<Board> {
        let Self { config, profile } = session.get()?;
        let document = |(name, text): (String, String)| Document::new(name, text);
        Board::from_documents(document(config), document(profile)).ok()
    }
}
