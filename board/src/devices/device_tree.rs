//! The live device tree, as sysfs shows it: a folder for each node, and a file for each property.

use std::fs;
use std::path::{Path, PathBuf};

const LIVE: &str = "/sys/firmware/devicetree/base";

/// On a machine without a device tree, it has no nodes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceTree {
    root: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Node {
    folder: PathBuf,
    /// Such as `/soc/backlight`.
    pub path: String,
}

impl DeviceTree {
    pub fn live() -> Self {
        Self::at(Path::new(LIVE))
    }

    pub fn at(root: &Path) -> Self {
        Self { root: root.canonicalize().unwrap_or_else(|_| root.to_owned()) }
    }

    /// The node of the device that has this folder in sysfs.
    pub fn node_of(&self, device: &Path) -> Option<Node> {
        self.node(device.join("of_node").canonicalize().ok()?)
    }

    /// Every node that is enabled and has no disabled ancestor, parents first.
    pub fn enabled_nodes(&self) -> Vec<Node> {
        let mut nodes: Vec<Node> = self.node(self.root.clone()).into_iter().collect();
        let mut next = 0;
        while let Some(parent) = nodes.get(next) {
            let children = self.children(parent);
            nodes.extend(children.into_iter().filter(Node::is_enabled));
            next += 1;
        }
        nodes
    }

    /// Sorted by name.
    pub fn children(&self, node: &Node) -> Vec<Node> {
        let entries = node.folder.read_dir().into_iter().flatten().flatten();
        let mut folders: Vec<_> = entries
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .map(|entry| entry.path())
            .collect();
        folders.sort();
        folders.into_iter().filter_map(|folder| self.node(folder)).collect()
    }

    pub fn parent(&self, node: &Node) -> Option<Node> {
        self.node(node.folder.parent()?.to_owned())
    }

    /// The enabled nodes that a property made of bare phandles points to.
    pub fn follow(&self, node: &Node, property: &str) -> Vec<Node> {
        let phandles = node.cells(property);
        if phandles.is_empty() {
            return Vec::new();
        }
        let mut nodes = self.enabled_nodes();
        nodes.retain(|other| other.phandle().is_some_and(|phandle| phandles.contains(&phandle)));
        nodes
    }

    fn node(&self, folder: PathBuf) -> Option<Node> {
        let path = format!("/{}", folder.strip_prefix(&self.root).ok()?.display());
        folder.is_dir().then_some(Node { folder, path })
    }
}

impl Node {
    pub fn has(&self, property: &str) -> bool {
        self.folder.join(property).is_file()
    }

    /// Empty for a property that is absent.
    pub fn bytes(&self, property: &str) -> Vec<u8> {
        fs::read(self.folder.join(property)).unwrap_or_default()
    }

    pub fn cells(&self, property: &str) -> Vec<u32> {
        let bytes = self.bytes(property);
        let cells = bytes.chunks_exact(4).filter_map(|cell| cell.try_into().ok());
        cells.map(u32::from_be_bytes).collect()
    }

    /// The first cell.
    pub fn cell(&self, property: &str) -> Option<u32> {
        self.cells(property).first().copied()
    }

    pub fn strings(&self, property: &str) -> Vec<String> {
        let bytes = self.bytes(property);
        String::from_utf8_lossy(&bytes).split_terminator('\0').map(str::to_owned).collect()
    }

    /// dtc gives one to a node that another points to, and with `-@` to every labelled node.
    pub fn phandle(&self) -> Option<u32> {
        self.cell("phandle").or_else(|| self.cell("linux,phandle"))
    }

    pub fn is_compatible(&self, with: &str) -> bool {
        self.strings("compatible").iter().any(|name| name == with)
    }

    pub fn is_enabled(&self) -> bool {
        self.strings("status").first().is_none_or(|status| status == "okay" || status == "ok")
    }
}
