//! The system's time zone.

use std::io::ErrorKind;
use std::path::Path;
use std::{env, fs};

use jiff::tz::TimeZone;

/// Reads the one file that is needed. `TimeZone::system` would first list the whole database, and
/// this runs before the panel is lit.
pub fn read() -> Result<TimeZone, String> {
    let from_file = |path: &Path| {
        let data = fs::read(path)?;
        TimeZone::tzif("local", &data).map_err(std::io::Error::other)
    };
    match env::var("TZ").ok().filter(|name| !name.is_empty()) {
        Some(name) => {
            from_file(&Path::new("/usr/share/zoneinfo").join(name.trim_start_matches(':')))
                .or_else(|_| TimeZone::posix(&name))
                .map_err(|_| format!("TZ={name:?} names no time zone"))
        }
        None => match from_file(Path::new("/etc/localtime")) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(TimeZone::UTC),
            zone => zone.map_err(|error| format!("cannot read /etc/localtime: {error}")),
        },
    }
}
