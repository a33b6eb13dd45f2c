//! Brightness on a perceptual scale: fades, the floor, the heat ceiling, and remembering it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use paneld_board::Board;
use paneld_dbus::Error;
use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use crate::engine::Engine;
use crate::hardware::{Dimmer, Switch};
use crate::priority::Priority;
use crate::store::{Store, Stored};
use crate::threads::{self, lock};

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

/// What the engine's thread and the fader both touch.
struct Lamp {
    dimmer: Option<Dimmer>,
    percent: f64,
    floor: f64,
}

#[derive(Clone)]
pub struct Brightness {
    lamp: Arc<Mutex<Lamp>>,
    on: Arc<AtomicBool>,
    levels: watch::Sender<Levels>,
    nudge: mpsc::SyncSender<()>,
    board: watch::Receiver<Arc<Board>>,
    state: Store,
    session: Store,
    saved: Arc<Mutex<u32>>,
}

/// CIE 1976 lightness, from 0 to 1, as a share of full luminance.
fn luminance(lightness: f64) -> f64 {
    if lightness > 0.08 { ((lightness + 0.16) / 1.16).powi(3) } else { lightness / 9.033 }
}

fn lightness(luminance: f64) -> f64 {
    if luminance > 0.008_856 { 1.16 * luminance.cbrt() - 0.16 } else { luminance * 9.033 }
}

/// The share of the device's range. Equal steps of `percent` look equal, from the floor up.
fn share(percent: f64, floor: f64, device_is_perceptual: bool) -> f64 {
    let lowest = lightness(floor);
    let wanted = lowest + (1.0 - lowest) * percent / 100.0;
    if device_is_perceptual { wanted } else { luminance(wanted) }
}

impl Lamp {
    fn apply(&mut self, on: bool) -> io::Result<()> {
        let Some(dimmer) = &mut self.dimmer else { return Ok(()) };
        dimmer.set(on.then(|| share(self.percent, self.floor, dimmer.is_perceptual())))
    }
}

impl Brightness {
    pub fn start(
        board: watch::Receiver<Arc<Board>>,
        state: Store,
        session: Store,
        engine: Engine,
    ) -> io::Result<Self> {
        let config = board.borrow().config.backlight.clone();
        let load =
            |store: &Store| store.load::<Remembered>().ok().flatten().map(|r| r.percent.min(100));
        let saved = load(&state).unwrap_or(config.brightness);
        let wanted = load(&session).unwrap_or(saved);
        let lamp =
            Lamp { dimmer: None, percent: wanted.into(), floor: config.floor_percent / 100.0 };
        let (nudge, nudges) = mpsc::sync_channel(1);
        let brightness = Self {
            lamp: Arc::new(Mutex::new(lamp)),
            on: Arc::default(),
            levels: watch::channel(Levels {
                wanted,
                ceiling: 100,
                fade: Duration::ZERO,
                arrived: true,
            })
            .0,
            nudge,
            board,
            state,
            session,
            saved: Arc::new(Mutex::new(saved)),
        };
        let fader = brightness.clone();
        // Where the dimmer is the switch, the sequencer may have to wait for a step of the fade.
        threads::spawn("brightness", Priority::Unit, move || {
            fader.fade_for_ever(&nudges, &engine)
        })?;
        Ok(brightness)
    }

    pub fn attach(&self, dimmer: Dimmer, on: bool) {
        lock(&self.lamp).dimmer = Some(dimmer);
        if !self.board.borrow().is_wired(paneld_board::config::Role::Backlight) {
            self.on.store(on, Ordering::SeqCst);
        }
        self.refresh();
    }

    /// Wraps the backlight's enable line, which cuts the light while a slow dimmer follows.
    pub fn behind(&self, line: Box<dyn Switch>, on: bool) -> Box<dyn Switch> {
        self.on.store(on, Ordering::SeqCst);
        self.refresh();
        Box::new(EnableLine { line, brightness: self.clone() })
    }

