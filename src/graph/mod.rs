//! Graphs that several engines use: adjacency lists, and the conflict graph with its cliques.

mod adjacency;
mod cliques;
mod conflicts;
mod literal;

pub(crate) use adjacency::Adjacency;
pub(crate) use cliques::{CliqueFinder, cover_pairs};
pub(crate) use conflicts::ConflictGraph;
pub(crate) use literal::Literal;
