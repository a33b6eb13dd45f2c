//! Care in virtual time.
#![allow(clippy::unwrap_used)]

mod board;
mod clients;
mod healing;
mod heat;
mod light;
mod limit;
mod oracle;
mod pictures;
mod scene;
mod schedules;
mod settings;
mod television;
mod year;

use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
