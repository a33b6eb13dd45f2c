//! A config together with the panel that it names, checked against each other.

use std::path::Path;
use std::time::Duration;

use drm_modes::Mode;
use paneld_panels::{Catalog, Diagnostic, Document, LinkKind, Mistake, Power, Profile};

use crate::Config;
use crate::config::{Line, Role, StatusFile};

/// All that the daemon needs to know before it touches hardware.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Board {
    pub config: Config,
    pub profile: Profile,
    /// The profile's power sequence, which a board cannot do without.
    pub power: Power,
    /// The mode to start with.
    pub mode: Mode,
    pub config_document: Document,
    pub profile_document: Document,
}

impl Board {
    /// Reads the config of a real board, and the profile that it names.
    pub fn load(path: &Path) -> Result<Self, Diagnostic> {
        let document = Document::read(path)?;
        let config = Config::parse(&document)?;
        let Some(panel) = &config.panel else {
            let remedy = r#"add a line such as panel = "P500QVN04.0" above the first table"#;
            return Err(document.locate(Mistake::new("panel", "is missing", remedy)));
        };
        let catalog = Catalog::beside_config(path.parent().unwrap_or(Path::new("")));
        let profile = catalog.find(panel).map_err(|problem| match problem.line {
            Some(_) => problem,
            None => {
                let cause = format!("{}: {}", problem.file, problem.cause);
                document.locate(Mistake::new("panel", cause, problem.remedy))
            }
        })?;
        let board = Self::from_documents(document, profile)?;
        board.require_outputs().map_err(|mistake| board.locate(mistake))?;
        board.require_auxiliaries().map_err(|mistake| board.locate(mistake))?;
        Ok(board)
    }

    /// For the simulator, where the config is optional and needs no lines.
    pub fn simulated(panel: &str, config: Option<&Path>) -> Result<Self, Diagnostic> {
        let document = config.map_or(Ok(Document::new("(no config)", "")), Document::read)?;
        Self::from_documents(document, Catalog::system().find(panel)?)
    }

    /// Pairs a config with a profile, whichever panel the config names.
    pub fn from_documents(
        config_document: Document,
        profile_document: Document,
    ) -> Result<Self, Diagnostic> {
        let config = Config::parse(&config_document)?;
        let profile = Profile::parse(&profile_document)?;
        let Some(power) = profile.power.clone() else {
            let remedy = "add a [power] table with the datasheet's power sequence";
            return Err(profile_document.locate(Mistake::new("power", "is missing", remedy)));
        };
        let mode = config.display.mode(&profile).map_err(|wrong| config_document.locate(wrong))?;
        let board = Self { config, profile, power, mode, config_document, profile_document };
        board.validate_auxiliaries().map_err(|mistake| board.locate(mistake))?;
        board.validate_vdd_rise().map_err(|mistake| board.locate(mistake))?;
        Ok(board)
    }

    /// Adds the config's file name and line to a mistake.
    pub fn locate(&self, mistake: Mistake) -> Diagnostic {
        self.config_document.locate(mistake)
    }

    /// From the GPIO edge to VDD at 90 %, at the slowest.
    pub fn vdd_rise(&self) -> Duration {
        self.config.power.vdd_rise.or(self.power.vdd_rise.max).unwrap_or_default()
    }

    /// The lines that paneld takes: those in the config for which this panel has a pin.
    pub fn lines(&self) -> impl Iterator<Item = (Role, &Line)> {
        self.config.gpio_lines().filter(|(role, _)| self.panel_has(*role))
    }

    /// The status file that stands in for an input line, and its key.
    pub fn status_file(&self, role: Role) -> Option<(&'static str, &StatusFile)> {
        self.config.link.status_file(role).filter(|_| self.panel_has(role))
    }

    /// Whether a line or a status file serves this role.
    pub fn is_wired(&self, role: Role) -> bool {
        self.lines().any(|(wired, _)| wired == role) || self.status_file(role).is_some()
    }

    /// Settings that may not do what their author meant. See also [`Self::warnings`].
    pub fn remarks(&self) -> Vec<String> {
        let model = &self.profile.model;
        let unused = self.config.gpio.lines().filter(|(role, _)| !self.panel_has(*role));
        let mut remarks: Vec<_> = unused
            .map(|(role, _)| match role {
                Role::Htpdn if self.profile.link.kind == LinkKind::VByOne => {
                    "gpio.htpdn is left alone: the panel has no power before the signal starts"
                        .into()
                }
                _ => format!("{} is left alone: {model} has no such pin", role.key()),
            })
            .collect();
        remarks.extend(self.auxiliary_remarks());
        if let (Some(pin), Some(sent)) =
            (&self.profile.pins.lvds_format, self.config.link.lvds_format)
            && !self.is_wired(Role::LvdsFormat)
            && pin.open != sent
        {
            remarks.push(format!(
                "link.lvds_format is not what {model} takes with its select pin open: \
                 strap the pin, or name it in gpio.lvds_format"
            ));
        }
        remarks.extend(self.rise_remarks());
        if let (None, Some(taken), Some(sent)) = (
            &self.profile.pins.lvds_format,
            self.profile.link.mapping,
            self.config.link.lvds_format,
        ) && taken != sent
        {
            remarks.push(format!(
                "link.lvds_format is not the mapping that {model} takes: have the SoC send that one"
            ));
        }
        let spread = self.config.display.mode_options().notes(&self.profile);
        remarks.extend(spread.iter().map(|note| format!("display.spread_percent: {note}")));
        remarks.extend(self.config.care.remarks(&self.profile));
        remarks
    }

    fn panel_has(&self, role: Role) -> bool {
        match role {
            // The signal would wait for HTPDN, and HTPDN for the power that comes with the signal.
            Role::Htpdn if self.modeset_switches_power() => false,
            Role::Lockn | Role::Htpdn => self.profile.link.kind == LinkKind::VByOne,
            Role::LvdsFormat => self.profile.pins.lvds_format.is_some(),
            _ => true,
        }
    }

    fn require_outputs(&self) -> Result<(), Mistake> {
        if self.source("vdd").is_none() {
            let remedy = r#"under [gpio], add vdd = "the name of the line that switches VDD", or set rails.vdd to { regulator = "name" }, "always-on" or "kernel""#;
            return Err(Mistake::new("gpio.vdd", "is missing", remedy));
        }
        if !self.is_wired(Role::Backlight) && !self.config.backlight.is_dimmable() {
            let remedy = "name a line in gpio.backlight, or set backlight.device or backlight.pwm";
            return Err(Mistake::new("gpio.backlight", "nothing switches the backlight", remedy));
        }
        let backlight = &self.config.backlight;
        if let Some(key) = backlight.key_that_needs_dimmer().filter(|_| !backlight.is_dimmable()) {
            let remedy = "set backlight.device or backlight.pwm";
            return Err(Mistake::new(key, "needs a backlight that can be dimmed", remedy));
        }
        Ok(())
    }

    fn validate_vdd_rise(&self) -> Result<(), Mistake> {
        let (rise, limits) = (self.vdd_rise(), self.power.vdd_rise);
        let most = limits.max.unwrap_or(rise);
        if rise < limits.min || rise > most {
            let model = &self.profile.model;
            let cause = format!("{rise:?} is outside the {:?}–{most:?} of {model}", limits.min);
            let remedy = "correct the figure, or change the board's soft start";
            return Err(Mistake::new("power.vdd_rise", cause, remedy));
        }
        Ok(())
    }
}
