//! Diving (Berthold, 2006): round one variable, propagate, solve again, and never look back more
//! than one step. The rules differ in which variable they round, and which way.

use super::Heuristic;
use super::fix_and_propagate::round;
use crate::mip::domain::Bound;
use crate::mip::relaxation::{LpOutcome, Relaxation};
use crate::mip::view::View;
use crate::model::Technique;

/// A dive is expected to take this many decisions for each fractional variable.
const PACE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    /// The way that endangers the fewest rows.
    Locks,
    /// Towards the incumbent.
    Guided,
    /// The way that costs least beside the other.
    PseudoCost,
    /// The dearer way, at the least cost for each row that it touches.
    VectorLength,
}

pub(super) const GUIDED: Heuristic = Heuristic {
    technique: Technique::GuidedDiving,
    applies: |context| context.has_solution(),
    run: |view, budget| dive(view, Rule::Guided, budget),
};

pub(super) const PSEUDOCOST: Heuristic = Heuristic {
    technique: Technique::PseudocostDiving,
    applies: |_| true,
    run: |view, budget| dive(view, Rule::PseudoCost, budget),
};

pub(super) const COEFFICIENT: Heuristic = Heuristic {
    technique: Technique::CoefficientDiving,
    applies: |_| true,
    run: |view, budget| dive(view, Rule::Locks, budget),
};

pub(super) const VECTOR_LENGTH: Heuristic = Heuristic {
    technique: Technique::VectorLengthDiving,
    applies: |_| true,
    run: |view, budget| dive(view, Rule::VectorLength, budget),
};

fn dive(view: &mut View, rule: Rule, budget: u64) {
    let mut lp = view.lp.clone();
    let guide = view.context.incumbent().filter(|_| rule == Rule::Guided);
    let (start, own_start) = (lp.work(), view.work());
    for steps in 0.. {
        let values = lp.simplex.values().to_vec();
        let fractional = view.context.fractional(view.domain, &values);
        let spent = lp.work() - start + view.work() - own_start;
        if fractional.is_empty() {
            view.submit(&values);
            break;
        } else if spent >= budget {
            round(view, &values, budget);
            break;
        }
        let rate = |&j: &usize| rate(view, rule, j, values[j], guide.as_deref());
        let mut choices: Vec<(f64, Bound)> = fractional.iter().map(rate).collect();
        choices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        *view.other_work += (view.context.integers.len() + 20 * choices.len()) as u64;
        // A dive that would not reach the bottom within its budget takes longer strides.
        let affordable = (budget - spent) as f64 * f64::from(steps + 1) / (spent + 1) as f64;
        let length = (PACE * choices.len() as f64 / affordable) as usize;
        let decisions = choices[..length.min(choices.len() / 2)]
            .iter()
            .map(|choice| choice.1);
        let first = choices[0].1;
        let goes_on = (decisions.len() > 1 && stride(view, &mut lp, decisions))
            || step(view, &mut lp, first)
            || step(view, &mut lp, first.negated());
        if !goes_on {
            break;
        }
    }
    *view.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
    // The copy has used up changes that the node's own simplex has yet to see.
    view.domain.mark_all_changed();
}

/// Takes those of the decisions that propagation allows, and then solves once.
fn stride(view: &mut View, lp: &mut Relaxation, decisions: impl Iterator<Item = Bound>) -> bool {
    let (level, cutoff) = (view.domain.level(), view.context.store.cutoff());
    for decision in decisions {
        if view.domain.decide(&[decision]).is_err() {
            view.domain.backtrack(view.domain.level() - 1);
        }
    }
    let has_vertex = view.domain.level() > level
        && matches!(lp.solve(view.domain, cutoff, view.control), LpOutcome::Vertex { bound } if bound <= cutoff);
    if !has_vertex {
        view.domain.backtrack(level);
    }
    has_vertex
}

/// Takes one decision; if it fails, leaves the domain as it was.
fn step(view: &mut View, lp: &mut Relaxation, decision: Bound) -> bool {
    let (level, cutoff) = (view.domain.level(), view.context.store.cutoff());
    match view.domain.decide(&[decision]) {
        Err(clash) => view.learn(|domain, _| domain.analyse(clash)),
        Ok(()) => match lp.solve(view.domain, cutoff, view.control) {
            LpOutcome::Vertex { bound } if bound <= cutoff => return true,
            LpOutcome::Refuted { limit } => view.learn(|domain, _| {
                domain.analyse_proof(&lp.proof.coefficients, limit - lp.proof.constant)
            }),
            _ => {}
        },
    }
    view.domain.backtrack(level);
    false
}

/// The rounding that `rule` picks for a variable, and its price: the least goes first.
fn rate(view: &View, rule: Rule, j: usize, x: f64, guide: Option<&[f64]>) -> (f64, Bound) {
    let context = view.context;
    let fraction = x - x.floor();
    let distance = |is_up: bool| if is_up { 1.0 - fraction } else { fraction };
    let (price, is_up) = match (rule, guide) {
        (Rule::Guided, Some(guide)) => (distance(guide[j] > x), guide[j] > x),
        (Rule::Guided, None) => (distance(fraction > 0.5), fraction > 0.5),
        (Rule::Locks, _) => {
            let [down, up] = context.locks[j];
            let is_up = if down == up {
                fraction > 0.5
            } else {
                up < down
            };
            // What can be rounded without danger can wait.
            let danger = if down.min(up) == 0 {
                1e6
            } else {
                f64::from(down.min(up))
            };
            (danger + distance(is_up), is_up)
        }
        (Rule::PseudoCost, _) => {
            let gains = context.history.gains(j, x).map(|gain| gain + 1e-12);
            let is_up = fraction > 0.7 || (fraction > 0.3 && gains[1] < gains[0]);
            let (own, other) = (gains[usize::from(is_up)], gains[usize::from(!is_up)]);
            (own / other * distance(is_up).sqrt(), is_up)
        }
        (Rule::VectorLength, _) => {
            let cost = context.problem.cost[j];
            let [down, up] = context.locks[j];
            // In a packing problem the dearer way would only empty it slowly.
            let is_up = cost >= 0.0 || (down == 0 && up > 0);
            let length = context.problem.columns.range(j).len() as f64;
            let cost = cost.max(0.0) + 1e-6 * context.store.grid().unit();
            (cost * distance(is_up) / (length + 1.0), is_up)
        }
    };
    let down = Bound::at_most(j, x.floor());
    (price, if is_up { down.negated() } else { down })
}
