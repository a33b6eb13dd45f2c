//! Versioned JSON files, replaced atomically. No fault here keeps the panel dark.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::threads::lock;

const SIZE_LIMIT_MIB: u32 = 1;

/// A value that has a file of its own. A new field needs a default, so that old files still open.
pub trait Stored: Serialize + DeserializeOwned {
    const FILE: &'static str;
    const FORMAT: u32 = 1;
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    data: T,
}

/// Told of each file's error by name, and of its end by `None`.
pub type Reporter = Arc<dyn Fn(&str, Option<String>) + Send + Sync>;

#[derive(Clone)]
pub struct Store {
    folder: Option<PathBuf>,
    durable: bool,
    /// Files that could be neither read nor set aside. Saving would destroy them.
    protected: Arc<Mutex<BTreeSet<&'static str>>>,
    report: Reporter,
}

#[derive(Clone)]
pub struct Stores {
    /// On flash. Write seldom, and not from the D-Bus thread.
    pub state: Store,
    /// Lasts across restarts until the next boot.
    pub session: Store,
}

impl Store {
    /// On flash: each save waits for the disk. With no folder, nothing is kept.
    pub fn durable(folder: Option<PathBuf>, report: Reporter) -> Self {
        Self { folder, durable: true, protected: Arc::default(), report }
    }

    /// On a tmpfs: it outlives the process but not the boot, and a save is cheap.
    pub fn volatile(folder: Option<PathBuf>, report: Reporter) -> Self {
        Self { durable: false, ..Self::durable(folder, report) }
    }

    /// On the same tmpfs folder, sharing no lock with this one.
    pub fn reporting_to(&self, report: Reporter) -> Self {
        Self::volatile(self.folder.clone(), report)
    }

    /// For a caller to whom a damaged file is as good as none.
    pub fn get<T: Stored>(&self) -> Option<T> {
        self.load().ok().flatten()
    }

    /// `Ok(None)` if there is no file. A damaged one is set aside, and the error reported.
    pub fn load<T: Stored>(&self) -> Result<Option<T>, String> {
        let Some(path) = self.path::<T>() else { return Ok(None) };
        if path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            return Ok(None);
        }
        let cause = match read::<T>(&path) {
            Ok(value) => return Ok(Some(value)),
            Err(cause) => cause,
        };
        let outcome = match set_aside(&path) {
            Ok(aside) => format!("it was set aside as {}", aside.display()),
            Err(error) => {
                lock(&self.protected).insert(T::FILE);
                format!("it cannot be set aside ({error}), so it will not be written")
            }
        };
        let message = format!("{} is corrupt or unreadable ({cause}): {outcome}", path.display());
        (self.report)(&format!("load {}", path.display()), Some(message.clone()));
        Err(message)
    }

    /// The old file stays whole unless this succeeds. A failure is reported too.
    pub fn save<T: Stored>(&self, value: &T) -> Result<(), String> {
        let Some(path) = self.path::<T>() else { return Ok(()) };
        let written = match lock(&self.protected).contains(T::FILE) {
            true => Err(io::Error::other("it holds data that could not be read")),
            false => Ok(()),
        };
        let written = written
            .and_then(|()| self.replace(&path, &Envelope { format: T::FORMAT, data: value }))
            .map_err(|error| format!("cannot save {}: {error}", path.display()));
        (self.report)(&format!("save {}", path.display()), written.clone().err());
        written
    }

    /// Whether a damaged file was ever set aside, and is still there.
    pub fn has_set_aside<T: Stored>(&self) -> bool {
        self.path::<T>().is_some_and(|path| aside_name(&path, 1).symlink_metadata().is_ok())
    }

    pub fn remove<T: Stored>(&self) {
        if let Some(path) = self.path::<T>() {
            let _ = fs::remove_file(path);
        }
    }

    /// For a file that is not JSON.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(name))
    }

    fn path<T: Stored>(&self) -> Option<PathBuf> {
        self.path_of(T::FILE)
    }

    fn replace(&self, path: &Path, content: &impl Serialize) -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        let draft = path.with_extension("new");
        let write = || {
            fs::create_dir_all(folder)?;
            let mut file = File::create(&draft)?;
            file.write_all(&serde_json::to_vec_pretty(content)?)?;
            if self.durable {
                file.sync_all()?;
            }
            fs::rename(&draft, path)?;
            if self.durable { File::open(folder)?.sync_all() } else { Ok(()) }
        };
        write().inspect_err(|_| drop(fs::remove_file(&draft)))
    }
}

fn read<T: Stored>(path: &Path) -> Result<T, String> {
    let bytes = paneld_panels::read_limited(path, SIZE_LIMIT_MIB).map_err(|error| error.cause)?;
    let header: Envelope<serde::de::IgnoredAny> =
        serde_json::from_slice(&bytes).map_err(|error| error.to_string())?;
    if header.format > T::FORMAT {
        return Err(format!("format {} is from a later version of paneld", header.format));
    }
    let whole = serde_json::from_slice::<Envelope<T>>(&bytes);
    whole.map(|whole| whole.data).map_err(|error| error.to_string())
}

fn aside_name(path: &Path, number: u32) -> PathBuf {
    format!("{}.corrupt-{number}", path.display()).into()
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let names = (1..1000).map(|number| aside_name(path, number));
    let free = names.into_iter().find(|name| name.symlink_metadata().is_err());
    let aside = free.ok_or_else(|| io::Error::other("too many files are set aside already"))?;
    fs::rename(path, &aside)?;
    Ok(aside)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Count(u32);

    impl Stored for Count {
        const FILE: &'static str = "count.json";
    }

    fn store(folder: &Path) -> (Store, Arc<Mutex<Vec<String>>>) {
        let reports = Arc::<Mutex<Vec<String>>>::default();
        let sink = reports.clone();
        let report = Arc::new(move |_: &str, error: Option<String>| lock(&sink).extend(error));
        (Store::durable(Some(folder.to_owned()), report), reports)
    }

    #[test]
    fn what_is_saved_loads_again() {
        let folder = tempfile::tempdir().unwrap();
        let (store, reports) = store(&folder.path().join("new"));
        assert_eq!(store.load::<Count>(), Ok(None));
        store.save(&Count(7)).unwrap();
        assert_eq!(store.load(), Ok(Some(Count(7))));
        assert!(lock(&reports).is_empty());
    }

    #[test]
    fn damaged_and_newer_files_are_each_set_aside_whole() {
        let folder = tempfile::tempdir().unwrap();
        let (store, reports) = store(folder.path());
        let contents = ["", "{\"format\": 1, \"data\": \"x\"}", "{\"format\": 2, \"data\": 1}"];
        for (number, content) in (1..).zip(contents) {
            fs::write(folder.path().join("count.json"), content).unwrap();
            assert!(store.load::<Count>().is_err());
            store.save(&Count(1)).unwrap();
            let aside = folder.path().join(format!("count.json.corrupt-{number}"));
            assert_eq!(fs::read_to_string(aside).unwrap(), content);
        }
        assert!(lock(&reports)[2].contains("later version"));
    }

    #[test]
    fn a_failed_save_is_reported_and_keeps_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let (store, reports) = store(folder.path());
        store.save(&Count(1)).unwrap();
        std::os::unix::fs::symlink("/dev/full", folder.path().join("count.new")).unwrap();
        assert!(store.save(&Count(2)).is_err());
        assert_eq!(store.load(), Ok(Some(Count(1))));
        assert!(lock(&reports)[0].contains("No space left"));
    }
}
