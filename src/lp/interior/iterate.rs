//! A primal-dual point, how far it is from an optimum, and the first one (Mehrotra, 1992).

use perron_kernels::{dot, quotient_range, sum};

use super::normal::NormalEquations;
use super::standard::{StandardForm, Units};
use crate::model::largest_size;

/// The first point is at least this far inside its bounds, in units of its typical size.
const LEAST_SHIFT: f64 = 0.1;

/// There, no distant upper bound has a product of more than this many times the mean.
const LARGEST_PRODUCT: f64 = 1e3;

/// A point, or a step from one.
#[derive(Clone)]
pub(super) struct Iterate {
    /// The room below each upper bound, then `x`.
    pub primal: Vec<f64>,
    /// The price of the bound that each of those stands against; a free column has none.
    pub prices: Vec<f64>,
    pub duals: Vec<f64>,
}

/// What a point leaves of the equations.
pub(super) struct Residuals {
    pub rows: Vec<f64>,
    pub ranges: Vec<f64>,
    pub costs: Vec<f64>,
}

/// The figures by which a point is judged.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quality {
    /// The largest residuals.
    pub primal_miss: f64,
    pub dual_miss: f64,
    pub primal_objective: f64,
    pub dual_objective: f64,
    /// The mean product of a bound's room and its price.
    pub mu: f64,
}

impl Residuals {
    pub fn zero(form: &StandardForm) -> Self {
        Self {
            rows: vec![0.0; form.side.len()],
            ranges: vec![0.0; form.range.len()],
            costs: vec![0.0; form.cost.len()],
        }
    }
}

/// The largest magnitude; not a number if some entry is not.
pub(super) fn norm(vector: &[f64]) -> f64 {
    // Magnitudes sort as their bits do, and whole numbers vectorise.
    let larger = |most: u64, value: &f64| most.max(value.abs().to_bits());
    f64::from_bits(perron_kernels::vectorized(
        #[inline(always)]
        || vector.iter().fold(0, larger),
    ))
}

fn longest_step(values: &[f64], steps: &[f64]) -> f64 {
    match quotient_range(steps, values).0 {
        fall if fall < 0.0 => -fall.recip(),
        _ => f64::INFINITY,
    }
}

impl Iterate {
    pub fn zero(form: &StandardForm) -> Self {
        Self {
            primal: vec![0.0; form.range.len() + form.cost.len()],
            prices: vec![0.0; form.range.len() + form.bounded],
            duals: vec![0.0; form.side.len()],
        }
    }

    pub fn x(&self, form: &StandardForm) -> &[f64] {
        &self.primal[form.range.len()..]
    }

    /// The primal values that have a price.
    pub fn rooms(&self) -> &[f64] {
        &self.primal[..self.prices.len()]
    }

    /// The primal and the dual length at which `step` meets a bound.
    pub fn reach(&self, step: &Self) -> [f64; 2] {
        [
            longest_step(self.rooms(), step.rooms()),
            longest_step(&self.prices, &step.prices),
        ]
    }

    /// The mean product after these lengths of `step`.
    pub fn mu_after(&self, step: &Self, [primal, dual]: [f64; 2]) -> f64 {
        let with =
            |it: &Self| dot(self.rooms(), &it.prices) + primal * dot(step.rooms(), &it.prices);
        (with(self) + dual * with(step)).max(0.0) / self.prices.len().max(1) as f64
    }

    pub fn advance(&mut self, step: &Self, [primal, dual]: [f64; 2]) {
        perron_kernels::axpy(&mut self.primal, primal, &step.primal);
        perron_kernels::axpy(&mut self.prices, dual, &step.prices);
        perron_kernels::axpy(&mut self.duals, dual, &step.duals);
    }

