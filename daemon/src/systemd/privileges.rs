//! Gives up the unit's capabilities where this config has no use for them.

use paneld_board::config::Handover;
use rustix::thread::{CapabilitySet, CapabilitySets, capabilities, set_capabilities};

/// Capabilities belong to threads, so this has to come before the first is started.
pub fn drop_unneeded(handover: Handover) {
    // Root does the helper's work by itself, and needs what it has.
    if nix::unistd::geteuid().is_root() {
        return;
    }
    let mut needed = CapabilitySet::SYS_ADMIN;
    needed.set(CapabilitySet::SYS_TTY_CONFIG, handover == Handover::Vt);
    let dropped = capabilities(None).and_then(|held| {
        let kept = held.permitted & needed;
        let inheritable = CapabilitySet::empty();
        set_capabilities(None, CapabilitySets { effective: kept, permitted: kept, inheritable })
    });
    if let Err(error) = dropped {
        tracing::warn!("cannot drop capabilities: {error}");
    }
}

/// It guards against a mistaken system call. It is no boundary, since threads share their memory.
pub fn drop_all_in_this_thread() {
    if !nix::unistd::geteuid().is_root() {
        let none = CapabilitySet::empty();
        let sets = CapabilitySets { effective: none, permitted: none, inheritable: none };
        let _ = set_capabilities(None, sets);
    }
}
