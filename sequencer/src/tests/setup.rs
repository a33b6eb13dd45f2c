//! The panels and boards that the tests run on.

use std::time::Duration;

use drm_modes::{Options, Target};
use paneld_panels::{Catalog, LinkKind, Power, Profile};

use crate::{LegalMode, Plan};

pub const P500: &str = "P500QVN04.0";
pub const T550: &str = "T550QVD02.0";
pub const T460: &str = "T460HVN05.0";
pub const T320: &str = "T320HVN01.2";
pub const V500: &str = "V500HJ2-PE1";
pub const MODELS: [&str; 5] = [P500, T550, T460, T320, V500];

pub const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[derive(Clone)]
pub struct Setup {
    pub profile: Profile,
    pub plan: Plan,
    /// The typical mode, and the one for 25 Hz content.
    pub modes: [LegalMode; 2],
}

impl Setup {
    /// Every pin that the panel has is wired. VDD rises as slowly as it may, and falls at once.
    pub fn new(model: &str) -> Self {
        let profile = Catalog::shipped().load(model).unwrap();
        let power = profile.power.clone().unwrap();
        let has_link_pins = profile.link.kind == LinkKind::VByOne;
        let modes = [Target::Typical, Target::Content("25".parse().unwrap())].map(|target| {
            let mode = drm_modes::solve(&profile, target, &Options::default()).unwrap();
            LegalMode::new(&profile, mode).unwrap()
        });
        let plan = Plan {
            vdd_rise: power.vdd_rise.max.unwrap()..=power.vdd_rise.max.unwrap(),
            vdd_fall: ms(0),
            power,
            raises_pins: profile.pins.lvds_format.is_some(),
            watches_htpdn: has_link_pins,
            watches_lock: has_link_pins,
            glitch: ms(5),
            htpdn_timeout: ms(500),
            lock_timeout: ms(400),
            retrains: 2,
            power_cycles: 2,
            backoff: ms(300),
            retries_missed_maximum: false,
            off_when_blanked: false,
            lights_after_release: false,
        };
        Self { profile, plan, modes }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Plan)) -> Self {
        change(&mut self.plan);
        self
    }

    /// As with a config that gives neither VDD's rise nor its fall.
    pub fn unmeasured(model: &str) -> Self {
        Self::new(model).with(|plan| {
            plan.vdd_rise = plan.power.vdd_rise.min..=plan.power.vdd_rise.max.unwrap();
            plan.vdd_fall = plan.power.vdd_fall.max.unwrap();
        })
    }

    /// With another datasheet, for the sequencer and the judge alike.
    pub fn with_power(mut self, change: impl FnOnce(&mut Power)) -> Self {
        change(&mut self.plan.power);
        self.profile.power = Some(self.plan.power.clone());
        self
    }

    /// The same panel on some other board.
    pub fn varied(&self, random: &mut fastrand::Rng) -> Self {
        self.clone()
            .with(|plan| {
                let (fast, slow) = (plan.power.vdd_rise.min, plan.power.vdd_rise.max.unwrap());
                plan.vdd_rise = random.choice([fast..=fast, slow..=slow, fast..=slow]).unwrap();
                plan.vdd_fall = ms(random.u64(..3) * 150);
                plan.raises_pins &= random.bool();
                plan.watches_htpdn &= random.u8(..4) > 0;
                plan.watches_lock &= random.u8(..4) > 0;
                plan.lights_after_release = random.bool();
                plan.glitch = ms(random.u64(..2) * 5);
                (plan.retrains, plan.power_cycles) = (random.u8(..3), random.u8(..3));
                (plan.retries_missed_maximum, plan.off_when_blanked) =
                    (random.bool(), random.bool());
            })
            .with_power(|power| power.signal_restart.needs_power_cycle |= random.u8(..4) == 0)
    }
}
