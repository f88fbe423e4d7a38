//! Where a table's bytes come from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::read_bytes;
use crate::model::Result;

#[derive(Clone, Debug)]
pub(in crate::ems) enum Source {
    File(PathBuf),
    /// What a file would hold, under the name that messages give it.
    Memory(&'static str, Arc<Vec<u8>>),
}

impl Source {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Memory(name, _) => (*name).into(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Memory(..) => None,
        }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::File(path) => read_bytes(path),
            Self::Memory(_, bytes) => Ok(bytes.to_vec()),
        }
    }
}
