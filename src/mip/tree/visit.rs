//! The work at one node: propagate, relax, fix by reduced cost, cut, and branch.
//!
//! A node is dropped only on a proof or, with continuous variables, on the simplex's value.
//! Where the relaxation fails, or its whole vertex is refused, the node is divided all
//! the same; when it cannot be, the store is told that it is unresolved.

use super::Worker;
use super::branching::Branching;
use crate::mip::dichotomy::{Node, Turn};
use crate::mip::domain::Bound;
use crate::mip::heuristics::simple_rounding;
use crate::mip::leaf;
use crate::mip::relaxation::LpOutcome;
use crate::model::{ColumnIndex, Control, Counter, Phase, Switch, Technique, tolerance};
use crate::search::{Checker, Verdict};
use crate::search::{ENDLESS_BRANCHING, FAILED_RELAXATION, REFUSED_POINT};

/// A worker divides only this many failed relaxations, unless that comes to an end: among
/// integers alone, on one whose range is under `WIDE_RANGE`.
const MOST_TROUBLES: u32 = 2000;
const FEW_TROUBLES: u32 = 20;
const WIDE_RANGE: f64 = 1e6;
/// While a node that it gave up as too deep stands in the way of a proof, a worker ends the
/// search after this many more that it gives up, or divides on an unbounded integer.
const MOST_ENDLESS_NODES: u32 = 5000;
/// No node lies deeper than this, beyond ten levels a variable.
const DEEPEST: usize = 20_000;
/// Past this, doubles hardly tell one whole number from the next.
const LARGEST_SPLIT: f64 = 1e15;

/// A fractional vertex gets at most this many rounds of the caller's rows.
const CALLBACK_ROUNDS: u32 = 5;

enum Fate {
    Dropped,
    Divided(Branching),
    /// Searched by the dense tree, which left these open.
    Searched(Vec<Node>),
    Interrupted,
}

