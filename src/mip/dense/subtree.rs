//! Depth-first branch and bound on a dense tableau. A branching copies the tableau,
//! so going back costs no pivot.

use super::branching::{Choice, Costs};
use super::model::Model;
use super::tableau::{End, Scratch, Tableau};
use crate::mip::domain::{Bound, Domain};
use crate::mip::history::History;
use crate::model::{Control, Counter, Problem, tolerance};
use crate::search::SolutionStore;

/// The store and the clock are read after this many vector operations.
const WORK_BETWEEN_LOOKS: u64 = 30_000;
/// A node counts as this many vector operations, besides its loops.
const NODE_WORK: u64 = 100;
/// This many vector operations take as long as one tick.
const WORK_A_TICK: u64 = 2;
/// The tableaus on the stack hold at most this many entries.
const MOST_STACKED: usize = 1 << 22;
/// Each leftover holds all its decisions, so a dive on wide integers ends this far past one
/// level a column, and a search at this many leftovers.
const DEEPEST: usize = 200;
const MOST_LEFTOVERS: usize = 1000;

/// A region that the search leaves to its caller.
#[derive(Debug)]
pub(in crate::mip) struct Leftover {
    /// From the subtree's root down, on the problem's columns.
    pub decisions: Vec<Bound>,
    pub bound: f64,
    /// A guess at the best value in it.
    pub estimate: f64,
}

/// A node to evaluate. Values are scaled, and the decision is on the model's columns.
#[derive(Clone, Copy, Debug)]
struct Child {
    decision: Bound,
    shift: f64,
    /// The parent's proven bound.
    bound: f64,
    estimate: f64,
}

/// A second child, waiting with its parent's tableau.
struct Frame {
    tableau: Tableau,
    child: Child,
    depth: usize,
    trail: usize,
}

pub(in crate::mip) struct Subtree {
    pub(super) model: Model,
    pub(super) tableau: Tableau,
    pub(super) scratch: Scratch,
    pub(super) costs: Costs,
    /// Those from `bottom` up to `top` are open; the later ones only keep their memory.
    frames: Vec<Frame>,
    bottom: usize,
    top: usize,
    decisions: Vec<Bound>,
    /// Columns, and the bounds that they had.
    trail: Vec<(usize, f64, f64)>,
    leftovers: Vec<Leftover>,
    /// A point of the problem, right in the columns that the model leaves out.
    point: Vec<f64>,
    cutoff: f64,
    nodes: u64,
}

enum Fate {
    Dropped,
    Divided(Choice, f64),
    Left,
}

impl Subtree {
    /// The subtree in `domain`, over the rows of `problem` that `is_wanted`; `None` if a
    /// variable has no bounds, or the tableau would have over `most` entries.
    pub fn within(
        problem: &Problem,
        domain: &Domain,
        is_wanted: impl Fn(usize) -> bool,
        history: Option<&History>,
        most: usize,
    ) -> Option<Self> {
        let model = Model::new(problem, domain, is_wanted, most)?;
        let point = (0..problem.column_count()).map(|j| domain.lower(j));
        Some(Self {
            tableau: Tableau::new(&model),
            scratch: Scratch::default(),
            costs: Costs::new(&model, history),
            model,
            frames: Vec::new(),
            bottom: 0,
            top: 0,
            decisions: Vec::new(),
            trail: Vec::new(),
            leftovers: Vec::new(),
            point: point.collect(),
            cutoff: f64::INFINITY,
            nodes: 0,
        })
    }

    /// The ticks spent.
    pub fn work(&self) -> u64 {
        self.scratch.work / WORK_A_TICK + self.model.matrix.len() as u64
    }

