//! A row over integers whose coefficients share a divisor can only take multiples
//! of it: the row is divided through and its sides are rounded inward.

use crate::model::common_divisor;
use crate::model::tolerance::NOISE;
use crate::presolve::workspace::{Row, Rule, Workspace};
use crate::presolve::{Outcome, Stop};

/// Past this many steps in a row of fractions, its rounding is no longer well under one.
const MOST_STEPS: f64 = 1e13;
/// Decimal fractions of up to four places are tried as divisors.
const DECIMALS: [f64; 5] = [1.0, 1e-1, 1e-2, 1e-3, 1e-4];

/// Beyond this, a scaled fraction looks whole by chance.
const LARGEST_SCALED: f64 = 1e8;

/// Divides a whole row by the greatest common divisor of its coefficients.
pub(in crate::presolve) fn apply(workspace: &mut Workspace, row: usize) -> Outcome {
    if !workspace.rows[row].whole {
        return Ok(());
    }
    let mut divisor = 0;
    for (_, value) in workspace.matrix.rows.terms(row) {
        workspace.effort.spend(1);
        divisor = common_divisor(divisor, value.abs() as u64);
        if divisor == 1 {
            return Ok(());
        }
    }
    divide(workspace, row, divisor as f64)
}

/// Makes whole the other rows over integers, where a simple factor does it.
pub(in crate::presolve) fn run(workspace: &mut Workspace) -> Outcome {
    for row in 0..workspace.rows.len() {
        if let Some(divisor) = fractional_divisor(workspace, row) {
            divide(workspace, row, divisor)?;
        }
    }
    Ok(())
}

fn fractional_divisor(workspace: &Workspace, row: usize) -> Option<f64> {
    let (state, terms) = (&workspace.rows[row], workspace.matrix.rows.terms(row));
    if state.whole || !terms.clone().all(|term| workspace.columns[term.0].integer) {
        return None;
    }
    let smallest = terms.clone().map(|term| term.1.abs()).reduce(f64::min)?;
    DECIMALS.into_iter().chain([smallest]).find(|&divisor| {
        state.scale / divisor < MOST_STEPS
            && terms.clone().all(|term| is_nearly_whole(term.1 / divisor))
    })
}

/// Whether `value` is a whole number of modest size, but for rounding.
pub(super) fn is_nearly_whole(value: f64) -> bool {
    value.abs() <= LARGEST_SCALED && (value - value.round()).abs() <= NOISE * value.abs()
}

fn divide(workspace: &mut Workspace, row: usize, divisor: f64) -> Outcome {
    let state = workspace.rows[row];
    let lower = 0.0 - state.round_down(-state.lower / divisor, divisor);
    let upper = state.round_down(state.upper / divisor, divisor);
    if lower > upper {
        return Err(Stop::Infeasible);
    }
    for position in 0..workspace.matrix.rows.len(row) {
        let (_, value) = workspace.matrix.rows.term(row, position);
        workspace
            .matrix
            .set(row, position, (value / divisor).round());
    }
    workspace.rows[row] = Row::new(
        lower,
        upper,
        workspace.matrix.rows.terms(row),
        &workspace.columns,
    );
    workspace.set_sides(row, lower, upper);
    workspace.count(Rule::Divisor);
    Ok(())
}
