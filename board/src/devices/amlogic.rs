//! The LCD driver of Amlogic's vendor kernel, as its files in sysfs show it.
//!
//! It sends the timing of its own device-tree node, and runs power steps of its own with each
//! modeset. paneld can work beside it only where those steps do nothing but switch the signal.

use std::path::{Path, PathBuf};
use std::{fs, io};

use drm_modes::Mode;
use paneld_panels::{Mistake, printable};

use super::NotFound;
use super::connectors::Connector;
use crate::Board;
use crate::config::Role;

const CLASS: &str = "/sys/class/aml_lcd";
/// The driver names its connectors by kind and by a letter for the LCD, such as `VBYONE-A`.
const KINDS: [&str; 4] = ["LVDS", "VBYONE", "MIPI", "EDP"];
const SIGNAL_STEP: &str = "type=2";
const EXPORT: &str = "use the panel node that `drm-modes export PANEL --format amlogic` writes";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AmlogicLcd {
    folder: PathBuf,
    kind: u64,
    index: u64,
}

impl AmlogicLcd {
    /// `None` for a connector of any other driver.
    pub fn of(connector: &Connector) -> Option<Self> {
        Self::named(&connector.name, Path::new(CLASS))
    }

    fn named(connector: &str, class: &Path) -> Option<Self> {
        let (kind, letter) = connector.split_once('-')?;
        let kind = KINDS.iter().position(|known| *known == kind)? as u64;
        let index = ["A", "B", "C"].iter().position(|known| *known == letter)? as u64;
        Some(Self { folder: class.join(format!("lcd{index}")), kind, index })
    }

    /// Whether a value of the connector property `meson.connector_type` means this LCD. Older
    /// drivers spell its digits in hexadecimal, and newer ones in decimal.
    pub fn has_connector_type(&self, value: u64) -> bool {
        [16, 10].iter().any(|base| value == (base + self.kind) * base + self.index)
    }

    /// Reading it gives the driver's state. Writing 0 runs the off steps.
    pub fn enable_file(&self) -> PathBuf {
        self.folder.join("enable")
    }

    /// Whether the signal is on. The CRTC's state does not tell.
    pub fn link_is_on(&self) -> io::Result<bool> {
        let text = fs::read_to_string(self.enable_file())?;
        let status = value(&text, "lcd_status").and_then(|status| status.strip_prefix("0x"));
        let status = status.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let unknown = || io::Error::other(format!("`{}` is no lcd_status", printable(text.trim())));
        Ok(status.ok_or_else(unknown)? & 1 == 1)
    }

    /// Fails unless the driver leaves the whole power sequence to paneld, and sends a legal mode.
    pub fn require_usable(&self, board: &Board) -> Result<(), NotFound> {
        let wrong = |key: &str, cause: String, remedy: &str| {
            Err(NotFound::wrong(Mistake::new(key, cause, remedy)))
        };
        let driver =
            |cause: &str| wrong("display", format!("Amlogic's LCD driver {cause}"), EXPORT);
        let (vinfo, steps) = (self.read("vinfo")?, self.read("power_step")?);
        match value(&vinfo, "lcd_mode") {
            Some("tablet") => {}
            Some("tv") => {
                return driver("is in tv mode, where stopping the CRTC leaves the link on");
            }
            _ => return driver("does not say in its vinfo that it is in tablet mode"),
        }
        let Some((on, off)) = steps.split_once("power off step:") else {
            return driver("shows its power steps in a form that paneld does not know");
        };
        for (way, listed) in [("on", on), ("off", off)] {
            let rows: Vec<_> = listed.lines().filter(|row| row.contains("type=")).collect();
            let is_signal = |row: &&str| row.split([' ', ',']).any(|word| word == SIGNAL_STEP);
            if let Some(row) = rows.iter().find(|row| !is_signal(row)) {
                let row = printable(row.trim());
                return driver(&format!(
                    "does more than switch the signal: power_{way}_step has `{row}`"
                ));
            } else if rows.is_empty() {
                return driver(&format!("has no step for the signal in power_{way}_step"));
            }
        }
        let Some(mode) = timing(&vinfo) else { return driver("shows no timing in its vinfo") };
        if let Some(limit) = drm_modes::check(&board.profile, &mode).violations().first() {
            return driver(&format!(
                "sends a mode that {} cannot take: {limit}",
                board.profile.model
            ));
        }
        if !board.is_wired(Role::Backlight) {
            let cause = "is missing, and Amlogic's driver lights its own backlight at each modeset";
            return wrong("gpio.backlight", cause.into(), "name the backlight's enable line");
        }
        let files = [Role::Lockn, Role::Htpdn].into_iter().filter_map(|r| board.status_file(r));
        match files.into_iter().find(|(_, file)| file.path == self.folder.join("status")) {
            Some((key, _)) => wrong(
                key,
                "that file reads the wrong register on the T7 and later, and may show a lock that is not there".into(),
                "wire LOCKN to a spare GPIO too, or read VX1_STATUS as docs/amlogic.md shows",
            ),
            None => Ok(()),
        }
    }

