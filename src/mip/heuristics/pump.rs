//! The feasibility pump (Fischetti, Glover and Lodi, 2005): round the vertex, find the vertex
//! nearest to that, and so on until the two meet. The objective steers at first and then fades
//! (Achterberg and Berthold, 2007), and rounding propagates (Fischetti and Salvagnin, 2009).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Heuristic;
use crate::lp::{Limits, LpStatus};
use crate::mip::view::View;
use crate::model::Technique;
use crate::search::Verdict;

/// The objective's weight is multiplied by this in each round.
const FADING: f64 = 0.7;
/// A rounding that has come before is changed in up to so many variables.
const MOST_FLIPS: usize = 30;

pub(super) const PUMP: Heuristic = Heuristic {
    technique: Technique::FeasibilityPump,
    applies: |context| context.is_outermost() && !context.has_solution(),
    run: pump,
};

fn pump(view: &mut View, budget: u64) {
    let (context, mut simplex) = (view.context, view.lp.simplex.clone());
    let (start, own_start) = (simplex.work(), view.work());
    let norm = context
        .problem
        .cost
        .iter()
        .map(|cost| cost * cost)
        .sum::<f64>()
        .sqrt();
    let scale = (context.integers.len() as f64).sqrt() / norm.max(f64::MIN_POSITIVE.sqrt());
    let (mut weight, mut seen) = (1.0, FxHashSet::default());
    while let Some(left) = budget.checked_sub(simplex.work() - start + view.work() - own_start) {
        let vertex = simplex.values().to_vec();
        let (mut point, is_consistent) = rounded(view, &vertex);
        let integers: Vec<i64> = context.integers().map(|j| point[j] as i64).collect();
        if !seen.insert(FxBuildHasher.hash_one(integers)) {
            perturb(view, &vertex, &mut point);
        } else if is_consistent {
            let is_whole =
                context.is_all_integer() || context.fractional(view.domain, &vertex).is_empty();
            let verdict = if is_whole {
                view.submit(&point)
            } else {
                view.complete(&point)
            };
            if verdict != Verdict::Rejected {
                break;
            }
        }
        weight *= FADING;
        let mut costs: Vec<f64> = context
            .problem
            .cost
            .iter()
            .map(|cost| weight * scale * cost)
            .collect();
        for j in context.integers() {
            // Between its bounds, an integer's distance is taken as it runs at the vertex.
            costs[j] += (1.0 - weight)
                * match point[j] {
                    x if x <= view.domain.lower(j) => 1.0,
                    x if x >= view.domain.upper(j) => -1.0,
                    x => (2.0 * (vertex[j] - x)).clamp(-1.0, 1.0),
                };
        }
        simplex.set_costs(&costs);
        let mut spent = 0;
        let turn = &mut |ticks: u64| {
            spent += ticks;
            spent < left
        };
        if simplex.solve_in_turns(Limits::NONE, turn, view.control) != LpStatus::Optimal
            || view.control.should_stop()
        {
            break;
        }
    }
    *view.other_work += simplex.work() - start + view.lp.rows.rows.entry_count() as u64;
}

/// Rounds the surest integers first. Also returns whether propagation had no objection.
fn rounded(view: &mut View, vertex: &[f64]) -> (Vec<f64>, bool) {
    let doubt = |j: usize| (vertex[j] - vertex[j].round()).abs();
    let mut order: Vec<usize> = view.context.integers().collect();
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    *view.other_work += 30 * order.len() as u64;
    let (level, mut point, mut is_consistent) = (view.domain.level(), vertex.to_vec(), true);
    for j in order {
        point[j] = view.domain.clamp(j, vertex[j].round());
        is_consistent =
            is_consistent && (view.domain.is_fixed(j) || view.domain.try_fix(j, point[j]));
    }
    view.domain.backtrack(level);
    (point, is_consistent)
}

/// Rounds the other way where the point is farthest from the vertex, give or take.
fn perturb(view: &mut View, vertex: &[f64], point: &mut [f64]) {
    let distance = |j: usize| ((vertex[j] - point[j]).abs() + 0.1 * view.random.f64(), j);
    let mut order: Vec<(f64, usize)> = view.context.integers().map(distance).collect();
    order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    for &(_, j) in order.iter().take(view.random.usize(1..=MOST_FLIPS)) {
        let is_up = vertex[j] > point[j] || point[j] <= view.domain.lower(j);
        point[j] = view
            .domain
            .clamp(j, point[j] + if is_up { 1.0 } else { -1.0 });
    }
}
