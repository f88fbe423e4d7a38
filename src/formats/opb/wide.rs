//! OPB statements whose numbers, or their sums, may not fit a double.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Relation, Term, Whole};
use crate::formats::oversized::mark_rounded;
use crate::model::{ExactObjective, ExactRow, Program, ProgramBuilder};

/// A row with a longer number is scaled down to this, by a power of two, so that
/// its side is not taken for infinite.
pub(super) const MAX_BITS: u64 = 60;

pub(super) fn set_objective(program: &mut Program, terms: &[Term<'_>]) {
    let (costs, constant) = collect(terms);
    for (column, cost) in &costs {
        program.cost[*column] = rounded(program, cost);
    }
    program.offset = rounded(program, &constant);
    if program.rounded_input.is_some() {
        program.exact_objective = Some(ExactObjective {
            terms: costs,
            constant,
        });
    }
}

pub(super) fn add_row(
    builder: &mut ProgramBuilder,
    terms: &[Term<'_>],
    relation: Relation,
    rhs: Whole<'_>,
) {
    let (terms, constant) = collect(terms);
    let rhs = exact(rhs) - constant;
    let bits = terms
        .iter()
        .map(|(_, value)| value.bits())
        .fold(rhs.bits(), u64::max);
    let scale = 0.5f64.powi(bits.saturating_sub(MAX_BITS) as i32);
    let mut stand_in = |value| scale * rounded(&mut builder.program, value);
    let (lower, upper) = relation.sides(stand_in(&rhs));
    let entries: Vec<_> = terms
        .iter()
        .map(|(column, value)| (*column, stand_in(value)))
        .collect();
    let row = builder.add_numbered_row(lower, upper, entries);
    if scale < 1.0 {
        // The scaled row has fractions, so it would be met only within a tolerance.
        let cause = || {
            format!(
                "row `c{}` has whole numbers of {bits} bits, too long for a double",
                row + 1
            )
        };
        builder.program.rounded_input.get_or_insert_with(cause);
    }
    if builder.program.rounded_input.is_some() {
        builder.program.exact_rows.push(ExactRow {
            row,
            terms,
            lower: relation.lower.then(|| rhs.clone()),
            upper: relation.upper.then_some(rhs),
        });
    }
}

/// One coefficient a variable, and the constant that the negations add.
fn collect(terms: &[Term<'_>]) -> (Vec<(usize, BigInt)>, BigInt) {
    let (mut sums, mut constant) = (BTreeMap::<usize, BigInt>::new(), BigInt::default());
    for term in terms {
        let value = exact(term.coefficient);
        let sum = sums.entry(term.column).or_default();
        if term.negated {
            *sum -= &value;
            constant += value;
        } else {
            *sum += value;
        }
    }
    (sums.into_iter().collect(), constant)
}

fn exact(whole: Whole<'_>) -> BigInt {
    let size: BigInt = whole.digits.parse().unwrap_or_default();
    if whole.nearest < 0.0 { -size } else { size }
}

/// The nearest double. If it is not `value` itself, `program` is marked.
fn rounded(program: &mut Program, value: &BigInt) -> f64 {
    let nearest = value.to_f64().unwrap_or(f64::NAN);
    if program.rounded_input.is_none() && BigInt::from_f64(nearest).as_ref() != Some(value) {
        mark_rounded(program, &value.to_string());
    }
    nearest
}
