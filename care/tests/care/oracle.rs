//! Judges a television by what is really on its screen, for the config of the year test.
//!
//! It knows which scenes move and keeps its own calendar. It never asks care anything.

use std::time::Duration;

use paneld_care::OwnPicture;

use crate::healing::Healing;
use crate::scene::{MOVING, Scene};
use crate::television::Television;
use crate::{HOUR, MINUTE, SECOND};

pub const CONFIG: &str = r#"
    inhibit_limit = "1h"
    longest_on = "9h"
    daily_budget = "16h"
    rest = [
        { days = ["mon-fri"], from = "23:30", to = "05:00" },
        { dates = ["2027-03-26..2027-03-29", "2027-08-02..2027-08-15", "12-24..12-26"] },
    ]
    heat = { sensor = "any", on_cold = "off" }
    [backlight]
    dim = [{ from = "21:00", to = "07:00", brightness = 35 }]
    sensor = { device = "any", curve = [[0, 10], [999, 100]], interval = "5s" }
"#;

const LIMIT: Duration = Duration::from_secs(300);
const GRACE: Duration = Duration::from_secs(20);
/// The most that lighting a sound panel may take: VDD's decay and off time, recovery's backoff, and
/// the waits of the power-on.
const LIGHTING: Duration = Duration::from_secs(4);
/// Summer time in Berlin in 2027, in seconds since 1970.
const SUMMER: std::ops::Range<u64> = 1_806_195_600..1_824_944_400;

#[derive(Debug, Default)]
pub struct Oracle {
    /// Set by the test: when the last inhibit ends or ended, the last restart, the last heat.
    pub inhibited_until: Duration,
    pub restarted_at: Duration,
    pub hot_until: Duration,
    pub cold_until: Duration,
    pub light_sensor_dead: bool,
    /// In powered time.
    pub light_sensor_changed: Duration,
    pub machine_down: bool,

    pub powered: Duration,
    pub healing: Healing,
    /// The longest that the panel was dark when it should and could have been lit.
    pub longest_wait: Duration,
    pub takeovers: u64,
    pub longest_plain_spell: Duration,
    /// How often the ceiling was found right, for the schedule, the sensor and a dead sensor.
    pub light_checks: [u64; 3],
    picture: Option<(Scene, u32)>,
    was_showing: bool,
    spell: Duration,
    /// The grace time after an inhibit cannot begin while the panel is dark.
    grace_put_off: Duration,
    waited: Duration,
    off_for: Duration,
    on_for: Duration,
    day: u64,
    used_today: Duration,
    /// Use that care could not date, and may have charged to the next day.
    undated_at: Duration,
}

fn local_seconds(time: Duration) -> u64 {
    time.as_secs() + if SUMMER.contains(&time.as_secs()) { 7200 } else { 3600 }
}

fn in_window(time: Duration) -> bool {
    let local = local_seconds(time);
    // 1970 began on a Thursday.
    let (weekday, minute) = ((local / 86_400 + 3) % 7, local % 86_400 / 60);
    let day_of_2027 = local / 86_400 - 20_818;
    (weekday <= 4 && minute >= 23 * 60 + 30)
        || ((1..=5).contains(&weekday) && minute < 5 * 60)
        || matches!(day_of_2027, 85..=88 | 214..=227 | 358..=360)
}

/// What the sensor's curve gives for the daylight: 10 at night, and up to 100 at noon.
fn daylight_level(time: Duration) -> f64 {
    let turn = (time.as_secs() % 86_400) as f64 / 86_400.0 * std::f64::consts::TAU;
    (45.0 - 60.0 * turn.cos()).clamp(10.0, 100.0)
}

/// With 10 % of noise.
pub fn daylight_lux(time: Duration) -> f64 {
    let noise = 0.9 + 0.2 * fastrand::Rng::with_seed(time.as_secs()).f64();
    (10f64.powf((daylight_level(time) - 10.0) / 30.0) - 1.0) * noise
}

impl Oracle {
    /// The television stays as it is for `length`.
    pub fn watch(&mut self, tv: &Television, length: Duration) {
        if length.is_zero() {
            return;
        }
        let last = tv.time + length - Duration::from_nanos(1);
        self.watch_picture(tv, length);
        if !tv.clock_set {
            self.undated_at = last;
        }
        self.watch_darkness(tv, length, last);
        if tv.powered {
            self.watch_use(tv, length, last);
            self.watch_light(tv);
        } else {
            self.watch_rest(length);
        }
    }

