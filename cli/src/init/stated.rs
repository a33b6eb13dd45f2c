//! The keys of the config that come from the device tree.

use paneld_panels::{LvdsFormat, printable};

pub const KERNEL: &str = "\"kernel\"";
pub const ALWAYS_ON: &str = "\"always-on\"";

/// Empty where no tree was read.
#[derive(Debug, Default)]
pub struct Stated {
    entries: Vec<Entry>,
    /// The mapping that the SoC sends.
    pub lvds_format: Option<LvdsFormat>,
}

#[derive(Debug)]
struct Entry {
    table: &'static str,
    key: String,
    /// As TOML.
    value: String,
    why: String,
    /// Otherwise it is only a comment.
    is_set: bool,
}

impl Stated {
    pub fn set(&mut self, table: &'static str, key: &str, value: &str, why: &str) {
        self.push(table, key, value, why, true);
    }

    pub fn suggest(&mut self, table: &'static str, key: &str, value: &str, why: &str) {
        self.push(table, key, value, why, false);
    }

    pub fn remove(&mut self, table: &str, key: &str) {
        self.entries.retain(|entry| (entry.table, &*entry.key) != (table, key));
    }

    pub fn has(&self, table: &str, key: &str) -> bool {
        self.value(table, key).is_some()
    }

    /// Whether it is known what switches `vdd` or `backlight`.
    pub fn switches(&self, key: &str) -> bool {
        self.has("gpio", key) || self.value("rails", key).is_some_and(|value| value != ALWAYS_ON)
    }

    /// The rails beside VDD and the lines, each as its table and its name.
    pub fn further_parts(&self) -> Vec<(&'static str, String)> {
        let parts = self.entries.iter().filter(|entry| entry.is_set && entry.is_further_part());
        parts.map(|entry| (entry.table, entry.key.clone())).collect()
    }

    /// Asks for each part that only the profile names. Drops each that only the tree names, if
    /// paneld does not switch it.
    pub fn match_parts(&mut self, in_profile: &[(&'static str, String)]) {
        self.entries.retain(|entry| {
            let is_idle = entry.is_further_part() && [KERNEL, ALWAYS_ON].contains(&&*entry.value);
            !is_idle || in_profile.contains(&(entry.table, entry.key.clone()))
        });
        for (table, name) in in_profile {
            if !self.has(table, name) {
                self.suggest(table, name, "\"\"", "the profile names it: give its line");
            }
        }
    }

    /// The lines of one table of the config.
    pub fn as_toml(&self, table: &str) -> String {
        let line = |Entry { key, value, why, is_set, .. }: &Entry| {
            format!("{}{key} = {value}  # {}\n", if *is_set { "" } else { "# " }, printable(why))
        };
        self.entries.iter().filter(|entry| entry.table == table).map(line).collect()
    }

    fn value(&self, table: &str, key: &str) -> Option<&str> {
        let mut set = self.entries.iter().filter(|entry| entry.is_set);
        set.find(|entry| (entry.table, &*entry.key) == (table, key)).map(|entry| &*entry.value)
    }

    fn push(&mut self, table: &'static str, key: &str, value: &str, why: &str, is_set: bool) {
        let [key, value, why] = [key, value, why].map(str::to_owned);
        self.entries.push(Entry { table, key, value, why, is_set });
    }
}

impl Entry {
    fn is_further_part(&self) -> bool {
        matches!(self.table, "rails" | "lines") && self.key != "vdd"
    }
}
