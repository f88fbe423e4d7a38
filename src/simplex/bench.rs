//! Entry points for the benches.
