//! The searches that need no relaxation: the [walk](super::walk), the probes that
//! [learn](crate::lcg), and neighbourhoods of the incumbent.
//!
//! They take turns with branch and cut, on whichever thread has just worked, and go on where they
//! left off. How much they get is a matter of their [`shares`].

mod shares;

use std::sync::Arc;

use parking_lot::Mutex;

use super::domain::Domain;
use super::tree::{Context, RootVertex};
use super::walk::Walk;
use super::{heuristics, leaf};
use crate::lcg::{Prober, Shared};
use crate::model::{Control, Phase, Technique, tolerance};
use crate::search::Verdict;
pub(super) use shares::Shares;
use shares::{End, Search};

/// A turn takes this many ticks, and this many for each entry.
const TURN_WORK: u64 = 1_000_000;
const TURN_WORK_AN_ENTRY: u64 = 50;
/// A neighbourhood may take this many turns.
const NEIGHBOURHOOD_TURNS: u64 = 4;
/// A walk gets at least this many turns to find a first solution.
const FIRST_WALK_TURNS: u64 = 30;
/// What a linear program in the continuous variables is charged for each entry.
const COMPLETION_TICKS: u64 = 300;

type Offer<'a> = &'a mut dyn FnMut(&[f64]) -> Verdict;

/// The searches of one problem that no thread is running.
#[derive(Default)]
pub(super) struct LpFree {
    pub shares: Mutex<Shares>,
    walks: Mutex<Vec<Walk>>,
    probers: Mutex<Probers>,
}

#[derive(Default)]
struct Probers {
    idle: Vec<Prober>,
    shared: Option<Arc<Shared>>,
    /// Whether there was a cutoff when `shared` was made.
    had_cutoff: bool,
}

/// What a turn sees of the worker that takes it.
pub(super) struct Host<'a> {
    pub context: &'a Context<'a>,
    pub domain: &'a Domain,
    /// Empty until the relaxation is solved.
    pub root: &'a RootVertex,
    pub control: &'a Control,
}

impl LpFree {
    pub fn new(shares: Shares) -> Self {
        Self {
            shares: Mutex::new(shares),
            ..Self::default()
        }
    }

    /// Ends the probes that are under way.
    pub fn close(&self, context: &Context) {
        for mut prober in self.probers.lock().idle.drain(..) {
            prober.close(context.store);
        }
    }
}

