//! RINS (Danna, Rothberg and Le Pape, 2005) searches where the vertex and the incumbent differ,
//! and RENS (Berthold, 2014) where the vertex is fractional.

use super::Heuristic;
use super::sub_mip::{SubMip, WIDENING};
use crate::mip::view::View;
use crate::model::{Technique, tolerance};

pub(super) const RINS: Heuristic = Heuristic {
    technique: Technique::Rins,
    applies: |context| context.is_outermost() && context.has_solution(),
    run: |view, budget| search(view, Technique::Rins, budget),
};

pub(super) const RENS: Heuristic = Heuristic {
    technique: Technique::Rens,
    applies: |context| context.is_outermost(),
    run: |view, budget| search(view, Technique::Rens, budget),
};

/// Fixes the integers that are surest of their value, until few enough are free.
fn search(view: &mut View, technique: Technique, budget: u64) {
    let Some(mut part) = SubMip::new(&view.host(), technique, budget) else {
        return;
    };
    let vertex = view.lp.simplex.values();
    let incumbent = view
        .context
        .incumbent()
        .filter(|_| technique == Technique::Rins);
    let target = |j: usize| incumbent.as_deref().unwrap_or(vertex)[j].round();
    let reduced_costs = &view.lp.proof.coefficients;
    let unit = view.context.store.grid().unit();
    let mut unsure = 0;
    let mut sureness = |j: usize| match (vertex[j] - target(j)).abs() {
        distance if distance > tolerance::INTEGRALITY => {
            unsure += 1;
            -distance * (1.0 + view.random.f64())
        }
        _ => (reduced_costs[j].abs() + 1e-3 * unit) * view.random.f64(),
    };
    let mut order: Vec<(f64, usize)> = part.free.iter().map(|&j| (sureness(j), j)).collect();
    order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let fixings = order.into_iter().map(|(_, j)| (j, target(j))).collect();
    part.fix_until(
        &view.host(),
        fixings,
        part.width * WIDENING * f64::from(unsure + 10),
    );
    let seed = view.random.u64(..);
    *view.other_work += part.search(&view.host(), seed, false).1;
}
