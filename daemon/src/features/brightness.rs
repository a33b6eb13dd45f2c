//! Brightness on a perceptual scale: fades, the floor, the heat ceiling, and remembering it.
//!
//! Behind an enable line, the fader's thread sets the dimmer. A dimmer that is the backlight's only
//! switch belongs to the sequencer thread, so no step of a fade can light what it has just cut.

use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::sys::eventfd::EventFd;
use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use crate::engine::{Command, Engine};
use crate::ports::{DeviceResult, Dimmer, Error, Fader, Switch};
use crate::sys::{
    LiveBoard, Priority, Store, Stored, Stores, Warnings, event_fd,
    threads::{self, lock},
};

const FADE_STEP: Duration = Duration::from_millis(10);
/// A user who drags a slider causes one write to flash, this long after letting go.
const SAVE_AFTER: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
struct Remembered {
    percent: u32,
}

impl Stored for Remembered {
    const FILE: &'static str = "brightness.json";
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Levels {
    pub wanted: u32,
    pub ceiling: u32,
    fade: Duration,
    /// The last fade has reached its end.
    arrived: bool,
}

/// What the sequencer thread and the fader both touch, without a lock.
struct Lamp {
    on: AtomicBool,
    dimmer_is_switch: AtomicBool,
    /// The bits of an `f64`: where the fade has got to.
    lightness: AtomicU64,
    wake_fader: EventFd,
}

impl Lamp {
    fn apply(&self, dimmer: &mut dyn Dimmer) -> DeviceResult {
        let lightness = f64::from_bits(self.lightness.load(SeqCst));
        dimmer.set(self.on.load(SeqCst).then(|| share(lightness, dimmer.is_perceptual())))
    }

    fn switched(&self, on: bool) {
        self.on.store(on, SeqCst);
        let _ = self.wake_fader.write(1);
    }
}

#[derive(Clone)]
pub struct Brightness {
    pub is_dimmable: bool,
    pub levels: watch::Sender<Levels>,
    lamp: Arc<Lamp>,
    dimmer: Arc<Mutex<Option<Box<dyn Dimmer>>>>,
    board: LiveBoard,
    flash: Store,
    saved: Arc<Mutex<u32>>,
}

/// CIE 1976 lightness, from 0 to 1. Equal steps of `percent` look equal, from the floor up.
fn lightness(percent: f64, floor: f64) -> f64 {
    let lowest = if floor > 0.008_856 { 1.16 * floor.cbrt() - 0.16 } else { floor * 9.033 };
    lowest + (1.0 - lowest) * percent / 100.0
}

/// The share of the device's range that gives this lightness.
fn share(lightness: f64, device_is_perceptual: bool) -> f64 {
    match lightness {
        _ if device_is_perceptual => lightness,
        ..=0.08 => lightness / 9.033,
        _ => ((lightness + 0.16) / 1.16).powi(3),
    }
}

impl Brightness {
    pub fn start(
        board: LiveBoard,
        is_dimmable: bool,
        stores: Stores,
        engine: Engine,
        warnings: Warnings,
    ) -> io::Result<Self> {
        let config = &board.get().config.backlight;
        let load = |store: &Store| store.get().map(|Remembered { percent }| percent.min(100));
        let saved = load(&stores.state).unwrap_or(config.brightness);
        let wanted = load(&stores.session).unwrap_or(saved);
        let lightness = lightness(wanted.into(), config.floor_percent / 100.0).to_bits().into();
        let brightness = Self {
            is_dimmable,
            levels: watch::Sender::new(Levels {
                wanted,
                ceiling: 100,
                fade: Duration::ZERO,
                arrived: true,
            }),
            lamp: Arc::new(Lamp {
                on: false.into(),
                dimmer_is_switch: false.into(),
                lightness,
                wake_fader: event_fd()?,
            }),
            dimmer: Arc::default(),
            board,
            flash: stores.state,
            saved: Arc::new(Mutex::new(saved)),
        };
        let fader = brightness.clone();
        threads::spawn("brightness", Priority::Unit, move || {
            fader.run(&stores.session, &engine, &warnings)
        })?;
        Ok(brightness)
    }

    /// Returns once the fade is over. A later call takes over from wherever this one has got to.
    pub async fn set(&self, percent: u32, fade: Duration) {
        self.levels.send_modify(|levels| {
            *levels = Levels { wanted: percent, fade, arrived: false, ..*levels }
        });
        self.wake();
        let _ = self.levels.subscribe().wait_for(|now| now.arrived || now.wanted != percent).await;
    }

    /// Limits the brightness without forgetting what the user wants. 100 lifts the limit.
    pub fn set_ceiling(&self, ceiling: u32) {
        let fade = self.board.get().config.backlight.fade;
        self.levels
            .send_modify(|levels| *levels = Levels { ceiling, fade, arrived: false, ..*levels });
        self.wake();
    }