impl Host<'_> {
    pub fn grant_head_start(&self) {
        (self.context.lp_free.shares.lock()).advance(self.context.config.head_start, self);
    }

    /// Takes the turns that `lp_work` ticks of branch and cut have earned. Returns their work.
    pub fn take_turns(&self, lp_work: u64) -> u64 {
        let (shares, mut work) = (&self.context.lp_free.shares, 0);
        shares.lock().earn(lp_work, self);
        while !self.is_over() && work <= self.context.config.work_limit / 2 {
            let Some(search) = shares.lock().take_due(self) else {
                break;
            };
            work += self.take_turn(search, false);
        }
        work
    }

    /// Takes a turn on a thread that has nothing else to do. Returns whether there was one.
    pub fn take_spare_turn(&self) -> bool {
        let search = self.context.lp_free.shares.lock().most_deserving(self);
        !self.is_over() && search.map(|search| self.take_turn(search, true)).is_some()
    }

    fn is_over(&self) -> bool {
        self.context.store.is_settled() || self.control.should_stop()
    }

    fn turn_work(&self) -> u64 {
        TURN_WORK + TURN_WORK_AN_ENTRY * self.context.problem.rows.entry_count() as u64
    }

    fn take_turn(&self, search: Search, is_spare: bool) -> u64 {
        let (context, before) = (self.context, self.context.store.value());
        let work = match search {
            Search::Walk => {
                self.offering(Technique::FeasibilityJump, Phase::Heuristics, Self::walk)
            }
            Search::Probes => {
                self.offering(Technique::LearningProbes, Phase::Learning, Self::probe)
            }
            Search::Neighbourhoods => {
                let seed = context.config.seed ^ context.lp_free.shares.lock().total_work();
                heuristics::search_near_incumbent(
                    self,
                    seed,
                    NEIGHBOURHOOD_TURNS * self.turn_work(),
                )
            }
        };
        // Even a turn that comes to nothing is charged for, so that allowances run out.
        let work = work.max(self.turn_work() / 4);
        let gain = context.store.part_of_gap_closed(before);
        // A spare turn is free. A refund for a short one would keep the other thread at its turns for ever.
        let paid = self.turn_work().min(if is_spare { work } else { u64::MAX });
        (context.lp_free.shares.lock()).record(search, (work, paid), gain);
        work
    }

    /// Runs a search that offers points, and then gives the best its best continuous values.
    fn offering(&self, technique: Technique, phase: Phase, search: fn(&Self, Offer) -> u64) -> u64 {
        let (context, call) = (self.context, self.control.call(technique));
        let (mut work, mut found) = (0, 0);
        let offer = &mut |values: &[f64]| {
            let verdict = context.submit(values, &mut work, self.control);
            found += usize::from(verdict == Verdict::Improved);
            verdict
        };
        let own_work = self.control.timed(phase, || search(self, offer));
        let is_exact = technique == Technique::LearningProbes
            && context.lp_free.shares.lock().probes_are_exact;
        if found > 0
            && !is_exact
            && !context.is_all_integer()
            && let Some(point) = context.store.incumbent()
        {
            leaf::settle(context.store, &point, self.control);
            work += COMPLETION_TICKS * context.problem.rows.entry_count() as u64;
        }
        call.inspect(|call| call.found(found));
        work + own_work
    }

    fn walk(&self, offer: Offer) -> u64 {
        let (context, store) = (self.context, self.context.store);
        // A walk that another search has overtaken starts again from the incumbent.
        let kept = context.lp_free.walks.lock().pop();
        let kept = kept
            .filter(|walk| walk.value <= store.value() + store.grid().unit() * tolerance::NOTABLE);
        // One that finds no first solution is replaced, after longer and longer tries.
        let longest = (FIRST_WALK_TURNS * self.turn_work())
            .max(context.lp_free.shares.lock().total_work() / 4);
        let kept = kept.filter(|walk| context.has_solution() || walk.work() < longest);
        let start = kept.as_ref().map_or(0, Walk::work);
        let mut walk = kept.unwrap_or_else(|| {
            let seed = context.config.seed ^ context.lp_free.shares.lock().total_work();
            let point = context.incumbent();
            Walk::new(
                store,
                &self.root_domain(),
                point.as_deref().unwrap_or(&self.root.values),
                seed,
            )
        });
        let verdict = walk.run(store, self.turn_work(), self.control).map(offer);
        // Under a min-max objective the new cutoff fixes variables, which a new walk leaves alone.
        let goes_on = verdict.is_none_or(|it| it != Verdict::Rejected && context.min_max.is_none());
        let work = walk.work() - start;
        context.lp_free.walks.lock().extend(goes_on.then_some(walk));
        work
    }

    fn probe(&self, offer: Offer) -> u64 {
        let (context, store) = (self.context, self.context.store);
        let Some((mut prober, start)) = self.idle_prober() else {
            context.lp_free.shares.lock().probes_end = Some(End::ForGood);
            return self.turn_work();
        };
        prober.narrow((0..context.problem.column_count()).map(|j| self.domain.root_range(j)));
        if let Some(guide) = &context.guide {
            prober.start_from(guide, true);
        } else if !self.root.values.is_empty() {
            prober.start_from(&self.root.values, false);
        }
        let bound = store.bound();
        prober.run(store, offer, self.turn_work(), context.config, self.control);
        let work = prober.work() - start;
        let may_renew = prober.shared.is_clamped() && !context.lp_free.probers.lock().had_cutoff;
        let end = if may_renew {
            End::UntilCutoff
        } else {
            End::ForGood
        };
        let mut shares = context.lp_free.shares.lock();
        shares.note_probes(&prober, bound);
        shares.probes_end = prober.is_spent().then_some(end);
        drop(shares);
        context.lp_free.probers.lock().idle.push(prober);
        work
    }

    /// The root's bounds under the present cutoff.
    fn root_domain(&self) -> Domain {
        let domain = self.domain.root_under(self.context.store.cutoff());
        if domain.is_empty() {
            self.context.store.close();
        }
        domain
    }

    /// A prober, and the work that it has been charged for.
    fn idle_prober(&self) -> Option<(Prober, u64)> {
        let (context, cutoff) = (self.context, self.context.store.cutoff());
        let mut probers = context.lp_free.probers.lock();
        let can_improve = cutoff.is_finite() && !probers.had_cutoff;
        if probers
            .shared
            .as_ref()
            .is_none_or(|it| it.is_clamped() && can_improve)
        {
            let domain = self.root_domain();
            probers.shared = Shared::new(context.problem, |j| domain.root_range(j));
            probers.had_cutoff = cutoff.is_finite();
        }
        let shared = probers.shared.clone()?;
        while let Some(mut prober) = probers.idle.pop() {
            if Arc::ptr_eq(&prober.shared, &shared) {
                let work = prober.work();
                return Some((prober, work));
            }
            prober.close(context.store);
        }
        drop(probers);
        Some((Prober::new(shared, context.config), 0))
    }
}
