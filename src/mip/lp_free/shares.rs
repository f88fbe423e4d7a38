//! How many ticks each search without a relaxation gets for one of branch and cut.
//!
//! A search gets much while it finds solutions, and less the longer it does not. The probes also
//! get much where their bound comes near the relaxation's, which is then not worth its price. All
//! start slowly, since most problems are over before they could help.

use std::sync::atomic::Ordering::Relaxed;

use super::Host;
use crate::lcg::Prober;
use crate::model::Technique;

/// The shares are halved at this much work of branch and cut: as a rule, and where the objective
/// is one variable. That is the greatest of several terms, and fixing it makes propagation bite.
const SLOW_START: [f64; 2] = [300e6, 5e6];
/// A search's share is halved after this much work in vain: so many ticks, so many for each
/// entry, and this part of what it had needed for its last solution.
const PATIENCE: f64 = 3e6;
const PATIENCE_AN_ENTRY: f64 = 200.0;
const PATIENCE_OF_PAST: f64 = 0.5;
/// One of their ticks takes as long as this many of the simplex's, which runs along its arrays.
const TICK_PRICE: f64 = 1.8;
/// No search gets less than the first, and the probes of one variable no less than the second.
const LEAST: [f64; 2] = [0.01, 0.25];
/// Before its first solution a search gets this, at most; less if the gap is under `WIDE_GAP`.
const UNTRIED: f64 = 0.3;
const WIDE_GAP: f64 = 0.2;
/// While there is no solution at all it gets this, and loses it more slowly.
const WITHOUT_SOLUTION: f64 = 0.35;
/// A turn that closes this part of the gap is a full success.
const FULL_GAIN: f64 = 0.03;
/// With less focus than this the probes learn too little to prove anything.
const GOOD_FOCUS: f64 = 0.2;
/// The probes get this where their bound is as good as the tree's, and this where it is better;
/// the second of each where the objective is one variable.
const LEVEL: [f64; 2] = [0.6, 1.0];
const AHEAD: [f64; 2] = [1.5, 10.0];

/// The probes keep no account of their memory, so under a limit they run only if this is ample.
const BYTES_A_PROBER: u64 = 200_000_000;
const BYTES_AN_ENTRY: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Search {
    Walk,
    Probes,
    Neighbourhoods,
}

/// For how long the probes can do no more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// They have run into bounds that were made up, and that a cutoff may supply.
    UntilCutoff,
    ForGood,
}

const SEARCHES: [Search; 3] = [Search::Walk, Search::Probes, Search::Neighbourhoods];

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The ticks that it has earned and not spent.
    allowance: f64,
    work: f64,
    /// The part of `work` that solutions have paid for.
    paid: f64,
}

/// It outlives a restart, and a neighbourhood starts from a copy.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::mip) struct Shares {
    lp_work: f64,
    records: [Record; SEARCHES.len()],
    pub(super) probes_are_exact: bool,
    pub(super) probes_end: Option<End>,
    /// What the probes have proven by themselves.
    probed_bound: Option<f64>,
    /// See [`Prober::focus`].
    focus: Option<f64>,
    /// Whether it was they who last raised the bound.
    probes_lead: bool,
}

impl Shares {
    /// What a derived problem starts from.
    pub fn inherited(&self) -> Self {
        let records = self.records.map(|record| Record {
            allowance: 0.0,
            ..record
        });
        Self { records, ..*self }
    }

    /// Lets the searches that are switched on have so many ticks at once.
    pub(super) fn advance(&mut self, work: u64, host: &Host) {
        for search in SEARCHES {
            if self.is_ready(search, host) {
                self.records[search as usize].allowance += TICK_PRICE * work as f64;
            }
        }
    }

    pub(super) fn total_work(&self) -> u64 {
        self.records.iter().map(|record| record.work as u64).sum()
    }

    pub(super) fn earn(&mut self, lp_work: u64, host: &Host) {
        self.lp_work += lp_work as f64;
        let start = SLOW_START[usize::from(host.context.min_max.is_some())];
        let earned = lp_work as f64 * self.lp_work / (self.lp_work + start);
        for search in SEARCHES {
            self.records[search as usize].allowance += earned * self.share(search, host);
        }
    }

    /// A search that can pay for a turn, which it then has.
    pub(super) fn take_due(&mut self, host: &Host) -> Option<Search> {
        let (turn, is_ready) = (host.turn_work(), |&it: &Search| self.is_ready(it, host));
        let allowance = |it: &Search| self.records[*it as usize].allowance;
        let richest = SEARCHES
            .into_iter()
            .filter(is_ready)
            .max_by(|a, b| allowance(a).total_cmp(&allowance(b)));
        let search = richest.filter(|it| allowance(it) >= TICK_PRICE * turn as f64)?;
        self.records[search as usize].allowance -= TICK_PRICE * turn as f64;
        Some(search)
    }

