//! A file or a pipe, as bytes or as text.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

pub struct Source {
    /// What messages call it.
    pub name: String,
    pub(super) bytes: Box<dyn Read>,
    /// The size of a file. A pipe has none, and may be live.
    pub(super) len: Option<u64>,
}

/// Whether the name stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

impl Source {
    pub fn new(name: &str, bytes: impl Read + 'static) -> Self {
        Self { name: name.into(), bytes: Box::new(bytes), len: None }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let (name, file) = match is_dash(path) {
            true => ("standard input".into(), same_file::Handle::stdin()?.as_file().try_clone()),
            false => (path.display().to_string(), File::open(path)),
        };
        let file = file.with_context(|| format!("cannot read {name}"))?;
        let len = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        Ok(Self { len, ..Self::new(&name, file) })
    }

    /// The first bytes, which stay in the stream: `least` if there are so many, and what has come
    /// with them.
    pub(super) fn peek(&mut self, least: usize) -> Result<Vec<u8>> {
        let (mut head, mut len) = (vec![0; least.max(4096)], 0);
        while len < least {
            match self.bytes.read(&mut head[len..]).with_context(|| self.name.clone())? {
                0 => break,
                more => len += more,
            }
        }
        head.truncate(len);
        let rest = std::mem::replace(&mut self.bytes, Box::new(std::io::empty()));
        self.bytes = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }

    /// Names a container that is not read here, and what to save in its place.
    pub(super) fn refuse_containers(&mut self) -> Result<()> {
        match (self.peek(8)?.as_slice(), &self.name) {
            ([b'M', b'A', b'T', b'L', b'A', b'B', b' ', b'5' | b'7', b'.', ..], name) => {
                bail!("{name} is a MATLAB .mat file; save it as text: writematrix(x, 'x.csv')")
            }
            ([b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, 8, ..], name) => {
                bail!("{name} is an archive or a workbook; unpack it, or save it as CSV or .npy")
            }
            _ => Ok(()),
        }
    }

    /// The same text in UTF-8, without a byte-order mark.
    pub(super) fn decoded(mut self) -> Result<Self> {
        self.refuse_containers()?;
        let mut decoder = DecodeReaderBytesBuilder::new();
        self.bytes = Box::new(decoder.utf8_passthru(true).strip_bom(true).build(self.bytes));
        let is_text = !self.peek(4)?.iter().take(64).any(|&byte| byte == 0);
        ensure!(is_text, "{} holds zero bytes; if it is text, save it as UTF-8", self.name);
        Ok(self)
    }

    /// All the text of a source that has a limit.
    pub(super) fn whole_text(self) -> Result<String> {
        let (Self { name, mut bytes, .. }, mut all) = (self.decoded()?, Vec::new());
        bytes.read_to_end(&mut all).context(name)?;
        Ok(String::from_utf8_lossy(&all).into())
    }
}
