//! The procedures against the simulator's chips, with short waits and no daemon around them.

mod chips;
mod dimming;
mod history;
mod vcom;

use std::any::Any;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use paneld_board::config;
use paneld_judge::{Change, I2cPin};
use paneld_panels::{Catalog, Profile};
use paneld_sequencer::Output;
use tempfile::TempDir;

use super::port::{Gate, Port};
use super::vcom::Vcom;
use crate::backend::sim::{Chips, Fault, Transfer};
use crate::ports::{Error, I2cBus};
use crate::sys::{Store, clock, threads::lock};

const HOUR: Duration = Duration::from_secs(3600);
const FACTORY: u8 = 64;

struct Far {
    chips: Chips,
    power_up: Option<u32>,
    address: u8,
    /// Each transfer, with `[` and `]` for the pin.
    log: Vec<String>,
    /// Called with each transfer's text, before it is made.
    spy: Box<dyn FnMut(&str) + Send>,
}

#[derive(Clone)]
struct Wires(Arc<Mutex<Far>>);

struct Raised(Wires, I2cPin);

impl Wires {
    fn set(&self, pin: I2cPin, high: bool) {
        let mut far = lock(&self.0);
        far.chips.see(clock::now(), Change::I2cPin(pin, high));
        far.log.push(if high { "[" } else { "]" }.into());
    }

    fn transfer(&self, text: String, transfer: Transfer<'_>) -> io::Result<u8> {
        let far = &mut *lock(&self.0);
        (far.spy)(&text);
        far.log.push(text);
        far.chips.transfer(clock::now(), far.address, transfer)
    }
}

impl Drop for Raised {
    fn drop(&mut self) {
        self.0.set(self.1, false);
    }
}

impl Gate for Wires {
    fn open(&self, pin: Option<Output>) -> Result<Box<dyn Any>, Error> {
        self.power_up().ok_or_else(|| Error::NotPowered(String::new()))?;
        let pin =
            pin.map(
                |pin| if pin == Output::I2cEnable { I2cPin::Enable } else { I2cPin::WriteProtect },
            );
        Ok(Box::new(pin.inspect(|pin| self.set(*pin, true)).map(|pin| Raised(self.clone(), pin))))
    }

    fn power_up(&self) -> Option<u32> {
        lock(&self.0).power_up
    }
}

impl I2cBus for Wires {
    fn select(&mut self, address: u8) -> Result<(), Error> {
        lock(&self.0).address = address;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let text = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        self.transfer(text, Transfer::Write(bytes)).map(drop)
    }

    fn read(&mut self, register: u8) -> io::Result<u8> {
        self.transfer(format!("r{register:02x}"), Transfer::Read(register))
    }

    fn probe(&mut self) -> io::Result<()> {
        self.transfer("probe".into(), Transfer::Probe).map(drop)
    }
}

struct Bench {
    profile: Profile,
    settings: config::Vcom,
    wires: Wires,
    port: Port,
    folder: TempDir,
}

impl Bench {
    fn auo() -> Self {
        Self::auo_with(|_| ())
    }

    fn auo_with(edit: impl FnOnce(&mut paneld_panels::Vcom)) -> Self {
        let mut profile = Catalog::shipped().load("T460HVN05.0").unwrap();
        let chip = profile.vcom.as_mut().unwrap();
        chip.between_steps.min = Duration::from_millis(1);
        chip.after_store.min = Duration::from_millis(5);
        edit(chip);
        Self::new(profile)
    }

    fn new(profile: Profile) -> Self {
        let (chips, spy) = (Chips::new(&profile), Box::new(|_: &str| ()));
        let far = Far { chips, power_up: None, address: 0, log: Vec::new(), spy };
        let wires = Wires(Arc::new(Mutex::new(far)));
        let deadline = Instant::now() + HOUR;
        let port = Port { gate: Box::new(wires.clone()), bus: Box::new(wires.clone()), deadline };
        let (settings, folder) = (config::Vcom::default(), tempfile::tempdir().unwrap());
        let bench = Self { profile, settings, wires, port, folder };
        bench.power(Some(1));
        bench
    }

    fn store(&self, name: &str) -> Store {
        Store::volatile(Some(self.folder.path().join(name)), Arc::new(|_, _| ()))
    }

    /// As a new process would have it.
    fn vcom(&self) -> Vcom {
        let (protocol, model) = (self.profile.vcom.clone().unwrap(), &self.profile.model);
        Vcom::new(protocol, model, self.settings.clone(), self.store("state"), self.store("run"))
    }

    fn commit(&mut self, vcom: &mut Vcom, value: u8, force: bool) -> Result<(), Error> {
        vcom.preview(&mut self.port, value, String::new())?;
        vcom.commit(&mut self.port, force)
    }

    fn far(&self) -> MutexGuard<'_, Far> {
        lock(&self.wires.0)
    }

    fn power(&self, power_up: Option<u32>) {
        let mut far = self.far();
        far.power_up = power_up;
        far.chips.see(clock::now(), Change::Vdd(power_up.is_some()));
    }

    fn inject(&self, fault: Fault, after: u32, count: u32) {
        self.far().chips.inject(fault, after, count);
    }

    /// What went over the wires since the last call.
    fn traffic(&self) -> String {
        std::mem::take(&mut self.far().log).join(" ")
    }

    /// The chip's value, its stored value and its number of stores.
    fn chip(&self) -> (u8, u8, u32) {
        let far = self.far();
        far.chips.vcom.as_ref().map(|chip| (chip.value, chip.stored, chip.stores)).unwrap()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.far().chips.complaints, [""; 0]);
        }
    }
}
