//! The rows of a problem read as balances of flows, for the [dicuts](super::dicuts).
//!
//! A flow is the distance of a variable from one of its bounds. Its switch is an integer
//! flow that is at least 1 whenever it is not zero; an integer flow is its own.

use super::point::Point;
use super::{Accumulator, Cut};
use crate::model::{Problem, SparseMatrix, tolerance};

/// A flow that is less than this at the vertex does not steer the search.
const TRICKLE: f64 = 1e-9;

/// The variable is `origin + sign × flow`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    pub origin: f64,
    pub sign: f64,
    pub value: f64,
    range: f64,
    switch: Option<usize>,
}

pub(super) struct Balances<'a> {
    pub point: &'a Point<'a>,
    /// By variable.
    pub flows: Vec<Flow>,
    /// For each row that is a balance, the sum of its terms in flows.
    demands: Vec<Option<f64>>,
    /// Of each such row, the terms whose flows are not zero at the vertex.
    pub flowing: SparseMatrix,
}

impl<'a> Balances<'a> {
    /// `None` if no fractional switch governs a flow that is more than a 0-1 variable.
    pub fn new(problem: &Problem, point: &'a Point, work: &mut u64) -> Option<Self> {
        let variables = &point.variables;
        let height = |v: usize| variables[v].value - variables[v].lower;
        let mut switches: Vec<Option<usize>> = vec![None; variables.len()];
        let mut is_balance = vec![true; problem.row_count()];
        let mut is_promising = false;
        *work += problem.rows.entry_count() as u64;
        for (row, sign) in (0..problem.row_count()).flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            let Some(switch) = switch_of(problem, point, row, sign) else {
                continue;
            };
            is_balance[row] = problem.row_lower[row] == problem.row_upper[row];
            for (j, _) in problem.rows.entries(row).filter(|term| term.0 != switch) {
                if switches[j].is_none_or(|held| height(switch) < height(held)) {
                    switches[j] = Some(switch);
                }
                let is_binary =
                    variables[j].is_integer && variables[j].upper - variables[j].lower <= 1.0;
                is_promising |= !is_binary && (TRICKLE..1.0 - TRICKLE).contains(&height(switch));
            }
        }
        if !is_promising {
            return None;
        }
        let mut is_from_lower: Vec<bool> = switches.iter().map(Option::is_some).collect();
        (switches.iter().flatten()).for_each(|&switch| is_from_lower[switch] = true);
        let flow = |v: usize| {
            let variable = &variables[v];
            let (origin, sign) =
                match is_from_lower[v] || height(v) <= variable.upper - variable.value {
                    true => (variable.lower, 1.0),
                    false => (variable.upper, -1.0),
                };
            Flow {
                origin,
                sign,
                value: sign * (variable.value - origin),
                range: variable.upper - variable.lower,
                switch: switches[v].or((variable.is_integer && v < point.columns()).then_some(v)),
            }
        };
        let mut balances = Self {
            point,
            flows: (0..variables.len()).map(flow).collect(),
            demands: Vec::new(),
            flowing: SparseMatrix::default(),
        };
        for row in 0..problem.row_count() {
            balances.read_row(row, is_balance[row]);
        }
        *work += 3 * problem.rows.entry_count() as u64;
        Some(balances)
    }

    fn read_row(&mut self, row: usize, is_balance: bool) {
        let demand: f64 = (self.terms(row).map(|(v, a)| -a * self.flows[v].origin)).sum();
        let is_usable = is_balance && demand.is_finite();
        self.demands.push(is_usable.then_some(demand));
        let terms = self
            .terms(row)
            .filter(|term| is_usable && self.flows[term.0].value > TRICKLE);
        (self.flowing).push_outer(terms.map(|(v, a)| (v, a * self.flows[v].sign)));
    }

    /// The variables of a row, its own sum among them, whose terms add up to zero.
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let sum = (self.point.columns() + row, -1.0);
        self.point.rows.rows.entries(row).chain([sum])
    }

    pub fn demand(&self, row: usize) -> Option<f64> {
        self.demands[row]
    }

    /// The lesser at the vertex of `a` times a flow and `demand` times its switch.
    #[inline]
    pub fn supply(&self, v: usize, a: f64, demand: f64) -> f64 {
        let (flow, own) = (&self.flows[v], a * self.flows[v].value);
        (flow.switch).map_or(own, |switch| own.min(demand * self.flows[switch].value))
    }

    /// The switch of a flow, if `demand` times it makes a better term than `a` times the flow.
    pub fn better_switch(&self, v: usize, a: f64, demand: f64) -> Option<usize> {
        let flow = &self.flows[v];
        flow.switch.filter(|&switch| {
            let gain = a * flow.value - demand * self.flows[switch].value;
            let greatest = if switch == v { a } else { a * flow.range };
            gain > TRICKLE || (gain >= -TRICKLE && demand < greatest)
        })
    }

    /// The cut that these terms in flows add up to `demand` or more.
    pub fn in_columns(&self, terms: &[(usize, f64)], demand: f64, sum: &mut Accumulator) -> Cut {
        let (mut side, mut size) = (-demand, demand);
        sum.clear();
        for &(v, weight) in terms.iter().filter(|term| self.flows[term.0].range > 0.0) {
            let (flow, a) = (&self.flows[v], -weight * self.flows[v].sign);
            side += a * flow.origin;
            size += weight * self.point.extents[v];
            match v.checked_sub(self.point.columns()) {
                None => sum.add(v, a),
                Some(row) => {
                    (self.point.rows.rows.entries(row)).for_each(|(j, b)| sum.add(j, a * b))
                }
            }
        }
        Cut {
            terms: sum.entries().collect(),
            side: side + tolerance::SUM_ERROR * size,
            family: "a dicut",
        }
    }
}

/// The integer that, at its lower bound, makes `sign` times a row hold all its other
/// variables at theirs.
fn switch_of(problem: &Problem, point: &Point, row: usize, sign: f64) -> Option<usize> {
    let side = if sign > 0.0 {
        problem.row_upper[row]
    } else {
        -problem.row_lower[row]
    };
    let (mut switch, mut room) = (None, side);
    for (j, a) in problem.rows.entries(row).take_while(|_| side.is_finite()) {
        let variable = &point.variables[j];
        let least = sign * a * variable.lower;
        room += tolerance::CUT_ROUNDING * least.abs() - least;
        let is_easing = sign * a < 0.0 && variable.lower < variable.upper;
        if is_easing && (!variable.is_integer || switch.replace(j).is_some()) {
            return None;
        }
    }
    switch.filter(|_| room <= 0.0 && room.is_finite())
}