    /// Searches for about `budget` ticks, and passes whole vertices to `offer`. Returns the
    /// regions that may still hold a wanted solution; one with no decisions is the root.
    pub fn search(
        &mut self,
        budget: u64,
        store: &SolutionStore,
        offer: &mut dyn FnMut(&[f64]),
        control: &Control,
    ) -> Vec<Leftover> {
        self.cutoff = self.model.scaled_objective(store.cutoff());
        // The first pivots move values a long way, and leave them inaccurate.
        (self.tableau).solve(&mut self.model, self.cutoff, &mut self.scratch);
        self.tableau.compute_values(&self.model);
        let (mut limit, mut next_look) = (budget, 0);
        let mut child = Child {
            decision: Bound::at_most(0, 0.0),
            shift: 0.0,
            bound: f64::NEG_INFINITY,
            estimate: f64::NEG_INFINITY,
        };
        loop {
            let mut is_over = self.leftovers.len() > MOST_LEFTOVERS;
            if self.scratch.work >= next_look {
                next_look = self.scratch.work + WORK_BETWEEN_LOOKS.min(budget / 8);
                self.cutoff = self.model.scaled_objective(store.cutoff());
                self.report(control);
                is_over |= control.should_stop() || self.work() > budget.saturating_mul(2);
                // The deep nodes are soon done here, and dear to take up elsewhere.
                if self.work() > limit && self.bottom < self.top {
                    self.leave_shallowest();
                    limit += budget / 16;
                }
            }
            let fate = match is_over {
                true => Fate::Left,
                false => self.evaluate(&child, store, offer),
            };
            match fate {
                Fate::Dropped => {}
                Fate::Left => self.leave(self.decisions.clone(), &child),
                Fate::Divided(choice, bound) => {
                    child = self.divide(&choice, bound);
                    continue;
                }
            }
            while is_over && self.bottom < self.top {
                self.leave_shallowest();
            }
            match self.backtrack() {
                Some(next) => child = next,
                None => break,
            }
        }
        self.report(control);
        std::mem::take(&mut self.leftovers)
    }

    fn report(&mut self, control: &Control) {
        control.add(Counter::Nodes, self.nodes);
        control.add(Counter::DenseNodes, std::mem::take(&mut self.nodes));
        control.add(
            Counter::Iterations,
            std::mem::take(&mut self.scratch.pivots),
        );
        control.tick();
    }

    fn evaluate(
        &mut self,
        child: &Child,
        store: &SolutionStore,
        offer: &mut dyn FnMut(&[f64]),
    ) -> Fate {
        self.nodes += 1;
        self.scratch.work += NODE_WORK;
        let before = self.tableau.objective();
        let end = (self.tableau).solve(&mut self.model, self.cutoff, &mut self.scratch);
        let objective = match end {
            End::Trouble => return Fate::Left,
            End::Refuted(objective) => objective,
            End::Optimal(_) => self.tableau.objective(),
        };
        (self.costs).record(child.decision, child.shift, objective - before);
        let End::Optimal(bound) = end else {
            return Fate::Dropped;
        };
        self.fix_by_reduced_cost(self.cutoff - bound);
        let stacked = self.top * self.model.matrix.len();
        let is_deep = self.decisions.len() > DEEPEST + self.model.columns.len();
        match self.choose_branching() {
            Some(_) if is_deep || stacked > MOST_STACKED => Fate::Left,
            Some(choice) => Fate::Divided(choice, bound),
            None => {
                self.offer_vertex(offer);
                self.cutoff = self.model.scaled_objective(store.cutoff());
                match bound > self.cutoff {
                    true => Fate::Dropped,
                    false => Fate::Left,
                }
            }
        }
    }

    /// Moves in the far bound of each nonbasic integer, by the proof of the last solve.
    #[inline]
    fn fix_by_reduced_cost(&mut self, room: f64) {
        let (model, tableau) = (&mut self.model, &mut self.tableau);
        self.scratch.work += 2 * tableau.nonbasic.len() as u64;
        for (&variable, direction) in tableau.nonbasic.iter().zip(&mut tableau.direction) {
            let k = variable as usize;
            let cost = *direction * model.coefficients.get(k).copied().unwrap_or(0.0);
            let (lower, upper) = (model.lower[k], model.upper[k]);
            if cost * (upper - lower) > room && model.is_integer[k] {
                let steps = (room / cost + tolerance::INTEGRALITY) as u32 as f64;
                self.trail.push((k, lower, upper));
                match *direction > 0.0 {
                    true => model.upper[k] = upper.min(lower + steps),
                    false => model.lower[k] = lower.max(upper - steps),
                }
                if steps == 0.0 {
                    *direction = 0.0;
                }
            }
        }
        tableau.drop_fixed_columns(model, &mut self.scratch);
    }

