//! The paper's sweep as a source of starting points: its vertices all meet the
//! cutoff, and spread from the fewest ones to the most.

use std::ops::ControlFlow;

use super::Heuristic;
use super::fix_and_propagate::round;
use crate::lcp;
use crate::mip::view::View;
use crate::model::{Event, Technique};

/// The sweep starts far from the optimal vertex, so it is kept for cheap relaxations.
const DEAREST_ROOT: u64 = 3_000_000;
const MOST_VERTICES: usize = 100;
/// So many of the least violating vertices are rounded.
const ROUNDED: usize = 4;

pub(super) const SWEEP: Heuristic = Heuristic {
    technique: Technique::SweepRounding,
    applies: |context| context.is_outermost(),
    run: round_along_sweep,
};

fn round_along_sweep(view: &mut View, budget: u64) {
    let (problem, cutoff) = (view.context.problem, view.context.store.cutoff());
    let is_binary = |j: usize| problem.column_lower[j] >= 0.0 && problem.column_upper[j] <= 1.0;
    if !view.context.is_all_integer()
        || !view.context.integers().all(is_binary)
        || view.root.work > DEAREST_ROOT
    {
        return;
    }
    let k = cutoff.is_finite().then_some(cutoff - problem.offset);
    let weights = (view.context.config.weights, view.context.config.seed);
    let steering = lcp::steering(problem, k, weights, view.control);
    let mut lp = view.lp.with_objective_row(cutoff);
    let start = lp.work();
    let mut vertices: Vec<(f64, Vec<f64>)> = Vec::new();
    let most = MOST_VERTICES.min(budget as usize / (1 + lp.rows.rows.entry_count()));
    let direction = vec![-1.0; problem.column_count()];
    lp.simplex.sweep(&steering, &direction, view.control, |x| {
        vertices.push((x.iter().map(|x| x * (1.0 - x)).sum(), x.to_vec()));
        if vertices.len() < most {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    *view.other_work += lp.work() - start;
    let violations: &Vec<f64> = &vertices.iter().map(|vertex| vertex.0).collect();
    (view.context.store).record(Event::Swept {
        k: cutoff,
        violations,
    });
    vertices.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, vertex) in vertices.iter().take(ROUNDED) {
        round(view, vertex, budget);
    }
}