    fn watch_picture(&mut self, tv: &Television, length: Duration) {
        let moves = MOVING.contains(&tv.scene);
        let showing = tv.showing == Some(OwnPicture::Moving);
        if showing && !self.was_showing {
            self.takeovers += 1;
            assert!(!moves, "{:?} was interrupted at {:?}", tv.scene, tv.time);
        }
        self.was_showing = showing;
        // One black screen is the same picture as the next.
        let picture = Some((tv.scene, if tv.scene == Scene::Black { 0 } else { tv.backdrop }));
        if std::mem::replace(&mut self.picture, picture) != picture || self.off_for >= LIMIT {
            self.spell = Duration::ZERO;
        }
        let end = tv.time + length;
        let grace_ends = self.inhibited_until.max(self.grace_put_off) + GRACE + 2 * SECOND;
        if !tv.lit {
            self.restarted_at = end;
            if tv.time <= grace_ends {
                self.grace_put_off = end;
            }
        }
        if !tv.powered {
            return;
        }
        self.spell = if moves || showing { Duration::ZERO } else { self.spell + length };
        // After an inhibit comes a warning. After a break come a few quick looks.
        if end <= grace_ends {
            assert!(self.spell <= LIMIT + HOUR + 2 * MINUTE, "inhibited for {:?}", self.spell);
        } else if end > self.restarted_at + 2 * SECOND {
            assert!(self.spell <= LIMIT, "{:?} stood {:?} at {end:?}", tv.scene, self.spell);
            self.longest_plain_spell = self.longest_plain_spell.max(self.spell);
        }
    }

    fn watch_use(&mut self, tv: &Television, length: Duration, last: Duration) {
        self.off_for = Duration::ZERO;
        self.powered += length;
        self.on_for += length;
        self.used_today += length;
        if std::mem::replace(&mut self.day, local_seconds(last) / 86_400) != self.day {
            self.used_today = length.min(SECOND * (local_seconds(last) % 86_400) as u32);
        }
        // Going off in order takes a quarter of a second, and a restart may fall across it.
        let slack = SECOND * 7 / 10;
        let trespass = last > self.undated_at + slack && in_window(last) && in_window(last - slack);
        assert!(!trespass, "powered in a rest window at {last:?}");
        let deferral = if tv.time <= self.inhibited_until { HOUR } else { Duration::ZERO };
        assert!(self.on_for <= 9 * HOUR + deferral + slack, "on for {:?}", self.on_for);
        assert!(self.used_today <= 16 * HOUR + slack, "used for {:?}", self.used_today);
    }

    fn watch_light(&mut self, tv: &Television) {
        // It takes three readings, and so powered time, to find that the sensor has died or is back.
        let in_doubt = self.powered < self.light_sensor_changed + 30 * SECOND;
        if in_doubt || tv.time < self.hot_until + 17 * SECOND {
            return;
        }
        let is_night = tv.clock_set && !(7..21).contains(&(local_seconds(tv.time) % 86_400 / 3600));
        let scheduled = if is_night { 35.0 } else { 100.0 };
        let (kind, wanted, slack) = match daylight_level(tv.time) {
            _ if self.light_sensor_dead => (2, scheduled, 0.0),
            sensed if sensed > scheduled + 7.0 => (0, scheduled, 0.0),
            // The hysteresis, and the noise.
            sensed => (1, sensed.min(scheduled), 7.0),
        };
        let found = f64::from(tv.ceiling().unwrap_or(100));
        assert!((found - wanted).abs() <= slack, "{found} for {wanted} at {:?}", tv.time);
        self.light_checks[kind] += 1;
    }

    /// The panel is lit whenever it should be and can be.
    fn watch_darkness(&mut self, tv: &Television, length: Duration, last: Duration) {
        if tv.lit {
            return self.waited = Duration::ZERO;
        }
        let clock_in_doubt = last < self.undated_at + 24 * HOUR;
        let worn_out = self.on_for >= 9 * HOUR && self.off_for + length <= 15 * MINUTE + SECOND;
        let spent =
            self.used_today + 2 * SECOND >= 16 * HOUR && self.day == local_seconds(last) / 86_400;
        let has_reason = !tv.wanted_on
            || self.machine_down
            || (in_window(tv.time) && in_window(last - SECOND / 5))
            || worn_out
            || spent
            || clock_in_doubt
            || tv.time < self.hot_until.max(self.cold_until) + 17 * SECOND;
        let is_loose = tv.board.as_ref().is_some_and(|board| last < board.loose_until);
        let cannot = self.healing.due.map_or(is_loose, |retry| last < retry);
        self.waited = if has_reason || cannot { Duration::ZERO } else { self.waited + length };
        self.longest_wait = self.longest_wait.max(self.waited);
        assert!(self.waited <= LIGHTING, "dark for no reason at {last:?}: {self:?}");
    }

    fn watch_rest(&mut self, length: Duration) {
        self.off_for += length;
        if self.off_for >= 15 * MINUTE {
            self.on_for = Duration::ZERO;
        }
    }
}