    pub(super) fn most_deserving(&self, host: &Host) -> Option<Search> {
        let entries = SEARCHES.map(|it| {
            (
                it,
                self.records[it as usize].work as u64,
                self.share(it, host),
            )
        });
        crate::search::furthest_behind(entries.into_iter().filter(|entry| entry.2 > 0.0))
    }

    /// Records a turn that took `work` in place of what was `paid` for, and closed a part of the gap.
    pub(super) fn record(&mut self, search: Search, (work, paid): (u64, u64), gain: f64) {
        let record = &mut self.records[search as usize];
        record.allowance -= TICK_PRICE * (work as f64 - paid as f64);
        record.work += work as f64;
        record.paid += (record.work - record.paid) * (gain / FULL_GAIN).min(1.0);
    }

    /// Records a prober's turn, before which the store had this `bound`.
    pub(super) fn note_probes(&mut self, prober: &Prober, bound: f64) {
        (self.probes_are_exact, self.focus) = (prober.shared.is_exact(), Some(prober.focus()));
        if self.probes_are_exact {
            let own = prober.bound();
            self.probes_lead = own > bound || (self.probes_lead && own == bound);
            self.probed_bound = Some(own);
        }
    }

    fn is_ready(&self, search: Search, host: &Host) -> bool {
        let (context, config) = (host.context, host.context.config);
        let is_on = |technique| host.control.parameters().is_on(technique);
        let may_guess = context.is_outermost() && config.use_heuristics;
        match search {
            Search::Walk => may_guess && is_on(Technique::FeasibilityJump),
            Search::Probes => {
                let has_cutoff = context.store.cutoff().is_finite();
                let bytes =
                    BYTES_A_PROBER + BYTES_AN_ENTRY * context.problem.rows.entry_count() as u64;
                self.probes_end
                    .is_none_or(|end| end == End::UntilCutoff && has_cutoff)
                    && is_on(Technique::LearningProbes)
                    && bytes <= config.memory_limit / config.threads as u64
            }
            // A tree that gets its turns searches neighbourhoods of its own.
            Search::Neighbourhoods => {
                let is_starved = self.probes_lead || context.tree_work.load(Relaxed) == 0;
                may_guess && is_starved && context.has_solution()
            }
        }
    }

    fn share(&self, search: Search, host: &Host) -> f64 {
        let (context, store) = (host.context, host.context.store);
        if !self.is_ready(search, host) {
            return 0.0;
        }
        let Record { work, paid, .. } = self.records[search as usize];
        let entries = context.problem.rows.entry_count() as f64;
        let patience = PATIENCE + PATIENCE_AN_ENTRY * entries + PATIENCE_OF_PAST * paid;
        let hope = patience / (patience + work - paid);
        let (value, bound) = (store.value(), store.bound());
        let gap = (value - bound) / value.abs().max(bound.abs());
        let for_solutions = match paid > 0.0 {
            true => hope,
            false if value.is_infinite() => hope.sqrt() * WITHOUT_SOLUTION,
            false => hope * UNTRIED * (gap / WIDE_GAP).min(1.0),
        };
        let kind = usize::from(context.min_max.is_some());
        let for_bound = match self
            .probed_bound
            .filter(|_| search == Search::Probes && self.probes_are_exact)
        {
            None => 0.0,
            // Until the relaxation is solved, any bound leads.
            Some(_) if host.root.values.is_empty() => UNTRIED,
            Some(own) if own >= bound && self.probes_lead => AHEAD[kind],
            Some(_) if value.is_infinite() => LEVEL[kind],
            Some(own) => LEVEL[kind] * ((value - bound) / (value - own)).min(1.0).powi(4),
        };
        let least = if search == Search::Probes && self.probes_are_exact {
            LEAST[kind]
        } else {
            LEAST[0]
        };
        // Neighbourhoods keep pace with probes that have taken over.
        let pace = if search == Search::Neighbourhoods && self.probes_lead {
            AHEAD[kind]
        } else {
            1.0
        };
        let promise = self
            .focus
            .map_or(1.0, |focus| (focus / GOOD_FOCUS).min(1.0).powi(2));
        (promise * least.max(for_bound))
            .max(pace * for_solutions)
            .max(LEAST[0])
    }
}
