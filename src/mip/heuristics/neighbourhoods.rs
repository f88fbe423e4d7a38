//! Searching a small part of the problem exactly: fix most integers, presolve, and
//! run the whole engine on what is left, with a limit on its work.
//!
//! A neighbourhood that was searched to the end is widened the next time; one that
//! was not is narrowed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mip::domain::Domain;
use crate::mip::presolve_and_resume;
use crate::mip::tree::Worker;
use crate::model::{Control, Counter, Event, ProbeEnd, tolerance};
use crate::search::Scope;

/// A part with more than this share of the free integers is no easier than the whole.
const LARGEST_SHARE: f64 = 0.65;
const WIDENING: f64 = 1.5;
/// The share of the free integers that count as nearby at first.
const NEARBY_SHARE: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Neighbourhood {
    /// Where the vertex and the incumbent differ.
    Rins,
    /// The variables that the fewest rows part from a random one that the incumbent uses.
    Nearby,
    /// Where the vertex is fractional.
    Rens,
    /// What the root's reduced costs leave free under a `k` close to the bound. This
    /// is a probe too: searched to the end, it raises the bound past `k`.
    Core,
}

impl Worker<'_> {
    /// Probes ever wider cores, for as long as each is finished within the budget.
    pub(super) fn probe_cores(&mut self, budget: u64, control: &Control) {
        let limit = self.work() + budget;
        while self.work() < limit
            && self.search_around(Neighbourhood::Core, budget, control)
            && !self.context.store.is_settled()
            && !control.should_stop()
        {}
    }

    /// Returns whether the neighbourhood was searched to the end.
    pub(super) fn search_around(
        &mut self,
        kind: Neighbourhood,
        budget: u64,
        control: &Control,
    ) -> bool {
        let (context, store) = (self.context, self.context.store);
        let width = WIDENING.powi(context.schedule.lock().widenings[kind as usize]);
        let mut domain = self.domain.clone();
        domain.backtrack(0);
        domain.set_cutoff(store.cutoff());
        if domain.propagate().is_err() {
            return false;
        }
        let free: Vec<usize> = context
            .integers()
            .filter(|&j| !domain.is_fixed(j))
            .collect();
        let (mut k, mut is_searched) = (None, false);
        if kind == Neighbourhood::Core {
            let Some(tight) = self.core_cutoff(&free, &domain, width) else {
                return false;
            };
            control.add(Counter::Probes, 1);
            store.record(Event::Started { k: tight });
            let (proof, mut bounds) = (&self.root.proof, Vec::new());
            proof.fixings(
                tight - proof.least(&domain),
                &context.integers,
                &domain,
                &mut bounds,
            );
            is_searched = domain.decide(&bounds).is_err();
            k = Some(tight);
        } else if kind == Neighbourhood::Nearby {
            self.fix_far_off(&free, &mut domain, width, 5 * budget);
        } else {
            self.fix_most(kind, &free, &mut domain, width, 5 * budget);
        }
        self.other_work += domain.work - self.domain.work + 30 * free.len() as u64;

        let left = free.iter().filter(|&&j| !domain.is_fixed(j)).count();
        if !is_searched && left as f64 <= (LARGEST_SHARE + 0.1) * free.len() as f64 {
            let problem = self.remaining_problem(&domain);
            let part = store.nested(&problem, &<[f64]>::to_vec, Scope::Part);
            let mut config = context.config.for_part(budget);
            config.seed = self.random.u64(..);
            self.other_work +=
                presolve_and_resume(&part, &context.warm_start(), &config, control).work;
            is_searched = part.is_settled();
        }
        if let Some(k) = k {
            let end = match is_searched {
                _ if store.value() <= k => ProbeEnd::Answered,
                true => ProbeEnd::Refuted,
                false => ProbeEnd::Unfinished,
            };
            store.record(Event::Ended { k, end });
        }
        if let Some(k) = k.filter(|_| is_searched) {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_bound(k, store, "a probe of the core");
            }
            store.raise_bound(store.grid().above(k));
        }
        let widenings = &mut context.schedule.lock().widenings[kind as usize];
        if !control.should_stop() {
            *widenings = (*widenings + if is_searched { 1 } else { -1 }).clamp(-6, 12);
        }
        is_searched
    }

    /// The `k` that leaves a core of the wanted size, if it is tighter than the cutoff.
    fn core_cutoff(&self, free: &[usize], domain: &Domain, width: f64) -> Option<f64> {
        let (proof, store) = (&self.root.proof, self.context.store);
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

    /// Fixes the integers that are surest of their value, until few enough are free.
    fn fix_most(
        &mut self,
        kind: Neighbourhood,
        free: &[usize],
        domain: &mut Domain,
        width: f64,
        budget: u64,
    ) {
        let vertex = self.lp.simplex.values();
        let incumbent = self
            .context
            .incumbent()
            .filter(|_| kind == Neighbourhood::Rins);
        let target = |j: usize| incumbent.as_deref().unwrap_or(vertex)[j].round();
        let reduced_costs = &self.lp.proof.coefficients;
        let unit = self.context.store.grid().unit();
        let mut unsure = 0;
        let mut sureness = |j: usize| match (vertex[j] - target(j)).abs() {
            distance if distance > tolerance::INTEGRALITY => {
                unsure += 1;
                -distance * (1.0 + self.random.f64())
            }
            _ => (reduced_costs[j].abs() + 1e-3 * unit) * self.random.f64(),
        };
        let mut order: Vec<(f64, usize)> = free.iter().map(|&j| (sureness(j), j)).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let fixings = order.into_iter().map(|(_, j)| (j, target(j)));
        self.fix_until(
            fixings,
            width * WIDENING * f64::from(unsure + 10),
            domain,
            budget,
        );
    }

    /// Fixes the integers that are farthest from a random one as the incumbent has them.
    fn fix_far_off(&mut self, free: &[usize], domain: &mut Domain, width: f64, budget: u64) {
        let (problem, random) = (self.context.problem, &mut self.random);
        let Some(incumbent) = self.context.incumbent() else {
            return;
        };
        let mut starts = free.to_vec();
        random.shuffle(&mut starts);
        starts.sort_by_key(|&j| incumbent[j] <= domain.lower(j));
        let mut is_seen = vec![false; problem.column_count()];
        let mut is_crossed = vec![false; problem.row_count()];
        // Short rows go first, since a long one ties its variables only loosely.
        let (mut order, mut rows) = (Vec::new(), BinaryHeap::new());
        for start in starts {
            let (mut reached, mut distance) = (vec![start], 0);
            loop {
                for j in reached.drain(..) {
                    if std::mem::replace(&mut is_seen[j], true) || domain.is_fixed(j) {
                        continue;
                    }
                    order.extend(problem.integer[j].then_some((j, incumbent[j].round())));
                    for (i, _) in problem.columns.entries(j) {
                        if !std::mem::replace(&mut is_crossed[i], true) {
                            let length = problem.rows.range(i).len();
                            rows.push(Reverse((distance + length + random.usize(..2 * length), i)));
                        }
                    }
                }
                let Some(Reverse(nearest)) = rows.pop() else {
                    break;
                };
                distance = nearest.0;
                reached.extend(problem.rows.entries(nearest.1).map(|term| term.0));
                random.shuffle(&mut reached);
            }
        }
        self.other_work += 6 * problem.rows.entry_count() as u64;
        let wanted = width * (NEARBY_SHARE * free.len() as f64).max(20.0);
        self.fix_until(order.into_iter().rev(), wanted, domain, budget);
    }

    /// Tries these values, one for each free integer, until about `wanted` are left free.
    fn fix_until(
        &self,
        fixings: impl ExactSizeIterator<Item = (usize, f64)>,
        wanted: f64,
        domain: &mut Domain,
        budget: u64,
    ) {
        let wanted = wanted.min(LARGEST_SHARE * fixings.len() as f64);
        let (mut left, limit) = (fixings.len(), domain.work + budget);
        for (j, value) in fixings {
            if left as f64 <= wanted || domain.work > limit {
                break;
            }
            if !domain.is_fixed(j) && domain.try_fix(j, domain.clamp(j, value)) {
                let columns = domain.deepest_changes().map(|bound| bound.column());
                let fixed =
                    columns.filter(|&j| self.context.problem.integer[j] && domain.is_fixed(j));
                let mut fixed: Vec<usize> = fixed.collect();
                fixed.dedup();
                left = left.saturating_sub(fixed.len());
            }
        }
    }
}
