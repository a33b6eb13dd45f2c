//! A VCOM code as the user writes it: absolute, a step, or `original`.

use std::str::FromStr;

use paneld_dbus::VcomProxy;

use crate::Failure;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Value {
    Code(u8),
    /// From the value in effect.
    Step(i16),
    /// The stored value that paneld first saw.
    Original,
}

/// What to do with a step that leaves the chip's range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overflow {
    /// For keys, where the code that is shown says enough.
    Clamp,
    ClampAndSay,
    /// For a store, which must not be spent on a code that nobody asked for.
    Refuse,
}

impl FromStr for Value {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let value = match (text.strip_prefix('+'), text.strip_prefix(['-', '−'])) {
            (Some(size), _) => unsigned(size).map(|size| Self::Step(size.into())),
            (_, Some(size)) => unsigned(size).map(|size| Self::Step(-i16::from(size))),
            _ if text == "original" => Some(Self::Original),
            _ => unsigned(&text).map(Self::Code),
        };
        value.ok_or(
            "write a code in the chip's range, usually 0 to 127, a step such as +1 or -1, \
             or `original`",
        )
    }
}

/// Decimal or hexadecimal. `from_str_radix` alone would take a plus sign and ignore it.
fn unsigned(text: &str) -> Option<u8> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |hex| (hex, 16));
    u8::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

impl Value {
    pub async fn code(self, vcom: &VcomProxy<'_>, overflow: Overflow) -> Result<u8, Failure> {
        match self {
            Self::Code(code) => Ok(code),
            Self::Step(step) => {
                let (from, max) = (vcom.read().await?, vcom.max_value().await?);
                let wanted = i16::from(from) + step;
                let code = u8::try_from(wanted.max(0)).unwrap_or(u8::MAX).min(max);
                if overflow == Overflow::Refuse && i16::from(code) != wanted {
                    return Err(Failure::new(format!(
                        "nothing was stored: VCOM {from} {step:+} is out of range\n  \
                         give a step that ends within 0 to {max}"
                    )));
                }
                if overflow == Overflow::ClampAndSay && i16::from(code) != wanted {
                    let note =
                        format!("VCOM {from} {step:+} is out of range, so it stops at {code}");
                    crate::output::note(&note);
                }
                Ok(code)
            }
            Self::Original => {
                // On a panel that was never read, this read is what records the original value.
                vcom.read().await?;
                let original = u8::try_from(vcom.get_history().await?.original);
                original.map_err(|_| Failure::new("the original value is not known"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Value::{self, *};

    #[test]
    fn a_sign_always_means_a_step() {
        for (text, value) in [
            ("1", Some(Code(1))),
            ("0x46", Some(Code(70))),
            (" +1", Some(Step(1))),
            ("-0x10", Some(Step(-16))),
            ("−2", Some(Step(-2))),
            ("Original", Some(Original)),
            ("0x+1", None),
            ("++1", None),
            ("-+1", None),
            ("+", None),
            ("256", None),
        ] {
            assert_eq!(text.parse::<Value>().ok(), value, "{text}");
        }
    }
}
