//! The core: what the root's reduced costs leave free under a `k` close to the bound (Balas and
//! Zemel, 1980). It is a probe of the dichotomy too: searched to the end, it raises the bound past `k`.

use super::Heuristic;
use super::sub_mip::{LARGEST_SHARE, SubMip};
use crate::mip::domain::Domain;
use crate::mip::view::View;
use crate::model::{Counter, Event, ProbeEnd, Probes, Technique, tolerance};

pub(super) const CORE: Heuristic = Heuristic {
    technique: Technique::Core,
    applies: |context| context.is_outermost() && context.config.probes != Probes::None,
    run: probe_cores,
};

/// Probes ever wider cores, for as long as each is finished within the budget.
fn probe_cores(view: &mut View, budget: u64) {
    let limit = view.work() + budget;
    while view.work() < limit
        && probe(view, budget) == Some(true)
        && !view.context.store.is_settled()
        && !view.control.should_stop()
    {}
}

/// Returns whether the core was searched to the end.
fn probe(view: &mut View, budget: u64) -> Option<bool> {
    let (context, store) = (view.context, view.context.store);
    let mut core = SubMip::new(&view.host(), Technique::Core, budget)?;
    let k = core_cutoff(view, &core.free, &core.domain, core.width)?;
    view.control.add(Counter::Probes, 1);
    store.record(Event::Started { k });
    let (proof, mut bounds) = (&view.root.proof, Vec::new());
    let room = k - proof.least(&core.domain);
    proof.fixings(room, &context.integers, &core.domain, &mut bounds);
    let is_empty = core.domain.decide(&bounds).is_err();
    let seed = view.random.u64(..);
    let (is_searched, work) = core.search(&view.host(), seed, is_empty);
    *view.other_work += work;
    let end = match is_searched {
        _ if store.value() <= k => ProbeEnd::Answered,
        true => ProbeEnd::Refuted,
        false => ProbeEnd::Unfinished,
    };
    store.record(Event::Ended { k, end });
    if is_searched {
        if let Some(debug_solution) = &context.config.debug_solution {
            debug_solution.check_bound(k, store, "a probe of the core");
        }
        store.raise_bound(store.grid().above(k));
    }
    Some(is_searched)
}

/// The `k` that leaves a core of the wanted size, if it is tighter than the cutoff.
fn core_cutoff(view: &View, free: &[usize], domain: &Domain, width: f64) -> Option<f64> {
    let (proof, store) = (&view.root.proof, view.context.store);
    let mut costs: Vec<f64> = (free.iter())
        .map(|&j| proof.coefficients.get(j).map_or(0.0, |d| d.abs()))
        .collect();
    let noise = tolerance::DUAL * store.grid().unit();
    let basic = costs.iter().filter(|&&cost| cost <= noise).count();
    let size = basic as f64 + width * (basic as f64 + 15.0);
    let size = size.min(LARGEST_SHARE * free.len() as f64) as usize;
    if size <= basic {
        return None;
    }
    let room = *costs.select_nth_unstable_by(size, f64::total_cmp).1;
    let k = proof.least(domain) + 0.999 * room;
    // A value just above `k` counts as within it, so it must be searched too.
    let k = k.max(store.grid().round_down(k));
    // A `k` already refuted would find nothing; the next value above the bound may.
    let k = k.max(store.grid().round_down(store.bound()));
    (k.is_finite() && k < store.cutoff()).then_some(k)
}
