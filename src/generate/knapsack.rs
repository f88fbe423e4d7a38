//! Random 0-1 knapsacks whose capacity is half their total weight.

use std::str::FromStr;

use super::check_size;
use crate::model::{Error, Program, Result, Sense};

const MAX_ITEMS: usize = 10_000_000;
/// Keeps the total weight a whole number that a double holds.
const MIN_CHANCE: f64 = 1e-6;

/// How the whole weights or values of a knapsack are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distribution {
    /// Uniform from 0 to the number of items.
    Uniform,
    /// The number of trials up to the first success, each with this chance.
    Geometric(f64),
}

/// A knapsack with independent weights and values, and a capacity of half the total
/// weight, rounded down.
///
/// # Errors
/// [`Error::Invalid`] unless `items` is from 1 to ten million and each chance is from
/// 1e-6 to 1.
pub fn knapsack(
    items: usize,
    weights: Distribution,
    values: Distribution,
    seed: u64,
) -> Result<Program> {
    check_size("the number of items", items, MAX_ITEMS)?;
    let mut random = fastrand::Rng::with_seed(seed);
    let weights = weights.draw(items, &mut random)?;
    let capacity = (weights.iter().sum::<f64>() / 2.0).floor();
    let mut builder = Program::builder(Sense::Maximize);
    builder.set_name(&format!("knapsack{items}"));
    builder.add_numbered_binaries(items);
    builder.program.cost = values.draw(items, &mut random)?;
    builder.add_row(
        "capacity",
        f64::NEG_INFINITY,
        capacity,
        weights.into_iter().enumerate(),
    );
    builder.build()
}

impl Distribution {
    fn draw(self, items: usize, random: &mut fastrand::Rng) -> Result<Vec<f64>> {
        match self {
            Self::Uniform => Ok((0..items)
                .map(|_| random.u64(..=items as u64) as f64)
                .collect()),
            Self::Geometric(chance) if (MIN_CHANCE..=1.0).contains(&chance) => {
                let failures = |share: f64| ((-share).ln_1p() / (-chance).ln_1p()).floor();
                Ok((0..items).map(|_| 1.0 + failures(random.f64())).collect())
            }
            Self::Geometric(chance) => Err(Error::Invalid(format!(
                "the chance of a geometric distribution must be from {MIN_CHANCE:e} to 1, not {chance}"
            ))),
        }
    }
}

impl FromStr for Distribution {
    type Err = Error;

    /// Takes `uniform` or `geometric:P`.
    fn from_str(text: &str) -> Result<Self> {
        match text.strip_prefix("geometric:").map(str::parse) {
            Some(Ok(chance)) => Ok(Self::Geometric(chance)),
            None if text == "uniform" => Ok(Self::Uniform),
            _ => Err(Error::Invalid(format!(
                "unknown distribution `{text}`: use uniform, or geometric:P as in geometric:0.8"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_their_means_and_follow_the_seed() {
        let make = |seed| {
            knapsack(
                20_000,
                Distribution::Geometric(0.4),
                Distribution::Uniform,
                seed,
            )
            .unwrap()
        };
        let program = make(7);
        let weight: f64 = program.rows.value.iter().sum();
        assert!((weight / 20_000.0 - 2.5).abs() < 0.05);
        assert!((program.cost.iter().sum::<f64>() / 20_000.0 - 10_000.0).abs() < 150.0);
        assert_eq!(program.row_upper, [(weight / 2.0).floor()]);
        assert!(program == make(7) && program != make(8));
    }

    #[test]
    fn a_chance_out_of_range_is_refused() {
        for text in ["geometric:0", "geometric:1.5", "geometric:nan"] {
            assert!(knapsack(5, text.parse().unwrap(), Distribution::Uniform, 0).is_err());
        }
    }
}
