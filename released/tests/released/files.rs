//! Configs and state files load whole. The daemon's own tests start it on the state files.

use std::time::Duration;

use paneld_board::Board;
use paneld_board::config::{Bias, Handover, LeasePlane, OnBlank, OnMissedMaximum, Role};
use paneld_care::{EvidenceChoice, Measures, OnSensorFailure, RestAction, Saved};
use paneld_panels::{Document, LvdsFormat};
use paneld_released::{lost_value, path, stored};

fn load(name: &str) -> Board {
    Board::load(&path(&format!("configs/{name}.toml"))).unwrap_or_else(|error| panic!("{error}"))
}

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn minutes(count: u64) -> Option<Duration> {
    Some(Duration::from_secs(60 * count))
}

#[test]
fn the_lines_keep_their_values() {
    let board = load("every-key");
    let lines = board.lines().map(|(role, line)| {
        let place = (line.name.as_deref(), line.chip.as_deref(), line.offset);
        (role, place, line.is_active_low(role), line.bias)
    });
    assert_eq!(
        lines.collect::<Vec<_>>(),
        [
            (Role::Vdd, (None, Some("pinctrl-periphs"), Some(7)), true, None),
            (Role::Backlight, (Some("BL"), None, None), false, None),
            (Role::LvdsFormat, (Some("SEL"), Some("expander"), None), false, None),
            (Role::WriteProtect, (Some("WP"), None, None), false, Some(Bias::Disabled)),
            (Role::I2cEnable, (Some("I2C_EN"), None, None), false, Some(Bias::PullDown)),
            (Role::Lockn, (Some("LOCKN"), None, None), true, Some(Bias::PullUp)),
            (Role::Htpdn, (Some("HTPDN"), None, None), false, None),
        ]
    );
}

#[test]
fn the_boards_tables_keep_their_values() {
    let Board { config, profile, .. } = load("every-key");
    assert_eq!((config.format, &*profile.model), (Some(1), "EVERY-KEY"));

    let power = &config.power;
    assert_eq!((power.vdd_rise, power.device_wait), (Some(ms(5) / 2), ms(11_000)));
    assert_eq!((power.on_at_start, power.off_since_boot), (false, true));
    assert_eq!(power.on_missed_maximum, OnMissedMaximum::Retry);

    let link = &config.link;
    assert_eq!(
        (link.lvds_format, link.retrains, link.power_cycles),
        (Some(LvdsFormat::Jeida), 3, 4)
    );
    let times =
        [link.glitch, link.htpdn_timeout, link.lock_timeout, link.backoff, link.poll_interval];
    assert_eq!(times, [6, 501, 502, 503, 21].map(ms));

    let (display, soc) = (&config.display, config.display.mode_options());
    assert_eq!(display.connector.as_deref(), Some("card1-LVDS-1"));
    assert_eq!(display.target(), drm_modes::Target::Rate("60000/1001".parse().unwrap()));
    assert_eq!((soc.fixed_clock, soc.spread_percent), (true, 0.25));
    assert_eq!([soc.h_align, soc.v_align, soc.clock_step_khz], [16, 2, 250]);
    assert_eq!((display.handover, display.unit.as_deref()), (Handover::Vt, Some("kodi.service")));
    assert_eq!((display.vt, display.deadline()), (9, ms(3000)));
    assert_eq!((display.on_blank, display.lease_plane), (OnBlank::PowerOff, LeasePlane::Overlay));

    let (light, pwm) = (&config.backlight, config.backlight.pwm.as_ref().unwrap());
    assert_eq!((light.floor_percent, light.brightness, light.fade), (3.5, 80, ms(400)));
    assert_eq!((&*pwm.chip, pwm.channel, pwm.frequency_hz), ("pwmchip1", 2, 20_000));
    assert!(pwm.active_low);

    assert_eq!(config.i2c.adapter.as_deref(), Some("/dev/i2c-1"));
    assert_eq!((config.vcom.store_budget, config.vcom.preview_timeout), (Some(5), ms(90_000)));
}

