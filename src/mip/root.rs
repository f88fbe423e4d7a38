//! The root of an `auto` search: relax, cut, look for solutions, and start over on
//! a smaller problem for as long as the bounds narrow much. Then the tree, which the
//! [`cut_loop`](super::cut_loop) may send back to the root once.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Outcome;
use super::cuts::{self, TreeCuts};
use super::dichotomy::{self, Layout};
use super::domain::Domain;
use super::heuristics::{ROOT_STAGES, is_core_stage};
use super::history::WarmStart;
use super::lp_free::Host;
use super::relaxation::{LpOutcome, Relaxation};
use super::symmetry::Symmetry;
use super::tree::{self, Context, RootVertex, Worker};
use crate::model::{Control, Counter, Phase, Technique};
use crate::search::{Config, Scope, SolutionStore};

/// The search for symmetries gets this many ticks, and half of the root's. It does not
/// read the clock, so it gets no more than a blink.
const SYMMETRY_WORK: u64 = 3_000_000;
const MOST_SYMMETRY_WORK: u64 = 30_000_000;

/// Why the root's work ends before the tree.
pub(super) enum Exit {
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
    let mut outcome = Outcome::default();
    let mut exit = worker.work_at_root(control).err();
    let mut work_told = 0;
    let restarts = loop {
        outcome.work += worker.work() + worker.lp_free_work - work_told;
        match exit {
            Some(Exit::Done | Exit::Unbounded) => break false,
            Some(Exit::Restart) => break true,
            Some(Exit::Trouble) if config.stops_at_trouble && worker.root.values.is_empty() => {
                store.leave_unresolved(store.bound(), crate::search::FAILED_RELAXATION);
                break false;
            }
            Some(Exit::Trouble) | None => {}
        }
        outcome.work += worker.search_tree(config.after(outcome.work), control);
        work_told = worker.work() + worker.lp_free_work;
        if context.wants_restart.load(Relaxed) {
            break worker.tighten_root();
        }
        let root = context.better_root.lock().take();
        let Some(root) = root.filter(|_| !control.should_stop()) else {
            break false;
        };
        exit = worker.return_to_root(root, control).err();
    };
    outcome.is_unbounded = matches!(exit, Some(Exit::Unbounded));
    context.lp_free.close(&context);
    if restarts && !store.is_settled() && !control.should_stop() {
        control.add(Counter::Restarts, u64::from(config.nesting == 0));
        if let Some(call) = control.call(Technique::BigMUnderCutoff) {
            call.found(context.has_shrunk(&worker.domain).into());
        }
        let problem = context.remaining_problem(&worker.domain);
        drop(worker);
        if config.is_logged {
            tracing::info!(
                "the bounds have narrowed, so the search starts over, with a new relaxation"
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
            && self.symmetry.is_none()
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
        self.host(control).grant_head_start();
        let bound = self.with_concurrent_searches(control, |worker| worker.relax_root(control))?;
        self.log_root(format_args!("the relaxation is solved"), bound);
        self.follow_callbacks(control)?;
        self.with_concurrent_heuristics(control, |worker| {
            worker.search_from_first_vertex(control);
            worker.uncut_bound = worker.relax_root(control)?;
            worker.consider_restart(control)?;
            if config.use_cuts {
                let is_patient = worker.context.is_patient.load(Relaxed) && config.nesting == 0;
                worker.cut_root(is_patient, control)?;
            }
            Ok(())
        })?;
        self.finish_root(control)
    }

    /// Gives up the tree, but not what it has taught, for a relaxation with more cuts.
    fn return_to_root(
        &mut self,
        (lp, root_work): (Relaxation, u64),
        control: &Control,
    ) -> Result<(), Exit> {
        let context = self.context;
        if context.config.is_logged {
            tracing::info!("the new cuts prove more than the tree, which starts again");
        }
        context.is_patient.store(true, Relaxed);
        // The relaxation brings its own count of work, and the total must not fall.
        let work = self
            .work()
            .max(lp.work() + self.domain.work + self.heuristic_work + root_work);
        self.other_work = work - lp.work() - self.domain.work;
        (self.lp, self.shared_work) = (lp, work);
        self.abandoned_work = work - self.heuristic_work - root_work;
        self.domain.mark_all_changed();
        self.relax_root(control)?;
        self.finish_root(control)
    }

    /// What follows the cuts: heuristics from the last vertex, and the choice of the cuts to keep.
    fn finish_root(&mut self, control: &Control) -> Result<(), Exit> {
        let config = self.context.config;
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
        self.weigh_cuts(control)?;
        if config.use_cuts
            && control.timed(Phase::Cuts, || {
                cuts::cardinality::add(&mut self.view(control))
            })
        {
            self.relax_root(control)?;
        }
        self.consider_restart(control)
    }

    pub fn log_root(&self, event: std::fmt::Arguments, bound: f64) {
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
    pub fn relax_root(&mut self, control: &Control) -> Result<f64, Exit> {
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
                bound,
                work: self.work() - self.heuristic_work - self.abandoned_work,
            });
            let root = Arc::clone(&self.root);
            if self
                .context
                .fractional(&self.domain, &root.values)
                .is_empty()
            {
                self.view(control).submit(&root.values);
            }
            if store.is_settled()
                || self.work() + self.lp_free_work > config.work_limit
                || !self.tighten_root()
            {
                return Err(Exit::Done);
            }
            if !self.has_left_domain() {
                return Ok(bound);
            }
        }
    }

    /// However long it takes, the searches without a relaxation get their turns.
    fn solve_root(&mut self, control: &Control) -> LpOutcome {
        let (context, root) = (self.context, &*self.root);
        // A neighbourhood whose relaxation outlasts its budget is given up.
        let limit = if context.is_outermost() {
            u64::MAX
        } else {
            context.config.work_limit
        };
        let pause = &mut |domain: &Domain, work: u64| {
            self.shared_work += work;
            let host = Host {
                context,
                domain,
                root,
                control,
            };
            self.lp_free_work += host.take_turns(work);
            !context.store.is_settled() && self.shared_work <= limit
        };
        // Another thread may be looking for solutions.
        let control = &control.with_threads(context.config.threads - 1);
        (self.lp).solve_with_pauses(
            &mut self.domain,
            context.store.cutoff(),
            context.is_outermost(),
            pause,
            control,
        )
    }
}
