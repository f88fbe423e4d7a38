//! Why a solution was rejected.

use std::fmt;

/// The first thing found wrong with a solution. Its text names the variable or
/// row, its value and the limit that it passes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Violation(String);

impl Violation {
    #[cold]
    pub(super) fn new(cause: fmt::Arguments<'_>) -> Self {
        Self(cause.to_string())
    }

    #[cold]
    pub(super) fn row(
        name: &str,
        sum: impl fmt::Display,
        too_low: bool,
        side: impl fmt::Display,
    ) -> Self {
        let limit = if too_low {
            "below its lower"
        } else {
            "above its upper"
        };
        Self(format!("row `{name}` sums to {sum}, {limit} side {side}"))
    }

    pub(super) fn unless_one_each(values: &[f64], variables: usize) -> Result<(), Self> {
        if values.len() == variables {
            return Ok(());
        }
        Err(Self(format!(
            "there are {} values for {variables} variables",
            values.len()
        )))
    }
}
