//! Outputs that stream.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{is_file, is_stdout};

/// A file or a pipe. It is opened at the first write, so a run with nothing to write destroys nothing.
pub struct Sink {
    pub path: PathBuf,
    bytes: Option<BufWriter<File>>,
    /// Whether a reader such as `head` has seen enough. That is no error.
    pub is_closed: bool,
}

impl Sink {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), bytes: None, is_closed: false }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.with(|to| to.write_all(bytes))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.with(Write::flush)
    }

    fn with(&mut self, act: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        let path = &self.path;
        let open = || match is_stdout(path) {
            true => same_file::Handle::stdout()?.as_file().try_clone(),
            false if is_file(path) => File::create(path),
            false => File::options().append(true).open(path),
        };
        let done = match &mut self.bytes {
            _ if self.is_closed => Ok(()),
            Some(bytes) => act(bytes),
            none => {
                open().and_then(|file| act(none.insert(BufWriter::with_capacity(1 << 16, file))))
            }
        };
        self.is_closed |= done.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe);
        let name = if is_stdout(path) { Path::new("standard output") } else { path }.display();
        if self.is_closed { Ok(()) } else { done.with_context(|| format!("cannot write {name}")) }
    }
}