    pub fn measure(&self, form: &StandardForm, residuals: &mut Residuals) -> Quality {
        let boxed = form.range.len();
        let ((below, x), (of_upper, of_lower)) =
            (self.primal.split_at(boxed), self.prices.split_at(boxed));
        residuals.rows.copy_from_slice(&form.side);
        let (rows, duals) = (&mut residuals.rows[..], &self.duals[..form.side.len()]);
        let terms = residuals.costs.iter_mut().zip(&form.cost).zip(x);
        for (column, ((miss, &cost), &x)) in form.each_column().zip(terms) {
            *miss = column.fold(cost, |miss, (row, a)| {
                rows[row] -= a * x;
                miss - a * duals[row]
            });
        }
        perron_kernels::axpy(&mut residuals.costs[..form.bounded], -1.0, of_lower);
        perron_kernels::axpy(&mut residuals.costs[..boxed], 1.0, of_upper);
        let mut range_miss = 0.0_f64;
        for (j, miss) in residuals.ranges.iter_mut().enumerate() {
            *miss = form.range[j] - x[j] - below[j];
            // A distant bound is held only to its own last digits.
            range_miss = range_miss.max(miss.abs() / (1.0 + form.range[j]));
        }
        Quality {
            primal_miss: norm(&[norm(&residuals.rows), range_miss]),
            dual_miss: norm(&residuals.costs),
            primal_objective: dot(&form.cost, x),
            dual_objective: dot(&form.side, &self.duals) - dot(&form.range, of_upper),
            mu: dot(self.rooms(), &self.prices) / self.prices.len().max(1) as f64,
        }
    }

    /// The least values that meet the rows and the least prices that meet the costs, moved well
    /// inside their bounds. `form` takes the units of those. `equations` has the factors for `Θ = I`.
    pub fn first(form: &mut StandardForm, equations: &mut NormalEquations) -> Self {
        let (mut point, zero, boxed) = (Self::zero(form), Residuals::zero(form), form.range.len());
        let (mut x, mut reduced) = (zero.costs.clone(), zero.costs.clone());
        equations.solve(form, (&zero.costs, &form.side), &mut x, &mut point.duals);
        equations.solve(
            form,
            (&form.cost, &zero.rows),
            &mut reduced,
            &mut point.duals,
        );
        let typical = |values: &[f64]| (dot(values, values) / values.len() as f64).sqrt();
        let usable = |size: f64| (size.is_normal() && size > 1e-9).then_some(size);
        let narrowest = form.range.iter().copied().reduce(f64::min);
        let units = Units {
            value: usable(typical(&x))
                .or(narrowest.map(|it| it.clamp(1.0, 1e6)))
                .unwrap_or(1.0),
            price: usable(typical(&form.cost)).unwrap_or(1.0),
        };
        form.rescale(units);
        point.duals.iter_mut().for_each(|it| *it /= units.price);
        for (j, (x, reduced)) in x.iter().zip(&reduced).enumerate() {
            let (x, price) = (x / units.value, -reduced / units.price);
            point.primal[boxed + j] = x;
            if j < boxed {
                point.primal[j] = form.range[j] - x;
                (point.prices[j], point.prices[boxed + j]) = ((-price).max(0.0), price.max(0.0));
            } else if j < form.bounded {
                point.prices[boxed + j] = price;
            }
        }
        point.move_inside(boxed);
        point
    }

    fn move_inside(&mut self, boxed: usize) {
        let (rooms, prices) = (&mut self.primal[..self.prices.len()], &mut self.prices[..]);
        let shift = |values: &mut [f64], by: f64| values.iter_mut().for_each(|it| *it += by);
        for values in [&mut *rooms, &mut *prices] {
            shift(
                values,
                LEAST_SHIFT + 1.5 * largest_size(values.iter().map(|it| it.min(0.0))),
            );
        }
        // The room below an upper bound may be huge, and says nothing of the values' size.
        let (x, of_lower) = (&rooms[boxed..], &prices[boxed..]);
        let half = 0.5 * dot(x, of_lower);
        let (primal, dual, mu) = (half / sum(of_lower), half / sum(x), half / x.len() as f64);
        shift(rooms, primal);
        shift(prices, dual);
        for (room, price) in rooms[..boxed].iter().zip(prices) {
            *price = price.min(LARGEST_PRODUCT * mu / room);
        }
    }
}
