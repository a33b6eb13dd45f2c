//! logind's manager.

use std::os::fd::OwnedFd;

use zbus::Connection;
use zbus::proxy::CacheProperties;

#[zbus::proxy(
    interface = "org.freedesktop.login1.Manager",
    default_service = "org.freedesktop.login1",
    default_path = "/org/freedesktop/login1"
)]
pub trait Manager {
    fn inhibit(&self, what: &str, who: &str, why: &str, mode: &str) -> zbus::Result<zbus::OwnedFd>;

    #[zbus(signal)]
    fn prepare_for_sleep(&self, start: bool) -> zbus::Result<()>;

    #[zbus(signal)]
    fn prepare_for_shutdown(&self, start: bool) -> zbus::Result<()>;

    #[zbus(property)]
    fn preparing_for_sleep(&self) -> zbus::Result<bool>;
}

pub async fn manager(bus: &Connection) -> zbus::Result<ManagerProxy<'static>> {
    ManagerProxy::builder(bus).cache_properties(CacheProperties::No).build().await
}

/// Delays suspend and shutdown for as long as the descriptor is open.
pub async fn inhibit(bus: &Connection) -> zbus::Result<OwnedFd> {
    let why = "The panel has to be switched off in order";
    Ok(manager(bus).await?.inhibit("sleep:shutdown", "paneld", why, "delay").await?.into())
}

/// Keeps logind from acting on a power key for as long as the descriptor is open.
pub async fn inhibit_power_key(bus: &Connection) -> zbus::Result<OwnedFd> {
    let why = "The power key switches the panel";
    Ok(manager(bus).await?.inhibit("handle-power-key", "paneld", why, "block").await?.into())
}
