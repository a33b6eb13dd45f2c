//! The live device tree, as sysfs shows it: a folder for each node, and a file for each property.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

const LIVE: &str = "/sys/firmware/devicetree/base";

/// On a machine without a device tree, it has no nodes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceTree {
    root: PathBuf,
    /// Walking sysfs is slow, so each of these is read once.
    enabled: OnceLock<Vec<Node>>,
    by_phandle: OnceLock<BTreeMap<u32, Node>>,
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
        let root = root.canonicalize().unwrap_or_else(|_| root.to_owned());
        Self { root, enabled: OnceLock::new(), by_phandle: OnceLock::new() }
    }

    pub fn folder(&self) -> &Path {
        &self.root
    }

    /// The node of the GPIO chip that has this device file.
    pub fn node_of_chip(&self, chip: &Path) -> Option<Node> {
        let device = Path::new("/sys/bus/gpio/devices").join(chip.file_name()?);
        self.node_of(&device).or_else(|| self.node_of(device.canonicalize().ok()?.parent()?))
    }

    /// The node of a class device, which is at PARENT/CLASS/NAME. The node is the parent's.
    pub fn node_of_class_device(&self, folder: &Path) -> Option<Node> {
        self.node_of(folder.ancestors().nth(2)?)
    }

    /// The node of the device that has this folder in sysfs.
    pub fn node_of(&self, device: &Path) -> Option<Node> {
        self.node(device.join("of_node").canonicalize().ok()?)
    }

    /// Every node that is enabled and has no disabled ancestor, parents first.
    pub fn enabled_nodes(&self) -> &[Node] {
        self.enabled.get_or_init(|| self.walk(Node::is_enabled))
    }

    /// Every node, parents first.
    pub fn all_nodes(&self) -> Vec<Node> {
        self.walk(|_| true)
    }

    /// Whether neither the node nor an ancestor is disabled.
    pub fn is_available(&self, node: &Node) -> bool {
        self.enabled_nodes().contains(node)
    }

    /// The node that has this phandle, enabled or not.
    pub fn with_phandle(&self, phandle: u32) -> Option<&Node> {
        let index =
            || self.all_nodes().into_iter().filter_map(|n| Some((n.phandle()?, n))).collect();
        self.by_phandle.get_or_init(index).get(&phandle)
    }

    /// A label of the node. Only a tree that was compiled with `dtc -@` keeps them.
    pub fn label(&self, node: &Node) -> Option<String> {
        let symbols = self.node(self.root.join("__symbols__"))?;
        symbols.properties().into_iter().find(|label| symbols.strings(label) == [&*node.path])
    }

    fn walk(&self, enter: impl Fn(&Node) -> bool) -> Vec<Node> {
        let mut nodes: Vec<Node> = self.node(self.root.clone()).into_iter().collect();
        let mut next = 0;
        while let Some(parent) = nodes.get(next) {
            // `__symbols__` and `__overrides__` hold properties that are named after anything.
            let children =
                self.children(parent).into_iter().filter(|c| !c.name().starts_with("__"));
            nodes.extend(children.filter(&enter));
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
        let targets = node.cells(property).into_iter().filter_map(|cell| self.with_phandle(cell));
        targets.filter(|target| self.is_available(target)).cloned().collect()
    }

    fn node(&self, folder: PathBuf) -> Option<Node> {
        let path = format!("/{}", folder.strip_prefix(&self.root).ok()?.display());
        folder.is_dir().then_some(Node { folder, path })
    }
}

impl Node {
    /// With its unit address, such as `panel@0`. The root's is empty.
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    /// The names of its properties, sorted.
    pub fn properties(&self) -> Vec<String> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
        let mut names: Vec<_> = files.map(|entry| super::text(&entry.file_name())).collect();
        names.sort();
        names
    }

    /// The first string.
    pub fn string(&self, property: &str) -> Option<String> {
        self.strings(property).into_iter().next()
    }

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
