//! `org.paneld.Simulator1`.

use std::str::FromStr;
use std::time::Duration;

use paneld_dbus::Error;
use paneld_judge::Change;
use paneld_panels::{Auxiliary, LinkKind};
use paneld_sequencer::Output;
use strum::VariantNames;
use zbus::Connection;

use super::announcer::Announcer;
use super::errors::{bounded, invalid};
use crate::backend::sim::{Fault, Panel, Picture, Simulator, Target, VcomChip};
use crate::engine::Engine;
use crate::ports::RemoteEvent;

#[derive(Clone)]
pub struct Faults {
    simulator: Simulator,
    engine: Engine,
    announcer: Announcer<Self>,
}

fn at_most(value: u32, limit: u32, unit: &str) -> Result<u64, Error> {
    match value <= limit {
        true => Ok(value.into()),
        false => Err(Error::OutOfRange(format!("{value} {unit} is over the limit of {limit}"))),
    }
}

fn named<T: FromStr + VariantNames>(what: &str, name: &str) -> Result<T, Error> {
    let unknown =
        |_| invalid(format!("unknown {what} {name:?}: use one of {}", T::VARIANTS.join(", ")));
    paneld_panels::typed::name(bounded(name)?, T::VARIANTS).unwrap_or(name).parse().map_err(unknown)
}

impl Faults {
    pub fn new(simulator: Simulator, engine: Engine) -> Self {
        Self { simulator, engine, announcer: Announcer::default() }
    }

    pub async fn announce(&self, bus: &Connection) {
        self.announcer.follow(bus, self.simulator.violations.clone()).await;
    }

    fn on_vcom_chip<T>(&self, read: impl FnOnce(&mut VcomChip) -> T) -> Result<T, Error> {
        let seen = self.simulator.with(|panel| panel.chips.vcom.as_mut().map(read));
        seen.ok_or_else(|| Error::NotSupported("this panel has no VCOM chip".into()))
    }

    fn on_receiver(&self, change: impl FnOnce(&mut Panel)) -> Result<(), Error> {
        let profile = &self.simulator.board.get().profile;
        if profile.link.kind != LinkKind::VByOne {
            return Err(Error::NotSupported(format!("{} has no HTPDN or LOCKN", profile.model)));
        }
        self.simulator.with(change);
        Ok(())
    }
}

#[zbus::interface(name = "org.paneld.Simulator1", introspection_docs = false, spawn = false)]
impl Faults {
    fn set_lock(&self, can_lock: bool) -> Result<(), Error> {
        self.on_receiver(|panel| panel.set_can_lock(can_lock))
    }

    fn set_present(&self, present: bool) -> Result<(), Error> {
        self.on_receiver(|panel| panel.set_present(present))
    }

    fn pulse_lock(&self, microseconds: u32) -> Result<(), Error> {
        let length = Duration::from_micros(at_most(microseconds, 60_000_000, "µs")?);
        self.on_receiver(|panel| panel.pulse_lock(length))
    }

    fn lose_lock(&self) -> Result<(), Error> {
        self.on_receiver(Panel::lose_lock)
    }

    fn set_modeset_delay(&self, milliseconds: u32) -> Result<(), Error> {
        let delay = Duration::from_millis(at_most(milliseconds, 10_000, "ms")?);
        self.simulator.with(|panel| panel.modeset_delay = delay);
        Ok(())
    }

    fn fail_next(&self, target: &str, count: u32) -> Result<(), Error> {
        let board = self.simulator.board.get();
        let mut wires = board.auxiliaries();
        if Output::named(Auxiliary::OPTION_PINS, &wires).is_none() {
            // It may be named where it is not wired, and is then never switched.
            wires.push(board.power.control_pin(Auxiliary::OPTION_PINS));
        }
        let line = Output::named(bounded(target)?, &wires).map(Target::Line);
        let target = line.map_or_else(|| target.parse(), Ok).map_err(|_| {
            let lines = Output::all(wires.len()).map(|output| output.name(&wires));
            let known =
                Vec::from_iter(lines.chain(Target::VARIANTS[1..].iter().copied())).join(", ");
            invalid(format!("unknown target {target:?}: use one of {known}"))
        })?;
        self.simulator.with(|panel| panel.failures.insert(target, count));
        Ok(())
    }