impl Worker<'_> {
    /// Searches `node`, and returns whether it pushed children. `is_child` says that
    /// the simplex still holds the parent's basis; `is_first` that a turn begins.
    pub(super) fn visit(
        &mut self,
        mut node: Node,
        is_child: bool,
        is_first: bool,
        turn: &mut Turn,
    ) -> bool {
        self.nodes += 1;
        turn.control.add(Counter::Nodes, 1);
        let fate = if self.move_to(&node, &turn.control) {
            if let Some(basis) = node.basis.take().filter(|_| !is_child) {
                self.cuts.load(&basis, &mut self.lp);
            }
            self.evaluate(&mut node, is_first, turn)
        } else {
            Fate::Dropped
        };
        let store = self.context.store;
        if let Some(debug_solution) = self.context.config.debug_solution.as_ref()
            && debug_solution.obeys_all(node.path_bounds())
        {
            if matches!(fate, Fate::Dropped) {
                debug_solution.check_bound(f64::INFINITY, store, "dropping a node");
            }
            debug_solution.check_bound(node.bound, store, "a node's bound");
            debug_solution.check_domain(&self.domain, store, "fixing at a node");
        }
        match fate {
            Fate::Dropped => false,
            Fate::Divided(branching) => self.divide(&node, &branching, turn),
            Fate::Searched(nodes) => {
                nodes.into_iter().for_each(|node| turn.push(node));
                false
            }
            Fate::Interrupted => {
                turn.park(node);
                false
            }
        }
    }

    fn evaluate(&mut self, node: &mut Node, is_first: bool, turn: &Turn) -> Fate {
        let (store, control) = (self.context.store, &turn.control);
        let (mut may_add_cuts, mut may_use_heuristics) = (is_first, is_first);
        // The bound before the node's own round of cuts, until its effect is recorded.
        let (mut may_separate, mut uncut) = (true, None);
        let (mut may_withdraw, mut callback_rounds) = (true, 0);
        loop {
            let (cutoff, iterations) = (store.cutoff(), self.lp.simplex.iterations());
            let verdict = self.lp.solve(&mut self.domain, cutoff, control);
            self.node_iterations += self.lp.simplex.iterations().saturating_sub(iterations);
            if let Some(uncut) = uncut.take() {
                let rise = match verdict {
                    LpOutcome::Vertex { bound } => bound - uncut,
                    LpOutcome::Refuted { .. } => cutoff - uncut,
                    _ => 0.0,
                };
                self.cuts.returns.record(rise, cutoff - store.bound());
            }
            let bound = match verdict {
                LpOutcome::Vertex { bound } => bound,
                LpOutcome::Refuted { limit } => {
                    // The rise was at least this, which is all that a cutoff can tell.
                    if limit == cutoff {
                        self.record_gain(node, self.lp.simplex.objective().max(cutoff));
                    }
                    self.view(control).learn(|domain, lp| {
                        domain.analyse_proof(&lp.proof.coefficients, limit - lp.proof.constant)
                    });
                    return Fate::Dropped;
                }
                LpOutcome::Interrupted => return Fate::Interrupted,
                LpOutcome::Unbounded | LpOutcome::Trouble => {
                    if std::mem::take(&mut may_withdraw) && self.cuts.withdraw(&mut self.lp) {
                        continue;
                    }
                    return self.without_relaxation(node, control);
                }
            };
            self.record_gain(node, bound);
            self.cuts.observe(&self.lp);
            node.bound = node.bound.max(bound);
            if node.bound > cutoff {
                return Fate::Dropped;
            }
            match self.fix_by_reduced_cost(cutoff, control) {
                None => return Fate::Dropped,
                Some(true) => continue,
                Some(false) => {}
            }
            let fractional = self
                .context
                .fractional(&self.domain, self.lp.simplex.values());
            if fractional.is_empty() {
                match self.at_whole_vertex(node, control) {
                    Some(fate) => return fate,
                    None if control.should_stop() => return Fate::Interrupted,
                    None => continue,
                }
            }
            if callback_rounds < CALLBACK_ROUNDS && self.add_callback_rows(control) {
                callback_rounds += 1;
                continue;
            }
            let scans_pool = std::mem::take(&mut may_add_cuts);
            if scans_pool && self.cuts.add_violated(&mut self.lp, &mut self.other_work) {
                continue;
            }
            let (mut view, cuts) = self.view_and_cuts(control);
            if std::mem::take(&mut may_separate) && cuts.cut_node(&mut view, scans_pool) {
                uncut = Some(bound);
                continue;
            }
            simple_rounding::round(&mut view, &fractional);
            if std::mem::take(&mut may_use_heuristics) {
                self.run_due_heuristics(control);
            }
            if store.cutoff() < cutoff {
                continue;
            }
            if let Some(nodes) = self.search_densely(node, turn) {
                return Fate::Searched(nodes);
            }
            let _timer = control.detailed_timer(Phase::Branching);
            return Fate::Divided(match self.context.problem.switches.is_empty() {
                true => self.choose_branching(&fractional, control),
                false => self.branch_beside_switches(&fractional, control),
            });
        }
    }

    /// Tells the history, once, what the node's last decision did to the bound.
    fn record_gain(&self, node: &mut Node, bound: f64) {
        let shift = f64::from(std::mem::take(&mut node.shift));
        if let Some(link) = node.path.as_ref().filter(|_| shift > 0.0) {
            (self.context.history).record_gain(link.bound, shift, bound - node.bound);
        }
    }

    /// Returns whether the vertex now lies outside the domain, or `None` if that is empty.
    fn fix_by_reduced_cost(&mut self, cutoff: f64, control: &Control) -> Option<bool> {
        let call = (cutoff < f64::INFINITY).then(|| control.call(Technique::ReducedCostFixing));
        let Some(call) = call.flatten() else {
            return Some(false);
        };
        let room = cutoff - self.lp.proof.least(&self.domain);
        let found = &mut self.bounds_scratch;
        (self.lp.proof).fixings(room, &self.context.integers, &self.domain, found);
        if found.is_empty() {
            return Some(false);
        }
        call.found(found.len());
        let imposed = found
            .iter()
            .try_for_each(|&bound| self.domain.impose(bound));
        let propagation = imposed.and_then(|()| self.domain.propagate());
        self.survives(propagation, control)
            .then(|| self.has_left_domain())
    }

    /// Whether bounds that the simplex has not seen yet cut off its vertex.
    pub fn has_left_domain(&self) -> bool {
        let (simplex, domain) = (&self.lp.simplex, &self.domain);
        let values = simplex.values();
        let is_unseen = |&switch: &Switch| {
            let bounds = simplex.column_bounds(ColumnIndex(switch.column));
            domain.holds(Bound::turning_on(switch))
                && switch.excess(values[switch.column]) > tolerance::EQUAL
                && switch.narrow(bounds) != bounds
        };
        self.context.problem.switches.iter().any(is_unseen)
            || self.context.integers().any(|j| {
                (values[j] - domain.clamp(j, values[j])).abs() > tolerance::INTEGRALITY
                    && simplex.column_bounds(ColumnIndex(j)) != (domain.lower(j), domain.upper(j))
            })
    }

    fn add_callback_rows(&mut self, control: &Control) -> bool {
        let rows = self.view(control).violated_callback_rows();
        self.cuts.add_from_callbacks(&rows, &mut self.lp)
    }

    /// `None` if lazy constraints have cut the vertex off.
    fn at_whole_vertex(&mut self, node: &Node, control: &Control) -> Option<Fate> {
        let context = self.context;
        let mut values = self.lp.simplex.values().to_vec();
        if let Some(branching) = self.switch_branching(&values, control) {
            let is_beaten = node.bound > context.store.cutoff();
            return Some(if is_beaten {
                Fate::Dropped
            } else {
                Fate::Divided(branching)
            });
        }
        let branching = self.blind_branching(Some(&values));
        let mut rounding = 0.0_f64;
        for j in context.integers() {
            let whole = self.domain.clamp(j, values[j].round());
            rounding = rounding.max((whole - values[j]).abs());
            values[j] = whole;
        }
        let mut verdict = self.view(control).submit(&values);
        if verdict == Verdict::Rejected && self.add_callback_rows(control) {
            return None;
        }
        if verdict == Verdict::Rejected && !context.is_all_integer() {
            verdict = self.view(control).complete(&values);
        }
        // Over continuous variables the vertex is the node's best point, unless rounding moved it.
        let is_best = !context.is_all_integer() && rounding <= tolerance::DROP;
        if node.bound > context.store.cutoff() || (is_best && verdict != Verdict::Rejected) {
            return Some(Fate::Dropped);
        }
        Some(match branching {
            Some(branching) => Fate::Divided(branching),
            None => self.close_leaf(node, &values, verdict, control),
        })
    }

    fn without_relaxation(&mut self, node: &Node, control: &Control) -> Fate {
        let context = self.context;
        self.troubles = self.troubles.saturating_add(1);
        let branching = self.blind_branching(None);
        let comes_to_an_end = |branching: &Branching| {
            let j = branching.column;
            context.is_all_integer() && self.domain.upper(j) - self.domain.lower(j) < WIDE_RANGE
        };
        let most = if context.config.stops_at_trouble {
            FEW_TROUBLES
        } else {
            MOST_TROUBLES
        };
        match branching {
            Some(branching) if self.troubles <= most || comes_to_an_end(&branching) => {
                Fate::Divided(branching)
            }
            None => {
                let columns = 0..context.problem.column_count();
                let point: Vec<f64> = columns.map(|j| self.domain.lower(j)).collect();
                let verdict = match context.is_all_integer() {
                    true => self.view(control).submit(&point),
                    false => Verdict::Rejected,
                };
                self.close_leaf(node, &point, verdict, control)
            }
            _ => {
                context
                    .store
                    .leave_unresolved(node.bound, FAILED_RELAXATION);
                Fate::Dropped
            }
        }
    }

    /// Drops a node with every integer fixed, whose best point got this verdict.
    fn close_leaf(&self, node: &Node, point: &[f64], verdict: Verdict, control: &Control) -> Fate {
        let context = self.context;
        let is_refuted = || match context.is_all_integer() {
            true => {
                context.problem.check(point).is_none()
                    || !context
                        .store
                        .violated_rows(point, tolerance::EQUAL, false)
                        .is_empty()
            }
            false => leaf::settle(context.store, point, control),
        };
        if verdict == Verdict::Rejected && !is_refuted() {
            if control.should_stop() {
                return Fate::Interrupted;
            }
            context.store.leave_unresolved(node.bound, REFUSED_POINT);
        }
        Fate::Dropped
    }

    fn divide(&mut self, node: &Node, branching: &Branching, turn: &mut Turn) -> bool {
        let deepest = DEEPEST + 10 * self.context.integers.len();
        let is_too_deep = node.depth as usize > deepest || branching.split.abs() > LARGEST_SPLIT;
        let is_unbounded = || {
            let (lower, upper) = self.domain.root_range(branching.column);
            (upper - lower).is_infinite()
        };
        let is_unresolved = || self.context.store.unresolved_reason().is_some();
        if is_too_deep || self.endless_nodes > 0 && is_unbounded() && is_unresolved() {
            self.endless_nodes = self.endless_nodes.saturating_add(1);
            if self.endless_nodes >= MOST_ENDLESS_NODES {
                turn.halt();
            }
        }
        if is_too_deep {
            self.context
                .store
                .leave_unresolved(node.bound, ENDLESS_BRANCHING);
            return false;
        }
        let child = |side: usize| {
            let gain = branching.gains[side];
            let rise = if gain.is_finite() {
                gain + 0.5 * branching.other_gains
            } else {
                0.0
            };
            let mut child = node.child(branching.decisions()[side], node.bound + rise);
            child.shift = branching.shifts[side] as f32;
            child
        };
        let first = usize::from(branching.is_up_first);
        let mut later = child(1 - first);
        later.basis = Some(self.cuts.pack(&self.lp));
        turn.push(later);
        turn.push(child(first));
        true
    }
}
