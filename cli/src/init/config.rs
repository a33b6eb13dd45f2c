//! A starting config. What is only guessed from a name stays a comment unless the user asks.

use paneld_board::config::Role;
use paneld_board::devices::CONSUMER;
use paneld_panels::{LinkKind, LvdsFormat, Profile};

use super::Stated;
use super::inventory::{Device, Inventory, KODI_UNIT};

/// A role for a line, its description, and words that suggest it in a line's name. A name is given
/// to the first role that it fits, so `LCD_BL_PWR` is the backlight's and not VDD's.
const ROLE_HINTS: [(Role, &str, &[&str]); 7] = [
    (Role::Lockn, "LOCKN from the panel; low means locked", &["LOCKN"]),
    (Role::Htpdn, "HTPDN from the panel; low means present", &["HTPDN"]),
    (Role::LvdsFormat, "the panel's LVDS format select", &["LVDSSEL", "SELLVDS"]),
    (Role::WriteProtect, "the VCOM chip's WP; high means writable", &["WP", "WRITEPROTECT"]),
    (Role::I2cEnable, "opens the T-CON's I2C bus", &["I2CEN", "I2CENABLE"]),
    (
        Role::Backlight,
        "switches the backlight",
        &["BL", "BLEN", "BLON", "BKL", "BKLT", "BACKLIGHT"],
    ),
    (
        Role::Vdd,
        "switches the panel's supply",
        &["VDD", "PANELPWR", "PANELPOWER", "PANELVCC", "LCDPWR", "LCDPOWER", "LCDVCC"],
    ),
];

/// Words of the names of other parts' supplies and pins.
const OTHER_PARTS: [&str; 12] =
    ["CPU", "CORE", "GPU", "DDR", "SD", "EMMC", "USB", "WIFI", "CAM", "EEPROM", "FLASH", "PWM"];

pub fn guess_role(name: &str) -> Option<Role> {
    let name = name.to_ascii_uppercase();
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    if words.iter().any(|word| OTHER_PARTS.contains(&word.trim_end_matches(char::is_numeric))) {
        return None;
    }
    let phrases: Vec<_> = words.windows(1).chain(words.windows(2)).map(<[_]>::concat).collect();
    let fits = |hints: &[&str]| phrases.iter().any(|phrase| hints.contains(&phrase.as_str()));
    ROLE_HINTS.iter().find(|(.., hints)| fits(hints)).map(|(role, ..)| *role)
}

fn is_wanted(role: Role, profile: &Profile) -> bool {
    match role {
        Role::Lockn | Role::Htpdn => profile.link.kind == LinkKind::VByOne,
        Role::LvdsFormat => profile.pins.lvds_format.is_some(),
        Role::WriteProtect => profile.vcom.is_some(),
        Role::I2cEnable => profile.local_dimming.as_ref().is_some_and(|demo| demo.enable.is_some()),
        _ => true,
    }
}

/// A TOML string on one line, so that it is as safe in a comment as in a value.
pub fn quoted(text: &str) -> String {
    crate::output::printable_lines(&serde_json::Value::from(text).to_string())
}

/// One key with each value that might suit it. It is set if `trusted` and only one does.
fn setting(key: &str, meaning: &str, values: &[String], trusted: bool) -> String {
    match values {
        [] => format!("# {key} = \"\"  # {meaning}\n"),
        [only] if trusted => format!("{key} = {only}  # {meaning}\n"),
        _ => values.iter().map(|value| format!("# {key} = {value}  # {meaning}\n")).collect(),
    }
}

/// The lines that could do this role, each as the config would name it.
pub fn lines_for(role: Role, inventory: &Inventory) -> Vec<String> {
    let all =
        || inventory.gpio_chips.iter().flat_map(|chip| chip.lines.iter().map(move |l| (chip, l)));
    all()
        .filter(|(_, line)| guess_role(&line.name) == Some(role))
        .filter(|(_, line)| line.held_by.as_ref().is_none_or(|holder| holder == CONSUMER))
        .map(|(chip, line)| match all().filter(|(_, other)| other.name == line.name).count() {
            1 => quoted(&line.name),
            _ => format!("{{ chip = {}, line = {} }}", quoted(&chip.label), line.line),
        })
        .collect()
}

/// Each device as the config would name it: by its path where two share a name.
fn names(devices: &[Device]) -> Vec<String> {
    let is_shared = |name: &str| devices.iter().filter(|other| other.name == name).count() > 1;
    devices.iter().map(|d| quoted(if is_shared(&d.name) { &d.path } else { &d.name })).collect()
}

