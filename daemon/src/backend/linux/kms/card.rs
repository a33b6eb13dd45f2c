//! An open DRM card, and the properties of its objects by name.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use drm::control::{Device, ResourceHandle, property};
use drm::{ClientCapability, Device as _};

use crate::sys::is_master;

pub struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl Device for Card {}

impl Card {
    pub fn new(file: File) -> io::Result<Self> {
        let card = Self(file);
        card.set_client_capability(ClientCapability::Atomic, true).map_err(|error| {
            io::Error::new(error.kind(), format!("the driver has no atomic modesetting ({error})"))
        })?;
        Ok(card)
    }

    pub fn is_master(&self) -> bool {
        is_master(self.as_fd())
    }
}

/// The properties that one object has.
pub struct Properties<T> {
    pub object: T,
    by_name: HashMap<String, property::Info>,
}

impl<T: ResourceHandle> Properties<T> {
    pub fn of(card: &Card, object: T) -> io::Result<Self> {
        Ok(Self { object, by_name: card.get_properties(object)?.as_hashmap(card)? })
    }

    pub fn info(&self, name: &str) -> io::Result<&property::Info> {
        self.by_name.get(name).ok_or_else(|| io::Error::other(format!("no property {name}")))
    }

    /// The present values of these properties, all from one moment.
    pub fn read<const N: usize>(&self, card: &Card, names: [&str; N]) -> io::Result<[u64; N]> {
        let present = card.get_properties(self.object)?;
        let mut values = [0; N];
        for (value, name) in values.iter_mut().zip(names) {
            let handle = self.info(name)?.handle();
            *value = present.iter().find(|(h, _)| **h == handle).map_or(0, |(_, value)| *value);
        }
        Ok(values)
    }
}
