//! The tree search of `auto`: each worker's state, and how it spends a turn.
//!
//! A worker plunges from the node that it is given down to a leaf, since a child is cheap and
//! leaves hold the solutions. It keeps backtracking nearby while the nodes stay within its
//! probe's `k`; the rest go back to the node queue for a weaker probe. All that it learns rests on
//! the incumbent's cutoff, not on `k`, and so holds for every probe.

mod branching;
mod context;
mod hand_over;
mod isolated;
mod learning;
mod switches;
mod visit;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub(super) use context::Context;
pub(super) use isolated::search_in_order;
pub(super) use learning::Sharing;

use super::cuts::TreeCuts;
use super::dichotomy::{Explorer, Link, Node, Turn};
use super::domain::{Bound, Domain, Reason};
use super::lp_free::Host;
use super::relaxation::Relaxation;
use super::safe_bound::Proof;
use super::symmetry::Symmetry;
use super::view::View;
use crate::model::{Control, Counter, Phase, Technique, Tuning};

/// A turn ends after this many nodes, so that the bound and the probes keep up.
const TURN_NODES: u32 = 100;
const TURN_WORK: u64 = 20_000_000;
/// The weakest probe dives for solutions, and backtracks only this often in a turn.
const DIVE_BACKTRACKS: u32 = 4;
/// With half the integers fixed, a restart may throw away this many roots' worth of tree.
const RESTART_COST: f64 = 40.0;

/// The relaxation of the root, once its cuts are in.
#[derive(Debug, Default)]
pub(super) struct RootVertex {
    pub values: Vec<f64>,
    pub proof: Proof,
    pub bound: f64,
    /// The work that the root took, heuristics aside.
    pub work: u64,
}

/// One worker's state.
#[derive(Clone)]
pub(super) struct Worker<'a> {
    pub context: &'a Context<'a>,
    pub domain: Domain,
    pub lp: Relaxation,
    pub cuts: TreeCuts,
    pub root: Arc<RootVertex>,
    pub symmetry: Option<Arc<Symmetry>>,
    pub random: fastrand::Rng,
    /// Work that neither `domain` nor `lp` has counted.
    pub other_work: u64,
    /// The part of all work that went to heuristics.
    pub heuristic_work: u64,
    /// The part that went to a tree that was given up.
    pub abandoned_work: u64,
    /// The root's bound before its cuts.
    pub uncut_bound: f64,
    /// The work that the searches without a relaxation have been given their share of.
    pub shared_work: u64,
    /// Their own work on this thread, which is no part of [`Self::work`].
    pub lp_free_work: u64,
    /// The decision behind each level of `domain`.
    path: Vec<Arc<Link>>,
    /// The cutoff that the root's bounds were last tightened for.
    root_cutoff: f64,
    sharing: Sharing,
    forks: usize,
    /// The nodes and the work when the no-goods were last weighed.
    last_review: (u64, u64),
    node_iterations: u64,
    trial_iterations: u64,
    nodes: u64,
    troubles: u32,
    endless_nodes: u32,
    /// Whether the decisions so far leave a symmetry.
    is_symmetric: bool,
    /// A node with more free variables is not tried on the dense search.
    widest_dense: usize,
    bounds_scratch: Vec<Bound>,
}

