//! The entries of the `Warnings` property.

use std::collections::BTreeMap;

use tokio::sync::watch;

use super::logging::LogQueue;

#[derive(Clone)]
pub struct Warnings {
    /// By topic.
    pub entries: watch::Sender<BTreeMap<String, Vec<String>>>,
    pub log: LogQueue,
}

impl Warnings {
    pub fn new(log: LogQueue) -> Self {
        Self { entries: watch::Sender::default(), log }
    }

    /// Replaces this topic's entries, and logs those that are new.
    pub fn set(&self, topic: &str, warnings: impl IntoIterator<Item = String>) {
        self.replace(topic, Vec::from_iter(warnings));
    }

    fn replace(&self, topic: &str, new: Vec<String>) {
        self.entries.send_if_modified(|entries| {
            let old = entries.insert(topic.to_owned(), new.clone()).unwrap_or_default();
            for warning in new.iter().filter(|warning| !old.contains(warning)) {
                let warning = warning.clone();
                self.log.push(move || tracing::warn!("{warning}"));
            }
            old != new
        });
    }
}
