//! What the real devices share.

use std::sync::Arc;

use drm::control::crtc;
use tokio::sync::watch;

use super::kms::Card;
use crate::sys::{LiveBoard, Warnings};
use crate::systemd::Helper;

#[derive(Clone)]
pub struct Host {
    pub board: LiveBoard,
    pub warnings: Warnings,
    pub helper: Helper,
    /// The display while it is there. Opening the card a second time could take DRM master.
    pub scanout: watch::Sender<Option<Scanout>>,
}

/// For reading what is scanned out. Keep it no longer than one reading, and commit nothing on it.
#[derive(Clone)]
pub struct Scanout {
    pub card: Arc<Card>,
    pub crtc: crtc::Handle,
}
