//! Creates files, all of them or none, and never in place of another.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::{Failure, Outcome};

/// Each is a path, its text, and the flag that names another path. They appear in this order.
pub fn create_all(files: &[(&Path, &str, &str)]) -> Outcome {
    let mut made = Vec::new();
    for (path, text, flag) in files {
        if let Err(error) = create(path, text, &mut made) {
            for path in made.iter().rev() {
                let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
            }
            return Err(cannot_create(path, flag, &error));
        }
    }
    Ok(())
}

/// The file gets its name only once it is whole. What is created is added to `made`.
fn create<'a>(path: &'a Path, text: &str, made: &mut Vec<&'a Path>) -> io::Result<()> {
    if path.symlink_metadata().is_ok() {
        return Err(ErrorKind::AlreadyExists.into());
    }
    let folders: Vec<_> = path.ancestors().skip(1).filter(|f| *f != Path::new("")).collect();
    for folder in folders.iter().rev().filter(|folder| !folder.exists()) {
        fs::create_dir(folder)?;
        made.push(folder);
    }
    let mut file = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folders.first().unwrap_or(&Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist_noclobber(path)?;
    made.push(path);
    Ok(())
}

fn cannot_create(path: &Path, flag: &str, error: &io::Error) -> Failure {
    let remedy = match error.kind() {
        ErrorKind::AlreadyExists => "it is left as it is: move it away, or",
        ErrorKind::PermissionDenied => "use sudo, or",
        _ => "correct that, or",
    };
    Failure::new(format!(
        "cannot create {}: {error}\n  {remedy} name another place with {flag}; nothing was written",
        path.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_in_the_way_keeps_its_text_and_nothing_else_is_left() {
        let folder = tempfile::tempdir().unwrap();
        let [first, old] = ["new/deep/first", "old"].map(|name| folder.path().join(name));
        fs::write(&old, "mine").unwrap();
        for last in [&old, &first, &old.join("below-a-file")] {
            assert!(create_all(&[(&first, "1", "--overlay"), (last, "2", "--output")]).is_err());
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
            assert_eq!(fs::read_to_string(&old).unwrap(), "mine");
        }
    }
}
