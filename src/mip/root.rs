//! The root of an `auto` search: relax, cut, look for solutions, and start over on
//! a smaller problem for as long as many variables get fixed. Then the tree.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Outcome;
use super::cuts::{self, RootCuts, TreeCuts};
use super::dichotomy::{self, Layout};
use super::domain::Domain;
use super::heuristics::{ROOT_STAGES, is_core_stage};
use super::history::WarmStart;
use super::lp_free::Host;
use super::relaxation::LpOutcome;
use super::symmetry::Symmetry;
use super::tree::{self, Context, RootVertex, Worker};
use crate::model::{Control, Counter, Phase, Technique, Tuning, tolerance};
use crate::search::{Config, Scope, SolutionStore};

/// The rounds of cuts for a neighbourhood, or after a restart where cuts did little.
const FEW_ROUNDS: usize = 3;
/// Cutting stops once this many rounds together have added less than...
const STALL_ROUNDS: usize = 3;
/// ...this share of what all rounds have added, plus this share of the gap.
const STALL_SHARE: f64 = 0.02;
const STALL_SHARE_OF_GAP: f64 = 0.002;
/// Cuts that close less than this share of the gap have failed.
const USEFUL_SHARE: f64 = 0.1;
/// The entries that the tree's cuts may have, as a multiple of the model's: when
/// they close none of the gap, and when they close it all.
const FREE_FILL: f64 = 0.05;
const FULL_FILL: f64 = 20.0;
/// The search for symmetries gets this many ticks, and half of the root's. It does not
/// read the clock, so it gets no more than a blink.
const SYMMETRY_WORK: u64 = 3_000_000;
const MOST_SYMMETRY_WORK: u64 = 30_000_000;

/// Why the root's work ends before the tree.
enum Exit {
    /// The store is settled, or a limit is reached.
    Done,
    Unbounded,
    Restart,
    /// The relaxation failed; the tree copes without it.
    Trouble,
}

pub(super) fn run(
    store: &SolutionStore,
    warm_start: WarmStart,
    config: &Config,
    control: &Control,
) -> Outcome {
    let context = Context::new(store, warm_start, config);
    let mut worker = Worker::new(&context);
    let exit = worker.work_at_root(control).err();
    let mut outcome = Outcome {
        work: worker.work() + worker.lp_free_work,
        is_unbounded: matches!(exit, Some(Exit::Unbounded)),
    };
    let restarts = match exit {
        Some(Exit::Done | Exit::Unbounded) => false,
        Some(Exit::Restart) => true,
        Some(Exit::Trouble) if config.stops_at_trouble && worker.root.values.is_empty() => {
            store.leave_unresolved(store.bound(), crate::search::FAILED_RELAXATION);
            false
        }
        Some(Exit::Trouble) | None => {
            outcome.work += worker.search_tree(config.after(outcome.work), control);
            context.wants_restart.load(Relaxed) && worker.tighten_root()
        }
    };
    context.lp_free.close(&context);
    if restarts && !store.is_settled() && !control.should_stop() {
        control.add(Counter::Restarts, u64::from(config.nesting == 0));
        let problem = context.remaining_problem(&worker.domain);
        drop(worker);
        if config.is_logged {
            tracing::info!(
                "many integers are fixed, so the search starts over, with a new relaxation"
            );
        }
        let mut rest = config.after(outcome.work);
        rest.restarts += 1;
        let again = store.nested(&problem, &<[f64]>::to_vec, Scope::Whole);
        let restart = super::presolve_and_resume(&again, &context.warm_start(), &rest, control);
        outcome.work += restart.work;
        // This problem has a bound, so that can only be numerical trouble.
        if restart.is_unbounded {
            store.leave_unresolved(store.bound(), crate::search::FAILED_RELAXATION);
        }
    }
    outcome
}

