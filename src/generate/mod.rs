//! Programs in the shapes of the paper's experiments. One seed gives one program.

mod formulas;
mod knapsack;

pub use formulas::{pigeonhole, queens};
pub use knapsack::{Distribution, knapsack};

use crate::model::{Error, Result};

/// Each limit keeps a program to some millions of entries.
pub(crate) fn check_size(what: &str, size: usize, limit: usize) -> Result<()> {
    if (1..=limit).contains(&size) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{what} must be from 1 to {limit}, not {size}"
    )))
}
