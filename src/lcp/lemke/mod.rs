//! Lemke's method (Lemke, 1965): follow the almost complementary path of `w = M u + q + z d` from a
//! large `z` down to `z = 0`.
//!
//! Against degeneracy, `q` is read as `q + ε r` for a random `r` and a vanishing `ε`. The
//! coefficient of `ε` travels beside each value and breaks ties in the ratio test. That does the
//! work of the lexicographic rule with one more vector in place of the whole inverse, so a sparse
//! basis stays sparse.

mod dense;
mod sparse;

use fastrand::Rng;

use crate::model::tolerance::{PIVOT, ROUNDING};
use crate::model::{Control, Counter, Lcp, LcpMatrix, Phase, largest_size};

/// Paths are seldom longer than a few times the order, but can be exponential.
const PIVOTS_PER_PAIR: usize = 50;
const SPARE_PIVOTS: usize = 1000;

/// Pivots between two looks at the clock.
const CLOCK_INTERVAL: usize = 16;

/// Where the path ended.
#[derive(Debug)]
pub(super) enum End {
    /// At `z = 0`; `in_support` marks the basic `u`.
    Solution { u: Vec<f64>, in_support: Vec<bool> },
    /// On a ray, with this direction of `u`. For a copositive-plus `M`, that
    /// direction refutes the problem.
    Ray(Vec<f64>),
    /// At a limit, or on a singular basis.
    Stopped,
}

/// The basis of `w − M u − z d = q`. For order `n`, variable `i` is `w_i`, variable
/// `n + i` is `u_i`, and variable `2n` is `z`. It starts as all of `w`.
trait Basis {
    /// The nonzero `(position, rate)` at which basic values fall as `entering` rises.
    fn rates(&mut self, entering: usize, rates: &mut Vec<(usize, f64)>);

    /// Completes the pivot on the last [`Self::rates`]; `point` has already moved,
    /// and may be recomputed. False if the new basis is singular.
    fn pivot(&mut self, position: usize, leaving: usize, pivot: f64, point: &mut Point) -> bool;
}

/// The basic variables, by position.
struct Point {
    variables: Vec<u32>,
    /// Each value, with its coefficient of `ε`.
    values: Vec<[f64; 2]>,
}

/// Follows the path of the positive covering vector `d`.
pub(super) fn follow(lcp: &Lcp, covering: &[f64], rng: &mut Rng, control: &Control) -> End {
    let point = Point {
        variables: (0..lcp.order() as u32).collect(),
        values: lcp.q.iter().map(|&q| [q, 1.0 + rng.f64()]).collect(),
    };
    control.timed(Phase::Lemke, || match &lcp.matrix {
        LcpMatrix::Dense(entries) => {
            let mut basis = dense::Tableau::new(entries, covering, lcp.pool(control));
            follow_on(&mut basis, point, control)
        }
        LcpMatrix::Sparse(rows) => {
            let mut basis = sparse::Factored::new(rows, covering, &point, control);
            follow_on(&mut basis, point, control)
        }
    })
}

fn follow_on(basis: &mut impl Basis, mut point: Point, control: &Control) -> End {
    let order = point.values.len();
    if point.values.iter().all(|[q, _]| *q >= 0.0) {
        return point.solution();
    }
    let artificial = 2 * order;
    let mut rates = Vec::new();
    let (mut entering, mut artificial_position) = (artificial, 0);
    for count in 0..PIVOTS_PER_PAIR * order + SPARE_PIVOTS {
        if count % CLOCK_INTERVAL == 0 {
            control.tick();
            if control.should_stop() {
                break;
            }
        }
        basis.rates(entering, &mut rates);
        let blocking = if count == 0 {
            // `z` rises until the last row becomes feasible.
            let falling: Vec<_> = rates
                .iter()
                .map(|&(position, rate)| (position, -rate))
                .collect();
            point
                .ratio_test(&falling, None)
                .map(|(position, rate)| (position, -rate))
        } else {
            point.ratio_test(&rates, Some(artificial_position))
        };
        let Some((position, pivot)) = blocking else {
            return End::Ray(point.direction(entering, &rates));
        };
        if count == 0 {
            artificial_position = position;
        }
        let leaving = point.exchange(position, pivot, entering, &rates);
        control.add(Counter::Iterations, 1);
        if leaving == artificial {
            return point.solution();
        }
        if !basis.pivot(position, leaving, pivot, &mut point) {
            break;
        }
        entering = (leaving + order) % artificial;
    }
    End::Stopped
}

impl Point {
    /// The `(position, rate)` that blocks first. Among ties `preferred` wins, and
    /// otherwise the one that blocks first in `ε`.
    fn ratio_test(&self, rates: &[(usize, f64)], preferred: Option<usize>) -> Option<(usize, f64)> {
        let largest = largest_size(rates.iter().map(|entry| entry.1));
        let falling = rates
            .iter()
            .copied()
            .filter(|&(_, rate)| rate > PIVOT * largest.max(1.0));
        let limit = falling
            .clone()
            .fold(f64::INFINITY, |limit, (position, rate)| {
                let value = self.values[position][0];
                limit.min((value + PIVOT + ROUNDING * value.abs()) / rate)
            });
        let tied = falling.filter(|&(position, rate)| self.values[position][0] <= limit * rate);
        let rank = |&(position, rate): &(usize, f64)| {
            if Some(position) == preferred {
                f64::NEG_INFINITY
            } else {
                self.values[position][1] / rate
            }
        };
        tied.min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    /// Raises `entering` until the variable at `position` is zero, and returns that one.
    fn exchange(
        &mut self,
        position: usize,
        pivot: f64,
        entering: usize,
        rates: &[(usize, f64)],
    ) -> usize {
        let step = self.values[position].map(|value| value / pivot);
        for &(other, rate) in rates {
            let [value, epsilon] = self.values[other];
            self.values[other] = [(value - rate * step[0]).max(0.0), epsilon - rate * step[1]];
        }
        self.values[position] = step;
        std::mem::replace(&mut self.variables[position], entering as u32) as usize
    }

    /// The pair of a variable that is a `u`.
    fn pair_of_u(&self, variable: usize) -> Option<usize> {
        let order = self.values.len();
        (order..2 * order)
            .contains(&variable)
            .then(|| variable - order)
    }

    fn solution(&self) -> End {
        let order = self.values.len();
        let (mut u, mut in_support) = (vec![0.0; order], vec![false; order]);
        for (&variable, &[value, _]) in self.variables.iter().zip(&self.values) {
            if let Some(pair) = self.pair_of_u(variable as usize) {
                (u[pair], in_support[pair]) = (value, true);
            }
        }
        End::Solution { u, in_support }
    }

    fn direction(&self, entering: usize, rates: &[(usize, f64)]) -> Vec<f64> {
        let mut direction = vec![0.0; self.values.len()];
        let moves = rates
            .iter()
            .map(|&(position, rate)| (self.variables[position] as usize, -rate));
        for (variable, rise) in moves.chain([(entering, 1.0)]) {
            if let Some(pair) = self.pair_of_u(variable) {
                direction[pair] = rise;
            }
        }
        direction
    }
}
