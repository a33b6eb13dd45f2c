//! What a row measures, from the words that panel makers use for it.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Horizontal,
    Vertical,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Total,
    Active,
    Blank,
    FrontPorch,
    Sync,
    BackPorch,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    /// In hertz.
    Frequency(f64),
    /// In seconds.
    Time(f64),
    /// Clocks count along a line, and lines down a frame.
    Count(Direction),
}

impl Unit {
    pub fn of(word: &str) -> Option<Self> {
        Some(match word.trim_matches(['(', ')', '.']) {
            "hz" | "fps" => Self::Frequency(1.0),
            "khz" => Self::Frequency(1e3),
            "mhz" => Self::Frequency(1e6),
            "ghz" => Self::Frequency(1e9),
            "ps" => Self::Time(1e-12),
            "ns" | "nsec" => Self::Time(1e-9),
            "us" | "usec" => Self::Time(1e-6),
            "ms" | "msec" => Self::Time(1e-3),
            "s" | "sec" | "second" | "seconds" => Self::Time(1.0),
            "tclk" | "tc" | "tck" | "clk" | "clks" | "clock" | "clocks" | "dclk" | "dclks"
            | "pclk" | "tclock" | "pixel" | "pixels" | "px" | "dots" | "dot" | "tcph" | "tdclk"
            | "dck" | "pclks" | "clkin" | "cycles" => Self::Count(Direction::Horizontal),
            "th" | "thp" | "h" | "line" | "lines" | "hsync" | "tline" | "hs" | "hsd" | "ths" => {
                Self::Count(Direction::Vertical)
            }
            _ => return None,
        })
    }

    pub fn is_physical(self) -> bool {
        !matches!(self, Self::Count(_))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    /// The direction is absent where only a merged cell of a nearby row gives it.
    Count(Option<Direction>, Part),
    Clock,
    FrameRate,
    LineRate,
}

/// Rows that look like timing rows, and sentences.
const OTHER_SUBJECTS: [&str; 46] = [
    "margin",
    "page",
    "date",
    "version",
    "ss",
    "lamp",
    "inverter",
    "ripple",
    "burst",
    "vibration",
    "response",
    "phase",
    "delay",
    "rising",
    "falling",
    "spread",
    "modulation",
    "ssc",
    "jitter",
    "skew",
    "scl",
    "i2c",
    "spi",
    "pwm",
    "dimming",
    "led",
    "setup",
    "hold",
    "duty",
    "high",
    "low",
    "rise",
    "fall",
    "bit",
    "lock",
    "angle",
    "voltage",
    "current",
    "note",
    "is",
    "are",
    "than",
    "must",
    "should",
    "shall",
    "if",
];

/// The label's words, split at punctuation.
pub(super) struct Label(Vec<String>);

impl Label {
    pub fn new<'a>(words: impl Iterator<Item = &'a str>) -> Self {
        // This group heading would otherwise make every row below it an active one.
        let text = words.collect::<Vec<_>>().join(" ").replace("active display term", "");
        let parts = text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
        Self(parts.map(str::to_owned).collect())
    }

