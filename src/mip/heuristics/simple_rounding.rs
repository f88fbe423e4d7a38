//! Simple rounding (Achterberg, 2007): offer the vertex rounded, if each of its fractional
//! variables has a way that no row objects to.

use crate::mip::view::View;
use crate::model::Technique;
use crate::search::Verdict;

pub(in crate::mip) fn round(view: &mut View, fractional: &[usize]) {
    let context = view.context;
    if !context.config.use_heuristics {
        return;
    }
    let Some(call) = view.control.call(Technique::SimpleRounding) else {
        return;
    };
    let vertex = view.lp.simplex.values();
    let rounded = |j: usize| match context.locks[j] {
        [0, _] => Some(vertex[j].floor()),
        [_, 0] => Some(vertex[j].ceil()),
        _ => None,
    };
    let rise = |&j: &usize| Some(context.problem.cost[j] * (rounded(j)? - vertex[j]));
    let rise: Option<f64> = fractional.iter().map(rise).sum();
    let is_wanted = |rise: f64| view.lp.simplex.objective() + rise <= context.store.cutoff();
    if rise.is_some_and(is_wanted) {
        let mut values = vertex.to_vec();
        for &j in fractional {
            values[j] = rounded(j).unwrap_or(vertex[j]);
        }
        call.found((view.submit(&values) == Verdict::Improved).into());
    }
}
