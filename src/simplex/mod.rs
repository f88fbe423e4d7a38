//! The bounded, sparse revised simplex.
