//! Output: the one rule for what may be replaced, whole files, and streams.

mod bits;
mod sink;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use same_file::Handle;
use tempfile::NamedTempFile;

use crate::read::{Source, extension, holds_results, is_dash};
pub use bits::BitWriter;
pub use sink::Sink;

pub fn is_stdout(path: &Path) -> bool {
    is_dash(path) || ["/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Whether `path` is, or would be, a file on a disk: not standard output, a pipe or a device.
pub fn is_file(path: &Path) -> bool {
    let is_descriptor = ["/dev/fd", "/dev/stderr"].iter().any(|name| path.starts_with(name));
    !is_stdout(path) && !is_descriptor && fs::metadata(path).map_or(true, |found| found.is_file())
}

pub fn is_filled(path: &Path) -> bool {
    is_file(path) && path.metadata().is_ok_and(|found| found.len() > 0)
}

/// Replaces a file in one step, so that a kill leaves either the old content or the new.
pub fn save(path: &Path, content: &str) -> Result<()> {
    if !is_file(path) {
        let mut sink = Sink::new(path);
        return sink.write(content.as_bytes()).and_then(|()| sink.flush());
    }
    let saved = draft(path).and_then(|mut draft| {
        draft.write_all(content.as_bytes())?;
        path.metadata().map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
        Ok(draft.persist(resolved(path)).map(drop)?)
    });
    saved.with_context(|| format!("cannot write {}", path.display()))
}

/// Finds out before the work starts that the outputs can be written, and that none would destroy
/// an input, another output, or measured results other than those that `may_go`.
pub fn check_outputs(
    outputs: &[(&str, Option<&Path>)],
    inputs: &[&Path],
    may_go: impl Fn(&Path) -> bool,
) -> Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|x| identity(x, Handle::stdin)).collect();
    let mut on_stdout = None;
    for (flag, path) in outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))) {
        let named = format!("{flag} {}", path.display());
        ensure!(!path.is_dir(), "{named} is a folder");
        ensure!(extension(path) != "npy", "{named}: .npy is only for input");
        let other = is_stdout(path).then(|| on_stdout.replace(flag)).flatten().unwrap_or("");
        ensure!(other.is_empty(), "{other} and {flag} cannot both be standard output");
        let own = identity(path, Handle::stdout);
        let is_taken = own.as_ref().is_some_and(|own| taken.contains(own));
        ensure!(!is_taken, "{named} is also an input or another output; choose another name");
        taken.extend(own);
        let tried = if is_filled(path) {
            let is_free = may_go(path) || !Source::open(path).is_ok_and(holds_results);
            ensure!(is_free, "{named} holds results; choose another name, or say --overwrite");
            File::options().append(true).open(path).err()
        } else {
            is_file(path).then(|| draft(path).err()).flatten()
        };
        tried.map_or(Ok(()), Err).with_context(|| format!("cannot write {named}"))?;
    }
    Ok(())
}

/// The file itself under whatever name, or its place if it is yet to be made. Pipes have neither.
fn identity(path: &Path, dash: fn() -> io::Result<Handle>) -> Option<Result<Handle, PathBuf>> {
    let handle = match fs::metadata(path) {
        _ if is_dash(path) => dash().ok()?,
        Ok(found) => found.is_file().then(|| Handle::from_path(path).ok())??,
        Err(_) => return Some(Err(resolved(path))),
    };
    handle.as_file().metadata().ok()?.is_file().then_some(Ok(handle))
}

fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_folder = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
    whole.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| whole.clone())
}

fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let folder = resolved(path).with_file_name("");
    tempfile::Builder::new().prefix(".polarfec-").make_in(folder, |name| File::create_new(name))
}
