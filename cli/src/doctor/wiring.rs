//! The lines, regulators, status files, dimmer and I2C adapter that the config names.

use std::path::PathBuf;

use nix::unistd::geteuid;
use paneld_board::config::Role;
use paneld_board::devices::{self, CONSUMER, Hazard, Located, NotFound};
use paneld_panels::{LinkKind, Mistake};

use super::{Examination, Finding};

impl Examination<'_> {
    pub(super) fn fail(&mut self, check: &str, mistake: Mistake) {
        self.findings.push(Finding::from_diagnostic(check, &self.board.locate(mistake)));
    }

    /// Unlike the daemon, this goes on past the first bad line.
    pub(super) fn lines(&mut self) {
        let chips = devices::chips();
        let hidden = !geteuid().is_root() && chips.iter().any(|chip| chip.unreadable.is_some());
        let mut taken: Vec<(Role, Located)> = Vec::new();
        for (role, line) in self.board.lines() {
            let found = devices::find_line(role, line, &chips)
                .and_then(|at| devices::require_free(role, line, &at, &taken, true).map(|()| at));
            match found {
                Ok(at) => {
                    let held = at
                        .consumer
                        .as_ref()
                        .map_or("free".into(), |_| format!("held by {CONSUMER}"));
                    let detail =
                        format!("{line} is {} line {}, {held}", at.chip.display(), at.offset);
                    self.findings.push(Finding::ok(role.key(), detail));
                    self.writes.push(at.chip.clone());
                    taken.push((role, at));
                }
                Err(missing) if missing.may_appear && hidden => {
                    let detail = format!("{line} may be on a chip that this user cannot read");
                    self.findings.push(Finding::skip(role.key(), detail, "run this with sudo"));
                }
                Err(missing) => self.fail(role.key(), missing.mistake),
            }
        }
        if self.board.profile.link.kind == LinkKind::VByOne && !self.board.is_wired(Role::Lockn) {
            self.findings.push(Finding::warn(
                Role::Lockn.key(),
                "LOCKN is not watched, so a loss of lock goes unnoticed",
                "set gpio.lockn or link.lockn_file if the board allows",
            ));
        }
    }

    pub(super) fn regulators(&mut self) {
        let known = devices::regulator_outputs();
        for (key, name) in self.board.regulators() {
            let found = devices::find_regulator(key, name, &known).map(|output| output.folder);
            let folder = self.device(key, found);
            self.writes.extend(folder.map(|folder| folder.join("state")));
        }
    }

    pub(super) fn status_files(&mut self) {
        let board = self.board;
        for (key, file) in
            [Role::Lockn, Role::Htpdn].into_iter().filter_map(|r| board.status_file(r))
        {
            match devices::read_status(file) {
                Ok(active) => {
                    let says = if active { "says" } else { "does not say" };
                    let detail =
                        format!("{} {says} \"{}\" just now", file.path.display(), file.active);
                    self.findings.push(Finding::ok(key, detail));
                    self.reads.push(file.path.clone());
                }
                Err(error) => self.fail(key, devices::cannot_open(key, &file.path, &error).mistake),
            }
        }
    }

    pub(super) fn dimmer(&mut self) {
        let backlight = &self.board.config.backlight;
        if let Some(name) = &backlight.device {
            let folder = self.device("backlight.device", devices::find_backlight(name));
            self.writes.extend(folder.map(|folder| folder.join("brightness")));
        }
        if let Some(pwm) = &backlight.pwm {
            let Some(chip) = self.device("backlight.pwm.chip", devices::find_pwm_chip(&pwm.chip))
            else {
                return;
            };
            let channels = std::fs::read_to_string(chip.join("npwm")).unwrap_or_default();
            if let Some(count) =
                channels.trim().parse().ok().filter(|count: &u32| pwm.channel >= *count)
            {
                let (key, cause) =
                    ("backlight.pwm.channel", format!("there is no channel {}", pwm.channel));
                self.fail(
                    key,
                    Mistake::new(key, cause, format!("that chip has {count}, counted from 0")),
                );
            }
            self.writes.push(chip.join("export"));
        }
    }

    /// The chips are not probed: they answer only with VDD up, and a probe is a transfer.
    pub(super) fn i2c_adapter(&mut self) {
        const KEY: &str = "i2c.adapter";
        let profile = &self.board.profile;
        if let Some(adapter) = &self.board.config.i2c.adapter {
            let node = self.device(KEY, devices::find_i2c_adapter(adapter));
            self.writes.extend(node);
        } else if profile.vcom.is_some() || profile.local_dimming.is_some() {
            let detail =
                format!("not set, so the I2C functions of {} are not offered", profile.model);
            self.findings.push(Finding::ok(KEY, detail));
        }
    }

    pub(super) fn hazards(&mut self) {
        let warning = |found: Hazard| Finding::warn(found.key, found.cause, found.remedy);
        self.findings.extend(devices::find_hazards(self.board).into_iter().map(warning));
    }

    /// Reports where a device is, or why it is not.
    fn device(&mut self, key: &str, found: Result<PathBuf, NotFound>) -> Option<PathBuf> {
        match &found {
            Ok(path) => self.findings.push(Finding::ok(key, path.display().to_string())),
            Err(missing) => self.fail(key, missing.mistake.clone()),
        }
        found.ok()
    }
}
