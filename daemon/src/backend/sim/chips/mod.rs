//! The chips on the simulated panel's I2C bus, and the faults of that bus.

mod vcom;

use std::io;

use nix::errno::Errno;
use paneld_judge::{Change, I2cPin};
use paneld_panels::{DimmingDemo, Profile};
use paneld_sequencer::Instant;

pub use vcom::{Transfer, VcomChip};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Fault {
    NoAck,
    /// The adapter gives up, as with SCL held low.
    Timeout,
    /// A write is acknowledged and has no effect. A read returns all ones.
    Garbled,
    /// The transfer does not return until another fault is set.
    Stuck,
}

pub struct Chips {
    pub vcom: Option<VcomChip>,
    tcon: Option<DimmingDemo>,
    pub demo: bool,
    powered: bool,
    write_protect: bool,
    enable: bool,
    /// A fault, the transfers that pass before it, and the transfers that it hits.
    fault: (Fault, u32, u32),
    /// How the chips were mistreated, for the caller to take.
    pub complaints: Vec<String>,
}

impl Chips {
    pub fn new(profile: &Profile) -> Self {
        Self {
            vcom: profile.vcom.clone().map(VcomChip::new),
            tcon: profile.local_dimming.clone(),
            demo: false,
            powered: false,
            write_protect: false,
            enable: false,
            fault: (Fault::NoAck, 0, 0),
            complaints: Vec::new(),
        }
    }

    pub fn inject(&mut self, fault: Fault, after: u32, count: u32) {
        self.fault = (fault, after, count);
    }

    pub fn is_stuck(&self) -> bool {
        matches!(self.fault, (Fault::Stuck, 0, 1..))
    }

    pub fn see(&mut self, now: Instant, change: Change) {
        match change {
            Change::Vdd(on) => (self.powered, self.demo) = (on, self.demo && on),
            Change::I2cPin(I2cPin::WriteProtect, high) => self.write_protect = high,
            Change::I2cPin(I2cPin::Enable, high) => self.enable = high,
            _ => {}
        }
        if let Some(vcom) = &mut self.vcom {
            self.complaints.extend(vcom.see_pins(now, self.powered, self.write_protect));
        }
    }

    /// The result is the byte read, if any.
    pub fn transfer(
        &mut self,
        now: Instant,
        address: u8,
        transfer: Transfer<'_>,
    ) -> io::Result<u8> {
        match &mut self.fault {
            (_, after @ 1.., _) => *after -= 1,
            (fault, 0, count @ 1..) => {
                *count -= 1;
                return match fault {
                    Fault::NoAck => Err(Errno::ENXIO.into()),
                    Fault::Timeout | Fault::Stuck => Err(Errno::ETIMEDOUT.into()),
                    Fault::Garbled => Ok(u8::MAX),
                };
            }
            _ => {}
        }
        match (&mut self.vcom, &self.tcon) {
            _ if !self.powered => Err(Errno::ENXIO.into()),
            (Some(vcom), _) if vcom.address() == address => {
                Ok(vcom.transfer(now, self.write_protect, transfer, &mut self.complaints))
            }
            (_, Some(tcon))
                if tcon.address == address && (self.enable || tcon.enable.is_none()) =>
            {
                let Transfer::Write(bytes) = transfer else { return Ok(0) };
                if bytes != tcon.on && bytes != tcon.off {
                    self.complaints.push(format!("the T-CON was sent {bytes:02x?}"));
                }
                self.demo = bytes == tcon.on;
                if tcon.acks_last_byte { Ok(0) } else { Err(Errno::EREMOTEIO.into()) }
            }
            _ => Err(Errno::ENXIO.into()),
        }
    }
}
