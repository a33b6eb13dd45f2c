//! Who holds DRM master. Both sources need root.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fmt, fs};

use paneld_panels::printable;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holder {
    pub command: String,
    pub pid: u32,
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (pid {})", printable(&self.command), self.pid)
    }
}

/// The program that is master of this card, as far as this user may see.
///
/// Without debugfs it is a program that has the card open, which need not be the master.
pub fn master_holder(card: &Path) -> Option<Holder> {
    let minor = nix::sys::stat::minor(fs::metadata(card).ok()?.rdev());
    let listed = match fs::read_to_string(format!("/sys/kernel/debug/dri/{minor}/clients")) {
        Ok(clients) => Some(master_in(&clients)?),
        Err(_) => None,
    };
    // debugfs names whoever opened the card. That may be logind, or a process that has ended,
    // on behalf of the program that now uses it.
    match listed {
        Some(holder) if !is_go_between(&holder) => Some(holder),
        _ => {
            let (ours, others): (Vec<_>, Vec<_>) = openers(card)
                .into_iter()
                .filter(|opener| !is_go_between(opener))
                .partition(|opener| opener.command == "paneld");
            others.into_iter().chain(ours).next().or(listed)
        }
    }
}

fn is_go_between(holder: &Holder) -> bool {
    holder.pid <= 1 || ["systemd-logind", "seatd", "<unknown>"].contains(&&*holder.command)
}

/// Rows read `command pid dev master authenticated uid magic`, and a command may hold spaces.
fn master_in(clients: &str) -> Option<Holder> {
    clients.lines().skip(1).find_map(|row| {
        let words: Vec<&str> = row.split_whitespace().collect();
        let master =
            words.windows(2).rposition(|w| w.iter().all(|flag| ["y", "n"].contains(flag)))?;
        let pid_column = master.checked_sub(2).filter(|_| words[master] == "y")?;
        Some(Holder {
            command: words[..pid_column].join(" "),
            pid: words[pid_column].parse().ok()?,
        })
    })
}

fn openers(card: &Path) -> Vec<Holder> {
    let opener = |process: fs::DirEntry| {
        let pid = process.file_name().to_str()?.parse().ok()?;
        let mut fds = fs::read_dir(process.path().join("fd")).ok()?.flatten();
        fds.find(|fd| fs::read_link(fd.path()).is_ok_and(|target| target == card))?;
        let command = fs::read_to_string(process.path().join("comm")).ok()?.trim().to_owned();
        Some(Holder { command, pid })
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(opener).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_master_is_found_even_with_spaces_in_its_name() {
        let clients = "command pid dev master a uid magic\n\
                       paneld 10 0 n y 0 0\n\
                       boot splash 77 0 y y 0 0\n";
        assert_eq!(master_in(clients), Some(Holder { command: "boot splash".into(), pid: 77 }));
        assert_eq!(master_in("command pid dev master a uid magic\npaneld 10 0 n y 0 0\n"), None);
    }
}
