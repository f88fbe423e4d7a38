//! A knapsack worked by hand: weights (1, 1, 3), values (1, 2, 2), capacity 3, `k = 3`.

use std::ops::ControlFlow;

use super::assert_near;
use crate::lcp::embedding::{embed, steering};
use crate::lcp::perron::{PowerIteration, perron_vector, sweep_base};
use crate::lp::{Simplex, SweepEnd};
use crate::model::{Control, Counter, Problem};

/// The engine minimises, so a value of at least 3 is a cost of at most −3.
const K: Option<f64> = Some(-3.0);

fn knapsack() -> Problem {
    let mut problem = Problem::default();
    for value in [1.0, 2.0, 2.0] {
        problem.push_column(-value, 0.0, 1.0, true);
    }
    problem.push_row(f64::NEG_INFINITY, 3.0, [(0, 1.0), (1, 1.0), (2, 3.0)]);
    problem
}

#[test]
fn the_shift_the_vector_and_the_costs_are_as_worked() {
    let (lcp, control) = (embed(&knapsack(), K), Control::default());
    let shift = PowerIteration::new(&lcp).shift;
    assert_eq!(shift, [2.0, 2.0, 2.0, 4.0, 1.0]);

    let p = perron_vector(&lcp, None, &control);
    assert_near(
        &p,
        &[
            0.08679955, 0.15973424, 0.15973424, 0.15973424, 0.27787389, 0.15612385,
        ],
        1e-8,
    );
    assert!(control.count(Counter::PerronSteps) <= 12);

    // pᵀA = (c₀, Mᵀp̃ + c₀ e), where c₀ = p₀ + aᵀp̃.
    let first = p[0] + perron_kernels::dot(&shift, &p[1..]);
    let mut costs = vec![first];
    costs.extend(
        sweep_base(&lcp, None, &control)
            .iter()
            .map(|base| base + first),
    );
    assert_near(
        &costs,
        &[
            2.3128244, 2.03134011, 2.18746396, 1.63171617, 2.3128244, 2.3128244,
        ],
        1e-7,
    );
}

#[test]
fn the_sweep_visits_the_three_vertices() {
    let (mut problem, control) = (knapsack(), Control::default());
    let base = steering(&problem, K, Default::default(), &control);
    problem.push_row(3.0, f64::INFINITY, [(0, 1.0), (1, 2.0), (2, 2.0)]);
    problem.index_columns();
    let mut visited = Vec::new();
    let end = Simplex::new(&problem).sweep(&base, &[-1.0; 3], &control, |x| {
        visited.extend_from_slice(x);
        ControlFlow::Continue(())
    });
    assert_eq!(end, SweepEnd::Completed);
    assert_near(
        &visited,
        &[0.0, 0.75, 0.75, 1.0, 0.5, 0.5, 1.0, 1.0, 1.0 / 3.0],
        1e-9,
    );
}

#[test]
fn a_range_is_two_rows_and_a_free_row_is_none() {
    let mut problem = knapsack();
    problem.push_row(1.0, 2.0, [(1, 5.0)]);
    problem.push_row(f64::NEG_INFINITY, f64::INFINITY, [(0, 1.0)]);
    let lcp = embed(&problem, None);
    assert_eq!(lcp.q, [1.0, 1.0, 1.0, 3.0, -1.0, 2.0]);
    assert_eq!([lcp.row_values(4), lcp.row_values(5)], [[5.0], [-5.0]]);
}
