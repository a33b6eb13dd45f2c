//! A device tree and devices in a temporary folder, laid out as in sysfs, for the unit tests.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;

use super::DeviceTree;

pub enum Value {
    Flag,
    Text(&'static str),
    Bytes(&'static [u8]),
    Cells(&'static [u32]),
}

pub struct FakeSysfs(tempfile::TempDir);

impl FakeSysfs {
    pub fn new() -> Self {
        let sysfs = Self(tempfile::tempdir().expect("a temporary folder"));
        sysfs.node("", &[]);
        sysfs
    }

    pub fn tree(&self) -> DeviceTree {
        DeviceTree::at(&self.0.path().join("base"))
    }

    /// Makes a node, or adds properties to it.
    pub fn node(&self, path: &str, properties: &[(&str, Value)]) {
        let folder = self.0.path().join("base").join(path);
        fs::create_dir_all(&folder).expect("a new node");
        for (name, value) in properties {
            let bytes = match value {
                Value::Flag => Vec::new(),
                Value::Text(text) => format!("{text}\0").into_bytes(),
                Value::Bytes(bytes) => bytes.to_vec(),
                Value::Cells(cells) => cells.iter().flat_map(|cell| cell.to_be_bytes()).collect(),
            };
            fs::write(folder.join(name), bytes).expect("a new property");
        }
    }

    /// Makes a device's folder, with a link to its node if it has one.
    pub fn device(&self, path: &str, node: Option<&str>) -> PathBuf {
        let folder = self.0.path().join("devices").join(path);
        fs::create_dir_all(&folder).expect("a new device");
        if let Some(node) = node {
            symlink(self.0.path().join("base").join(node), folder.join("of_node")).expect("a link");
        }
        folder
    }
}
