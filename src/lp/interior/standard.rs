//! A scaled program in standard form: `min c·x` with `A x = b` and `0 ≤ x ≤ u`.
//!
//! Fixed variables go into `b`, and the others are shifted or mirrored so that a bound lies at
//! zero. The boxed columns come first, then those with one bound, then the free ones.

use crate::lp::simplex::Scaled;
use crate::model::{SparseMatrix, tolerance};

pub(super) struct StandardForm {
    pub columns: SparseMatrix,
    pub cost: Vec<f64>,
    pub side: Vec<f64>,
    /// The upper bound of each boxed column.
    pub range: Vec<f64>,
    /// How many columns have a bound at zero.
    pub bounded: usize,
    /// The scaled objective at `x = 0`.
    constant: f64,
    /// A value and a price of 1 here are these in the scaled program.
    pub units: Units,
    /// The variable behind each column, and the scaled program's number for each row.
    variables: Vec<u32>,
    pub rows: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Units {
    pub value: f64,
    pub price: f64,
}

/// Where a variable is at `x = 0`, and the way it moves as `x` grows. A box is measured from its
/// end nearer to zero, which keeps more digits.
fn origin(lp: &Scaled, variable: usize) -> (f64, f64) {
    let (lower, upper) = (lp.lower[variable], lp.upper[variable]);
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => (0.0, 1.0),
        _ if upper.abs() < lower.abs() => (upper, -1.0),
        _ => (lower, 1.0),
    }
}

impl StandardForm {
    pub fn new(lp: &Scaled) -> Self {
        let range = |it: u32| lp.upper[it as usize] - lp.lower[it as usize];
        let missing_bounds = |it: u32| {
            u8::from(lp.lower[it as usize].is_infinite())
                + u8::from(lp.upper[it as usize].is_infinite())
        };
        let all = 0..lp.cost.len() as u32;
        let mut variables: Vec<u32> = all.filter(|&it| range(it) > tolerance::EQUAL).collect();
        variables.sort_by_cached_key(|&it| missing_bounds(it));
        let (mut side, mut constant) = (vec![0.0; lp.rows.outer_count()], 0.0);
        for variable in 0..lp.cost.len() {
            let (start, _) = origin(lp, variable);
            if start != 0.0 {
                constant += lp.cost[variable] * start;
                (lp.columns.entries(variable)).for_each(|(row, a)| side[row] -= a * start);
            }
        }
        let (mut columns, mut cost) =
            (SparseMatrix::default(), Vec::with_capacity(variables.len()));
        for variable in variables.iter().map(|&it| it as usize) {
            let (_, way) = origin(lp, variable);
            columns.push_outer(lp.columns.entries(variable).map(|(row, a)| (row, way * a)));
            cost.push(way * lp.cost[variable]);
        }
        let boxed = variables.iter().take_while(|&&it| missing_bounds(it) == 0);
        Self {
            columns,
            cost,
            side,
            range: boxed.map(|&it| range(it)).collect(),
            bounded: variables.partition_point(|&it| missing_bounds(it) < 2),
            constant,
            units: Units {
                value: 1.0,
                price: 1.0,
            },
            variables,
            rows: (0..lp.rows.outer_count() as u32).collect(),
        }
    }

    /// Puts the rows in this order, and sorts the short columns of each kind by length and then by
    /// first row. Loops over the columns then run predictably, and pass through memory in order.
    pub fn reorder(&mut self, rows: Vec<u32>, longest_moved: usize) {
        let mut places = vec![0; rows.len()];
        (rows.iter().zip(0..)).for_each(|(&row, place)| places[row as usize] = place);
        let (old, mut entries) = (std::mem::take(&mut self.columns), Vec::new());
        let key = |column: usize| {
            let kind = u64::from(column >= self.range.len()) + u64::from(column >= self.bounded);
            let rows = old.outer(column).0;
            let first = rows
                .iter()
                .map(|&row| places[row as usize])
                .min()
                .filter(|_| rows.len() <= longest_moved);
            (
                kind << 62 | (rows.len().min(longest_moved + 1) as u64) << 32 | first.unwrap_or(0),
                column as u32,
            )
        };
        let mut order: Vec<_> = (0..self.cost.len()).map(key).collect();
        order.sort_unstable();
        let order = order.iter().map(|it| it.1 as usize);
        for column in order.clone() {
            entries.clear();
            entries.extend(
                old.entries(column)
                    .map(|(row, a)| (places[row] as usize, a)),
            );
            entries.sort_unstable_by_key(|it| it.0);
            self.columns.push_outer(entries.iter().copied());
        }
        self.cost = order.clone().map(|it| self.cost[it]).collect();
        self.range = (order.clone().take(self.range.len()))
            .map(|it| self.range[it])
            .collect();
        self.variables = order.map(|it| self.variables[it]).collect();
        self.side = rows.iter().map(|&row| self.side[row as usize]).collect();
        self.rows = rows;
    }

    /// Measures values and prices in new units.
    pub fn rescale(&mut self, Units { value, price }: Units) {
        (self.side.iter_mut().chain(&mut self.range)).for_each(|it| *it /= value);
        self.cost.iter_mut().for_each(|it| *it /= price);
        self.units.value *= value;
        self.units.price *= price;
    }

    /// The scaled program's objective, where this one's is `value`.
    pub fn scaled_objective(&self, value: f64) -> f64 {
        self.constant + value * self.units.value * self.units.price
    }

    /// The entries of each column in turn.
    #[inline(always)]
    pub fn each_column(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        let SparseMatrix {
            start,
            index,
            value,
        } = &self.columns;
        let (index, value) = (&index[..], &value[..index.len()]);
        (start.iter().zip(&start[1..])).map(move |(&from, &to)| {
            let range = from as usize..to as usize;
            index[range.clone()]
                .iter()
                .zip(&value[range])
                .map(|(&row, &a)| (row as usize, a))
        })
    }

    /// `target −= A x`.
    pub fn subtract_product(&self, x: &[f64], target: &mut [f64]) {
        for (column, &x) in self.each_column().zip(x) {
            column.for_each(|(row, a)| target[row] -= a * x);
        }
    }

    /// The value of each of the scaled program's variables.
    pub fn values(&self, lp: &Scaled, x: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = (0..lp.cost.len()).map(|it| origin(lp, it).0).collect();
        for (&variable, x) in self.variables.iter().zip(x) {
            values[variable as usize] += origin(lp, variable as usize).1 * x * self.units.value;
        }
        values
    }

    /// Lays one figure a column out by variable; the fixed ones get `of_fixed`.
    pub fn by_variable(
        &self,
        lp: &Scaled,
        of_column: impl Fn(usize) -> f64,
        of_fixed: f64,
    ) -> Vec<f64> {
        let mut figures = vec![of_fixed; lp.cost.len()];
        for (column, &variable) in self.variables.iter().enumerate() {
            figures[variable as usize] = of_column(column);
        }
        figures
    }
}
