//! Where a table's bytes come from.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::read_bytes;
use crate::formats::io_error;
use crate::model::Result;

#[derive(Clone, Debug)]
pub(in crate::ems) enum Source {
    File(PathBuf),
    /// What a file would hold, under the name that messages give it.
    Memory(&'static str, Arc<Vec<u8>>),
}

/// The file and the sheet of a path such as `book.xlsx#Sites`.
pub(in crate::ems) fn split_sheet(path: &Path) -> (&Path, Option<&str>) {
    match path.to_str().and_then(|it| it.rsplit_once('#')) {
        Some((file, sheet)) if !path.exists() && Path::new(file).is_file() => {
            (Path::new(file), Some(sheet))
        }
        _ => (path, None),
    }
}

impl Source {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => split_sheet(path).0.display().to_string(),
            Self::Memory(name, ..) => (*name).into(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(split_sheet(path).0),
            Self::Memory(..) => None,
        }
    }

    /// The one sheet to read, if a path such as `book.xlsx#Sites` names it.
    pub fn sheet(&self) -> Option<&str> {
        match self {
            Self::File(path) => split_sheet(path).1,
            Self::Memory(..) => None,
        }
    }

    /// The bytes as a stream, and their number.
    pub fn open(&self) -> Result<(Box<dyn BufRead + Send + '_>, u64)> {
        match self {
            Self::File(path) => {
                let open = || {
                    let file = std::fs::File::open(path)?;
                    Ok((file.metadata()?.len(), file))
                };
                let (size, file) = open().map_err(|source| io_error(path, source))?;
                Ok((Box::new(BufReader::with_capacity(1 << 16, file)), size))
            }
            Self::Memory(_, bytes) => Ok((Box::new(&bytes[..]), bytes.len() as u64)),
        }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path) => read_bytes(split_sheet(path).0),
            Self::Memory(_, bytes) => Ok(bytes.to_vec()),
        }
    }
}