impl Worker<'_> {
    /// Returns the work done.
    fn search_tree(&mut self, mut config: Config, control: &Control) -> u64 {
        let (context, mut work) = (self.context, 0);
        let problem = context.problem;
        self.cuts = TreeCuts::new(&self.lp, problem.row_count());
        // The debug solution is one optimum of several, and may be the one that is cut off.
        if config.nesting == 0
            && context.config.debug_solution.is_none()
            && let Some(call) = control.call(Technique::Symmetry)
        {
            let budget = (SYMMETRY_WORK + self.root.work / 2).min(MOST_SYMMETRY_WORK);
            self.symmetry = Symmetry::find(problem, budget, &mut work).map(Arc::new);
            call.found(self.symmetry.is_some().into());
        }
        config.reserve_memory(problem);
        let end = match config.is_ordered() {
            true => tree::search_in_order(self, &config, control),
            false => dichotomy::run(Layout::SharedTree, self, context.store, &config, control),
        };
        work + end.work
    }

    fn work_at_root(&mut self, control: &Control) -> Result<(), Exit> {
        let config = self.context.config;
        if !self.tighten_root() {
            return Err(Exit::Done);
        }
        // With no multipliers at all, the proof is the objective over the box.
        self.lp.proof.combine(&self.lp.rows, &[], 1.0, &self.domain);
        self.context
            .store
            .raise_bound(self.lp.proof.least(&self.domain));
        self.search_before_relaxation(control);
        let bound = self.with_concurrent_searches(control, |worker| worker.relax_root(control))?;
        self.log_root(format_args!("the relaxation is solved"), bound);
        let uncut = self.with_concurrent_heuristics(control, |worker| {
            worker.search_from_first_vertex(control);
            let uncut = worker.relax_root(control)?;
            worker.consider_restart(control)?;
            if config.use_cuts {
                worker.cut_root(control)?;
            }
            Ok(uncut)
        })?;
        self.consider_restart(control)?;
        let probe = |helper: &mut Self| {
            for stage in (0..ROOT_STAGES).filter(|&stage| is_core_stage(stage)) {
                helper.search_from_root(stage, control);
            }
        };
        self.side_by_side(control, probe, |worker, is_shared| {
            for stage in (0..ROOT_STAGES).filter(|&stage| !is_shared || !is_core_stage(stage)) {
                worker.consider_restart(control)?;
                worker.search_from_root(stage, control);
                worker.relax_root(control)?;
            }
            Ok(())
        })?;
        self.weigh_cuts(uncut, control)?;
        if config.use_cuts
            && control.timed(Phase::Cuts, || {
                cuts::cardinality::add(&mut self.view(control))
            })
        {
            self.relax_root(control)?;
        }
        self.consider_restart(control)
    }

    fn log_root(&self, event: std::fmt::Arguments, bound: f64) {
        if self.context.config.is_logged {
            // Eight digits tell the rounds apart, and leave out the simplex's noise.
            let shown = |value: f64| format!("{value:.7e}").parse().unwrap_or(value);
            tracing::info!(
                "{event}: its value is {}",
                shown(self.context.store.in_own_sense(bound))
            );
        }
    }

    fn consider_restart(&self, control: &Control) -> Result<(), Exit> {
        if self.should_restart(control) {
            Err(Exit::Restart)
        } else {
            Ok(())
        }
    }

    /// Solves the root's relaxation, and fixes what it can, until both agree.
    fn relax_root(&mut self, control: &Control) -> Result<f64, Exit> {
        let (store, config) = (self.context.store, self.context.config);
        self.share_work(control);
        if store.is_settled() || !self.tighten_root() {
            return Err(Exit::Done);
        }
        loop {
            let bound = match self.solve_root(control) {
                LpOutcome::Vertex { bound } => bound,
                LpOutcome::Refuted { .. } => f64::INFINITY,
                LpOutcome::Unbounded if store.bound() == f64::NEG_INFINITY => {
                    return Err(Exit::Unbounded);
                }
                LpOutcome::Interrupted => return Err(Exit::Done),
                LpOutcome::Unbounded | LpOutcome::Trouble => return Err(Exit::Trouble),
            };
            if let Some(debug_solution) = &config.debug_solution {
                debug_solution.check_bound(bound, store, "the root's relaxation");
            }
            store.raise_bound(bound);
            if bound == f64::INFINITY {
                return Err(Exit::Done);
            }
            self.root = Arc::new(RootVertex {
                values: self.lp.simplex.values().to_vec(),
                proof: self.lp.proof.clone(),
                work: self.work() - self.heuristic_work,
            });
            let root = Arc::clone(&self.root);
            if self
                .context
                .fractional(&self.domain, &root.values)
                .is_empty()
            {
                self.view(control).submit(&root.values);
            }
            if store.is_settled() || self.work() > config.work_limit || !self.tighten_root() {
                return Err(Exit::Done);
            }
            if !self.has_left_domain() {
                return Ok(bound);
            }
        }
    }

    /// However long it takes, the searches without a relaxation get their turns.
    fn solve_root(&mut self, control: &Control) -> LpOutcome {
        let (context, vertex) = (self.context, &self.root.values);
        let pause = &mut |domain: &Domain, work: u64| {
            self.shared_work += work;
            self.lp_free_work += Host {
                context,
                domain,
                vertex,
                control,
            }
            .take_turns(work);
            !context.store.is_settled()
        };
        (self.lp).solve_with_pauses(&mut self.domain, context.store.cutoff(), pause, control)
    }

    fn cut_root(&mut self, control: &Control) -> Result<(), Exit> {
        let config = self.context.config;
        let most = control.parameters().get(Tuning::CutRounds) as usize;
        let rounds = match (config.nesting, self.context.cuts_failed.load(Relaxed)) {
            (0, false) => most,
            (0, true) | (_, false) => FEW_ROUNDS.min(most),
            (_, true) => return Ok(()),
        };
        let mut root_cuts = RootCuts::new(self.context.problem);
        let mut bounds = vec![self.relax_root(control)?];
        for round in 0..rounds {
            let added = control.timed(Phase::Cuts, || root_cuts.add_round(&mut self.view(control)));
            let bound = self.relax_root(control)?;
            bounds.push(bound);
            self.log_root(
                format_args!("round {} of cuts adds {added} to the relaxation", round + 1),
                bound,
            );
            root_cuts.retire_slack_cuts(&mut self.lp, false);
            let earlier = bounds
                .len()
                .checked_sub(STALL_ROUNDS + 1)
                .map(|at| bounds[at]);
            let gap = self.context.store.value() - bound;
            let noise = tolerance::NOTABLE * self.context.store.grid().unit()
                + if gap.is_finite() {
                    STALL_SHARE_OF_GAP * gap
                } else {
                    0.0
                };
            let has_stalled = earlier.is_some_and(|earlier| {
                bound - earlier <= STALL_SHARE * (bound - bounds[0]) + noise
            });
            if added == 0
                || has_stalled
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

    /// Keeps as many cuts as their share in closing the gap above `uncut` pays for.
    fn weigh_cuts(&mut self, uncut: f64, control: &Control) -> Result<(), Exit> {
        let (context, store) = (self.context, self.context.store);
        let gain = self.relax_root(control)? - uncut;
        let closed = match store.value() - uncut {
            _ if gain <= tolerance::NOTABLE * store.grid().unit() => 0.0,
            f64::INFINITY => 1.0,
            gap => gain / gap,
        };
        context.cuts_failed.store(closed < USEFUL_SHARE, Relaxed);
        let size = context.problem.rows.entry_count() + context.problem.column_count();
        let entries = (FREE_FILL + FULL_FILL * closed * closed) * size as f64;
        cuts::keep_shortest(&mut self.lp, context.problem.row_count(), entries as usize);
        self.relax_root(control).map(drop)
    }
}
