//! The panel's I2C functions, described as bytes so that another chip needs no code.

use serde::Deserialize;

use crate::{Interval, Level, Mistake};

/// The limits of the panel's I2C bus.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct I2c {
    pub max_clock_khz: u32,
}

/// A VCOM chip with a volatile value register and a non-volatile store.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Vcom {
    /// The 7-bit address.
    pub address: u8,
    /// The write that reloads the stored value: register, then data.
    pub reset: Vec<u8>,
    /// The write that stores the present value: register, then data.
    pub store: Vec<u8>,
    pub value_register: u8,
    pub value_bits: u8,
    /// The position of the value's lowest bit in its register.
    pub value_shift: u8,
    pub writable_during: WritableDuring,
    pub between_steps: Interval,
    pub after_store: Interval,
    pub endurance: Endurance,
    pub flicker: Option<Flicker>,
}

/// Which writes the chip takes only with WP high.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WritableDuring {
    EveryStep,
    Commit,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Endurance {
    /// How many stores the chip is trusted to survive, in all.
    pub stores: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Flicker {
    /// The pattern to tune with unless the user picks another.
    pub pattern: FlickerPattern,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum FlickerPattern {
    #[serde(rename = "dot")]
    Dot,
    #[serde(rename = "1+2dot")]
    OnePlusTwoDot,
    #[serde(rename = "2dot")]
    TwoDot,
    #[serde(rename = "v-stripe")]
    VStripe,
}

/// The T-CON's local-dimming demonstration.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DimmingDemo {
    /// The 7-bit address.
    pub address: u8,
    pub on: Vec<u8>,
    pub off: Vec<u8>,
    /// False where the chip may leave the last byte unacknowledged.
    pub acks_last_byte: bool,
    /// The pin that connects the T-CON to the bus, if it has one.
    pub enable: Option<BusEnable>,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BusEnable {
    pub active: Level,
}

impl I2c {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        // Ultra Fast-mode, at 5 MHz, is the fastest that I2C defines.
        if (1..=5000).contains(&self.max_clock_khz) {
            return Ok(());
        }
        let cause = format!("{} kHz is no I2C clock", self.max_clock_khz);
        Err(Mistake::new("i2c.max_clock_khz", cause, "write it in kHz, from 1 to 5000"))
    }
}

impl Vcom {
    pub fn max_value(&self) -> u8 {
        u8::MAX >> (8 - self.value_bits.clamp(1, 8))
    }

    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        validate_address("vcom.address", self.address)?;
        validate_write("vcom.reset", &self.reset)?;
        validate_write("vcom.store", &self.store)?;
        if self.reset == self.store {
            let remedy = "check both against the datasheet: every reset would wear the chip";
            return Err(Mistake::new("vcom.store", "is the same as the reset", remedy));
        }
        if self.value_bits == 0 || self.value_bits.saturating_add(self.value_shift) > 8 {
            let remedy = "value_bits and value_shift must add up to 8 or less";
            return Err(Mistake::new("vcom.value_bits", "does not fit one byte", remedy));
        }
        self.between_steps.validate("vcom.between_steps")?;
        self.after_store.validate("vcom.after_store")
    }
}

impl DimmingDemo {
    pub(crate) fn validate(&self) -> Result<(), Mistake> {
        validate_address("local_dimming.address", self.address)?;
        validate_write("local_dimming.on", &self.on)?;
        validate_write("local_dimming.off", &self.off)?;
        if self.enable.as_ref().is_some_and(|pin| pin.active == Level::Low) {
            return Err(Mistake::new(
                "local_dimming.enable",
                "an active-low enable would idle high, which an unpowered panel must not see",
                "invert it with a transistor fed from VDD, and write active = \"high\"",
            ));
        }
        Ok(())
    }
}

fn validate_address(key: &str, address: u8) -> Result<(), Mistake> {
    let remedy = match address {
        0x08..=0x77 => return Ok(()),
        0x78.. => format!("if that is the 8-bit form, write {:#04x}", address >> 1),
        _ => "write an address from 0x08 to 0x77".into(),
    };
    Err(Mistake::new(key, format!("{address:#04x} is not a 7-bit I2C address"), remedy))
}

fn validate_write(key: &str, bytes: &[u8]) -> Result<(), Mistake> {
    if (2..=33).contains(&bytes.len()) {
        return Ok(());
    }
    let remedy = "write a register and 1 to 32 data bytes, which is what SMBus can send";
    Err(Mistake::new(key, format!("has {} bytes", bytes.len()), remedy))
}
