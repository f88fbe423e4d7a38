//! The problem while it is being reduced, and what can be read off it.
//!
//! Rows and columns keep their original numbers until [`Workspace::finish`].

use super::activity::{Activity, is_whole, scaled};
use super::effort::{Effort, Queue};
use super::matrix::Matrix;
use super::undo::{Trail, Undo};
use super::{Goal, Outcome, Reduction, Verdict};
use crate::model::tolerance::{EQUAL, FEASIBILITY, INTEGRALITY, PRIMAL};
use crate::model::{Control, Problem};

/// The relative rounding error that a short chain of operations may gather.
pub(super) const NOISE: f64 = 64.0 * f64::EPSILON;

/// However loose a row's tolerance, a limit this far short of a whole number does
/// not admit it.
const WIDEST_ROUNDING: f64 = 1e-3;

/// Ticks allowed for each row, column and entry, and to any problem.
const TICKS_PER_ITEM: usize = 100;
const BASE_TICKS: usize = 200_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub lower: f64,
    pub upper: f64,
    pub activity: Activity,
    /// The largest number that has gone into the sides; rounding errors scale with it.
    pub scale: f64,
    /// The largest coefficient, but at most 1, so that tolerances do not swallow a
    /// row of tiny numbers.
    pub unit: f64,
    /// Whole numbers over integer columns: the row must hold exactly.
    pub whole: bool,
    pub alive: bool,
}

impl Row {
    pub fn new(
        lower: f64,
        upper: f64,
        terms: impl Iterator<Item = (usize, f64)>,
        columns: &[Column],
    ) -> Self {
        let mut activity = Activity::default();
        let mut whole = [lower, upper]
            .iter()
            .all(|&side| side.is_infinite() || is_whole(side));
        let mut largest = 0.0;
        for (column, value) in terms {
            let column = &columns[column];
            activity.add(column.range(value));
            whole = whole && column.integer && is_whole(value);
            if value.abs() > largest {
                largest = value.abs();
            }
        }
        let size = |side: f64| if side.is_finite() { side.abs() } else { 0.0 };
        Self {
            lower,
            upper,
            activity,
            scale: size(lower).max(size(upper)),
            unit: if largest > 0.0 { largest.min(1.0) } else { 1.0 },
            whole,
            alive: true,
        }
    }

    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// How far the least sum is below the upper side.
    #[inline]
    pub fn room_above(&self) -> f64 {
        self.activity
            .least
            .distance_to(self.upper)
            .unwrap_or(f64::INFINITY)
    }

    /// How far the greatest sum is above the lower side.
    #[inline]
    pub fn room_below(&self) -> f64 {
        self.activity
            .greatest
            .distance_to(self.lower)
            .map_or(f64::INFINITY, |gap| -gap)
    }

    /// How far the greatest sum is above the upper side, which must be finite.
    #[inline]
    pub fn excess_above(&self) -> f64 {
        self.activity
            .greatest
            .distance_to(self.upper)
            .map_or(f64::INFINITY, |gap| -gap)
    }

    /// How far the least sum is below the lower side, which must be finite.
    #[inline]
    pub fn excess_below(&self) -> f64 {
        self.activity
            .least
            .distance_to(self.lower)
            .unwrap_or(f64::INFINITY)
    }

    /// The rounding error that the sides may carry.
    #[inline]
    pub fn noise(&self) -> f64 {
        if self.whole { 0.0 } else { NOISE * self.scale }
    }

    /// Two sums closer than this are the same.
    #[inline]
    pub fn resolution(&self) -> f64 {
        EQUAL * self.unit + self.noise()
    }

    /// A violation up to this is accepted as none.
    #[inline]
    pub fn margin(&self) -> f64 {
        PRIMAL * self.unit + self.noise()
    }

