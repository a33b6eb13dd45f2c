//! A connector with the CRTC and planes that feed it, and the commits made on them.

use std::io;
use std::sync::Arc;

use drm::control::property::{Value, ValueType};
use drm::control::{AtomicCommitFlags, Device, PlaneType, connector, crtc, plane};
use drm_ffi::drm_mode_modeinfo;
use drm_modes::Mode;
use paneld_board::devices::{AmlogicLcd, Connector, from_kernel};
use paneld_panels::Link;
use paneld_patterns::PixelFormat;

use super::card::{Card, Properties};
use super::commit::Commit;
use super::framebuffer::{Framebuffer, fourcc};

pub struct Pipe {
    pub card: Arc<Card>,
    pub connector: Properties<connector::Handle>,
    pub crtc: Properties<crtc::Handle>,
    pub primary: Properties<plane::Handle>,
    /// Overlays and cursors that can feed this CRTC, with whether each is an overlay.
    others: Vec<(Properties<plane::Handle>, bool)>,
}

fn id(handle: impl Into<u32>) -> u64 {
    handle.into().into()
}

/// Amlogic's driver renames its connectors in sysfs alone, so they are told apart by a property.
fn is_named(card: &Card, info: &connector::Info, connector: &Connector) -> bool {
    let Some(lcd) = AmlogicLcd::of(connector) else {
        let name = format!("{}-{}", info.interface().as_str(), info.interface_id());
        return name.eq_ignore_ascii_case(&connector.name);
    };
    let kind =
        Properties::of(card, info.handle()).and_then(|p| p.read(card, ["meson.connector_type"]));
    kind.is_ok_and(|[kind]| lcd.has_connector_type(kind))
}

impl Pipe {
    /// Keeps the CRTC that the connector has, or takes a free one.
    pub fn find(card: &Arc<Card>, connector: &Connector) -> io::Result<Self> {
        let name = &connector.name;
        let none = || io::Error::other(format!("no CRTC with a primary plane is free for {name}"));
        Self::all(card, connector)?.into_iter().next().ok_or_else(none)
    }

