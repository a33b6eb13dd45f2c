//! A whole profile, read and validated.

use serde::Deserialize;

use crate::{
    Care, Colour, Diagnostic, DimmingDemo, Document, I2c, Link, Mistake, Pins, Power, Provenance,
    Size, Temperature, Timing, Vcom, provenance,
};

const FORMAT: u32 = 1;

/// Everything that paneld knows about one model of panel.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    pub format: u32,
    pub vendor: String,
    pub model: String,
    pub size: Option<Size>,
    pub colour: Option<Colour>,
    pub link: Link,
    pub timing: Timing,
    /// The daemon needs it. Building modes does not.
    pub power: Option<Power>,
    #[serde(default)]
    pub pins: Pins,
    pub i2c: Option<I2c>,
    pub vcom: Option<Vcom>,
    pub local_dimming: Option<DimmingDemo>,
    pub temperature: Option<Temperature>,
    pub care: Option<Care>,
    #[serde(skip)]
    pub provenance: Vec<Provenance>,
}

impl Profile {
    pub fn parse(document: &Document) -> Result<Self, Diagnostic> {
        let mut tree = document.tree()?;
        // The format comes first: a newer file's unknown keys would only mislead.
        let format = tree.get_ref().get("format").and_then(|value| value.get_ref().as_integer());
        if let Some(format) = format.filter(|format| format.as_str().parse() != Ok(FORMAT)) {
            return Err(document.locate(Mistake::new(
                "format",
                format!("format {format} is not known to this version, which reads {FORMAT}"),
                "upgrade paneld, or write format = 1",
            )));
        }
        let provenance = provenance::extract(tree.get_mut()).map_err(|m| document.locate(m))?;
        let mut profile = Self { provenance, ..document.deserialize_tree(tree)? };
        profile.note_assumed_fall();
        profile.validate().map_err(|mistake| document.locate(mistake))?;
        Ok(profile)
    }

    /// The values that the datasheet does not give outright, as key and reason.
    pub fn assumptions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.provenance.iter().filter_map(|note| Some((&*note.key, note.assumed.as_deref()?)))
    }

    /// Whether the table with this dotted name is marked as assumed.
    pub fn is_assumed(&self, key: &str) -> bool {
        self.assumptions().any(|(assumed, _)| assumed == key)
    }

    /// The fastest I2C clock that the panel takes, if its datasheet says.
    pub fn max_i2c_clock_hz(&self) -> Option<u32> {
        self.i2c.as_ref().map(|i2c| i2c.max_clock_khz.saturating_mul(1000))
    }

    /// Marks the default decay time as assumed, where the file gives none.
    fn note_assumed_fall(&mut self) {
        const KEY: &str = "power.vdd_fall";
        if self.power.is_some() && self.provenance.iter().all(|note| note.key != KEY) {
            let assumed = Some("not in the profile; 300 ms, as T460HVN05.0 allows".into());
            self.provenance.push(Provenance { key: KEY.into(), source: None, assumed });
        }
    }

    fn validate(&self) -> Result<(), Mistake> {
        for (key, name) in [("vendor", &self.vendor), ("model", &self.model)] {
            if name.trim().is_empty() || name.len() > 200 || name.contains(char::is_control) {
                let remedy = "write one line of text, of at most 200 bytes";
                return Err(Mistake::new(key, "is not a usable name", remedy));
            }
        }
        self.link.validate()?;
        self.timing.validate(self.link.lanes)?;
        self.size.as_ref().map_or(Ok(()), Size::validate)?;
        self.colour.as_ref().map_or(Ok(()), Colour::validate)?;
        self.power.as_ref().map_or(Ok(()), Power::validate)?;
        self.i2c.as_ref().map_or(Ok(()), I2c::validate)?;
        self.vcom.as_ref().map_or(Ok(()), Vcom::validate)?;
        self.local_dimming.as_ref().map_or(Ok(()), DimmingDemo::validate)?;
        self.temperature.as_ref().map_or(Ok(()), Temperature::validate)?;
        self.care.as_ref().map_or(Ok(()), Care::validate)
    }
}