    fn read(&self, name: &str) -> Result<String, NotFound> {
        let path = self.folder.join(name);
        fs::read_to_string(&path).map_err(|error| {
            let cause = format!("cannot read {}: {error}", path.display());
            NotFound::absent(Mistake::new("display", cause, "load Amlogic's LCD driver"))
        })
    }
}

/// From rows of `key: value`.
fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let rows = text.lines().filter_map(|row| row.split_once(':'));
    rows.filter(|(name, _)| name.trim() == key).map(|(_, value)| value.trim()).next()
}

/// The sync positions are made up, since no limit bears on them.
fn timing(vinfo: &str) -> Option<Mode> {
    let [width, height, htotal, vtotal] =
        ["width", "height", "htotal", "vtotal"].map(|key| value(vinfo, key)?.parse().ok());
    let (hdisplay, vdisplay) = (width?, height?);
    Some(Mode {
        clock_khz: value(vinfo, "video_clk")?.parse::<u32>().ok()? / 1000,
        hdisplay,
        hsync_start: hdisplay,
        hsync_end: hdisplay,
        htotal: htotal?,
        vdisplay,
        vsync_start: vdisplay,
        vsync_end: vdisplay,
        vtotal: vtotal?,
    })
}

#[cfg(test)]
mod tests {
    use paneld_panels::{Catalog, Document};

    use super::*;

    const VINFO: &str = "lcd vinfo:\n  lcd_mode: tablet\n  width: 3840\n  height: 2160\n  \
        screen_real_width: 16\n  htotal: 4400\n  vtotal: 2250\n  video_clk: 594000000\n";
    const STEPS: &str = "power on step:\n0: type=2, delay=0\npower off step:\n0: type=2, delay=9\n";
    const CONFIG: &str = "[gpio]\nvdd = 'VDD'\nbacklight = 'BL'\n";

    fn refusal(vinfo: &str, steps: &str, config: &str) -> Option<String> {
        let class = tempfile::tempdir().unwrap();
        let lcd = AmlogicLcd::named("VBYONE-B", class.path()).unwrap();
        fs::create_dir(class.path().join("lcd1")).unwrap();
        fs::write(lcd.folder.join("vinfo"), vinfo).unwrap();
        fs::write(lcd.folder.join("power_step"), steps).unwrap();
        let config = Document::new("test", config.replace("LCD", lcd.folder.to_str().unwrap()));
        let profile = Catalog::shipped().find("P500QVN04.0").unwrap();
        let board = Board::from_documents(config, profile).unwrap();
        lcd.require_usable(&board).err().map(|wrong| board.locate(wrong.mistake).cause)
    }

    #[test]
    fn only_a_driver_that_leaves_the_sequence_to_paneld_is_accepted() {
        assert_eq!(refusal(VINFO, STEPS, CONFIG), None);
        let status =
            format!("{CONFIG}[link]\nlockn_file = {{ path = 'LCD/status', active = '0' }}");
        for (from, to, cause) in [
            ("tablet", "tv", "is in tv mode"),
            ("lcd_mode", "lcd_kind", "does not say"),
            ("594000000", "297000000", "cannot take: the clock per lane"),
            ("vtotal: 2250", "vtotal: -1", "shows no timing"),
            (
                "type=2, delay=9",
                "type=0, index=1, value=0",
                "power_off_step has `0: type=0, index=1",
            ),
            ("type=2, delay=0", "type=20, delay=0", "power_on_step has"),
            ("0: type=2, delay=9", "", "no step for the signal in power_off_step"),
            ("power off step", "off", "a form that paneld does not know"),
            ("backlight = 'BL'", "", "gpio.backlight: is missing"),
            (CONFIG, &status, "the wrong register"),
        ] {
            let [vinfo, steps, config] = [VINFO, STEPS, CONFIG].map(|text| text.replace(from, to));
            let found = refusal(&vinfo, &steps, &config).unwrap_or_default();
            assert!(found.contains(cause), "{to}: {found}");
        }
    }

    #[test]
    fn a_connector_is_known_by_its_letter_and_its_type_in_either_base() {
        let lcd = |name| AmlogicLcd::named(name, Path::new(CLASS));
        assert_eq!([lcd("LVDS-1"), lcd("HDMI-A-1"), lcd("HDMI-A")], [None, None, None]);
        let types = [0x111, 111, 0x110, 0x101, 11];
        let fits = types.map(|value| lcd("VBYONE-B").unwrap().has_connector_type(value));
        assert_eq!(fits, [true, true, false, false, false]);
    }
}
