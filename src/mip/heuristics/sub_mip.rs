//! What large-neighbourhood searches share: fix most integers, presolve, and run the whole
//! engine on what is left, with a limit on its work.
//!
//! A neighbourhood that was searched to the end is widened the next time; one that was not is
//! narrowed.

use crate::mip::domain::Domain;
use crate::mip::lp_free::Host;
use crate::mip::presolve_and_resume;
use crate::model::Technique;
use crate::search::Scope;

/// A part with more than this share of the free integers is no easier than the whole.
pub(super) const LARGEST_SHARE: f64 = 0.65;
/// The factor by which a neighbourhood grows or shrinks.
pub(super) const WIDENING: f64 = 1.5;

/// A neighbourhood while its variables are being fixed.
pub(super) struct SubMip {
    technique: Technique,
    pub domain: Domain,
    /// The integers that are free at the root.
    pub free: Vec<usize>,
    /// Its size, as a multiple of its first.
    pub width: f64,
    budget: u64,
}

impl SubMip {
    /// Starts from the root; `None` if no wanted solution is left there.
    pub fn new(host: &Host, technique: Technique, budget: u64) -> Option<Self> {
        let context = host.context;
        let width = WIDENING.powi(*context.bandit.lock().widenings(technique));
        let domain = host.domain.root_under(context.store.cutoff());
        if domain.is_empty() {
            return None;
        }
        let free = context
            .integers()
            .filter(|&j| !domain.is_fixed(j))
            .collect();
        Some(Self {
            technique,
            domain,
            free,
            width,
            budget,
        })
    }

    /// Tries these values, one for each free integer, until about `wanted` are left free.
    pub fn fix_until(&mut self, host: &Host, fixings: Vec<(usize, f64)>, wanted: f64) {
        let (domain, is_integer) = (&mut self.domain, &host.context.problem.integer);
        let wanted = wanted.min(LARGEST_SHARE * fixings.len() as f64);
        let (mut left, limit) = (fixings.len(), domain.work + 5 * self.budget);
        for (j, value) in fixings {
            if left as f64 <= wanted || domain.work > limit {
                break;
            }
            if !domain.is_fixed(j) && domain.try_fix(j, domain.clamp(j, value)) {
                let columns = domain.deepest_changes().map(|bound| bound.column());
                let fixed = columns.filter(|&j| is_integer[j] && domain.is_fixed(j));
                let mut fixed: Vec<usize> = fixed.collect();
                fixed.dedup();
                left = left.saturating_sub(fixed.len());
            }
        }
    }

    /// Searches it, unless its fixings have shown that it `is_empty`. Returns whether it was
    /// searched to the end, and the work.
    pub fn search(self, host: &Host, seed: u64, is_empty: bool) -> (bool, u64) {
        let (context, domain, free) = (host.context, &self.domain, &self.free);
        let mut work = domain.work - host.domain.work + 30 * free.len() as u64;
        let left = free.iter().filter(|&&j| !domain.is_fixed(j)).count();
        let mut is_searched = is_empty;
        if !is_empty && left as f64 <= (LARGEST_SHARE + 0.1) * free.len() as f64 {
            let problem = context.remaining_problem(domain);
            let part = context
                .store
                .nested(&problem, &<[f64]>::to_vec, Scope::Part);
            let mut config = context.config.for_part(self.budget);
            config.seed = seed;
            work += presolve_and_resume(&part, &context.warm_start(), &config, host.control).work;
            is_searched = part.is_settled();
        }
        if !host.control.should_stop() {
            let mut bandit = context.bandit.lock();
            let widenings = bandit.widenings(self.technique);
            *widenings = (*widenings + if is_searched { 1 } else { -1 }).clamp(-6, 12);
        }
        (is_searched, work)
    }
}
