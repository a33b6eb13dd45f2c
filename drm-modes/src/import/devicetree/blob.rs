//! Compiled trees: a `.dtb`, and the running system's folder of nodes.

use std::fs;
use std::path::Path;

use paneld_panels::read_limited;

use super::tree::{Property, ROOT, Tree, Value};
use crate::import::LIMIT_MIB;
use crate::import::report::{Report, Result};

pub(super) const MAGIC: [u8; 4] = [0xD0, 0x0D, 0xFE, 0xED];

const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOP: usize = 4;
const END: usize = 9;

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?)).ok()
}

fn name(bytes: &[u8], at: usize) -> Option<&str> {
    const LONGEST: usize = 256;
    let rest = bytes.get(at..)?;
    str::from_utf8(&rest[..rest.iter().take(LONGEST).position(|byte| *byte == 0)?]).ok()
}

pub(super) fn parse(bytes: &[u8], report: &Report) -> Result<Tree> {
    let damaged = |at: usize| {
        let cause = format!("the device-tree blob is damaged or cut short at byte {at}");
        report.error(None, cause, "copy the file again, or import its source")
    };
    let (mut at, names) =
        word(bytes, 8).zip(word(bytes, 12)).ok_or_else(|| damaged(bytes.len()))?;
    let names = bytes.get(names..).ok_or_else(|| damaged(bytes.len()))?;
    let mut tree = Tree::new();
    let mut open: Option<usize> = None;
    loop {
        let token = word(bytes, at).ok_or_else(|| damaged(at))?;
        at += 4;
        match (token, open) {
            (BEGIN_NODE, _) => {
                let name = name(bytes, at).ok_or_else(|| damaged(at))?;
                open = Some(open.map_or(Ok(ROOT), |node| tree.child(node, name, None, report))?);
                at += (name.len() + 1).next_multiple_of(4);
            }
            (END_NODE, Some(node)) => open = tree.nodes[node].parent,
            (PROPERTY, Some(node)) => {
                let value = word(bytes, at).and_then(|size| bytes.get(at + 8..)?.get(..size));
                let name = word(bytes, at + 4).and_then(|offset| name(names, offset));
                let (name, value) = name.zip(value).ok_or_else(|| damaged(at))?;
                let property = Property { value: Value::Bytes(value.to_vec()), line: None };
                tree.nodes[node].properties.insert(name.to_owned(), property);
                at += 8 + value.len().next_multiple_of(4);
            }
            (NOP, _) => {}
            (END, None) => return Ok(tree),
            _ => return Err(damaged(at - 4)),
        }
    }
}

/// Reads a folder such as `/proc/device-tree`. Links within it are not followed.
pub(super) fn read_folder(root: &Path, report: &Report) -> Result<Tree> {
    let mut tree = Tree::new();
    let mut room = (LIMIT_MIB as usize) << 20;
    let mut pending = vec![(ROOT, root.to_owned())];
    while let Some((node, folder)) = pending.pop() {
        let unreadable = |error| {
            let cause = format!("cannot list {}: {error}", folder.display());
            report.error(None, cause, "check the path and its permissions")
        };
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(unreadable)?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            let kind = entry.file_type().map_err(unreadable)?;
            if kind.is_dir() {
                pending.push((tree.child(node, &name, None, report)?, entry.path()));
            // The kernel lets only root read these, and no panel needs them.
            } else if kind.is_file() && !name.starts_with("security-") {
                let bytes = read_limited(&entry.path(), LIMIT_MIB)?;
                room = room.checked_sub(bytes.len() + name.len()).ok_or_else(|| {
                    let cause = format!("the folder is too large: the limit is {LIMIT_MIB} MiB");
                    report.error(None, cause, "name a device tree, such as /proc/device-tree")
                })?;
                let property = Property { value: Value::Bytes(bytes), line: None };
                tree.nodes[node].properties.insert(name, property);
            }
        }
    }
    Ok(tree)
}
