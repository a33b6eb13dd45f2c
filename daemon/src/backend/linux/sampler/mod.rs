//! Samples the picture with the best means that the board has.

mod compose;
mod crc;
mod memory;
mod planes;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use paneld_care::{EvidenceChoice, Sight, Source};

use super::host::Host;
use crate::ports::Sampler;
use compose::Composer;
use crc::Crc;
use planes::Planes;

pub struct KmsSampler {
    host: Host,
    planes: Planes,
    composer: Composer,
    crc: Crc,
}

impl KmsSampler {
    pub fn new(host: Host) -> Self {
        Self { host, planes: Planes::default(), composer: Composer::default(), crc: Crc::default() }
    }
}

impl Sampler for KmsSampler {
    fn sample(
        &mut self,
        choice: EvidenceChoice,
        decisive: bool,
        passed_over: &mut Vec<String>,
    ) -> io::Result<Option<(Source, Sight)>> {
        let Some(scanout) = &self.host.scanout.borrow().clone() else { return Ok(None) };
        let mode = self.host.board.get().mode;
        let size = (mode.hdisplay.into(), mode.vdisplay.into());
        let allowed = |wanted| choice == wanted || choice == EvidenceChoice::Auto;
        let layers = self.planes.layers(scanout)?;
        if allowed(EvidenceChoice::Pixels) {
            match self.composer.compose(&scanout.card, &layers, size)? {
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
            match self.crc.read(&self.host.helper, scanout, choice == EvidenceChoice::Crc) {
                Ok(crc) => return Ok(Some((Source::Crc, Sight::Fingerprint(hash(&crc))))),
                Err(why) => passed_over.push(format!("no CRC: {why}")),
            }
        }
        if !allowed(EvidenceChoice::Flips) {
            return Ok(None);
        }
        let flipping = decisive && planes::flips_soon(&scanout.card, &layers)?;
        let frames: Vec<u32> = layers.iter().map(|layer| layer.frame).collect();
        Ok(Some((
            Source::Flips,
            if flipping { Sight::Motion } else { Sight::Buffers(hash(&frames)) },
        )))
    }
}

fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
