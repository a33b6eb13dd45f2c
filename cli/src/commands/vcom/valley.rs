//! Fits a valley to flicker readings by weighted least squares.
//!
//! The curve is `base + slope · √((code − centre)² + rounding²)`: a V when `rounding` is 0, and
//! nearly a parabola when it is large.

const ROUNDINGS: [f64; 8] = [0.0, 1.0, 2.5, 5.0, 10.0, 20.0, 40.0, 160.0];

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub code: f64,
    pub flicker: f64,
    pub weight: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Valley {
    pub centre: f64,
    rounding: f64,
    base: f64,
    slope: f64,
    /// The share of the readings' variance that the curve leaves unexplained.
    pub misfit: f64,
}

impl Valley {
    /// The best valley with its centre from `low` to `high`, unless all that fit are hills.
    pub fn fit(points: &[Point], low: f64, high: f64) -> Option<Self> {
        let best_between = |low: f64, high: f64, steps: u32| {
            (0..=steps)
                .map(|step| low + (high - low) * f64::from(step) / f64::from(steps))
                .flat_map(|centre| ROUNDINGS.map(|rounding| Self::scaled(points, centre, rounding)))
                .flatten()
                .min_by(|one, other| one.misfit.total_cmp(&other.misfit))
        };
        let rough = best_between(low, high, 32)?.centre;
        let step = (high - low) / 32.0;
        best_between(low.max(rough - step), high.min(rough + step), 16)
    }

    /// With the shape fixed, base and slope are a straight-line fit.
    fn scaled(points: &[Point], centre: f64, rounding: f64) -> Option<Self> {
        let [mut total, mut x, mut y, mut xx, mut xy, mut yy] = [0.0; 6];
        for &Point { code, flicker, weight } in points {
            let distance = ((code - centre) * (code - centre) + rounding * rounding).sqrt();
            total += weight;
            x += weight * distance;
            y += weight * flicker;
            xx += weight * distance * distance;
            xy += weight * distance * flicker;
            yy += weight * flicker * flicker;
        }
        let (xx, xy, yy) = (xx - x * x / total, xy - x * y / total, yy - y * y / total);
        let (slope, misfit) = (xy / xx, 1.0 - xy * xy / (xx * yy));
        let base = (y - slope * x) / total;
        (slope > 0.0 && misfit.is_finite()).then_some(Self {
            centre,
            rounding,
            base,
            slope,
            misfit,
        })
    }

    /// How far from the centre the flicker is half as much again as at the bottom. A reading
    /// there says most about the centre, when noise grows with the reading.
    pub fn half_width(&self) -> f64 {
        let bottom = (self.base + self.slope * self.rounding).max(0.0);
        let distance = self.rounding + 0.5 * bottom / self.slope;
        (distance * distance - self.rounding * self.rounding).sqrt()
    }
}
