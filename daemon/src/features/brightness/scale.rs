//! From a brightness of 0 to 100 to a share of the dimmer's range.

use paneld_board::config::Backlight;

/// Shares of full light output, at brightness 0 and 100. Equal steps between them look equal.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub floor: f64,
    pub cap: f64,
}

impl Scale {
    pub fn of(config: &Backlight) -> Self {
        Self { floor: config.floor_percent / 100.0, cap: config.cap_percent / 100.0 }
    }

    /// For a device with this many steps. Rounding it to the nearest step cannot pass the cap.
    pub fn share(self, percent: f64, steps: u64, device_is_perceptual: bool) -> f64 {
        let between = |lowest: f64, highest: f64| lowest + (highest - lowest) * percent / 100.0;
        let share = match device_is_perceptual {
            // Its curve is not known, but lies below the straight line, so this keeps to the cap.
            true => between(lightness(self.floor).min(self.cap), self.cap),
            false => luminance(between(lightness(self.floor), lightness(self.cap))),
        };
        // The small term keeps a product such as 0.29 × 100 from falling short of its whole number.
        share.min((self.cap * steps as f64 + 1e-6).floor() / steps as f64)
    }
}

/// CIE 1976 lightness, from 0 to 1.
fn lightness(luminance: f64) -> f64 {
    if luminance > 0.008_856 { 1.16 * luminance.cbrt() - 0.16 } else { luminance * 9.033 }
}

fn luminance(lightness: f64) -> f64 {
    if lightness > 0.08 { ((lightness + 0.16) / 1.16).powi(3) } else { lightness / 9.033 }
}

#[cfg(test)]
mod tests {
    use super::Scale;

    #[test]
    fn half_brightness_is_the_grey_that_looks_half_as_bright() {
        let scale = Scale { floor: 0.0, cap: 1.0 };
        assert!((scale.share(50.0, 1000, false) - 0.184).abs() < 0.001);
        assert_eq!(scale.share(50.0, 1000, true), 0.5);
    }

    #[test]
    fn the_scale_rises_from_the_floor_to_the_cap() {
        for (floor, cap) in [(0.0, 1.0), (0.005, 1.0), (0.02, 1.0), (0.5, 1.0), (0.02, 0.29)] {
            let share = |percent: u8| Scale { floor, cap }.share(percent.into(), 100, false);
            let shares: Vec<_> = (0..=100).map(share).collect();
            assert!((shares[0] - floor).abs() < 1e-6 && (shares[100] - cap).abs() < 1e-9);
            assert!(shares.is_sorted_by(|a, b| a < b));
        }
    }

    #[test]
    fn neither_coarse_steps_nor_a_devices_own_curve_carry_it_over_the_cap() {
        for (steps, is_perceptual, highest) in [(7, false, 6.0), (7, true, 6.0), (255, true, 242.0)]
        {
            let share = Scale { floor: 0.9, cap: 0.95 }.share(100.0, steps, is_perceptual);
            assert_eq!((share * steps as f64).round(), highest);
        }
    }
}
