//! Looks at the picture with the best means that the board has.

mod compose;
pub mod crc;
mod format;
mod memory;
mod planes;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use paneld_care::{EvidenceChoice, Sight};

use super::alarm;
use crate::context::{Context, Scanout};
use compose::Composer;
use crc::Crc;
use planes::Planes;

/// The grid of tiles: 60 pixels square at 4K.
pub(super) const COLUMNS: usize = 64;
pub(super) const ROWS: usize = 36;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Pending,
    Pixels,
    Crc,
    Flips,
    Hints,
    Timer,
    None,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Pixels => "pixels",
            Self::Crc => "crc",
            Self::Flips => "flips",
            Self::Hints => "hints",
            Self::Timer => "timer",
            Self::None => "none",
        }
    }

    fn blind_spots(self) -> &'static str {
        match self {
            Self::Pending => "the panel has not been on yet",
            Self::Pixels => "misses detail between its samples, and the cursor",
            Self::Crc => "takes any change for motion, even a clock's, and finds no logos",
            Self::Flips => {
                "takes any flip for motion, even of the same picture, and misses drawing \
                 into the buffer on screen"
            }
            Self::Hints => "knows only what the UI says",
            Self::Timer => "sees nothing, and interrupts video that is not inhibited",
            Self::None => "sees nothing, so still pictures are not refreshed",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Evidence {
    pub source: Source,
    /// What it cannot see, and why nothing better is in use.
    pub limits: String,
    passed_over: Vec<String>,
}

impl Evidence {
    fn new(source: Source, passed_over: Vec<String>) -> Self {
        let reasons = passed_over.iter().map(String::as_str);
        let limits =
            [source.blind_spots()].into_iter().chain(reasons).collect::<Vec<_>>().join("; ");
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

pub(super) struct Sampler {
    context: Context,
    evidence: Evidence,
    planes: Planes,
    composer: Composer,
    crc: Crc,
}

impl Sampler {
    pub fn new(context: &Context) -> Self {
        Self {
            context: context.clone(),
            evidence: Evidence::new(Source::Pending, Vec::new()),
            planes: Planes::default(),
            composer: Composer::default(),
            crc: Crc::default(),
        }
    }

    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    pub fn look(&mut self, choice: EvidenceChoice, decisive: bool) -> Sight {
        let mut passed_over = Vec::new();
        let scanout = self.context.scanout.borrow().clone();
        let found = match (&self.context.simulator, scanout) {
            _ if choice == EvidenceChoice::Hints => None,
            (Some(simulator), _) => {
                let sight = simulator.surroundings().borrow().sight(self.size(), alarm::now().boot);
                (sight != Sight::Nothing).then_some((Source::Pixels, sight))
            }
            (None, Some(scanout)) => {
                match self.sample(&scanout, choice, decisive, &mut passed_over) {
                    Ok(found) => found,
                    // The frame was replaced and freed while it was being looked up.
                    Err(error) if error.kind() == io::ErrorKind::NotFound => return Sight::Motion,
                    Err(error) => {
                        passed_over.push(format!("cannot read the planes: {error}"));
                        None
                    }
                }
            }
            (None, None) => None,
        };
        let (source, sight) = found.unwrap_or((Source::None, Sight::Nothing));
        self.evidence = Evidence::new(source, passed_over);
        sight
    }

    fn size(&self) -> (u32, u32) {
        let mode = self.context.board().mode;
        (mode.hdisplay.into(), mode.vdisplay.into())
    }

    fn sample(
        &mut self,
        scanout: &Scanout,
        choice: EvidenceChoice,
        decisive: bool,
        passed_over: &mut Vec<String>,
    ) -> io::Result<Option<(Source, Sight)>> {
        let allowed = |wanted| choice == wanted || choice == EvidenceChoice::Auto;
        let layers = self.planes.layers(scanout)?;
        if allowed(EvidenceChoice::Pixels) {
            match self.composer.compose(&scanout.card, &layers, self.size())? {
                Ok((mut frame, unreadable)) => {
                    frame.video |= decisive && planes::flips_soon(&scanout.card, &unreadable)?;
                    if !unreadable.is_empty() {
                        passed_over
                            .push("an overlay cannot be read, so its flips count as motion".into());
                    }
                    return Ok(Some((Source::Pixels, Sight::Tiles(frame))));
                }
                Err(why) => passed_over.push(format!("no pixels: {why}")),
            }
        }
        if allowed(EvidenceChoice::Crc) {
            match self.crc.read(&self.context.board(), scanout, choice == EvidenceChoice::Crc) {
                Ok(crc) => return Ok(Some((Source::Crc, fingerprint(&crc)))),
                Err(why) => passed_over.push(format!("no CRC: {why}")),
            }
        }
        if !allowed(EvidenceChoice::Flips) {
            return Ok(None);
        }
        let flipping = decisive && planes::flips_soon(&scanout.card, &layers)?;
        let frames: Vec<u32> = layers.iter().map(|layer| layer.frame).collect();
        Ok(Some((Source::Flips, if flipping { Sight::Motion } else { fingerprint(&frames) })))
    }
}

fn fingerprint(value: &impl Hash) -> Sight {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    Sight::Fingerprint(hasher.finish())
}
