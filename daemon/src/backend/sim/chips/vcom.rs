//! A VCOM chip whose memory wears out, and the flicker that its value causes.

use std::f64::consts::TAU;

use paneld_panels::{Vcom, WritableDuring};
use paneld_sequencer::Instant;

/// The cell's flicker, in percent: what remains at the optimum, and what each code from it adds.
const LEAST_FLICKER: f64 = 1.5;
const FLICKER_PER_CODE: f64 = 0.5;
/// The meter's standard deviation, as a part of its reading.
const NOISE: f64 = 0.02;

#[derive(Debug, Clone, Copy)]
pub enum Transfer<'a> {
    Write(&'a [u8]),
    Read(u8),
    Probe,
}

pub struct VcomChip {
    protocol: Vcom,
    pub value: u8,
    pub stored: u8,
    pub stores: u32,
    pub optimum: u8,
    last_step: Instant,
    storing_until: Instant,
    noise: fastrand::Rng,
}

impl VcomChip {
    /// It leaves the factory at mid-scale, a little off its optimum.
    pub fn new(protocol: Vcom) -> Self {
        let stored = protocol.max_value().div_ceil(2);
        Self {
            value: stored,
            stored,
            stores: 0,
            optimum: stored + protocol.max_value() / 16,
            last_step: Instant::LONG_AGO,
            storing_until: Instant::LONG_AGO,
            noise: fastrand::Rng::with_seed(0),
            protocol,
        }
    }

    pub fn address(&self) -> u8 {
        self.protocol.address
    }

    /// What a meter on the screen reads. Without a test pattern, VCOM makes no difference.
    pub fn flicker(&mut self, pattern_shown: bool) -> f64 {
        let error = if pattern_shown { self.value.abs_diff(self.optimum) } else { 0 };
        let normal = (-2.0 * (1.0 - self.noise.f64()).ln()).sqrt() * (TAU * self.noise.f64()).cos();
        LEAST_FLICKER.hypot(FLICKER_PER_CODE * f64::from(error)) * (1.0 + NOISE * normal)
    }

    pub(super) fn see_pins(
        &mut self,
        now: Instant,
        powered: bool,
        writable: bool,
    ) -> Option<String> {
        let interrupted = now < self.storing_until && !(powered && writable);
        if interrupted {
            (self.stored, self.storing_until) = (0, now);
        }
        if !powered {
            self.value = self.stored;
        }
        interrupted.then(|| "VDD or WP fell during a VCOM store, which was lost".into())
    }

    pub(super) fn transfer(
        &mut self,
        now: Instant,
        writable: bool,
        transfer: Transfer<'_>,
        complaints: &mut Vec<String>,
    ) -> u8 {
        let Vcom { value_register, value_shift, .. } = self.protocol;
        let gap = now.since(std::mem::replace(&mut self.last_step, now));
        if gap < self.protocol.between_steps.min || now < self.storing_until {
            complaints.push(format!("a VCOM step came only {gap:?} after the one before"));
        }
        let is_store = matches!(transfer, Transfer::Write(bytes) if bytes == self.protocol.store);
        let needs_wp = is_store || self.protocol.writable_during == WritableDuring::EveryStep;
        match transfer {
            Transfer::Probe => {}
            Transfer::Read(register) if register == value_register => {
                // The bits around the value are undefined, so they read as ones.
                return self.value << value_shift | !(self.protocol.max_value() << value_shift);
            }
            Transfer::Write(_) if needs_wp && !writable => {
                complaints.push("the VCOM chip was written with WP low".into());
            }
            Transfer::Write(_) if is_store => self.store(now),
            Transfer::Write(bytes) if bytes == self.protocol.reset => self.value = self.stored,
            Transfer::Write(&[register, byte]) if register == value_register => {
                self.value = byte >> value_shift & self.protocol.max_value();
            }
            _ => complaints.push(format!("the VCOM chip does not know {transfer:02x?}")),
        }
        0
    }

    fn store(&mut self, now: Instant) {
        self.stores = self.stores.saturating_add(1);
        self.storing_until = now + self.protocol.after_store.min;
        if self.stores <= self.protocol.endurance.stores {
            self.stored = self.value;
        }
    }
}
