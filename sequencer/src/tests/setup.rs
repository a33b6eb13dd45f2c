//! The panels and boards that the tests run on.

use std::sync::Arc;
use std::time::Duration;

use drm_modes::{Options, Target};
use paneld_panels::{Auxiliary, Catalog, Document, LinkKind, Power, Profile};

use crate::{LegalMode, Output, Plan};

pub const P500: &str = "P500QVN04.0";
pub const T550: &str = "T550QVD02.0";
pub const T460: &str = "T460HVN05.0";
pub const T320: &str = "T320HVN01.2";
pub const V500: &str = "V500HJ2-PE1";
/// An invented panel: T320HVN01.2 with [`FURTHER_WIRES`], and more time for the signal.
pub const RAILED: &str = "railed";
pub const MODELS: [&str; 6] = [P500, T550, T460, T320, V500, RAILED];

/// The option pin, on a panel that has no other auxiliary.
pub const PINS: Output = Output::Auxiliary(0);

const FURTHER_WIRES: &str = r#"
[power.rails.avdd]
up = { min = "5ms", max = "60ms" }
down.min = "12ms"
[power.lines.reset]
after = "avdd"
up = { min = "10ms", max = "20ms" }
to_signal.min = "120ms"
from_signal_off.min = "20ms"
down.min = "5ms"
[power.lines.standby]
after = "reset"
up.min = "1ms"
down.min = "3ms"
[power.lines.enable]
after = "signal"
up.min = "40ms"
to_backlight.min = "500ms"
from_backlight_off.min = "10ms"
down.min = "15ms"
"#;

fn profile(model: &str) -> Profile {
    if model != RAILED {
        return Catalog::shipped().load(model).unwrap();
    }
    let text = Catalog::shipped().find(T320).unwrap().text().to_owned() + FURTHER_WIRES;
    let text = text.replace(r#""0.1ms", max = "50ms""#, r#""0.1ms", max = "200ms""#);
    Profile::parse(&Document::new(model, text)).unwrap()
}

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
        let profile = profile(model);
        let power = profile.power.clone().unwrap();
        let option_pin =
            profile.pins.lvds_format.as_ref().map(|_| power.control_pin(Auxiliary::OPTION_PINS));
        let has_link_pins = profile.link.kind == LinkKind::VByOne;
        let modes = [Target::Typical, Target::Content("25".parse().unwrap())].map(|target| {
            let mode = drm_modes::solve(&profile, target, &Options::default()).unwrap();
            LegalMode::new(&profile, mode).unwrap()
        });
        let plan = Plan {
            vdd_rise: power.vdd_rise.max.unwrap()..=power.vdd_rise.max.unwrap(),
            vdd_fall: ms(0),
            auxiliaries: power.auxiliaries().into_iter().chain(option_pin).collect(),
            power,
            modeset_switches_power: false,
            unkept: Arc::default(),
            retry_after_fault: None,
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

    /// Changes the option pin, if there is one.
    pub fn with_option_pin(self, change: impl FnOnce(&mut Auxiliary)) -> Self {
        self.with(|plan| {
            let mut all = Arc::make_mut(&mut plan.auxiliaries).iter_mut();
            all.find(|each| each.name == Auxiliary::OPTION_PINS).map(change);
        })
    }

    /// On a board whose panel driver switches VDD inside the modeset.
    pub fn left_to_kernel(self) -> Self {
        self.with(|plan| {
            (plan.modeset_switches_power, plan.watches_htpdn) = (true, false);
            Arc::make_mut(&mut plan.auxiliaries).iter_mut().for_each(|a| a.needs_signal = true);
            let unkept = "vdd_to_signal signal_off_to_vdd_off off_time vdd_to_pins \
                          pins_off_to_vdd_off vdd_to_avdd avdd_off_to_vdd_off";
            plan.unkept = unkept.split(' ').map(String::from).collect();
        })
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
        let setup = if random.u8(..8) == 0 { self.clone().left_to_kernel() } else { self.clone() };
        setup
            .with_option_pin(|pin| pin.is_raised = random.bool())
            .with(|plan| {
                let (fast, slow) = (plan.power.vdd_rise.min, plan.power.vdd_rise.max.unwrap());
                plan.vdd_rise = random.choice([fast..=fast, slow..=slow, fast..=slow]).unwrap();
                plan.vdd_fall = ms(random.u64(..3) * 150);
                plan.retry_after_fault = random.bool().then_some(ms(10_000));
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
