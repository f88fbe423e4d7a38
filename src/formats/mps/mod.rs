//! MPS, free and fixed. `docs/formats.md` lists the points where dialects differ.

mod bounds;
mod fields;
mod logic;
mod read;
mod sections;
mod sides;
mod write;

pub(super) use read::read;
pub(super) use write::write;
