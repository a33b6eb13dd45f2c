//! Tells whether an open DRM card is master.

use std::os::fd::BorrowedFd;

/// Authenticating is for masters only, so a token that cannot be right tells without effect.
pub fn is_master(card: BorrowedFd<'_>) -> bool {
    let attempt = drm_ffi::auth::auth_magic_token(card, 0);
    attempt.is_err_and(|error| error.raw_os_error() == Some(nix::libc::EINVAL))
}
