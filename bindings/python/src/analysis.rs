//! A model's basis, ranging and conflict, as plain values.

use perron::explain::{self, Member};
use perron::{Basis, BasisStatus, Model, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const STATUSES: [(BasisStatus, &str); 4] = [
    (BasisStatus::Basic, "basic"),
    (BasisStatus::AtLower, "lower"),
    (BasisStatus::AtUpper, "upper"),
    (BasisStatus::Free, "free"),
];

/// Of the variables, and of the rows.
pub type Statuses<T> = [Vec<T>; 2];
/// Each with its index, and with "lower" or "upper".
type Limits = Vec<(usize, &'static str)>;
/// The rows, the bounds, and whether it is irreducible.
pub type Conflict = (Limits, Limits, bool);

pub fn words(basis: Basis) -> Statuses<&'static str> {
    let word = |status| {
        STATUSES
            .iter()
            .find(|it| it.0 == status)
            .map_or("", |it| it.1)
    };
    [basis.columns, basis.rows].map(|statuses| statuses.into_iter().map(word).collect())
}

pub fn basis([columns, rows]: Statuses<String>) -> PyResult<Basis> {
    let status = |word: String| {
        let unknown = || {
            PyValueError::new_err(format!(
                "a status must be 'basic', 'lower', 'upper' or 'free', not {word:?}"
            ))
        };
        STATUSES
            .iter()
            .find(|it| it.1 == word)
            .map(|it| it.0)
            .ok_or_else(unknown)
    };
    let statuses = |words: Vec<String>| words.into_iter().map(status).collect::<PyResult<_>>();
    Ok(Basis::new(statuses(columns)?, statuses(rows)?))
}

/// The ranges of the costs, the bounds and the sides.
pub fn ranging(model: &mut Model, options: &Options) -> perron::Result<[Vec<[f64; 2]>; 3]> {
    let solution = model.solve(options)?;
    let ranging = explain::ranging(model.program(), &solution, options)?;
    Ok([ranging.costs, ranging.bounds, ranging.sides])
}

pub fn conflict(model: &mut Model, options: &Options) -> perron::Result<Conflict> {
    let solution = model.solve(options)?;
    let conflict = explain::conflict(model.program(), &solution, options)?;
    let (mut rows, mut bounds) = (Vec::new(), Vec::new());
    for member in conflict.members {
        match member {
            Member::RowLower(i) => rows.push((i, "lower")),
            Member::RowUpper(i) => rows.push((i, "upper")),
            Member::ColumnLower(j) => bounds.push((j, "lower")),
            Member::ColumnUpper(j) => bounds.push((j, "upper")),
            other => return Err(perron::Error::Internal(format!("a conflict has {other:?}"))),
        }
    }
    Ok((rows, bounds, conflict.is_irreducible))
}