impl<'a> Worker<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            domain: Domain::new(context.problem),
            lp: Relaxation::new(context.problem),
            cuts: TreeCuts::default(),
            root: Arc::default(),
            symmetry: None,
            random: fastrand::Rng::with_seed(context.config.seed),
            other_work: 0,
            heuristic_work: 0,
            abandoned_work: 0,
            uncut_bound: f64::NEG_INFINITY,
            shared_work: 0,
            lp_free_work: 0,
            path: Vec::new(),
            root_cutoff: f64::INFINITY,
            sharing: Sharing::default(),
            forks: 0,
            last_review: (0, 0),
            node_iterations: 0,
            trial_iterations: 0,
            nodes: 0,
            troubles: 0,
            endless_nodes: 0,
            is_symmetric: false,
            widest_dense: hand_over::LARGEST / 8,
            bounds_scratch: Vec::new(),
        }
    }

    pub fn view<'v>(&'v mut self, control: &'v Control) -> View<'v> {
        self.view_and_cuts(control).0
    }

    fn view_and_cuts<'v>(&'v mut self, control: &'v Control) -> (View<'v>, &'v mut TreeCuts) {
        let view = View {
            context: self.context,
            control,
            root: &self.root,
            domain: &mut self.domain,
            lp: &mut self.lp,
            random: &mut self.random,
            other_work: &mut self.other_work,
            sharing: &mut self.sharing,
        };
        (view, &mut self.cuts)
    }

    pub fn work(&self) -> u64 {
        self.lp.work() + self.domain.work + self.other_work
    }

    pub fn host<'h>(&'h self, control: &'h Control) -> Host<'h> {
        Host {
            context: self.context,
            domain: &self.domain,
            root: &self.root,
            control,
        }
    }

    /// Gives the searches without a relaxation their share of the work so far.
    pub fn share_work(&mut self, control: &Control) {
        let work = self.work().saturating_sub(self.shared_work);
        self.shared_work += work;
        self.lp_free_work += self.host(control).take_turns(work);
    }

    /// Goes back to the root and tightens its bounds for the present cutoff.
    /// Returns whether a wanted solution may be left.
    pub fn tighten_root(&mut self) -> bool {
        self.backtrack(0);
        self.root_cutoff = self.context.store.cutoff();
        self.sharing.has_root_news = false;
        self.domain.set_cutoff(self.root_cutoff);
        let mut is_alive = self.domain.propagate().is_ok();
        if is_alive && !self.root.values.is_empty() {
            let room = self.root_cutoff - self.root.proof.least(&self.domain);
            let (integers, found) = (&self.context.integers, &mut self.bounds_scratch);
            (self.root.proof).fixings(room.max(0.0), integers, &self.domain, found);
            is_alive = room >= 0.0
                && found.iter().all(|&bound| self.domain.impose(bound).is_ok())
                && self.domain.propagate().is_ok();
        }
        if let Some(debug_solution) = &self.context.config.debug_solution {
            debug_solution.check_domain(&self.domain, self.context.store, "fixing at the root");
        }
        if !is_alive {
            self.context.store.close();
        }
        is_alive
    }

    /// Whether the root has narrowed so much that presolve should see the problem again.
    pub fn should_restart(&self, control: &Control) -> bool {
        let (context, parameters) = (self.context, control.parameters());
        let is_fixed = |&j: &usize| {
            let (lower, upper) = self.domain.root_range(j);
            lower == upper && context.problem.column_lower[j] < context.problem.column_upper[j]
        };
        let share = context.integers().filter(is_fixed).count() as f64;
        let share = share / context.integers.len().max(1) as f64;
        // A cutoff on the greatest of several terms shrinks their big Ms, which is worth as much.
        let has_shrunk =
            parameters.is_on(Technique::BigMUnderCutoff) && context.has_shrunk(&self.domain);
        let share = if has_shrunk { share.max(0.5) } else { share };
        // The tree so far is lost, so the larger it is, the more must be gained.
        let affordable = RESTART_COST * share / (1.01 - share) * self.root.work as f64;
        f64::from(context.config.restarts) < parameters.get(Tuning::Restarts)
            && share >= parameters.get(Tuning::RestartShare)
            && context.tree_work.load(Relaxed) as f64 <= affordable
    }

    fn backtrack(&mut self, level: usize) {
        self.domain.backtrack(level);
        self.path.truncate(level);
    }

    /// Moves the domain to `node`, keeping the levels that it shares with the last
    /// one. Returns whether the node survives propagation.
    fn move_to(&mut self, node: &Node, control: &Control) -> bool {
        let _timer = control.detailed_timer(Phase::Propagation);
        let mut missing = Vec::new();
        let mut level = node.depth as usize;
        for link in node.links() {
            if self
                .path
                .get(level - 1)
                .is_some_and(|own| Arc::ptr_eq(own, link))
            {
                break;
            }
            missing.push(link);
            level -= 1;
        }
        self.backtrack(level);
        self.domain.set_cutoff(self.context.store.cutoff());
        let mut result = self.domain.propagate();
        while let (Ok(()), Some(link)) = (result, missing.pop()) {
            self.path.push(Arc::clone(link));
            result = self.domain.decide(&[link.bound]);
            if missing.is_empty() {
                let inferences = self.domain.deepest_changes().len();
                (self.context.history).record_inferences(link.bound, inferences);
            }
            result = result.and_then(|()| self.fix_orbits(control));
        }
        self.survives(result, control)
    }

    fn fix_orbits(&mut self, control: &Control) -> Result<(), Reason> {
        let Some(symmetry) = &self.symmetry else {
            return Ok(());
        };
        let (decisions, found) = (self.path.iter(), &mut self.bounds_scratch);
        let decisions = decisions.map(|link| link.bound);
        self.is_symmetric = symmetry.fixings(decisions, &mut self.domain, found);
        found.retain(|&bound| !self.domain.holds(bound));
        if found.is_empty() {
            return Ok(());
        }
        control.add(Counter::OrbitalFixings, found.len() as u64);
        (found.iter()).try_for_each(|&bound| self.domain.impose(bound))?;
        self.domain.propagate()
    }

    fn plunge(&mut self, turn: &mut Turn) {
        let store = self.context.store;
        let (mut nodes, mut backtracks, mut is_child) = (0, 0, false);
        let start = self.work();
        let work_limit = start.saturating_add(self.context.config.work_limit / 4);
        while let Some(node) = turn.pop() {
            if node.bound > store.cutoff() {
                is_child = false;
                continue;
            }
            backtracks += u32::from(nodes > 0 && !is_child);
            let has_strayed = (node.bound > turn.k && !is_child)
                || (turn.is_weakest && backtracks > DIVE_BACKTRACKS)
                || ((nodes >= TURN_NODES || self.work() - start > TURN_WORK) && !is_child)
                || self.work() > work_limit;
            if (nodes > 0 && has_strayed) || turn.control.should_stop() {
                turn.park(node);
                is_child = false;
                continue;
            }
            is_child = self.visit(node, is_child, nodes == 0, turn);
            nodes += 1;
            turn.promise(self.work() - start);
        }
    }
}

impl Explorer for Worker<'_> {
    fn explore(&mut self, turn: &mut Turn) -> u64 {
        let (context, start) = (self.context, self.work());
        self.review_nogoods();
        self.read_shared_nogoods();
        if self.sharing.has_root_news || context.store.cutoff() < self.root_cutoff {
            if !self.tighten_root() {
                return 0;
            }
            if self.should_restart(&turn.control) {
                context.wants_restart.store(true, Relaxed);
                turn.halt();
                return 0;
            }
        }
        match self.try_more_cuts(&turn.control) {
            true => turn.halt(),
            false => self.plunge(turn),
        }
        let work = self.work() - start;
        context.tree_work.fetch_add(work, Relaxed);
        let before = self.lp_free_work;
        self.share_work(&turn.control);
        work + self.lp_free_work - before
    }

    fn fork(&mut self) -> Self {
        self.forks += 1;
        let random = self.random.fork();
        let mut copy = self.clone();
        (copy.sharing.worker, copy.random) = (self.forks, random);
        copy
    }
}