    /// The greatest whole value for a column with this coefficient that the row
    /// limits to `limit`.
    #[inline]
    pub fn round_down(&self, limit: f64, coefficient: f64) -> f64 {
        let size = coefficient.abs();
        let relative = if self.whole {
            0.0
        } else {
            EQUAL * (self.scale / size + limit.abs())
        };
        (limit + (FEASIBILITY * self.unit / size + relative).min(WIDEST_ROUNDING)).floor()
    }

    /// The bounds of `column` that keep its term within `range`.
    #[inline]
    pub fn bounds_for(&self, column: &Column, coefficient: f64, range: (f64, f64)) -> (f64, f64) {
        let (from, to) = (range.0 / coefficient, range.1 / coefficient);
        let (lower, upper) = if coefficient > 0.0 {
            (from, to)
        } else {
            (to, from)
        };
        if column.integer {
            (
                0.0 - self.round_down(-lower, coefficient),
                self.round_down(upper, coefficient),
            )
        } else {
            (lower, upper)
        }
    }

    /// The range that the sides and the other columns leave to one term.
    #[inline]
    pub fn range_left_to(&self, column: &Column, coefficient: f64) -> (f64, f64) {
        self.activity
            .range_left_to(column.range(coefficient), self.lower, self.upper)
    }

    /// Whether a side stops the sum from moving in the direction of `step`.
    #[inline]
    pub fn blocks(&self, step: f64) -> bool {
        self.side_toward(step).is_finite()
    }

    #[inline]
    pub fn side_toward(&self, step: f64) -> f64 {
        if step > 0.0 { self.upper } else { self.lower }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
    pub alive: bool,
}

impl Column {
    /// The least and the greatest value of this column's term in a row.
    #[inline]
    pub fn range(&self, coefficient: f64) -> (f64, f64) {
        scaled(coefficient, self.lower, self.upper)
    }

    #[inline]
    pub fn bound_toward(&self, step: f64) -> f64 {
        if step > 0.0 { self.upper } else { self.lower }
    }
}

/// The kinds of reduction, for counting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    RedundantRow,
    SingletonRow,
    ForcingRow,
    FixedColumn,
    DualFixing,
    EscapingColumn,
    TightRow,
    SlackColumn,
    Doubleton,
    Substitution,
    DualBounds,
    ParallelRows,
    MergedColumns,
    DearerColumn,
}

impl Rule {
    pub const COUNT: usize = Self::DearerColumn as usize + 1;
}

pub(super) struct Workspace<'a> {
    pub goal: Goal,
    pub matrix: Matrix,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    pub offset: f64,
    pub row_queue: Queue,
    pub column_queue: Queue,
    pub trail: Trail,
    pub effort: Effort<'a>,
    /// How often each [`Rule`] has applied.
    pub applied: [usize; Rule::COUNT],
    /// How many rows and columns are left.
    pub remaining: usize,
}

impl<'a> Workspace<'a> {
    pub fn new(problem: &Problem, goal: Goal, control: &'a Control) -> Outcome<Self> {
        let (row_count, column_count) = (problem.row_count(), problem.column_count());
        let mut columns = Vec::with_capacity(column_count);
        for j in 0..column_count {
            let (mut lower, mut upper) = (problem.column_lower[j], problem.column_upper[j]);
            let integer = goal == Goal::Integer && problem.integer[j];
            if integer {
                (lower, upper) = (
                    (lower - INTEGRALITY).ceil() + 0.0,
                    (upper + INTEGRALITY).floor(),
                );
            }
            let (lower, upper) = uncrossed(lower, upper, integer)?;
            columns.push(Column {
                lower,
                upper,
                cost: problem.cost[j],
                integer,
                alive: true,
            });
        }
        let mut rows = Vec::with_capacity(row_count);
        for i in 0..row_count {
            let (lower, upper) = (problem.row_lower[i], problem.row_upper[i]);
            let mut row = Row::new(lower, upper, problem.rows.entries(i), &columns);
            (row.lower, row.upper) = uncrossed(lower, upper, row.whole)?;
            rows.push(row);
        }
        let size = row_count + column_count + problem.rows.entry_count();
        Ok(Self {
            goal,
            matrix: Matrix::new(problem),
            rows,
            columns,
            offset: problem.offset,
            row_queue: Queue::full(row_count),
            column_queue: Queue::full(column_count),
            trail: Trail::new(goal),
            effort: Effort::new(BASE_TICKS + TICKS_PER_ITEM * size, control),
            applied: [0; Rule::COUNT],
            remaining: row_count + column_count,
        })
    }

