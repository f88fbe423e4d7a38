//! The search by bounds: cuts at the root, then depth first, with the relaxation
//! solved at each node. A refuted node becomes a learned clause.

use super::branching::{Branch, History};
use super::cuts;
use super::engine::{End, Engine};
use super::inequality::Inequality;
use super::log::Log;
use super::relaxation::Relaxation;
use super::simplify::simplified;
use crate::lp::LpStatus;
use crate::model::Control;

/// A solve gives way to the other search after this many pivots, then twice as many.
const FIRST_PIVOTS: u64 = 1000;
/// The shares of a margin that rounding may cost, tried in turn: coarser is shorter.
const REFUTING_PRECISIONS: [f64; 3] = [0.1, 1e-4, 1e-9];
const FIXING_PRECISION: f64 = 1e-2;
/// The inequalities are written anew once this share of their variables is proven.
const REWRITE_SHARE: f64 = 0.1;

const MOST_ROUNDS: u32 = 30;
/// A round of cuts is idle if it closes less than this share of the gap.
const IDLE_SHARE: f64 = 0.01;
const MOST_IDLE_ROUNDS: u32 = 3;
/// Cuts slow each node, so they are kept only if they close this share of the gap.
const WORTH_KEEPING: f64 = 0.05;

pub(super) struct Diver {
    engine: Engine,
    relaxation: Relaxation,
    /// The relaxation's first rows, which are no cuts.
    given: usize,
    history: History,
    /// The decision that opened each level, if the relaxation chose it.
    path: Vec<Option<Branch>>,
    /// The branch whose gain the next solve shows.
    pending: Option<Branch>,
    rounds: Rounds,
    pivots: u64,
    other_ticks: u64,
}

/// How the cutting at the root goes. Gaps are the negated shortfalls.
#[derive(Default)]
struct Rounds {
    count: u32,
    idle: u32,
    first_gap: f64,
    last_gap: f64,
    is_over: bool,
}

impl Diver {
    pub fn new(
        variable_count: usize,
        rows: Vec<Inequality>,
        goal: Option<Inequality>,
        control: &Control,
    ) -> Result<Self, End> {
        Ok(Self {
            engine: Engine::new(variable_count, rows.iter().chain(&goal), control)?,
            given: rows.len(),
            relaxation: Relaxation::new(variable_count, rows, goal),
            history: History::new(variable_count),
            path: Vec::new(),
            pending: None,
            rounds: Rounds::default(),
            pivots: FIRST_PIVOTS,
            other_ticks: 0,
        })
    }

    pub fn ticks(&self) -> u64 {
        self.other_ticks + self.engine.ticks() + self.relaxation.ticks()
    }

    pub fn step(&mut self, log: &mut Log<'_>, control: &Control) -> Result<(), End> {
        self.engine.settle(log)?;
        self.engine.reduce_if_due(log);
        self.follow_backjump();
        if self.engine.solver.level() == 0 && self.has_shrunk() {
            return self.rewrite(log, control);
        }
        let status = self
            .relaxation
            .solve(&self.engine.solver, self.pivots, control);
        match status {
            LpStatus::Interrupted => return Ok(()),
            LpStatus::IterationLimit => {
                self.pivots = self.pivots.saturating_mul(2);
                return Ok(());
            }
            LpStatus::Unbounded | LpStatus::Failed => return self.descend(None),
            LpStatus::Optimal | LpStatus::Cutoff | LpStatus::Infeasible => {}
        }
        if let Some(branch) = self
            .pending
            .take()
            .filter(|_| status != LpStatus::Infeasible)
        {
            self.history.record(branch, self.relaxation.shortfall());
        }
        if status != LpStatus::Optimal || self.relaxation.is_short() {
            for precision in REFUTING_PRECISIONS {
                if self.apply_lemma(status, precision, log) {
                    return Ok(());
                }
            }
            // Exact arithmetic does not bear the simplex out.
            return self.descend(None);
        }
        if self.relaxation.can_fix() && self.apply_lemma(status, FIXING_PRECISION, log) {
            return Ok(());
        }
        if self.engine.solver.level() == 0 && !self.rounds.is_over {
            self.cut(log, control);
            return Ok(());
        }
        let branch = (self.history).choose(&mut self.relaxation, &self.engine.solver, control);
        self.descend(branch)
    }