/// `panel` is how the config is to name `profile`.
pub fn starting_config(
    panel: &str,
    profile: &Profile,
    inventory: &Inventory,
    stated: &Stated,
    guess: bool,
) -> String {
    let mut text = format!(
        "# Check this file with `panelctl doctor`, then run `systemctl start paneld`.\n\
         panel = {}\n\n[gpio]\n{}",
        quoted(panel),
        stated.as_toml("gpio")
    );
    let mut jobs = ROLE_HINTS;
    jobs.sort_by_key(|(role, ..)| *role);
    let mut guesses = String::new();
    for (role, meaning, _) in jobs.into_iter().filter(|(role, ..)| is_wanted(*role, profile)) {
        // The select pin also needs the format that the SoC sends, which cannot be guessed.
        let trusted = guess && (role != Role::LvdsFormat || stated.lvds_format.is_some());
        let key = role.key().trim_start_matches("gpio.");
        if !stated.has("gpio", key) && !stated.has("rails", key) {
            guesses += &setting(key, meaning, &lines_for(role, inventory), trusted);
        }
    }
    if !guesses.is_empty() {
        text += "# These are guessed from the lines' names. Confirm each against the schematic, since a wrong\n\
                 # one can destroy the panel. paneld needs VDD and a way to switch the backlight.\n\
                 # Give a line's name, or { chip = \"label\", line = 7, active_low = true }.\n";
        text += &guesses;
    }
    for table in ["rails", "lines"] {
        let keys = stated.as_toml(table);
        if !keys.is_empty() {
            text += &format!("\n[{table}]\n{keys}");
        }
    }
    text += "\n[power]\nretry_after_fault = \"5min\"  # so that a panel with no one beside it comes back\n";
    if is_wanted(Role::LvdsFormat, profile) {
        text += "\n[link]\n";
        text += match stated.lvds_format {
            Some(LvdsFormat::Vesa) => "lvds_format = \"vesa\"  # from data-mapping\n",
            Some(LvdsFormat::Jeida) => "lvds_format = \"jeida\"  # from data-mapping\n",
            None => "# lvds_format = \"vesa\"  # or \"jeida\": as the SoC sends it\n",
        };
    }

    if profile.vcom.is_some() || profile.local_dimming.is_some() {
        // Never guess the adapter: on the wrong one, another chip may have the same address.
        text += "\n[i2c]\n";
        text += &setting("adapter", "the bus to the panel", &names(&inventory.i2c_adapters), false);
    }

    text += "\n[display]\n";
    text += &match &inventory.panel_connector {
        Some(only) => {
            setting("connector", "the only one that suits a panel", &[quoted(only)], true)
        }
        None => setting("connector", "the panel's output", &names(&inventory.connectors), false),
    };
    let mark = if inventory.has_kodi_unit { "" } else { "# " };
    text += &format!(
        "{mark}handover = \"freeze\"  # shares the display with a stock UI, such as Kodi\n\
         {mark}unit = \"{KODI_UNIT}\"  # that UI's unit\n"
    );

    let dimmer = stated.as_toml("backlight");
    if !dimmer.is_empty() {
        text += &format!("\n[backlight]\n{dimmer}");
    } else if !inventory.backlights.is_empty() || !inventory.pwm_chips.is_empty() {
        text += "\n[backlight]\n";
        // A gpio-backlight whose line has been taken is gone after the reboot.
        let trusted = guess && !stated.has("gpio", "backlight");
        text += &setting("device", "sets the brightness", &names(&inventory.backlights), trusted);
        for chip in names(&inventory.pwm_chips) {
            text += &format!(
                "# pwm = {{ chip = {chip}, channel = 0, frequency_hz = 20000 }}  # or this\n"
            );
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use paneld_board::Config;
    use paneld_panels::{Catalog, Document};

    use super::super::inventory::{Chip, Line};
    use super::*;

    /// The config's text, and the lines that it sets. A name that ends in `*` is busy.
    fn config(model: &str, names: &[&str], guess: bool) -> (String, Vec<String>) {
        let line = |(line, name): (usize, &&str)| Line {
            line,
            name: name.trim_end_matches('*').to_owned(),
            held_by: name.ends_with('*').then(|| "regulator".into()),
        };
        let lines = names.iter().enumerate().map(line).collect();
        let chip = Chip { label: "soc".into(), lines, ..Chip::default() };
        let inventory = Inventory { gpio_chips: vec![chip], ..Inventory::default() };
        let text = starting_config(
            model,
            &Catalog::shipped().load(model).unwrap(),
            &inventory,
            &Stated::default(),
            guess,
        );
        let parsed =
            Config::parse(&Document::new("init", &text)).unwrap_or_else(|e| panic!("{e}{text}"));
        let set =
            parsed.gpio.lines().map(|(role, line)| format!("{} {line}", role.key())).collect();
        (text, set)
    }

    #[test]
    fn a_guess_is_only_a_comment_unless_asked_for() {
        let (text, set) = config("P500QVN04.0", &["VDD", "BL"], false);
        assert!(set.is_empty() && text.contains("\n# vdd = \"VDD\""), "{text}");
    }

    #[test]
    fn names_are_matched_by_whole_words_and_other_parts_lines_are_passed_over() {
        let names = [
            "VDD_CPU",
            "SD0_WP",
            "TABLE",
            "BL_PWM",
            "lcd-bl-pwr",
            "LCD_PWR_EN",
            "VX1_LOCKN",
            "HTPDN*",
        ];
        assert_eq!(
            config("P500QVN04.0", &names, true).1,
            [
                "gpio.vdd line \"LCD_PWR_EN\"",
                "gpio.backlight line \"lcd-bl-pwr\"",
                "gpio.lockn line \"VX1_LOCKN\""
            ]
        );
    }

    #[test]
    fn rival_lines_are_all_offered_and_none_is_set() {
        let (text, set) = config("T320HVN01.2", &["VDD", "VDD", "LVDS_SEL", "LOCKN"], true);
        assert!(set.is_empty() && !text.contains("LOCKN"), "{text}");
        assert!(text.contains("# vdd = { chip = \"soc\", line = 1 }"), "{text}");
    }

    #[test]
    fn a_lines_name_stays_text() {
        let name = "VDD\"\n\u{7f}\\ = 1";
        assert_eq!(config("V500HJ2-PE1", &[name], true).1, [format!("gpio.vdd line \"{name}\"")]);
        assert_eq!(config("V500HJ2-PE1", &[name], false).1, [""; 0]);
    }
}
