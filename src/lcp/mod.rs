//! The LCP embedding, the Perron vector, the sweep and Lemke's method.

#[cfg(feature = "internals")]
pub mod bench;
mod embedding;
mod expansion;
mod matrix;
mod perron;

pub(crate) use embedding::steering;
pub(crate) use expansion::BinaryExpansion;
