//! What paneld cannot make safe on this board, found from sysfs and the live device tree.

mod backlight;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::Path;

use paneld_panels::printable;

use super::{DeviceTree, connectors, find_backlight, find_connector, find_pwm_chip, i2c};
use crate::Board;
use crate::config::{Pwm, Role};

/// A way in which the board can break the datasheet's limits, whatever paneld does.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hazard {
    /// Names the kind of hazard, such as `backlight-at-probe`. A board has at most one of each.
    pub id: &'static str,
    /// The config key that it concerns.
    pub key: &'static str,
    pub cause: String,
    pub remedy: &'static str,
}

/// The id of each hazard, and one line of text with its config key, its cause and its remedy.
pub fn hazards(board: &Board) -> Vec<(&'static str, String)> {
    let describe =
        |Hazard { id, key, cause, remedy }| (id, printable(&format!("{key}: {cause}; {remedy}")));
    find_hazards(board).into_iter().map(describe).collect()
}

/// Only reads. A device that is missing has no hazards, so look again once it has appeared.
pub fn find_hazards(board: &Board) -> Vec<Hazard> {
    let (tree, config) = (DeviceTree::live(), &board.config);
    let mut found = Vec::new();
    if let Some(name) = &config.backlight.device
        && !board.is_wired(Role::Backlight)
        && let Ok(folder) = find_backlight(name)
    {
        let release = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
        found.extend(backlight::as_only_switch(&tree, &folder, &release));
    }
    if let Some(pwm) = &config.backlight.pwm
        && let Ok(chip) = find_pwm_chip(&pwm.chip)
    {
        found.extend(inverted_twice(&chip, pwm));
        found.extend(lit_while_disabled(pwm).filter(|_| !board.is_wired(Role::Backlight)));
    }
    if let Ok(connector) = find_connector(config.display.connector.as_deref(), &connectors()) {
        found.extend(stretched_htotal(&connector.name, connector.device()));
    }
    if let Some(adapter) = &config.i2c.adapter
        && let Some(limits) = &board.profile.i2c
        && let Some(folder) = i2c::sys_path(adapter)
    {
        found.extend(i2c_too_fast(&tree, &folder, limits.max_clock_khz));
    }
    found
}

/// Before paneld read `polarity`, `active_low` was the way to correct an inversed channel.
fn inverted_twice(chip: &Path, pwm: &Pwm) -> Option<Hazard> {
    let polarity = fs::read_to_string(chip.join(format!("pwm{}/polarity", pwm.channel))).ok()?;
    (pwm.active_low && polarity.trim() == "inversed").then(|| Hazard {
        id: "pwm-inverted-twice",
        key: "backlight.pwm",
        cause: "the channel's polarity is inversed, which paneld allows for, and active_low is \
                set too; if that was meant to correct the polarity, dark is now full light"
            .into(),
        remedy: "keep active_low only if the LED driver lights while the pin is low",
    })
}

fn lit_while_disabled(pwm: &Pwm) -> Option<Hazard> {
    pwm.active_low.then(|| Hazard {
        id: "pwm-lit-while-disabled",
        key: "backlight.pwm",
        cause: "it is active low and the backlight's only switch, and many controllers drive the \
                pin low while the channel is disabled, as it is until paneld has set it up"
            .into(),
        remedy: backlight::ENABLE_LINE,
    })
}

/// See `vc4_dsi_bridge_mode_fixup` in Linux.
fn stretched_htotal(connector: &str, card_device: &Path) -> Option<Hazard> {
    let driver = fs::read_link(card_device.join("driver")).ok()?;
    (connector.starts_with("DSI-") && driver.ends_with("vc4-drm")).then(|| Hazard {
        id: "stretched-htotal",
        key: "display.connector",
        cause: format!(
            "on {connector}, vc4 raises the pixel clock to one that its PLL can make and stretches \
             htotal to keep the frame rate, so both can leave the panel's limits while the \
             measured rate is right"
        ),
        remedy: "measure the clock at the panel, and choose a mode whose clock the PLL can make",
    })
}

/// A multiplexer's channel runs at the clock of the controller above it.
fn i2c_too_fast(tree: &DeviceTree, adapter: &Path, limit_khz: u32) -> Option<Hazard> {
    let is_adapter = |folder: &&Path| {
        folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("i2c-"))
    };
    // Not every driver gives its adapter the controller's node.
    let (node, hertz) = adapter
        .ancestors()
        .filter(is_adapter)
        .filter_map(|folder| tree.node_of(folder).or_else(|| tree.node_of(folder.parent()?)))
        .find_map(|node| node.cell("clock-frequency").map(|hertz| (node, hertz)))?;
    (u64::from(hertz) > u64::from(limit_khz) * 1000).then(|| Hazard {
        id: "i2c-too-fast",
        key: "i2c.adapter",
        cause: format!(
            "{} runs at {} kHz, and the panel allows {limit_khz} kHz",
            node.path,
            f64::from(hertz) / 1000.0
        ),
        remedy: "lower that node's clock-frequency in the device tree, for example to 100000",
    })
}
