//! Builds the workspace. Columns that arrive fixed never enter the matrix, which
//! makes presolve cheap on the mostly fixed problems that heuristics pose.

use super::activity::{EXACT, is_whole};
use super::effort::{Effort, Queue};
use super::integer::probing;
use super::matrix::Matrix;
use super::postsolve::Trail;
use super::side_error::SideError;
use super::state::rounded_inward;
use super::workspace::{Column, Row, Rule, Stage, Workspace};
use super::{Goal, Outcome, Stop, fixed_column};
use crate::model::tolerance::FEASIBILITY;
use crate::model::{Control, Problem};

/// Ticks allowed for each row, column and entry, and to any problem.
const TICKS_PER_ITEM: usize = 100;
const BASE_TICKS: usize = 1_000_000;

/// Any number of whole terms up to this add up exactly.
const SMALL_TERM: f64 = (1 << 20) as f64;

impl<'a> Workspace<'a> {
    pub fn new(problem: &Problem, goal: Goal, control: &'a Control) -> Outcome<Self> {
        let (row_count, column_count) = (problem.row_count(), problem.column_count());
        let size = row_count + column_count + problem.rows.entry_count();
        let is_safe =
            goal == Goal::Linear || !(has_huge_whole_row(problem) || problem.has_huge_mixed_row());
        let mut clock = Effort::new(0, control);
        let mut trail = Trail::new(goal);
        let mut offset = problem.offset;
        let mut columns = Vec::with_capacity(column_count);
        for j in 0..column_count {
            clock.insist(1)?;
            let mut column = load_column(problem, j, goal)?;
            let is_small = |(_, value): (usize, f64)| (value * column.lower).abs() <= SMALL_TERM;
            if is_safe
                && column.lower == column.upper
                && (column.lower == 0.0 || problem.columns.entries(j).all(is_small))
            {
                fixed_column::record(&mut trail, j, &column, -1.0, problem.columns.entries(j));
                offset += column.cost * column.lower;
                column.alive = false;
            }
            columns.push(column);
        }
        let room = |j: usize| {
            if columns[j].alive {
                problem.columns.range(j).len()
            } else {
                0
            }
        };
        let mut matrix = Matrix::new((0..column_count).map(room));
        let mut rows = Vec::with_capacity(row_count);
        for i in 0..row_count {
            clock.insist(1 + problem.rows.range(i).len())?;
            let (lower, upper) = (problem.row_lower[i], problem.row_upper[i]);
            // Integer terms earn no tolerance, however large the sides.
            if goal == Goal::Integer && lower - upper > 2.0 * FEASIBILITY {
                return Err(Stop::Infeasible);
            }
            let (mut lower, mut upper) = uncrossed(lower, upper)?;
            let (mut errors, mut largest) = ([lower, upper].map(SideError::of), 0.0f64);
            matrix.push_row(problem.rows.entries(i).filter(|&(j, value)| {
                if !columns[j].alive && columns[j].lower != 0.0 {
                    let term = value * columns[j].lower;
                    lower = errors[0].subtract(lower, term);
                    upper = errors[1].subtract(upper, term);
                    largest = largest.max(term.abs());
                }
                columns[j].alive
            }));
            let mut row = Row::new(lower, upper, matrix.rows.terms(i), &columns);
            // Only whole numbers came into the sides of a row that must hold exactly.
            let is_exact = |(j, value): (usize, f64)| columns[j].integer && is_whole(value);
            if row.whole && largest > 0.0 && !problem.rows.entries(i).all(is_exact) {
                (row.lower, row.upper, row.whole) = (lower, upper, false);
            }
            if !row.whole {
                row.errors = errors;
            }
            if row.lower > row.upper {
                return Err(Stop::Infeasible);
            }
            row.scale = row.scale.max(largest);
            rows.push(row);
        }
        let fixed = columns.iter().filter(|column| !column.alive).count();
        let mut applied = [0; Rule::COUNT];
        applied[Rule::FixedColumn as usize] = fixed;
        let mut effort = Effort::new(BASE_TICKS + TICKS_PER_ITEM * size, control);
        if !is_safe {
            effort.give_up();
        }
        Ok(Self {
            goal,
            matrix,
            rows,
            columns,
            offset,
            largest_shift: largest_shift(problem),
            row_queue: Queue::full(row_count),
            column_queue: Queue::full(column_count),
            trail,
            refuted_row: None,
            effort,
            applied,
            remaining: row_count + column_count - fixed,
            stage: Stage::Early,
            probing_rewards: probing::MOST_REWARDS,
        })
    }
}

/// Whole costs on integers stay exact. Of others, the last digit of the least one, or of 1,
/// must stay well above the rounding.
fn largest_shift(problem: &Problem) -> f64 {
    const DIGITS: f64 = 1e10;
    let costs = (problem.cost.iter().zip(&problem.integer)).filter(|it| *it.0 != 0.0);
    match costs
        .clone()
        .all(|(&cost, &is_integer)| is_integer && is_whole(cost))
    {
        true => EXACT,
        false => DIGITS * costs.fold(1.0, |least, it| it.0.abs().min(least)),
    }
}

fn load_column(problem: &Problem, j: usize, goal: Goal) -> Outcome<Column> {
    let (lower, upper) = (problem.column_lower[j], problem.column_upper[j]);
    let integer = goal == Goal::Integer && problem.integer[j];
    let (lower, upper) = if integer {
        rounded_inward(lower, upper)
    } else {
        uncrossed(lower, upper)?
    };
    if lower > upper {
        return Err(Stop::Infeasible);
    }
    Ok(Column {
        lower,
        upper,
        cost: problem.cost[j],
        integer,
        alive: true,
        tightenings: 0,
    })
}

/// Whether some row must hold exactly but is too large to compute with exactly.
/// Such a problem is left as it is.
fn has_huge_whole_row(problem: &Problem) -> bool {
    let is_huge = |value: &f64| value.is_finite() && value.abs() >= EXACT;
    (0..problem.row_count()).any(|i| {
        let (index, value) = problem.rows.outer(i);
        value
            .iter()
            .chain([&problem.row_lower[i], &problem.row_upper[i]])
            .any(is_huge)
            && index.iter().all(|&j| problem.integer[j as usize])
    })
}

/// Makes limits that cross within tolerance meet halfway.
fn uncrossed(lower: f64, upper: f64) -> Outcome<(f64, f64)> {
    if lower <= upper {
        Ok((lower, upper))
    } else if lower - upper > 2.0 * FEASIBILITY * lower.abs().max(1.0) {
        Err(Stop::Infeasible)
    } else {
        let middle = lower.midpoint(upper);
        Ok((middle, middle))
    }
}
