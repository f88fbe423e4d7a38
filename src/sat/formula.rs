//! Reads a 0-1 problem as clauses and rows in whole numbers.

use super::row::{LARGEST_TOTAL, Row, Term};
use crate::graph::{Adjacency, Literal};
use crate::model::{Control, Problem, tolerance};
use crate::search::{common_step, steps_within};

/// Literals and clauses are numbered in 32 bits, with room for what is learned.
const LARGEST_SIZE: usize = 1 << 28;

/// Variable `j` is true when column `j` is 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    pub variables: usize,
    pub clauses: Adjacency<Literal>,
    /// What is not a clause.
    pub rows: Vec<Row>,
}

impl Formula {
    /// The formula without constraints.
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            ..Self::default()
        }
    }

    /// `None` unless every variable is 0-1 and every row scales to whole numbers, or
    /// if the solve is stopped.
    pub fn read(problem: &Problem, control: &Control) -> Option<Self> {
        let variables = problem.column_count();
        let is_bit = |bound: &f64| *bound == 0.0 || *bound == 1.0;
        let mut bounds = problem.column_lower.iter().chain(&problem.column_upper);
        let size = variables + problem.rows.entry_count();
        if problem.integer.contains(&false) || !bounds.all(is_bit) || size > LARGEST_SIZE {
            return None;
        }
        let mut formula = Self::new(variables);
        for j in 0..variables {
            if problem.column_lower[j] == 1.0 {
                formula.clauses.push([Literal::new(j, true)]);
            }
            if problem.column_upper[j] == 0.0 {
                formula.clauses.push([Literal::new(j, false)]);
            }
        }
        let mut scratch = Row::default();
        for i in 0..problem.row_count() {
            if control.should_stop_at(i) {
                return None;
            }
            for (sign, side) in [(1.0, problem.row_lower[i]), (-1.0, -problem.row_upper[i])] {
                if side > f64::NEG_INFINITY {
                    formula.add(problem.rows.outer(i), sign, side, &mut scratch)?;
                }
            }
        }
        Some(formula)
    }

    /// The formula of the solutions whose objective is at most `cutoff`; `None` if the
    /// costs do not scale to whole numbers.
    pub fn with_cutoff(&self, problem: &Problem, cutoff: f64) -> Option<Self> {
        let costs = (0..).zip(problem.cost.iter().copied());
        let (columns, costs): (Vec<u32>, Vec<f64>) = costs.filter(|&(_, cost)| cost != 0.0).unzip();
        let (mut formula, side) = (self.clone(), problem.offset - cutoff);
        formula.add((&columns, &costs), -1.0, side, &mut Row::default())?;
        Some(formula)
    }

    /// Adds `sign × Σ values·x ≥ side`.
    fn add(
        &mut self,
        (columns, values): (&[u32], &[f64]),
        sign: f64,
        side: f64,
        row: &mut Row,
    ) -> Option<()> {
        let (step, least) = whole_side(values, side)?;
        let terms = columns.iter().zip(values);
        fill_row(
            row,
            terms.map(|(&j, a)| (j as usize, sign * a / step)),
            least,
        )?;
        if row.degree > 0 {
            row.simplify();
            match row.is_clause() {
                true => self.clauses.push(row.literals()),
                false => self.rows.push(row.clone()),
            }
        }
        Some(())
    }

    /// Variables and literals in all.
    pub fn size(&self) -> u64 {
        let terms: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        (self.variables + self.clauses.items.len() + terms) as u64
    }
}

/// The step of a row's coefficients, and the least number of steps that meets `side`.
fn whole_side(values: &[f64], side: f64) -> Option<(f64, f64)> {
    if values.iter().all(|&a| a == a as i64 as f64) {
        let is_whole = side == side as i64 as f64;
        let least = if is_whole {
            side
        } else {
            (side - tolerance::FEASIBILITY).ceil()
        };
        return Some((1.0, least));
    }
    let sizes: Vec<f64> = values.iter().map(|a| a.abs()).collect();
    let step = common_step(&sizes)?;
    Some((step, -steps_within(-side, step, sizes.iter().sum())?))
}

/// Makes `row` say `Σ a·x ≥ least`, for nearly whole `a`; `None` if they are too large.
fn fill_row(row: &mut Row, terms: impl Iterator<Item = (usize, f64)>, least: f64) -> Option<()> {
    let (mut total, mut shift) = (0, 0);
    row.terms.clear();
    for (variable, a) in terms {
        let below = a.abs() as i64;
        let weight = below.checked_add(i64::from(a.abs() - below as f64 > 0.5))?;
        total = (weight.checked_add(total)).filter(|&total| total < LARGEST_TOTAL)?;
        shift += if a < 0.0 { weight } else { 0 };
        let literal = Literal::new(variable, a > 0.0);
        row.terms.push(Term { weight, literal });
    }
    row.degree = (least as i64).saturating_add(shift).min(total + 1);
    Some(())
}
