//! Brightness on a perceptual scale: fades, the ceiling that care sets, and remembering it.
//!
//! Behind an enable line, the fader's thread sets the dimmer. A dimmer that is the backlight's only
//! switch belongs to the sequencer thread, so no step of a fade can light what it has just cut.

mod scale;

use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::sys::eventfd::EventFd;
use paneld_care::{Ceiling, CeilingCause};
use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use self::scale::Scale;
use crate::engine::{Command, Engine};
use crate::ports::{DeviceResult, Dimmer, Error, Fader, Switch};
use crate::sys::{
    LiveBoard, Priority, Store, Stored, Stores, Warnings, event_fd,
    threads::{self, lock},
};

const FADE_STEP: Duration = Duration::from_millis(10);
/// For a change that nobody asked for. Chosen, as slow enough not to catch the eye.
const CEILING_FADE: Duration = Duration::from_secs(2);
/// A user who drags a slider causes one write to flash, this long after letting go.
const SAVE_AFTER: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
struct Remembered {
    percent: u32,
}

impl Stored for Remembered {
    const FILE: &'static str = "brightness.json";
}

/// Kept for a restart, which would else show full brightness until care has started.
#[derive(Serialize, Deserialize)]
struct LastCeiling {
    ceiling: Option<Ceiling>,
}

impl Stored for LastCeiling {
    const FILE: &'static str = "ceiling.json";
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Levels {
    pub wanted: u32,
    pub ceiling: Option<Ceiling>,
    fade: Duration,
    /// The last fade has reached its end.
    arrived: bool,
}

impl Levels {
    pub fn ceiling_percent(&self) -> u32 {
        self.ceiling.map_or(100, |ceiling| ceiling.percent.into())
    }

    fn allowed(&self) -> u32 {
        self.wanted.min(self.ceiling_percent())
    }
}

/// What the sequencer thread and the fader both touch, without a lock.
struct Lamp {
    on: AtomicBool,
    dimmer_is_switch: AtomicBool,
    /// The bits of three `f64`: where the fade has got to, the floor and the cap.
    setting: [AtomicU64; 3],
    wake_fader: EventFd,
}

impl Lamp {
    fn apply(&self, dimmer: &mut dyn Dimmer) -> DeviceResult {
        let [percent, floor, cap] = self.setting.each_ref().map(|n| f64::from_bits(n.load(SeqCst)));
        let share = Scale { floor, cap }.share(percent, dimmer.steps(), dimmer.is_perceptual());
        dimmer.set(self.on.load(SeqCst).then_some(share))
    }

    fn store(&self, percent: f64, Scale { floor, cap }: Scale) {
        for (place, value) in self.setting.iter().zip([percent, floor, cap]) {
            place.store(value.to_bits(), SeqCst);
        }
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
        let ceiling = stores.session.get().and_then(|LastCeiling { ceiling }| ceiling);
        let levels = Levels { wanted, ceiling, fade: Duration::ZERO, arrived: true };
        let brightness = Self {
            is_dimmable,
            levels: watch::Sender::new(levels),
            lamp: Arc::new(Lamp {
                on: false.into(),
                dimmer_is_switch: false.into(),
                setting: Default::default(),
                wake_fader: event_fd()?,
            }),
            dimmer: Arc::default(),
            board,
            flash: stores.state,
            saved: Arc::new(Mutex::new(saved)),
        };
        brightness.lamp.store(levels.allowed().into(), Scale::of(config));
        let fader = brightness.clone();
        threads::spawn("brightness", Priority::Unit, move || {
            fader.run(levels, &stores.session, &engine, &warnings)
        })?;
        Ok(brightness)
    }

    /// Fades to what `change` makes of the brightness that was last asked for, and returns once the
    /// fade is over. A later call takes over from wherever this one has got to.
    pub async fn change(&self, change: impl FnOnce(u32) -> u32, fade: Duration) {
        let mut percent = 0;
        self.levels.send_modify(|levels| {
            percent = change(levels.wanted);
            *levels = Levels { wanted: percent, fade, arrived: false, ..*levels }
        });
        self.wake();
        let _ = self.levels.subscribe().wait_for(|now| now.arrived || now.wanted != percent).await;
    }

    /// Limits the brightness without forgetting what the user wants.
    pub fn set_ceiling(&self, ceiling: Option<Ceiling>) {
        let changed = self.levels.send_if_modified(|levels| {
            let before = *levels;
            levels.ceiling = ceiling;
            if levels.allowed() != before.allowed() {
                let is_heat = ceiling.is_some_and(|ceiling| ceiling.cause == CeilingCause::Heat);
                let usual = self.board.get().config.backlight.fade;
                levels.fade = if is_heat { usual } else { usual.max(CEILING_FADE) };
                levels.arrived = false;
            }
            *levels != before
        });
        if changed {
            self.wake();
        }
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

    fn run(&self, mut aimed: Levels, session: &Store, engine: &Engine, warnings: &Warnings) {
        let (mut percent, mut began) = (f64::from(aimed.allowed()), Instant::now());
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
            if (levels.wanted, levels.allowed()) != (aimed.wanted, aimed.allowed()) {
                (from, began) = (percent, Instant::now());
            }
            if levels.ceiling != aimed.ceiling {
                let _ = session.save(&LastCeiling { ceiling: levels.ceiling });
            }
            if levels.wanted != aimed.wanted {
                let _ = session.save(&Remembered { percent: levels.wanted });
                save_at = Some(began + SAVE_AFTER);
            }
            let (to, on) = (f64::from(levels.allowed()), self.lamp.on.load(SeqCst));
            let arrived = !on || percent == to || began.elapsed() >= levels.fade;
            let progress =
                if arrived { 1.0 } else { began.elapsed().div_duration_f64(levels.fade) };
            percent = from + (to - from) * progress.min(1.0);
            self.lamp.store(percent, Scale::of(&board.config.backlight));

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
