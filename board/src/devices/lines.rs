//! GPIO chips and their lines.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use gpiocdev_uapi::v2::{self, LineFlags};
use paneld_panels::Mistake;

use super::{NotFound, enumerate, suggest};
use crate::Board;
use crate::config::{Line, Role, used_twice};

/// The label on every line that the daemon holds.
pub const CONSUMER: &str = "paneld";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chip {
    pub path: PathBuf,
    pub label: String,
    /// By offset.
    pub lines: Vec<ChipLine>,
    /// Why the label and lines are not known.
    pub unreadable: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChipLine {
    /// Empty for a line without a name.
    pub name: String,
    /// Who holds the line, if anyone does.
    pub consumer: Option<String>,
}

/// Where a configured line is.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Located {
    pub chip: PathBuf,
    pub offset: u32,
    pub consumer: Option<String>,
}

pub fn chips() -> Vec<Chip> {
    let paths = enumerate("gpio").into_iter().filter_map(|chip| chip.devnode().map(Path::to_owned));
    paths
        .map(|path| match read_chip(&path) {
            Ok((label, lines)) => Chip { path, label, lines, unreadable: None },
            Err(error) => Chip { path, unreadable: Some(error.to_string()), ..Chip::default() },
        })
        .collect()
}

fn read_chip(path: &Path) -> io::Result<(String, Vec<ChipLine>)> {
    let file = File::open(path)?;
    let chip = v2::get_chip_info(&file).map_err(io::Error::other)?;
    let lines = (0..chip.num_lines).map(|offset| {
        let line = v2::get_line_info(&file, offset).map_err(io::Error::other)?;
        let consumer =
            line.flags.contains(LineFlags::USED).then(|| match line.consumer.is_empty() {
                true => "the kernel".to_owned(),
                false => String::from(&line.consumer),
            });
        Ok(ChipLine { name: String::from(&line.name), consumer })
    });
    Ok((String::from(&chip.label), lines.collect::<io::Result<_>>()?))
}

/// Finds every line of the board, and refuses one that is used twice or held by someone else.
///
/// `is_ours` says for which roles a line that paneld itself holds is as good as free.
pub fn find_lines(
    board: &Board,
    chips: &[Chip],
    is_ours: impl Fn(Role) -> bool,
) -> Result<Vec<(Role, Located)>, NotFound> {
    let mut found: Vec<(Role, Located)> = Vec::new();
    for (role, line) in board.lines() {
        let located = find_line(role, line, chips)?;
        require_free(role, line, &located, &found, is_ours(role))?;
        found.push((role, located));
    }
    Ok(found)
}

/// Refuses a line that an earlier role has `taken`, or that someone else holds.
pub fn require_free(
    role: Role,
    line: &Line,
    located: &Located,
    taken: &[(Role, Located)],
    is_ours: bool,
) -> Result<(), NotFound> {
    if let Some((first, _)) = taken.iter().find(|(_, other)| other == located) {
        return Err(NotFound::wrong(used_twice(role, line, *first)));
    }
    if let Some(holder) = located.consumer.as_deref().filter(|c| *c != CONSUMER || !is_ours) {
        let remedy = match holder {
            CONSUMER => "another paneld is running: stop it first",
            _ => "stop that program, or take the line from that driver in the device tree",
        };
        let cause = format!("{line} is busy: it is held by \"{holder}\"");
        return Err(NotFound::wrong(Mistake::new(role.key(), cause, remedy)));
    }
    Ok(())
}

/// Finds one line, whoever holds it. A name that two lines share is refused.
pub fn find_line(role: Role, line: &Line, chips: &[Chip]) -> Result<Located, NotFound> {
    let mistake = |cause: String, remedy: String| Mistake::new(role.key(), cause, remedy);
    let is_named =
        |chip: &Chip, name: &str| chip.label == name || chip.path == Path::new("/dev").join(name);
    let candidates: Vec<&Chip> =
        chips.iter().filter(|chip| line.chip.as_ref().is_none_or(|n| is_named(chip, n))).collect();
    let all_lines = || {
        candidates.iter().flat_map(|chip| (0..).zip(&chip.lines).map(move |(n, l)| (*chip, n, l)))
    };
    let matches: Vec<_> = all_lines()
        .filter(|(_, offset, found)| {
            line.name.as_ref() == Some(&found.name) || line.offset == Some(*offset)
        })
        .collect();
    match matches[..] {
        [(chip, offset, found)] => {
            Ok(Located { chip: chip.path.clone(), offset, consumer: found.consumer.clone() })
        }
        [] => {
            let cause = format!("{line} is missing");
            let closed =
                chips.iter().find_map(|c| Some((c.path.display(), c.unreadable.as_ref()?)));
            let remedy = match (closed, &line.chip, &line.name, candidates.first()) {
                (Some((path, why)), ..) => {
                    format!(
                        "it may be on {path}, which cannot be read ({why}): check its permissions"
                    )
                }
                (_, Some(typed), _, None) => {
                    let labels: Vec<_> = chips.iter().map(|chip| &*chip.label).collect();
                    suggest(typed, &labels, "GPIO chips")
                }
                (_, _, None, Some(chip)) => {
                    let remedy =
                        format!("that chip has {} lines, counted from 0", chip.lines.len());
                    return Err(NotFound::wrong(mistake(cause, remedy)));
                }
                (_, _, typed, _) => {
                    let names: Vec<_> =
                        all_lines().map(|(.., l)| &*l.name).filter(|n| !n.is_empty()).collect();
                    suggest(typed.as_deref().unwrap_or_default(), &names, "named GPIO lines")
                }
            };
            Err(NotFound::absent(mistake(cause, remedy)))
        }
        _ => {
            let places: Vec<_> = matches
                .iter()
                .map(|(chip, offset, _)| format!("{} line {offset}", chip.path.display()))
                .collect();
            let cause = format!("{line} is ambiguous: it could be {}", places.join(" or "));
            let remedy = r#"pick one with { chip = "label or device path", line = 7 }"#;
            Err(NotFound::wrong(mistake(cause, remedy.into())))
        }
    }
}
