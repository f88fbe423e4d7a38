//! Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): clause learning over the bounds
//! of integers, with no relaxation.
//!
//! A problem becomes a [`model`] in whole numbers. A [`solver`] propagates its rows, explains each
//! deduction only when a conflict needs it, and learns a clause of [`atom`]s. A [`prober`] runs
//! the dichotomy on it. The objective is a variable like the others, so a clause that is learnt
//! under one `k` names the bounds that it rests on, and serves every smaller `k` on every thread.

mod atom;
mod model;
mod prober;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use prober::{Prober, Shared};
