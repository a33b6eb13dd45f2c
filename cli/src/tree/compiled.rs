//! Trees for the unit tests: source goes through dtc and fdtoverlay, and is laid out as in sysfs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use paneld_board::devices::{DeviceTree, Node};

/// A display with a panel-lvds on it, and a GPIO controller. Tests add to it.
const BOARD: &str = r#"/dts-v1/;
/ {
    gpio: gpio { gpio-controller; #gpio-cells = <2>; };
    display: display { port { out: endpoint { remote-endpoint = <&in>; }; }; };
    panel: panel {
        compatible = "panel-lvds";
        data-mapping = "jeida-24";
        panel-timing {
            clock-frequency = <65000000>;
            hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
            vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;
        };
        port { in: endpoint { remote-endpoint = <&out>; }; };
    };
};
"#;

pub struct Compiled {
    folder: tempfile::TempDir,
    pub tree: DeviceTree,
}

impl Compiled {
    /// The board with this source after it, and with no `__symbols__`.
    pub fn new(source: &str) -> Self {
        Self::with_flags(source, &[])
    }

    pub fn with_flags(source: &str, flags: &[&str]) -> Self {
        Self::unpacked(|blob| dtc(&format!("{BOARD}{source}"), blob, flags))
    }

    pub fn overlaid(&self, overlay: &str) -> Self {
        Self::unpacked(|blob| {
            let compiled = blob.with_extension("dtbo");
            dtc(overlay, &compiled, &["-@"]);
            let base = self.folder.path().join("blob");
            run(Command::new("fdtoverlay").arg("-i").arg(base).arg("-o").arg(blob).arg(compiled));
        })
    }

    pub fn node(&self, path: &str) -> Node {
        self.tree.all_nodes().into_iter().find(|node| node.path == path).expect(path)
    }

    fn unpacked(make: impl FnOnce(&Path)) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let (blob, base) = (folder.path().join("blob"), folder.path().join("base"));
        make(&blob);
        unpack(&blob, "/", &base);
        Self { tree: DeviceTree::at(&base), folder }
    }
}

fn run(command: &mut Command) -> String {
    let done = command.output().expect("device-tree-compiler, which `make test` installs");
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).expect("text")
}

fn dtc(source: &str, blob: &Path, flags: &[&str]) {
    let file: PathBuf = blob.with_extension("dts");
    fs::write(&file, source).expect("a source file");
    run(Command::new("dtc").args(flags).args(["-q", "-O", "dtb", "-o"]).arg(blob).arg(file));
}

fn unpack(blob: &Path, node: &str, folder: &Path) {
    fs::create_dir(folder).expect("a folder");
    let list = |flag| run(Command::new("fdtget").arg(flag).arg(blob).arg(node));
    let names = list("-p");
    if !names.is_empty() {
        let pairs = names.lines().flat_map(|name| [node, name]);
        let values = run(Command::new("fdtget").arg("-tbx").arg(blob).args(pairs));
        for (name, hex) in names.lines().zip(values.lines()) {
            let bytes = hex.split_whitespace().map(|b| u8::from_str_radix(b, 16).expect("a byte"));
            fs::write(folder.join(name), bytes.collect::<Vec<_>>()).expect("a property");
        }
    }
    for child in list("-l").lines() {
        unpack(blob, &format!("{}/{child}", node.trim_end_matches('/')), &folder.join(child));
    }
}
