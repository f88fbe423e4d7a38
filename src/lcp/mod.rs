//! The LCP embedding, the Perron vector, the sweep and Lemke's method.

#[cfg(feature = "internals")]
pub mod bench;
