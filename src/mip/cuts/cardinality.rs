//! The cardinality cuts from the two ends of the sweep: the least and the greatest
//! sum of the integers under the cutoff, rounded inwards.

use super::{Cut, add_rows};
use crate::mip::relaxation::LpOutcome;
use crate::mip::view::View;
use crate::model::{Counter, Technique, tolerance};

/// Each end is a new LP, far from the optimal vertex; only cheap ones are solved.
const DEAREST_ROOT: u64 = 20_000_000;

/// Adds those of the two cuts that the root's vertex violates; returns whether any.
pub(in crate::mip) fn add(view: &mut View) -> bool {
    let (context, cutoff) = (view.context, view.context.store.cutoff());
    let free: Vec<usize> = context
        .integers()
        .filter(|&j| !view.domain.is_fixed(j))
        .collect();
    let sum: f64 = free.iter().map(|&j| view.root.values[j]).sum();
    if cutoff.is_infinite() || view.root.work > DEAREST_ROOT || (sum - sum.round()).abs() < 0.01 {
        return false;
    }
    let Some(call) = view.control.call(Technique::CardinalityCuts) else {
        return false;
    };
    view.lp.follow(view.domain);
    let bounded = view.lp.with_objective_row(cutoff);
    let mut cuts = Vec::new();
    for sign in [1.0, -1.0] {
        let mut costs = vec![0.0; context.problem.column_count()];
        free.iter().for_each(|&j| costs[j] = sign);
        let mut lp = bounded.clone();
        lp.set_costs(&costs);
        if let LpOutcome::Vertex { bound } = lp.solve(view.domain, f64::INFINITY, view.control) {
            let room = tolerance::COUNT_MARGIN + tolerance::EQUAL * bound.abs();
            let least = (bound - context.problem.offset - room).ceil();
            if least > sign * sum {
                cuts.push(Cut {
                    terms: free.iter().map(|&j| (j, -sign)).collect(),
                    side: -least,
                    family: "a cardinality cut",
                });
            }
        }
        *view.other_work += lp.work() - bounded.work();
    }
    if let Some(debug_solution) = &context.config.debug_solution {
        for cut in &cuts {
            debug_solution.check_cut(&cut.terms, cut.side, context.store, cut.family);
        }
    }
    add_rows(view.lp, &cuts);
    view.control.add(Counter::Cuts, cuts.len() as u64);
    call.found(cuts.len());
    !cuts.is_empty()
}