    pub fn levels(&self) -> watch::Receiver<Levels> {
        self.levels.subscribe()
    }

    /// Returns once the fade is over. A later call takes over from wherever this one has got to.
    pub async fn set(&self, percent: u32, fade: Duration) -> Result<(), Error> {
        self.levels.send_modify(|levels| {
            (levels.wanted, levels.fade, levels.arrived) = (percent, fade, false)
        });
        let ours = *self.levels.borrow();
        self.refresh();
        let _ = self.levels().wait_for(|now| now.arrived || now.wanted != ours.wanted).await;
        Ok(())
    }

    /// Limits the brightness without forgetting what the user wants. 100 lifts the limit.
    pub fn set_ceiling(&self, percent: u32) {
        let fade = self.board.borrow().config.backlight.fade;
        let ceiling = percent.min(100);
        self.levels.send_if_modified(|levels| {
            let differs = levels.ceiling != ceiling;
            if differs {
                *levels = Levels { ceiling, fade, arrived: false, ..*levels };
            }
            differs
        });
        self.refresh();
    }

    /// Has the fader look again, as after a reload.
    pub fn refresh(&self) {
        let _ = self.nudge.try_send(());
    }

    /// Writes the brightness to flash if it has changed.
    pub fn remember(&self) {
        let percent = self.levels.borrow().wanted;
        let mut saved = lock(&self.saved);
        if *saved != percent && self.state.save(&Remembered { percent }).is_ok() {
            *saved = percent;
        }
    }

    fn fade_for_ever(&self, nudges: &mpsc::Receiver<()>, engine: &Engine) {
        let mut aimed = *self.levels.borrow();
        let (mut from, mut began) = (f64::from(aimed.wanted), Instant::now());
        let mut save_at = (aimed.wanted != *lock(&self.saved)).then(|| began + SAVE_AFTER);
        let mut failing = false;
        loop {
            let pause = match aimed.arrived {
                false => Some(FADE_STEP),
                true => save_at.map(|at| at.saturating_duration_since(Instant::now())),
            };
            let _ =
                pause.map_or_else(|| nudges.recv().ok(), |pause| nudges.recv_timeout(pause).ok());

            let levels = *self.levels.borrow();
            let floor = self.board.borrow().config.backlight.floor_percent / 100.0;
            if (levels.wanted, levels.ceiling) != (aimed.wanted, aimed.ceiling) {
                (from, began) = (lock(&self.lamp).percent, Instant::now());
            }
            if levels.wanted != aimed.wanted {
                let _ = self.session.save(&Remembered { percent: levels.wanted });
                save_at = Some(began + SAVE_AFTER);
            }
            let to = f64::from(levels.wanted.min(levels.ceiling));
            let mut lamp = lock(&self.lamp);
            let on = self.on.load(Ordering::SeqCst);
            let arrived = !on || lamp.percent == to || began.elapsed() >= levels.fade;
            let progress =
                if arrived { 1.0 } else { began.elapsed().div_duration_f64(levels.fade) };
            (lamp.percent, lamp.floor) = (from + (to - from) * progress.min(1.0), floor);
            let result = lamp.apply(on);
            drop(lamp);

            if std::mem::replace(&mut failing, result.is_err()) != failing {
                engine.warn(
                    "brightness",
                    result.err().map(|e| format!("cannot set the brightness: {e}")),
                );
            }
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

/// On a board with no enable line, the dimmer is the switch.
impl Switch for Brightness {
    fn set(&mut self, on: bool) -> io::Result<()> {
        self.on.store(on, Ordering::SeqCst);
        lock(&self.lamp).apply(on)
    }
}

struct EnableLine {
    line: Box<dyn Switch>,
    brightness: Brightness,
}

impl Switch for EnableLine {
    fn set(&mut self, on: bool) -> io::Result<()> {
        let result = self.line.set(on);
        self.brightness.on.store(on && result.is_ok(), Ordering::SeqCst);
        self.brightness.refresh();
        result
    }
}

#[cfg(test)]
mod tests {
    use super::share;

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
