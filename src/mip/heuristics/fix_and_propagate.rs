//! Fix and propagate (Gamrath and others, 2015): fix the integers one by one near a fractional
//! point, let each fixing steer the rest, and leave the continuous variables to the LP.

use super::Heuristic;
use crate::mip::view::View;
use crate::model::{Technique, tolerance};

pub(super) const FIX_AND_PROPAGATE: Heuristic = Heuristic {
    technique: Technique::FixAndPropagate,
    applies: |_| true,
    run: |view, budget| {
        let vertex = view.lp.simplex.values().to_vec();
        round(view, &vertex, 10 * budget);
    },
};

pub(super) fn round(view: &mut View, point: &[f64], budget: u64) {
    let (context, level) = (view.context, view.domain.level());
    // Variables that rest on their lower bound come last, the dearest first, so
    // that the cheap ones are left to repair what rounding breaks.
    let reduced_costs = &view.lp.proof.coefficients;
    let urgency = |j: usize| match point[j] - view.domain.lower(j) {
        height if height > tolerance::INTEGRALITY => 2.0 + (point[j] - point[j].ceil()),
        _ => -1.0 / (1e-9 + reduced_costs[j].abs()),
    };
    let free = context.integers().filter(|&j| !view.domain.is_fixed(j));
    let mut order: Vec<(f64, usize)> = free.map(|j| (urgency(j), j)).collect();
    order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    *view.other_work += 20 * order.len() as u64;

    let limit = view.domain.work + budget;
    let is_whole = order.iter().enumerate().all(|(place, &(_, j))| {
        if view.domain.work > limit || (place % 1024 == 1023 && view.control.should_stop()) {
            return false;
        }
        let x = point[j];
        let target = match context.locks[j] {
            _ if (x - x.round()).abs() <= tolerance::INTEGRALITY => x.round(),
            [0, _] => x.floor(),
            [_, 0] => x.ceil(),
            _ => x.round(),
        };
        fix_near(view, j, target, if target > x { -1.0 } else { 1.0 })
    });
    let mut values = point.to_vec();
    context
        .integers()
        .for_each(|j| values[j] = view.domain.lower(j));
    view.domain.backtrack(level);
    if is_whole && context.is_all_integer() {
        view.submit(&values);
    } else if is_whole {
        view.complete(&values);
    }
}

/// Fixes a variable at `target` or, failing that, a step to the side.
fn fix_near(view: &mut View, j: usize, target: f64, step: f64) -> bool {
    let target = view.domain.clamp(j, target);
    let is_inside = view.domain.clamp(j, target + step) != target;
    let other = if is_inside {
        target + step
    } else {
        target - step
    };
    view.domain.is_fixed(j) || view.domain.try_fix(j, target) || view.domain.try_fix(j, other)
}
