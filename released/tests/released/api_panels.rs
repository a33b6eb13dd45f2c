use std::error::Error;
use std::hash::Hash;
use std::time::Duration;

use paneld_panels::{
    Bounds, BusEnable, Care, Catalog, Colour, Diagnostic, DimmingDemo, Document, Endurance,
    Flicker, FlickerPattern, Interval, Level, Link, LinkKind, LvdsFormat, LvdsFormatPin, Mistake,
    Pins, Power, Profile, Provenance, Size, Temperature, Timing, Triple, Vcom, WritableDuring,
    closest_name, decode_text, duration, printable, read_limited,
};
use paneld_released::{path, text};
use serde::de::DeserializeOwned;

use crate::implements;

#[test]
fn the_types_keep_their_traits() {
    implements!(Profile, Link, Size, Colour, Temperature => PartialEq + DeserializeOwned);
    implements!(Timing, Vcom, Endurance, Flicker, DimmingDemo, BusEnable => Eq + DeserializeOwned);
    implements!(Care, LvdsFormatPin => Eq + DeserializeOwned);
    implements!(Pins => Default + Eq + DeserializeOwned);
    implements!(Power => Eq + Hash + DeserializeOwned);
    implements!(Interval => Copy + Default + Eq + Hash + DeserializeOwned);
    implements!(Level, LvdsFormat, FlickerPattern, WritableDuring => Copy + Eq + DeserializeOwned);
    implements!(Triple<u32>, Bounds<u64> => Copy + Eq + DeserializeOwned);
    implements!(LinkKind => Copy + Eq + std::fmt::Display + DeserializeOwned);
    implements!(Document, Mistake, Provenance => Eq);
    implements!(Diagnostic => Eq + Error);
    implements!(Catalog => Sized);
    let _ = [FlickerPattern::Dot, FlickerPattern::OnePlusTwoDot];
    let _ = [FlickerPattern::TwoDot, FlickerPattern::VStripe];
    let _ =
        ([WritableDuring::EveryStep, WritableDuring::Commit], [LinkKind::VByOne, LinkKind::Lvds]);
}

#[test]
fn documents_are_found_read_and_blamed() {
    #[derive(serde::Deserialize)]
    struct Times {
        #[serde(deserialize_with = "duration::required")]
        a: Duration,
        #[serde(deserialize_with = "duration::optional")]
        b: Option<Duration>,
    }
    let document = Document::new("t.toml", "a = '1s'\nb = '2ms'");
    let Times { a, b } = document.deserialize().unwrap();
    assert_eq!((a, b), (Duration::from_secs(1), Some(Duration::from_millis(2))));
    let Diagnostic { file, line, cause, remedy, .. } = document.locate(Mistake::new("b", "x", "y"));
    assert_eq!((document.name(), line), (&*file, Some(2_usize)));
    assert_eq!(Diagnostic::new(file, line, cause, remedy).to_string(), "t.toml:2: b: x\n  y");

    let file = path("profiles/every-key.toml");
    let bytes: Vec<u8> = read_limited(&file, 1_u32).unwrap();
    assert_eq!(decode_text("f", &bytes).unwrap(), Document::read(&file).unwrap().text());
    let found: Document = Catalog::beside_config(&path("profiles")).find("every-key.toml").unwrap();
    assert_eq!(Profile::parse(&found), Catalog::system().load(file.to_str().unwrap()));
    assert_eq!(printable("a\n"), "a\\n");
    assert_eq!(closest_name("panle", ["panel"]), Some("panel"));
}

#[test]
fn each_released_model_still_ships() {
    let models: Vec<String> = Catalog::shipped().models();
    assert!(MODELS.iter().all(|model| models.iter().any(|shipped| shipped == model)));
}

const MODELS: [&str; 5] =
    ["P500QVN04.0", "T550QVD02.0", "T460HVN05.0", "T320HVN01.2", "V500HJ2-PE1"];

/// `MODEL.txt` is what [`values`] gave when built against the released crate.
#[test]
fn each_released_profile_loads_with_the_same_values() {
    for name in MODELS.into_iter().chain(["every-key"]) {
        let document = Document::read(&path(&format!("profiles/{name}.toml"))).unwrap();
        let values = values(&Profile::parse(&document).unwrap());
        for line in text(&format!("profiles/{name}.txt")).lines() {
            assert!(values.iter().any(|value| value == line), "{name}: {line}\n{values:#?}");
        }
    }
}

