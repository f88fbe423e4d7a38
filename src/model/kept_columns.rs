//! The way between a problem and one that differs from it only in lacking some fixed columns.

use super::{Inequality, side_less};

#[derive(Clone, Debug)]
pub(crate) struct KeptColumns {
    /// For each column of the larger problem, its place in the smaller, or else its value.
    places: Vec<Result<usize, f64>>,
}

impl KeptColumns {
    /// `kept` lists the columns that stay, and `values` has those of the others.
    pub fn new(kept: impl Iterator<Item = usize>, values: Vec<f64>) -> Self {
        let mut places: Vec<_> = values.into_iter().map(Err).collect();
        kept.enumerate()
            .for_each(|(place, j)| places[j] = Ok(place));
        Self { places }
    }

    pub fn get(&self, column: usize) -> Result<usize, f64> {
        self.places[column]
    }

    /// A point of the smaller problem, in the columns of the larger.
    pub fn widen(&self, values: &[f64]) -> Vec<f64> {
        let value = |place: &Result<usize, f64>| place.map_or_else(|fixed| fixed, |j| values[j]);
        self.places.iter().map(value).collect()
    }

    /// A row of the larger problem, in the columns of the smaller.
    pub fn narrow(&self, row: &Inequality) -> Inequality {
        let terms = row.terms.iter().map(|&(j, a)| (self.places[j], a));
        let fixed = terms.clone().filter_map(|(j, a)| Some((a, j.err()?)));
        Inequality {
            terms: terms.filter_map(|(j, a)| Some((j.ok()?, a))).collect(),
            side: side_less(row.side, fixed),
            id: row.id,
        }
    }
}