    fn offer_vertex(&mut self, offer: &mut dyn FnMut(&[f64])) {
        let (model, tableau) = (&self.model, &self.tableau);
        let fixed = model.lower.iter().copied().enumerate();
        let nonbasic = (tableau.nonbasic.iter().enumerate())
            .map(|(place, &k)| (k as usize, tableau.nonbasic_value(place, model)));
        let basic = (tableau.basic.iter().zip(&tableau.value)).map(|(&k, &x)| (k as usize, x));
        for (k, x) in fixed.chain(nonbasic).chain(basic) {
            if let Some(&j) = model.columns.get(k) {
                self.point[j as usize] = x * model.scale[k];
            }
        }
        self.scratch.work += 20 * self.point.len() as u64;
        offer(&self.point);
    }

    /// Stacks one child, and enters the other.
    #[inline]
    fn divide(&mut self, choice: &Choice, bound: f64) -> Child {
        let down = Bound::at_most(choice.column, choice.split);
        let child = |is_up: bool| Child {
            decision: if is_up { down.negated() } else { down },
            shift: choice.shifts[usize::from(is_up)],
            bound,
            estimate: bound + choice.rises[usize::from(is_up)],
        };
        let (first, second) = (child(choice.is_up_first), child(!choice.is_up_first));
        let spare = self.frames.get_mut(self.top);
        let frame = Frame {
            tableau: spare.map_or_else(Tableau::default, |old| std::mem::take(&mut old.tableau)),
            child: second,
            depth: self.decisions.len(),
            trail: self.trail.len(),
        };
        match self.frames.get_mut(self.top) {
            Some(old) => *old = frame,
            None => self.frames.push(frame),
        }
        (self.frames[self.top].tableau).copy_from(&self.tableau, &mut self.scratch);
        self.top += 1;
        self.decide(first.decision);
        first
    }

    #[inline]
    fn decide(&mut self, decision: Bound) {
        let (model, k) = (&mut self.model, decision.column());
        self.trail.push((k, model.lower[k], model.upper[k]));
        match decision.is_upper {
            true => model.upper[k] = decision.value,
            false => model.lower[k] = decision.value,
        }
        self.decisions.push(decision);
    }

    /// Enters the deepest waiting child that is still wanted.
    #[inline]
    fn backtrack(&mut self) -> Option<Child> {
        let open = &self.frames[self.bottom..self.top];
        let is_wanted = |frame: &Frame| frame.child.bound <= self.cutoff;
        self.top = self.bottom + open.iter().rposition(is_wanted)?;
        let frame = &mut self.frames[self.top];
        std::mem::swap(&mut self.tableau, &mut frame.tableau);
        for (k, lower, upper) in self.trail.drain(frame.trail..).rev() {
            (self.model.lower[k], self.model.upper[k]) = (lower, upper);
        }
        self.decisions.truncate(frame.depth);
        let child = frame.child;
        self.decide(child.decision);
        Some(child)
    }

    fn leave_shallowest(&mut self) {
        let Frame { child, depth, .. } = self.frames[self.bottom];
        self.bottom += 1;
        let mut decisions = self.decisions[..depth].to_vec();
        decisions.push(child.decision);
        self.leave(decisions, &child);
    }

    fn leave(&mut self, mut decisions: Vec<Bound>, child: &Child) {
        for decision in &mut decisions {
            decision.column = self.model.columns[decision.column()];
        }
        self.leftovers.push(Leftover {
            decisions,
            bound: self.model.true_objective(child.bound),
            estimate: self.model.true_objective(child.estimate),
        });
    }
}
