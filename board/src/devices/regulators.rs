//! `regulator-output` devices, through which a program may switch a regulator.

use std::fs;
use std::path::{Path, PathBuf};

use paneld_panels::{Mistake, closest_name};

use super::{NotFound, text};

const DRIVER: &str = "bus/platform/drivers/reg-userspace-consumer";

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RegulatorOutput {
    /// The platform device's name, which comes from its node's.
    pub name: String,
    /// Its sysfs folder, whose `state` switches it.
    pub folder: PathBuf,
    /// The name and sysfs folder of the regulator behind it.
    pub regulator: Option<(String, PathBuf)>,
}

pub fn regulator_outputs() -> Vec<RegulatorOutput> {
    outputs_in(Path::new("/sys"))
}

/// Reads the driver's folder, since a board has hundreds of platform devices to enumerate.
fn outputs_in(sysfs: &Path) -> Vec<RegulatorOutput> {
    let entries = |folder: &str| fs::read_dir(sysfs.join(folder)).into_iter().flatten().flatten();
    let output = |device: fs::DirEntry| {
        let folder = device.path().canonicalize().ok().filter(|f| f.join("state").is_file())?;
        let name = text(&device.file_name());
        // A regulator has a link to each consumer, named for the consumer and its supply.
        let supplies = |regulator: &PathBuf| regulator.join(format!("{name}-vout")).exists();
        let regulator = entries("class/regulator").map(|entry| entry.path()).find(supplies);
        let named =
            |at: PathBuf| Some((fs::read_to_string(at.join("name")).ok()?.trim().into(), at));
        Some(RegulatorOutput { regulator: regulator.and_then(named), name, folder })
    };
    let mut outputs: Vec<_> = entries(DRIVER).filter_map(output).collect();
    outputs.sort_by(|a, b| a.name.cmp(&b.name));
    outputs
}

/// By the device's name, or else by its regulator's.
pub fn find_regulator(
    key: &str,
    name: &str,
    known: &[RegulatorOutput],
) -> Result<RegulatorOutput, NotFound> {
    let mut matches: Vec<_> = known.iter().filter(|output| output.name == name).collect();
    if matches.is_empty() {
        let has_it = |o: &&RegulatorOutput| o.regulator.as_ref().is_some_and(|(n, _)| n == name);
        matches.extend(known.iter().filter(has_it));
    }
    let names = || known.iter().map(|output| &*output.name);
    let list = format!("the regulator outputs are: {}", Vec::from_iter(names()).join(", "));
    match matches[..] {
        [output] => Ok(output.clone()),
        [] => {
            let remedy = match closest_name(name, names()) {
                Some(near) => format!("did you mean \"{near}\"?"),
                None if known.is_empty() => {
                    "add a regulator-output node for it to the device tree, \
                    let no other node use the regulator, and enable \
                    CONFIG_REGULATOR_USERSPACE_CONSUMER"
                        .into()
                }
                None => list,
            };
            let cause = format!("regulator output \"{name}\" is missing");
            Err(NotFound::absent(Mistake::new(key, cause, remedy)))
        }
        _ => {
            let cause = format!("several regulators are named \"{name}\"");
            Err(NotFound::wrong(Mistake::new(key, cause, list)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_is_found_by_its_own_name_or_its_regulators() {
        let sysfs = tempfile::tempdir().unwrap();
        let write = |path: String, text: &str| {
            let path = sysfs.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write(format!("{DRIVER}/bind"), "");
        for (device, regulator) in [("out-a", "vdd"), ("out-b", "12V"), ("out-c", "12V")] {
            write(format!("{DRIVER}/{device}/state"), "disabled\n");
            write(format!("class/regulator/{device}.0/name"), &format!("{regulator}\n"));
            write(format!("class/regulator/{device}.0/{device}-vout"), "");
        }
        let known = outputs_in(sysfs.path());
        let find = |name| find_regulator("rails.vdd", name, &known).map(|output| output.name);
        assert_eq!((find("vdd"), find("out-b")), (Ok("out-a".into()), Ok("out-b".into())));
        assert!(!find("12V").unwrap_err().may_appear);
        assert!(find("bind").unwrap_err().may_appear);
    }
}