    fn set_clock_error(&self, ppm: i32) -> Result<(), Error> {
        at_most(ppm.unsigned_abs(), 500_000, "ppm")?;
        self.simulator.with(|panel| panel.clock_error_ppm = ppm);
        Ok(())
    }

    fn set_ui_hung(&self, hung: bool) {
        self.simulator.with(|panel| panel.ui.hung = hung);
    }

    fn set_ui_mode(&self, modeline: &str) -> Result<(), Error> {
        let mode = match bounded(modeline)? {
            "" => None,
            text => Some(text.parse().map_err(invalid)?),
        };
        let set =
            |panel: &mut Panel| panel.ui.has_display.then(|| panel.apply(Change::Signal(mode)));
        self.simulator
            .with(set)
            .ok_or_else(|| Error::Busy("the UI does not have the display".into()))?;
        self.simulator.crtc_events.send(());
        Ok(())
    }

    fn set_picture(&self, picture: &str) -> Result<(), Error> {
        let picture: Picture = named("picture", picture)?;
        self.simulator.with(|panel| panel.ui.picture = picture);
        Ok(())
    }

    fn set_temperature(&self, celsius: f64) {
        self.simulator.celsius.send_replace(celsius);
    }

    fn set_illuminance(&self, lux: f64) -> Result<(), Error> {
        if self.simulator.board.get().config.backlight.sensor.is_none() {
            let why =
                "no light sensor is read: put any name in the config's backlight.sensor.device";
            return Err(Error::NotSupported(why.into()));
        }
        self.simulator.lux.send_replace(lux);
        Ok(())
    }

    fn press_key(&self, key: &str) -> Result<(), Error> {
        let key = named("key", key)?;
        if self.simulator.board.get().config.remote.devices.is_empty() {
            let why = "no key is read: put any name in the config's remote.devices";
            return Err(Error::NotSupported(why.into()));
        }
        self.simulator.send_key(RemoteEvent::Pressed(key));
        Ok(())
    }

    fn fail_i2c(&self, fault: &str, after: u32, count: u32) -> Result<(), Error> {
        let fault: Fault = named("fault", fault)?;
        self.simulator.with(|panel| panel.chips.inject(fault, after, count));
        Ok(())
    }

    fn set_vcom_optimum(&self, value: u8) -> Result<(), Error> {
        let most = self
            .simulator
            .board
            .get()
            .profile
            .vcom
            .as_ref()
            .map_or(u8::MAX, |chip| chip.max_value());
        at_most(value.into(), most.into(), "codes")?;
        self.on_vcom_chip(|chip| chip.optimum = value)
    }

    fn read_flicker(&self) -> Result<f64, Error> {
        let pattern_shown = self.engine.read(|status| status.showing && status.lit);
        self.on_vcom_chip(|chip| chip.flicker(pattern_shown))
    }

    #[zbus(out_args("value", "stored", "stores", "demo"))]
    fn inspect_chips(&self) -> (u8, u8, u32, bool) {
        let vcom = self.on_vcom_chip(|chip| (chip.value, chip.stored, chip.stores));
        let (value, stored, stores) = vcom.unwrap_or_default();
        (value, stored, stores, self.simulator.with(|panel| panel.chips.demo))
    }

    #[zbus(property)]
    fn violations(&self) -> u32 {
        self.simulator.violations.borrow().count
    }

    #[zbus(property)]
    fn violation_log(&self) -> Vec<String> {
        self.simulator.violations.borrow().recent.iter().rev().cloned().collect()
    }
}