    fn has(&self, names: &[&str]) -> bool {
        self.0.iter().any(|word| names.contains(&&**word))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn direction(&self) -> Option<Direction> {
        let spelled = self.0.iter().find_map(|word| match &**word {
            "horizontal" | "hor" | "horiz" | "hsync" | "h" | "hs" | "hsd" | "deh" => {
                Some(Direction::Horizontal)
            }
            "vertical" | "ver" | "vert" | "vsync" | "v" | "vs" | "vsd" | "dev" => {
                Some(Direction::Vertical)
            }
            _ => None,
        });
        spelled.or_else(|| self.0.iter().find_map(|word| Some(symbol(word)?.0)))
    }

    fn part(&self) -> Option<Part> {
        if self.has(&["front"]) && self.has(&["back"]) {
            return Some(Part::Blank);
        }
        // The row's own name follows its group's, so the last telling word decides.
        let named = self.0.iter().rev().find_map(|word| match &**word {
            "total" => Some(Part::Total),
            "active" | "display" | "valid" | "addressable" | "effective" | "visible"
            | "resolution" => Some(Part::Active),
            "blank" | "blanking" => Some(Part::Blank),
            "front" | "frontporch" => Some(Part::FrontPorch),
            "back" | "backporch" => Some(Part::BackPorch),
            "pulse" => Some(Part::Sync),
            "width" if !self.has(&["active", "display", "blank", "blanking", "total", "porch"]) => {
                Some(Part::Sync)
            }
            _ => None,
        });
        named
            .or_else(|| self.0.iter().find_map(|word| Some(symbol(word)?.1)))
            .or_else(|| self.has(&["period", "cycle", "scanning"]).then_some(Part::Total))
            .or_else(|| {
                (self.has(&["one", "1"]) && self.has(&["line", "frame", "field"]))
                    .then_some(Part::Total)
            })
            .or_else(|| self.has(&["sync", "hsync", "vsync"]).then_some(Part::Sync))
    }

    pub fn has_other_subject(&self) -> bool {
        self.0.len() > 16 || self.has(&OTHER_SUBJECTS)
    }

    fn has_clock(&self) -> bool {
        self.has(&["clock", "dclk", "clk", "pclk", "fclk", "tclk", "fc", "tc", "fdclk"])
            || self.has(&["dotclock", "pixelclock", "clockmhz", "fpclk", "clkin", "dck", "fck"])
    }

    /// Whether the words say what the row is, so that it can be trusted outside a timing table.
    pub fn names(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Clock => self.has_clock() || self.has(&["main"]),
            Quantity::FrameRate => self.has(&["frame", "refresh", "fv", "vsync", "vertical"]),
            Quantity::LineRate => self.has(&["fh", "hsync", "horizontal"]),
            Quantity::Count(..) => true,
        }
    }

    pub fn quantity(&self, unit: Option<Unit>) -> Option<Quantity> {
        if self.has_other_subject() {
            return None;
        }
        let clock = self.has_clock();
        let rate = self.has(&["frequency", "freq", "rate", "refresh", "fv", "fh"]);
        let direction = self.direction();
        let across = direction == Some(Direction::Horizontal) || self.has(&["fh", "line"]);
        let down = direction == Some(Direction::Vertical) || self.has(&["fv", "frame", "refresh"]);
        let whole_period = self.is_empty() || self.part() == Some(Part::Total);
        match unit {
            Some(Unit::Frequency(hz)) if hz >= 1e6 => Some(Quantity::Clock),
            Some(Unit::Frequency(_)) | None if across && rate => Some(Quantity::LineRate),
            Some(Unit::Frequency(_)) | None if down && rate => Some(Quantity::FrameRate),
            Some(Unit::Frequency(_)) if clock && !across && !down => Some(Quantity::Clock),
            Some(Unit::Frequency(hz)) if hz > 1.0 => Some(Quantity::LineRate),
            Some(Unit::Frequency(_)) => Some(Quantity::FrameRate),
            Some(Unit::Time(s)) if s <= 1e-9 => (clock || whole_period).then_some(Quantity::Clock),
            Some(Unit::Time(s)) if s <= 1e-6 => whole_period.then_some(Quantity::LineRate),
            Some(Unit::Time(s)) => (whole_period && s < 1.0).then_some(Quantity::FrameRate),
            Some(Unit::Count(counted)) => {
                Some(Quantity::Count(direction.or(Some(counted)), self.part()?))
            }
            None if clock && (rate || self.part().is_none()) => Some(Quantity::Clock),
            None => {
                let direction = direction
                    .or(self.has(&["frame"]).then_some(Direction::Vertical))
                    .or(self.has(&["line"]).then_some(Direction::Horizontal));
                Some(Quantity::Count(direction, self.part()?))
            }
        }
    }
}

/// Reads symbols such as `Tvd`, `tHBP` and `htotal`.
fn symbol(word: &str) -> Option<(Direction, Part)> {
    let (bare, is_time) = word.strip_prefix('t').map_or((word, false), |rest| (rest, true));
    let direction = match bare.bytes().next()? {
        b'h' => Direction::Horizontal,
        b'v' => Direction::Vertical,
        _ => return None,
    };
    let part = match &bare[1..] {
        "" | "p" | "t" if is_time => Part::Total,
        "d" | "v" | "a" if is_time => Part::Active,
        "b" if is_time => Part::Blank,
        "total" | "period" => Part::Total,
        "active" | "act" | "display" | "disp" => Part::Active,
        "blank" | "blanking" | "blk" => Part::Blank,
        "fp" | "frontporch" => Part::FrontPorch,
        "bp" | "backporch" => Part::BackPorch,
        "w" if is_time => Part::Sync,
        "pw" | "sw" | "synclen" => Part::Sync,
        _ => return None,
    };
    Some((direction, part))
}
