//! Ends a client's inhibits and hints when it leaves the bus.

use std::collections::HashMap;

use futures_lite::StreamExt;
use tokio::task::{AbortHandle, JoinSet};
use zbus::Connection;
use zbus::fdo::DBusProxy;
use zbus::names::BusName;

use crate::features::care::Care;

/// Unique names mean nothing on the next bus, so every client leaves with this one.
struct Forget<'a>(&'a Care);

impl Drop for Forget<'_> {
    fn drop(&mut self) {
        let forget_all = |core: &mut paneld_care::Care| {
            let clients: Vec<String> = core.clients().map(str::to_owned).collect();
            clients.iter().for_each(|client| core.client_left(client));
        };
        drop(self.0.apply(forget_all));
    }
}

/// Each client has a match of its own, so that other programs' comings and goings wake nothing.
pub async fn follow(care: &Care, bus: &Connection) {
    let _forget = Forget(care);
    let mut snapshots = care.snapshot.clone();
    let mut tasks = JoinSet::new();
    let mut watched: HashMap<String, AbortHandle> = HashMap::new();
    snapshots.mark_changed();
    while snapshots.changed().await.is_ok() {
        let clients = snapshots.borrow_and_update().clients.clone();
        while tasks.try_join_next().is_some() {}
        watched.retain(|client, task| {
            if !clients.contains(client) {
                task.abort();
            }
            clients.contains(client) && !task.is_finished()
        });
        for client in clients {
            let (care, bus) = (care.clone(), bus.clone());
            watched.entry(client.clone()).or_insert_with(|| {
                tasks.spawn(async move {
                    if let Err(error) = departure(&bus, &client).await {
                        tracing::warn!("cannot watch {client}, so its inhibits end: {error}");
                    }
                    let _ = care.apply(move |core| core.client_left(&client)).await;
                })
            });
        }
    }
}

async fn departure(bus: &Connection, client: &str) -> zbus::Result<()> {
    let broker = DBusProxy::new(bus).await?;
    let mut changes = broker.receive_name_owner_changed_with_args(&[(0, client)]).await?;
    // The stream is read meanwhile, since one that fills up stops the whole connection.
    tokio::select! {
        _ = changes.next() => {}
        is_there = broker.name_has_owner(BusName::try_from(client)?) => if is_there? {
            changes.next().await;
        },
    }
    Ok(())
}