    pub fn count(&mut self, rule: Rule) {
        self.applied[rule as usize] += 1;
    }

    /// Whether `row` alone keeps `column` from passing its bound toward `step`.
    #[inline]
    pub fn row_implies_bound(&self, row: &Row, column: usize, coefficient: f64, step: f64) -> bool {
        let column = &self.columns[column];
        let (own, left) = (
            column.range(coefficient),
            row.range_left_to(column, coefficient),
        );
        let tolerance = if row.whole {
            0.0
        } else {
            EQUAL * coefficient.abs().min(row.unit)
        };
        if coefficient * step > 0.0 {
            left.1 <= own.1 + tolerance
        } else {
            left.0 >= own.0 - tolerance
        }
    }

    /// Whether the bound of `column` toward `step` is missing or follows from a row.
    pub fn bound_is_implied(&mut self, column: usize, step: f64) -> bool {
        if self.columns[column].bound_toward(step).is_infinite() {
            return true;
        }
        let found = self.matrix.columns.terms(column).position(|(row, value)| {
            let row = &self.rows[row];
            row.blocks(value * step) && self.row_implies_bound(row, column, value, step)
        });
        self.effort
            .spend(found.unwrap_or(self.matrix.columns.len(column)));
        found.is_some()
    }

    /// Renumbers what is left into a problem of its own.
    pub fn finish(self) -> Reduction {
        let mut problem = Problem {
            offset: self.offset,
            ..Problem::default()
        };
        let mut kept_columns = Vec::new();
        let mut entry_count = 0;
        for (j, column) in self
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.alive)
        {
            problem.push_column(column.cost, column.lower, column.upper, column.integer);
            kept_columns.push(j as u32);
            entry_count += self.matrix.columns.len(j);
        }
        let mut renumbered_rows = vec![0; self.rows.len()];
        let mut kept_rows = Vec::new();
        for (i, row) in self.rows.iter().enumerate().filter(|(_, row)| row.alive) {
            renumbered_rows[i] = kept_rows.len() as u32;
            kept_rows.push(i as u32);
            problem.row_lower.push(row.lower);
            problem.row_upper.push(row.upper);
        }
        problem.columns.index.reserve(entry_count);
        problem.columns.value.reserve(entry_count);
        for &j in &kept_columns {
            let terms = self.matrix.columns.terms(j as usize);
            problem
                .columns
                .push_lane(terms.map(|(i, value)| (renumbered_rows[i] as usize, value)));
        }
        problem
            .columns
            .transpose_into(kept_rows.len(), &mut problem.rows);
        if !(0..kept_columns.len()).all(|j| problem.columns.lane(j).0.is_sorted()) {
            problem.index_columns();
        }
        let size = (self.rows.len(), self.columns.len());
        let undo = Undo::new(self.trail, size, kept_rows, kept_columns, &problem);
        Reduction { problem, undo }
    }
}

/// Makes limits that cross within tolerance meet halfway.
fn uncrossed(lower: f64, upper: f64, exact: bool) -> Outcome<(f64, f64)> {
    if lower <= upper {
        Ok((lower, upper))
    } else if exact || lower - upper > FEASIBILITY * lower.abs().max(1.0) {
        Err(Verdict::Infeasible)
    } else {
        let middle = lower.midpoint(upper);
        Ok((middle, middle))
    }
}
