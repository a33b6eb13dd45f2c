//! Sends `PropertiesChanged` for whichever properties of an interface have changed.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;

use paneld_dbus::{Error, OBJECT_PATH};
use tokio::sync::{Mutex, broadcast, watch};
use zbus::fdo::Properties;
use zbus::names::InterfaceName;
use zbus::object_server::{Interface, SignalEmitter};
use zbus::{Connection, OwnedVariant, Variant};

use crate::ports;

type Values = HashMap<String, OwnedVariant>;

/// One for each interface `I`. It compares the getters' values with those last announced.
#[derive(Clone)]
pub struct Announcer<I>(Arc<Mutex<Values>>, PhantomData<fn() -> I>);

impl<I> Default for Announcer<I> {
    fn default() -> Self {
        Self(Arc::default(), PhantomData)
    }
}

impl<I: Interface> Announcer<I> {
    /// Announces between a method's work and its reply, so that a client's cache is right by then.
    pub async fn after<T>(
        &self,
        bus: &Connection,
        work: impl Future<Output = Result<T, ports::Error>>,
    ) -> Result<T, Error> {
        let outcome = work.await;
        self.announce(bus).await;
        Ok(outcome?)
    }

    pub async fn announce(&self, bus: &Connection) {
        if let Err(error) = self.try_announce(bus).await {
            tracing::debug!("cannot announce a change of {}: {error}", I::name());
        }
    }

    /// Announces now, and after each change of `source`.
    pub async fn follow<T>(&self, bus: &Connection, mut source: watch::Receiver<T>) {
        self.0.lock().await.clear();
        source.mark_changed();
        while source.changed().await.is_ok() {
            self.announce(bus).await;
        }
    }

    async fn try_announce(&self, bus: &Connection) -> zbus::Result<()> {
        let mut announced = self.0.lock().await;
        let server = bus.object_server();
        let served = server.interface::<_, I>(OBJECT_PATH).await?;
        let emitter = served.signal_emitter();
        let present = served.get().await.get_all(server, bus, None, emitter).await?;
        send_changes(emitter, I::name(), &announced, &present).await?;
        *announced = present;
        Ok(())
    }
}

/// Boxed, or each interface would get a copy of its code.
fn send_changes<'a>(
    emitter: &'a SignalEmitter<'a>,
    interface: InterfaceName<'a>,
    before: &'a Values,
    now: &'a Values,
) -> Pin<Box<dyn Future<Output = zbus::Result<()>> + Send + 'a>> {
    Box::pin(async move {
        let changed: HashMap<&str, Variant<'_>> = now
            .iter()
            .filter(|(name, value)| before.get(*name) != Some(value))
            .map(|(name, value)| Ok((name.as_str(), (**value).try_clone()?)))
            .collect::<zbus::Result<_>>()?;
        if !changed.is_empty() {
            Properties::properties_changed(emitter, interface, changed, (&[]).into()).await?;
        }
        Ok(())
    })
}

/// Sends a signal for each event. Those that came while the bus was stuck are lost.
pub async fn forward<T: Clone>(
    bus: &Connection,
    mut events: broadcast::Receiver<T>,
    emit: impl AsyncFn(&SignalEmitter<'_>, T) -> zbus::Result<()>,
) {
    let Ok(emitter) = SignalEmitter::new(bus, OBJECT_PATH) else { return };
    loop {
        match events.recv().await {
            Ok(event) => drop(emit(&emitter, event).await),
            Err(broadcast::error::RecvError::Lagged(_)) => {}
            Err(broadcast::error::RecvError::Closed) => return,
        }
    }
}
