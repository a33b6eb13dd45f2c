//! The memory that a display controller can show frames from.

use std::fs;
use std::path::Path;

use super::{Connector, DeviceTree, Node};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplayMemory {
    /// Frames need not be contiguous: the controller has an IOMMU, or is no part of an SoC.
    Unrestricted,
    /// The controller's own pool in the device tree, by the path of its node.
    Reserved { node: String, bytes: u64 },
    /// The kernel's contiguous memory allocator, which the whole system shares.
    Cma { bytes: u64 },
}

pub fn display_memory(connector: &Connector) -> DisplayMemory {
    let meminfo = fs::read_to_string("/proc/meminfo").unwrap_or_default();
    memory_of(&DeviceTree::live(), connector.device(), &meminfo)
}

fn memory_of(tree: &DeviceTree, device: &Path, meminfo: &str) -> DisplayMemory {
    let Some(node) = tree.node_of(device) else { return DisplayMemory::Unrestricted };
    // A display subsystem is a virtual device, whose `ports` lead to the controllers.
    let ports = tree.follow(&node, "ports");
    let mut controllers = ports.iter().filter_map(|port| tree.parent(port));
    if node.has("iommus") || controllers.any(|controller| controller.has("iommus")) {
        return DisplayMemory::Unrestricted;
    }
    let pools = tree.follow(&node, "memory-region");
    if let Some(pool) = pools.iter().find(|pool| pool.is_compatible("shared-dma-pool")) {
        return DisplayMemory::Reserved { node: pool.path.clone(), bytes: pool_size(tree, pool) };
    }
    let total = meminfo.lines().find_map(|line| line.strip_prefix("CmaTotal:"));
    let kib = total.and_then(|text| text.split_whitespace().next()?.parse::<u64>().ok());
    DisplayMemory::Cma { bytes: kib.unwrap_or(0).saturating_mul(1024) }
}

/// A pool has either a `size`, or a `reg` whose last cells are its size.
fn pool_size(tree: &DeviceTree, pool: &Node) -> u64 {
    let size_cells = tree.parent(pool).and_then(|parent| parent.cell("#size-cells")).unwrap_or(1);
    let cells = pool.cells(if pool.has("reg") { "reg" } else { "size" });
    let size = &cells[cells.len().saturating_sub(size_cells as usize)..];
    size.iter().fold(0, |high, low| high << 32 | u64::from(*low))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devices::fake_sysfs::FakeSysfs;
    use crate::devices::fake_sysfs::Value::{Cells, Text};

    const MEMINFO: &str = "MemTotal: 1000000 kB\nCmaTotal:   32768 kB\nCmaFree: 12 kB\n";

    #[test]
    fn frames_come_from_cma_unless_there_is_a_pool_or_an_iommu() {
        let sysfs = FakeSysfs::new();
        sysfs.node("display", &[]);
        let device = sysfs.device("display", Some("display"));
        let memory = |meminfo| memory_of(&sysfs.tree(), &device, meminfo);
        assert_eq!(memory(MEMINFO), DisplayMemory::Cma { bytes: 32 << 20 });
        assert_eq!(memory("MemTotal: 1000000 kB\n"), DisplayMemory::Cma { bytes: 0 });

        sysfs.node("reserved", &[("#size-cells", Cells(&[2]))]);
        let (kind, reg) = (Text("shared-dma-pool"), Cells(&[0, 0x4c00_0000, 0, 8 << 20]));
        sysfs
            .node("reserved/vram", &[("compatible", kind), ("reg", reg), ("phandle", Cells(&[3]))]);
        sysfs.node("display", &[("memory-region", Cells(&[3]))]);
        let pool = DisplayMemory::Reserved { node: "/reserved/vram".into(), bytes: 8 << 20 };
        assert_eq!(memory(MEMINFO), pool);

        sysfs.node("vop", &[("iommus", Cells(&[5]))]);
        sysfs.node("vop/port", &[("phandle", Cells(&[4]))]);
        sysfs.node("display", &[("ports", Cells(&[4]))]);
        assert_eq!(memory(MEMINFO), DisplayMemory::Unrestricted);
    }

    #[test]
    fn a_card_outside_the_device_tree_is_unrestricted() {
        let sysfs = FakeSysfs::new();
        let device = sysfs.device("vkms", None);
        assert_eq!(memory_of(&sysfs.tree(), &device, MEMINFO), DisplayMemory::Unrestricted);
    }
}