    fn apply_lemma(&mut self, status: LpStatus, precision: f64, log: &mut Log<'_>) -> bool {
        let (lemma, steps) = self.relaxation.lemma(status, precision);
        self.engine.apply(lemma, steps, log)
    }

    fn descend(&mut self, branch: Option<Branch>) -> Result<(), End> {
        self.path.push(branch);
        self.pending = branch;
        match branch {
            Some(branch) => self.engine.solver.decide(branch.literal),
            None => self.engine.solver.decide_by_activity(),
        }
        Ok(())
    }

    /// A jump that reverses a decision has taken its other branch.
    fn follow_backjump(&mut self) {
        let level = self.engine.solver.level();
        if let Some(&left) = self.path.get(level) {
            let is_taken = |it: &Branch| {
                self.engine.solver.value(it.literal.variable()) == Some(it.literal.is_positive())
            };
            self.pending = left.map(Branch::sibling).filter(is_taken);
            self.path.truncate(level);
        }
    }

    fn cut(&mut self, log: &mut Log<'_>, control: &Control) {
        let (rounds, gap) = (&mut self.rounds, -self.relaxation.shortfall());
        if rounds.count == 0 {
            rounds.first_gap = rounds.first_gap.max(gap);
        } else if gap < (1.0 - IDLE_SHARE) * rounds.last_gap {
            rounds.idle = 0;
        } else {
            rounds.idle += 1;
        }
        (rounds.count, rounds.last_gap) = (rounds.count + 1, gap);
        let mut found = Vec::new();
        if rounds.count <= MOST_ROUNDS && rounds.idle < MOST_IDLE_ROUNDS {
            found = cuts::separate(&mut self.relaxation, self.given, log, control);
            let sizes = self
                .relaxation
                .rows
                .iter()
                .map(|row| row.terms.len() as u64);
            self.other_ticks += 100 * sizes.sum::<u64>();
        }
        rounds.is_over = found.is_empty();
        let is_vain = rounds.is_over && gap >= (1.0 - WORTH_KEEPING) * rounds.first_gap;
        self.relaxation.remove_rows(self.given, is_vain);
        self.relaxation.add_rows(found);
    }

    fn has_shrunk(&self) -> bool {
        let variables = self.relaxation.variables();
        let proven = variables
            .iter()
            .filter(|&&it| self.engine.solver.value(it).is_some());
        proven.count() as f64 > REWRITE_SHARE * variables.len() as f64
    }

    /// Starts again without the proven variables, which also tightens the rest.
    fn rewrite(&mut self, log: &mut Log<'_>, control: &Control) -> Result<(), End> {
        self.engine.forget_learned(log);
        let mut rows = std::mem::take(&mut self.relaxation.rows).into_iter();
        let mut simplify = |count| -> Vec<_> {
            let taken = rows.by_ref().take(count);
            taken.filter_map(|row| simplified(row, log)).collect()
        };
        let (given, mut cuts) = (simplify(self.given), simplify(usize::MAX));
        let goal = self
            .relaxation
            .goal
            .take()
            .and_then(|it| simplified(it, log));
        let mut next = Self::new(log.variable_count(), given, goal, control)?;
        cuts.retain(|cut| next.relaxation.has_columns_for(cut));
        if !cuts.is_empty() {
            // The gap without them is not known, so they count as worth keeping.
            next.rounds.first_gap = f64::INFINITY;
        }
        next.relaxation.add_rows(cuts);
        next.other_ticks = self.ticks();
        std::mem::swap(&mut next.history, &mut self.history);
        *self = next;
        Ok(())
    }
}
