//! The rounds of cuts at the root, and how long they go on.
//!
//! The first loop is brief, since most trees are small. If the tree then grows and leaves most of
//! the gap open, a copy of the root gets a patient loop: some bounds rise only over a hundred
//! rounds, or not at all until every one of many like rows has its cuts. If that root alone
//! proves more than the whole tree, the tree is given up for it.

use std::sync::atomic::Ordering::Relaxed;

use super::cuts::{self, RootCuts};
use super::root::Exit;
use super::tree::Worker;
use crate::model::{Control, Phase, Technique, Tuning, tolerance};

/// The rounds of cuts for a neighbourhood, or after a restart where cuts did little.
const FEW_ROUNDS: usize = 3;
/// Cuts that close less than this share of the gap have failed.
const USEFUL_SHARE: f64 = 0.1;
/// The entries that the tree's cuts may have, as a multiple of the model's: when
/// they close none of the gap, and when they close it all.
const FREE_FILL: f64 = 0.05;
const FULL_FILL: f64 = 20.0;
/// The patient loop runs once the tree has had this multiple of the root's work on top of
/// `work_before_recut`, if it has closed less than this share of the gap.
const ROOTS_BEFORE_RECUT: u64 = 3;
const CLOSED_BY_TREE: f64 = 0.35;

/// A loop stops once so many `rounds` together have added less than a `share` of what all have
/// added, plus a `share_of_gap`.
struct Patience {
    rounds: usize,
    share: f64,
    share_of_gap: f64,
    /// The multiple of the usual limits on the rounds, and on a separator's work.
    effort: u64,
}

const BRIEF: Patience = Patience {
    rounds: 3,
    share: 0.02,
    share_of_gap: 0.002,
    effort: 1,
};
const PATIENT: Patience = Patience {
    rounds: 8,
    share: 0.0,
    share_of_gap: 0.01,
    effort: 4,
};

impl Worker<'_> {
    /// Runs the patient loop on a copy, if it is due. Returns whether the tree should give way.
    pub fn try_more_cuts(&mut self, control: &Control) -> bool {
        let (context, store) = (self.context, self.context.store);
        let (bound, root) = (store.bound(), self.root.bound);
        let is_due = context.tree_work.load(Relaxed)
            >= ROOTS_BEFORE_RECUT * self.root.work + context.config.work_before_recut
            && bound - root < CLOSED_BY_TREE * (store.value() - root)
            && context.is_outermost()
            && control.parameters().is_on(Technique::PatientCuts);
        if !is_due || !context.has_more_cuts.swap(false, Relaxed) {
            return false;
        }
        let mut copy = self.clone();
        copy.abandoned_work = self.work() - self.heuristic_work - self.root.work;
        let is_cut = copy.cut_root(true, control).is_ok();
        self.other_work += copy.work() - self.work();
        (self.shared_work, self.lp_free_work) = (copy.shared_work, copy.lp_free_work);
        let pays = is_cut && copy.root.bound > bound + tolerance::NOTABLE * store.grid().unit();
        if pays {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_bound(copy.root.bound, store, "a patient root");
            }
            *context.better_root.lock() = Some((copy.lp, copy.root.work));
        }
        pays
    }

    pub fn cut_root(&mut self, is_patient: bool, control: &Control) -> Result<(), Exit> {
        let (context, config) = (self.context, self.context.config);
        let patience = if is_patient { PATIENT } else { BRIEF };
        let call = is_patient
            .then(|| control.call(Technique::PatientCuts))
            .flatten();
        let most = control.parameters().get(Tuning::CutRounds) as usize;
        let rounds = match (
            config.nesting,
            !is_patient && context.cuts_failed.load(Relaxed),
        ) {
            (0, false) => most * patience.effort as usize,
            (0, true) | (_, false) => FEW_ROUNDS.min(most),
            (_, true) => return Ok(()),
        };
        let mut root_cuts = RootCuts::new(context.problem, patience.effort);
        let mut bounds = vec![self.relax_root(control)?];
        for round in 0..rounds {
            let added = control.timed(Phase::Cuts, || root_cuts.add_round(&mut self.view(control)));
            call.iter().for_each(|call| call.found(added));
            context
                .has_more_cuts
                .store(added > 0 && !is_patient, Relaxed);
            self.follow_callbacks(control)?;
            let bound = self.relax_root(control)?;
            bounds.push(bound);
            self.log_root(
                format_args!("round {} of cuts adds {added} to the relaxation", round + 1),
                bound,
            );
            root_cuts.retire_slack_cuts(&mut self.lp, false);
            if added == 0
                || self.has_stalled(&bounds, &patience)
                || self.work() > config.work_limit / 2
                || self.should_restart(control)
            {
                break;
            }
            if round % 5 == 4 {
                self.search_between_cuts(control);
            }
            self.relax_root(control)?;
        }
        self.relax_root(control)?;
        root_cuts.retire_slack_cuts(&mut self.lp, true);
        self.relax_root(control).map(drop)
    }

    fn has_stalled(&self, bounds: &[f64], patience: &Patience) -> bool {
        let (store, bound) = (self.context.store, bounds[bounds.len() - 1]);
        let gap = Some(store.value() - bound).filter(|gap| gap.is_finite());
        let least_gain = patience.share * (bound - bounds[0])
            + (tolerance::NOTABLE * store.grid().unit()
                + patience.share_of_gap * gap.unwrap_or(0.0));
        let earlier = bounds.iter().rev().nth(patience.rounds);
        earlier.is_some_and(|earlier| bound - earlier <= least_gain)
    }

    /// Keeps as many cuts as their share in closing the gap pays for.
    pub fn weigh_cuts(&mut self, control: &Control) -> Result<(), Exit> {
        let (context, store) = (self.context, self.context.store);
        let gain = self.relax_root(control)? - self.uncut_bound;
        let closed = match store.value() - self.uncut_bound {
            _ if gain <= tolerance::NOTABLE * store.grid().unit() => 0.0,
            f64::INFINITY => 1.0,
            gap => gain / gap,
        };
        context.cuts_failed.store(closed < USEFUL_SHARE, Relaxed);
        let size = context.problem.rows.entry_count() + context.problem.column_count();
        let entries = (FREE_FILL + FULL_FILL * closed * closed) * size as f64;
        // The caller's rows would only come back.
        if !store.has_callbacks() {
            cuts::keep_shortest(&mut self.lp, context.problem.row_count(), entries as usize);
        }
        self.relax_root(control).map(drop)
    }
}