    /// Has the fader set the dimmer again, as after a reload.
    pub fn wake(&self) {
        let _ = self.lamp.wake_fader.write(1);
    }

    /// Writes the brightness to flash if it has changed.
    pub fn remember(&self) {
        let percent = self.levels.borrow().wanted;
        let mut saved = lock(&self.saved);
        if *saved != percent && self.flash.save(&Remembered { percent }).is_ok() {
            *saved = percent;
        }
    }

    fn run(&self, session: &Store, engine: &Engine, warnings: &Warnings) {
        let mut aimed = *self.levels.borrow();
        let (mut percent, mut began) = (f64::from(aimed.wanted), Instant::now());
        let mut from = percent;
        let mut save_at = (aimed.wanted != *lock(&self.saved)).then(|| began + SAVE_AFTER);
        loop {
            let until_save = save_at.map(|at| at.saturating_duration_since(Instant::now()));
            threads::wait(
                &[self.lamp.wake_fader.as_fd()],
                if aimed.arrived { until_save } else { Some(FADE_STEP) },
            );
            let _ = self.lamp.wake_fader.read();

            let (levels, board) = (*self.levels.borrow(), self.board.get());
            if (levels.wanted, levels.ceiling) != (aimed.wanted, aimed.ceiling) {
                (from, began) = (percent, Instant::now());
            }
            if levels.wanted != aimed.wanted {
                let _ = session.save(&Remembered { percent: levels.wanted });
                save_at = Some(began + SAVE_AFTER);
            }
            let (to, on) =
                (f64::from(levels.wanted.min(levels.ceiling)), self.lamp.on.load(SeqCst));
            let arrived = !on || percent == to || began.elapsed() >= levels.fade;
            let progress =
                if arrived { 1.0 } else { began.elapsed().div_duration_f64(levels.fade) };
            percent = from + (to - from) * progress.min(1.0);
            let lightness = lightness(percent, board.config.backlight.floor_percent / 100.0);
            self.lamp.lightness.store(lightness.to_bits(), SeqCst);

            let own = lock(&self.dimmer).as_mut().map(|dimmer| self.lamp.apply(&mut **dimmer));
            let result = match own {
                None if self.lamp.dimmer_is_switch.load(SeqCst) => {
                    engine.call_blocking(Command::Dim)
                }
                _ => own.unwrap_or(Ok(())).map_err(Error::from),
            };
            warnings
                .set("brightness", result.err().map(|e| format!("cannot set the brightness: {e}")));

            aimed = Levels { arrived, ..levels };
            self.levels.send_if_modified(|now| {
                let ends = arrived && !now.arrived && *now == levels;
                now.arrived |= ends;
                ends
            });
            if arrived && save_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.remember();
            }
        }
    }
}

impl Fader for Brightness {
    fn wrap_enable_line(&self, line: Box<dyn Switch>, on: bool) -> Box<dyn Switch> {
        self.lamp.switched(on);
        Box::new(EnableLine(line, self.lamp.clone()))
    }

    fn attach(&self, dimmer: Box<dyn Dimmer>) {
        *lock(&self.dimmer) = Some(dimmer);
        self.wake();
    }

    fn use_as_switch(&self, dimmer: Box<dyn Dimmer>, on: bool) -> Box<dyn Switch> {
        self.lamp.dimmer_is_switch.store(true, SeqCst);
        self.lamp.switched(on);
        Box::new(DimmerSwitch(dimmer, self.lamp.clone()))
    }
}

struct EnableLine(Box<dyn Switch>, Arc<Lamp>);

impl Switch for EnableLine {
    fn set(&mut self, on: bool) -> DeviceResult {
        let result = self.0.set(on);
        self.1.switched(on && result.is_ok());
        result
    }
}

struct DimmerSwitch(Box<dyn Dimmer>, Arc<Lamp>);

impl Switch for DimmerSwitch {
    fn set(&mut self, on: bool) -> DeviceResult {
        self.1.on.store(on, SeqCst);
        self.1.apply(&mut *self.0)
    }

    fn off_delay(&self) -> Duration {
        self.0.period()
    }
}

#[cfg(test)]
mod tests {
    fn share(percent: f64, floor: f64, device_is_perceptual: bool) -> f64 {
        super::share(super::lightness(percent, floor), device_is_perceptual)
    }

    #[test]
    fn half_brightness_is_the_grey_that_looks_half_as_bright() {
        assert!((share(50.0, 0.0, false) - 0.184).abs() < 0.001);
        assert_eq!(share(50.0, 0.0, true), 0.5);
    }

    #[test]
    fn the_scale_rises_from_the_floor_to_full() {
        for floor in [0.0, 0.005, 0.02, 0.5] {
            let shares: Vec<_> =
                (0..=100).map(|percent| share(percent.into(), floor, false)).collect();
            assert!((shares[0] - floor).abs() < 1e-6 && (shares[100] - 1.0).abs() < 1e-9);
            assert!(shares.is_sorted_by(|a, b| a < b));
        }
    }
}
