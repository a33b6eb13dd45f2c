//! The kinds of evidence for a still picture, and the limits of each.

/// How a still picture is detected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Source {
    Pending,
    Pixels,
    Crc,
    Flips,
    Hints,
    Timer,
    None,
}

fn blind_spots(source: Source) -> &'static str {
    match source {
        Source::Pending => "the panel has not been on yet",
        Source::Pixels => "misses detail between its samples, and the cursor",
        Source::Crc => "takes any change for motion, even a clock's, and finds no logos",
        Source::Flips => {
            "takes any flip for motion, even of the same picture, and misses drawing \
                 into the buffer on screen"
        }
        Source::Hints => "knows only what the UI says",
        Source::Timer => "sees nothing, and interrupts video that is not inhibited",
        Source::None => "sees nothing, so still pictures are not refreshed",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Evidence {
    pub source: Source,
    /// What it cannot see, and why nothing better is in use.
    pub limits: String,
    passed_over: Vec<String>,
}

impl Evidence {
    pub fn new(source: Source, passed_over: Vec<String>) -> Self {
        let reasons = passed_over.iter().map(String::as_str);
        let limits =
            [blind_spots(source)].into_iter().chain(reasons).collect::<Vec<_>>().join("; ");
        Self { source, limits, passed_over }
    }

    /// What the core goes by when sampling gives nothing.
    pub fn or_fallback(&self, hinted: bool, blind_timer: bool) -> Self {
        match self.source {
            Source::None if hinted => Self::new(Source::Hints, self.passed_over.clone()),
            Source::None if blind_timer => Self::new(Source::Timer, self.passed_over.clone()),
            _ => self.clone(),
        }
    }
}
