//! I2C adapters that i2c-dev offers.

use std::path::{Path, PathBuf};

use paneld_panels::Mistake;

use super::{NotFound, enumerate, text};

/// The name and device node of each adapter.
pub fn i2c_adapters() -> Vec<(String, PathBuf)> {
    let describe = |device: &udev::Device| {
        Some((text(device.attribute_value("name")?), device.devnode()?.to_owned()))
    };
    enumerate("i2c-dev").iter().filter_map(describe).collect()
}

/// The device node for an adapter's name, its path (a link will do) or a name such as `i2c-1`.
pub fn find_i2c_adapter(adapter: &str) -> Result<PathBuf, NotFound> {
    choose(adapter, &i2c_adapters())
}

/// The adapter's folder in sysfs.
pub(super) fn sys_path(adapter: &str) -> Option<PathBuf> {
    let node = find_i2c_adapter(adapter).ok()?;
    let device = enumerate("i2c-dev").into_iter().find(|d| d.devnode() == Some(&node))?;
    Some(device.parent()?.syspath().to_owned())
}

fn choose(adapter: &str, known: &[(String, PathBuf)]) -> Result<PathBuf, NotFound> {
    let node = Path::new("/dev").join(adapter);
    let node = node.canonicalize().unwrap_or(node);
    let matching =
        known.iter().filter(|(name, path)| name.trim() == adapter.trim() || *path == node);
    let mistake = |cause, remedy| Mistake::new("i2c.adapter", cause, remedy);
    match &matching.map(|(_, path)| path).collect::<Vec<_>>()[..] {
        [only] => Ok(only.to_path_buf()),
        [] => {
            let listed: Vec<_> =
                known.iter().map(|(name, path)| format!("{} ({name})", path.display())).collect();
            let remedy = match known {
                [] => "there are no I2C adapters: check that i2c-dev is loaded".into(),
                _ => format!("the adapters are: {}", listed.join(", ")),
            };
            Err(NotFound::absent(mistake(format!("\"{adapter}\" is missing"), remedy)))
        }
        several => {
            let paths: Vec<_> = several.iter().map(|path| path.display().to_string()).collect();
            let cause = format!("{} adapters are called \"{adapter}\"", paths.len());
            Err(NotFound::wrong(mistake(cause, format!("write one of {}", paths.join(", ")))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose_among_three(adapter: &str) -> Result<PathBuf, NotFound> {
        let known =
            [("rk3x-i2c", "/dev/i2c-90"), ("rk3x-i2c", "/dev/i2c-91"), ("DDC", "/dev/i2c-92")];
        choose(adapter, &known.map(|(name, path)| (name.into(), path.into())))
    }

    #[test]
    fn an_adapter_is_found_by_name_or_by_node() {
        for adapter in ["DDC", "/dev/i2c-92", "i2c-92"] {
            assert_eq!(choose_among_three(adapter), Ok("/dev/i2c-92".into()));
        }
    }

    #[test]
    fn a_name_that_two_adapters_share_is_refused() {
        let refusal = format!("{:?}", choose_among_three("rk3x-i2c"));
        assert!(refusal.contains("write one of /dev/i2c-90, /dev/i2c-91"), "{refusal}");
    }

    #[test]
    fn a_device_that_is_no_adapter_is_refused() {
        assert!(choose_among_three("/dev/null").is_err_and(|refusal| refusal.may_appear));
    }
}