    /// Every way to feed the connector that takes nothing from another output, its own first.
    pub fn all(card: &Arc<Card>, connector: &Connector) -> io::Result<Vec<Self>> {
        let name = &connector.name;
        let resources = card.resource_handles()?;
        let mut connectors =
            resources.connectors().iter().filter_map(|c| card.get_connector(*c, false).ok());
        let info = connectors
            .find(|info| is_named(card, info, connector))
            .ok_or_else(|| io::Error::other(format!("the card has no connector {name}")))?;
        let [bound] = Properties::of(card, info.handle())?.read(card, ["CRTC_ID"])?;
        let possible = info.encoders().iter().filter_map(|encoder| card.get_encoder(*encoder).ok());
        let mut crtcs: Vec<_> = possible
            .flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()))
            .filter(|crtc| {
                id(*crtc) == bound || card.get_crtc(*crtc).is_ok_and(|c| c.mode().is_none())
            })
            .collect();
        crtcs.sort_by_key(|crtc| (id(*crtc) != bound, id(*crtc)));
        crtcs.dedup();

        let mut pipes = Vec::new();
        for crtc in crtcs {
            let (mut primaries, mut others) = (Vec::new(), Vec::new());
            for handle in card.plane_handles()? {
                let plane = card.get_plane(handle)?;
                if resources.filter_crtcs(plane.possible_crtcs()).contains(&crtc) {
                    let properties = Properties::of(card, handle)?;
                    let [kind] = properties.read(card, ["type"])?;
                    if kind == PlaneType::Primary as u64 && plane.crtc().is_none_or(|c| c == crtc) {
                        primaries.push((plane.crtc().is_none(), properties));
                    } else {
                        others.push((properties, kind == PlaneType::Overlay as u64));
                    }
                }
            }
            if let Some((_, primary)) = primaries.into_iter().min_by_key(|(idle, _)| *idle) {
                let (connector, crtc) =
                    (Properties::of(card, info.handle())?, Properties::of(card, crtc)?);
                pipes.push(Self { card: card.clone(), connector, crtc, primary, others });
            }
        }
        Ok(pipes)
    }

    /// A panel driver lists its modes and sets its bus format only when its connector is probed.
    /// That needs master; anyone else gets what the last probe found.
    pub fn probe(&self) -> io::Result<Vec<drm::control::Mode>> {
        let connector = self.card.get_connector(self.connector.object, self.card.is_master())?;
        Ok(connector.modes().to_vec())
    }

    /// Every plane that can feed this CRTC, the primary one first.
    pub fn all_planes(&self) -> impl Iterator<Item = &Properties<plane::Handle>> {
        [&self.primary].into_iter().chain(self.others.iter().map(|(plane, _)| plane))
    }

    /// Another program has put the connector on another CRTC.
    pub fn is_rerouted(&self) -> io::Result<bool> {
        let [bound] = self.connector.read(&self.card, ["CRTC_ID"])?;
        Ok(bound != 0 && bound != id(self.crtc.object))
    }

    pub fn mode_on_wire(&self) -> io::Result<Option<Mode>> {
        let [bound] = self.connector.read(&self.card, ["CRTC_ID"])?;
        let [active] = self.crtc.read(&self.card, ["ACTIVE"])?;
        let mode = self.card.get_crtc(self.crtc.object)?.mode();
        Ok(mode.filter(|_| active == 1 && bound != 0).map(from_kernel))
    }

    pub fn supports(&self, format: PixelFormat) -> bool {
        self.plane_supports(self.primary.object, format)
    }

    fn plane_supports(&self, plane: plane::Handle, format: PixelFormat) -> bool {
        self.card.get_plane(plane).is_ok_and(|p| p.formats().contains(&(fourcc(format) as u32)))
    }

    /// An overlay that can show a UI. Some take only video.
    pub fn rgb_overlay(&self) -> Option<plane::Handle> {
        let overlays = self.others.iter().filter(|(_, is_overlay)| *is_overlay);
        overlays.map(|(plane, _)| plane.object).find(|plane| {
            let is_free = |crtc| crtc == self.crtc.object;
            self.plane_supports(*plane, PixelFormat::Xrgb8888)
                && self.card.get_plane(*plane).is_ok_and(|p| p.crtc().is_none_or(is_free))
        })
    }

    /// The connector leaves the pipe `from`, which may be this one.
    pub fn set_mode(
        &self,
        from: &Self,
        mode: &drm_mode_modeinfo,
        link: &Link,
        frame: &Framebuffer,
        test_only: bool,
    ) -> io::Result<()> {
        let mut commit = self.planes(from.stopped()?, frame)?;
        commit.set(&self.connector, "CRTC_ID", id(self.crtc.object))?;
        commit.set(&self.crtc, "ACTIVE", 1)?;
        if let Ok(depth) = self.connector.info("max bpc")
            && let ValueType::UnsignedRange(least, most) = *depth.value_type()
        {
            commit.set(&self.connector, "max bpc", u64::from(link.bits).max(least).min(most))?;
        }
        let Value::Blob(blob) = self.card.create_property_blob(mode)? else {
            return Err(io::ErrorKind::InvalidData.into());
        };
        let mut flags = AtomicCommitFlags::ALLOW_MODESET;
        flags.set(AtomicCommitFlags::TEST_ONLY, test_only);
        let result = commit
            .set(&self.crtc, "MODE_ID", blob)
            .and_then(|()| self.card.atomic_commit(flags, commit.0));
        let _ = self.card.destroy_property_blob(blob);
        result
    }

    /// Shows this frame alone, without disturbing the signal.
    pub fn flip(&self, frame: &Framebuffer) -> io::Result<()> {
        self.card
            .atomic_commit(AtomicCommitFlags::empty(), self.planes(Commit::default(), frame)?.0)
    }

    pub fn stop(&self) -> io::Result<()> {
        self.card.atomic_commit(AtomicCommitFlags::ALLOW_MODESET, self.stopped()?.0)
    }

    fn stopped(&self) -> io::Result<Commit> {
        let mut commit = self.without_other_planes(Commit::default())?;
        commit.switch_off(&self.primary)?;
        commit.set(&self.connector, "CRTC_ID", 0)?;
        commit.set(&self.crtc, "ACTIVE", 0)?;
        commit.set(&self.crtc, "MODE_ID", 0)?;
        Ok(commit)
    }

    pub(super) fn without_other_planes(&self, mut commit: Commit) -> io::Result<Commit> {
        for (plane, _) in &self.others {
            if self.card.get_plane(plane.object)?.crtc() == Some(self.crtc.object) {
                commit.switch_off(plane)?;
            }
        }
        Ok(commit)
    }

    fn planes(&self, commit: Commit, frame: &Framebuffer) -> io::Result<Commit> {
        let mut commit = self.without_other_planes(commit)?;
        let (width, height) = (u64::from(frame.size().0), u64::from(frame.size().1));
        for (name, value) in [
            ("FB_ID", id(frame.id)),
            ("CRTC_ID", id(self.crtc.object)),
            ("SRC_X", 0),
            ("SRC_Y", 0),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
            ("CRTC_X", 0),
            ("CRTC_Y", 0),
            ("CRTC_W", width),
            ("CRTC_H", height),
        ] {
            commit.set(&self.primary, name, value)?;
        }
        if self.primary.info("rotation").is_ok() {
            // A UI's rotation would otherwise turn a pattern that is meant to be pixel-exact.
            commit.set(&self.primary, "rotation", drm_ffi::DRM_MODE_ROTATE_0.into())?;
        }
        Ok(commit)
    }
}