/// Reads every released field as its released type, one to a line.
fn values(profile: &Profile) -> Vec<String> {
    let mut lines = Vec::new();
    macro_rules! read {
        ($($value:expr),+ => $type:ty) => {{$(
            let value: &$type = &$value;
            lines.push(format!("{} = {value:?}", stringify!($value).replace(char::is_whitespace, "")));
        )+}};
    }
    macro_rules! intervals {
        ($($interval:expr),+) => {$(
            let interval: Interval = $interval;
            let figures: (Duration, Option<Duration>, Option<Duration>, Duration) =
                (interval.min, interval.max, interval.aim, interval.wait());
            let name = stringify!($interval).replace(char::is_whitespace, "");
            lines.push(format!("{name} = {figures:?}"));
        )+};
    }
    let Profile { link, timing, .. } = profile;
    read!(profile.vendor, profile.model => String);
    read!(profile.format, link.lanes, link.sections, link.bits_per_clock() => u32);
    read!(link.kind => LinkKind);
    read!(link.bits => u8);
    read!(link.spread_spectrum_percent => Option<f64>);
    read!(link.bit_period_fs, timing.line_hz => Option<Bounds<u64>>);
    read!(timing.h_active, timing.v_active => u32);
    read!(timing.h_total, timing.v_total => Triple<u32>);
    read!(timing.h_total_allowed(), timing.v_total_allowed() => Bounds<u32>);
    read!(timing.h_blank, timing.v_blank => Option<Triple<u32>>);
    read!(timing.h_porches(), timing.v_porches() => Option<[Triple<u32>; 3]>);
    read!(timing.refresh_millihertz => Vec<Bounds<u64>>);
    let Triple { min, typ, max } = timing.clock_hz;
    let clock_hz = Triple { min, typ, max };
    read!(clock_hz => Triple<u64>);
    if let Some(size) = &profile.size {
        read!(size.width_mm, size.height_mm => f64);
    }
    if let Some(colour) = &profile.colour {
        read!(colour.red, colour.green, colour.blue, colour.white => [f64; 2]);
    }
    if let Some(power) = &profile.power {
        intervals!(power.vdd_rise, power.vdd_to_signal, power.signal_to_backlight);
        intervals!(power.backlight_off_to_signal_off, power.signal_off_to_vdd_off, power.off_time);
        intervals!(power.vdd_to_pins, power.pins_to_backlight, power.pins_off_to_vdd_off);
        intervals!(power.vdd_to_i2c);
        if let Some(vdd_to_htpdn) = power.vdd_to_htpdn {
            intervals!(vdd_to_htpdn);
        }
    }
    if let Some(pin) = &profile.pins.lvds_format {
        let is_vesa = |format| match format {
            LvdsFormat::Vesa => true,
            LvdsFormat::Jeida => false,
        };
        read!(is_vesa(pin.high), is_vesa(pin.open) => bool);
    }
    if let Some(vcom) = &profile.vcom {
        read!(vcom.address, vcom.value_register, vcom.value_bits, vcom.value_shift => u8);
        read!(vcom.max_value() => u8);
        read!(vcom.reset, vcom.store => Vec<u8>);
        read!(vcom.writable_during => WritableDuring);
        read!(vcom.endurance.stores => u32);
        intervals!(vcom.between_steps, vcom.after_store);
        vcom.flicker.iter().for_each(|flicker| read!(flicker.pattern => FlickerPattern));
    }
    if let Some(demo) = &profile.local_dimming {
        read!(demo.address => u8);
        read!(demo.on, demo.off => Vec<u8>);
        let enabled_high = demo.enable.as_ref().map(|enable| match enable.active {
            Level::Low => false,
            Level::High => true,
        });
        read!(demo.acks_last_byte => bool);
        read!(enabled_high => Option<bool>);
    }
    if let Some(temperature) = &profile.temperature {
        let Bounds { min, max } = temperature.ambient_c;
        let ambient_c = Bounds { min, max };
        read!(ambient_c => Bounds<f64>);
        read!(temperature.surface_max_c => f64);
    }
    if let Some(care) = &profile.care {
        read!(care.static_limit, care.refresh => Duration);
        read!(care.ageing => Option<Duration>);
    }
    for Provenance { key, source, assumed, .. } in &profile.provenance {
        let note: (&str, Option<&str>, Option<&str>) = (key, source.as_deref(), assumed.as_deref());
        assert_eq!(profile.is_assumed(key), profile.assumptions().any(|(name, _)| name == key));
        read!(note => (&str, Option<&str>, Option<&str>));
    }
    lines
}