#[test]
fn the_care_tables_keep_their_values() {
    let care = load("every-key").config.care;
    assert_eq!((care.refresh, care.grace), (Some(ms(12_000)), Some(ms(15_000))));
    assert_eq!([care.static_limit, care.inhibit_limit, care.ageing], [4, 120, 90].map(minutes));
    assert_eq!([care.shift_every, care.colour_cycle], [2, 300].map(minutes));
    let rests = [care.longest_on, care.longest_on_rest, care.daily_budget];
    assert_eq!(rests, [18 * 60, 20, 20 * 60].map(minutes));
    assert_eq!((care.report_only, care.blind_timer, care.shift_pixels), (true, true, Some(6)));
    assert_eq!((care.evidence, care.longest_on_action), (EvidenceChoice::Crc, RestAction::Black));
    assert_eq!(care.day_starts.to_string(), "04:30:00");

    let window = format!("{:?}", care.rest);
    let days = "[true, true, true, false, false, false, true]";
    for part in [days, "from: 23:30:00", "to: 05:00:30", "Pattern"] {
        assert!(window.contains(part), "{window}");
    }

    let heat = care.heat.unwrap();
    assert_eq!((&*heat.sensor, heat.measures), ("lm75/temp2", Measures::Surface));
    assert_eq!([heat.dim_c, heat.off_c, heat.hysteresis_c], [55.0, 62.5, 4.0].map(Some));
    assert_eq!((heat.dim_percent, heat.on_failure), (Some(40), OnSensorFailure::Dim));
}

#[test]
fn the_other_keys_and_loose_values_keep_theirs() {
    let board = load("other-keys");
    for (role, pin) in [(Role::Lockn, "lockn"), (Role::Htpdn, "htpdn")] {
        let (_, file) = board.status_file(role).unwrap();
        assert_eq!(file.path.to_str().unwrap(), format!("/sys/class/lcd/{pin}"));
        assert_eq!(file.active, format!("{pin}: 0"));
    }
    let Board { config, mode, .. } = board;
    assert_eq!(config.backlight.device.as_deref(), Some("panel-backlight"));
    assert_eq!((mode.refresh_hz(), config.vcom.store_budget), (50.0, Some(1000)));
    assert_eq!(
        [config.care.static_limit, config.care.grace],
        [365, 300].map(|d| minutes(d * 1440))
    );
    assert_eq!((config.care.rest.len(), config.care.heat.unwrap().off_c), (1, Some(122.0)));
    assert_eq!(load("example").mode.to_string(), "594 3840 4016 4104 4400 2160 2168 2178 2250");
}

#[test]
fn every_released_word_is_still_taken() {
    for (key, words) in [
        ("power.on_missed_maximum", "report retry"),
        ("link.lvds_format", "vesa jeida"),
        ("display.handover", "lease vt signal"),
        ("display.unit = 'a.service'\ndisplay.handover", "unit"),
        ("display.on_blank", "restore power-off"),
        ("display.lease_plane", "primary overlay"),
        ("care.evidence", "auto pixels crc flips hints"),
        ("care.longest_on_action", "pattern black off"),
        ("care.heat.sensor = 's'\ncare.heat.measures", "ambient surface"),
        ("care.heat.sensor = 's'\ncare.heat.on_failure", "report dim off"),
    ] {
        for word in words.split(' ') {
            let config = Document::new("config", format!("{key} = '{word}'"));
            assert_eq!(paneld_board::Config::parse(&config).err(), None);
        }
    }
}

#[test]
fn cares_state_is_written_back_with_every_value() {
    for name in ["state/care.json", "run/care.json"] {
        let saved: Saved = serde_json::from_value(stored(name)).unwrap();
        assert_eq!(lost_value(&stored(name), &serde_json::to_value(saved).unwrap()), None);
    }
}

#[test]
fn the_copy_of_the_board_in_use_still_makes_a_board() {
    let document = |key: &str| {
        let (name, text): (String, String) =
            serde_json::from_value(stored("run/board.json")[key].take()).unwrap();
        Document::new(name, text)
    };
    let board = Board::from_documents(document("config"), document("profile")).unwrap();
    assert!(board.profile.model == "T320HVN01.2" && board.is_wired(Role::Vdd));
}
