//! Dominated columns (Gamrath and others, 2015): if a step of one column and the opposite step of
//! another harm neither a row nor the cost, some optimum has one of the two at the end of its way.
//! Where one being there lets the other follow, the other is fixed.

use super::signature_bit;
use crate::presolve::activity::EXACT;
use crate::presolve::effort::Effort;
use crate::presolve::fixed_column;
use crate::presolve::workspace::{Rule, Workspace};

/// Ticks for each entry of the matrix, and more for each column fixed.
const TICKS_PER_ENTRY: usize = 6;
const TICKS_PER_SUCCESS: usize = 2000;

/// The rows that block a column's way down, and up.
#[derive(Clone, Copy, Default)]
struct Profile {
    signatures: [u64; 2],
    counts: [u32; 2],
    cost: f64,
}

impl Profile {
    fn of(workspace: &Workspace, column: usize) -> Self {
        let mut profile = Self {
            cost: workspace.columns[column].cost,
            ..Self::default()
        };
        for (row, value) in workspace.matrix.columns.terms(column) {
            for (way, step) in [-1.0, 1.0].into_iter().enumerate() {
                if workspace.rows[row].blocks(step * value) {
                    profile.signatures[way] |= signature_bit(row);
                    profile.counts[way] += 1;
                }
            }
        }
        profile
    }

    /// A quick test of whether `other` could make up for a move this `way`.
    fn may_trade_with(&self, other: &Self, way: usize) -> bool {
        let back = 1 - way;
        self.signatures[way] & !other.signatures[way] == 0
            && other.signatures[back] & !self.signatures[back] == 0
            && self.counts[way] <= other.counts[way]
            && other.counts[back] <= self.counts[back]
            && if way == 1 {
                self.cost <= other.cost
            } else {
                self.cost >= other.cost
            }
    }
}

/// `mover` goes toward `step`, and its partner the other way.
#[derive(Clone, Copy)]
struct Move {
    mover: usize,
    step: f64,
}

struct Search<'a> {
    profiles: Vec<Profile>,
    /// The mover's coefficients, by row; and room for the partner's.
    own: Vec<f64>,
    other: Vec<f64>,
    candidates: Vec<usize>,
    effort: Effort<'a>,
}

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    // Without an inequality only parallel columns qualify, and in a lone knapsack
    // nearly every pair does, to no end.
    let mut rows = workspace.rows.iter().filter(|row| row.alive);
    if rows.clone().nth(1).is_none() || !rows.any(|row| row.only_side().is_some()) {
        return;
    }
    let mut search = Search {
        profiles: (0..workspace.columns.len())
            .map(|column| Profile::of(workspace, column))
            .collect(),
        own: vec![0.0; workspace.rows.len()],
        other: vec![0.0; workspace.rows.len()],
        candidates: Vec::new(),
        effort: workspace.allowance(TICKS_PER_ENTRY),
    };
    for mover in 0..workspace.columns.len() {
        for step in [-1.0, 1.0] {
            if search.effort.is_exhausted() {
                return;
            }
            if workspace.columns[mover].alive {
                search.find_partners(workspace, Move { mover, step });
            }
        }
    }
}

impl Search<'_> {
    fn find_partners(&mut self, workspace: &mut Workspace, trade: Move) {
        let Move { mover, step } = trade;
        let (rows, way) = (&workspace.matrix.rows, usize::from(step > 0.0));
        let blockers = workspace
            .matrix
            .columns
            .terms(mover)
            .filter(|&(row, value)| workspace.rows[row].blocks(step * value));
        let Some((row, value)) = blockers.min_by_key(|&(row, _)| rows.len(row)) else {
            return;
        };
        self.effort.spend(rows.len(row));
        let profile = self.profiles[mover];
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        for (partner, other) in rows.terms(row) {
            if other * value.signum() >= value.abs()
                && profile.may_trade_with(&self.profiles[partner], way)
                && partner != mover
                && workspace.columns[partner].integer == workspace.columns[mover].integer
            {
                candidates.push(partner);
            }
        }
        if !candidates.is_empty() {
            workspace.matrix.columns.scatter(mover, &mut self.own);
            let gives_way = candidates
                .iter()
                .any(|&partner| self.settle(workspace, trade, partner));
            workspace.matrix.columns.unscatter(mover, &mut self.own);
            if gives_way && fixed_column::apply(workspace, mover, step, Rule::DominatedColumn) {
                self.effort.grant(TICKS_PER_SUCCESS);
            }
        }
        self.candidates = candidates;
    }

    /// Fixes the partner if it can be, and else returns whether the mover can.
    fn settle(&mut self, workspace: &mut Workspace, trade: Move, partner: usize) -> bool {
        if self.effort.is_exhausted() || !self.is_harmless(workspace, trade, partner) {
            return false;
        }
        let back = Move {
            mover: partner,
            step: -trade.step,
        };
        let columns = &workspace.matrix.columns;
        self.effort
            .spend(2 * (columns.len(trade.mover) + columns.len(partner)));
        columns.scatter(partner, &mut self.other);
        let mover_follows = follows(workspace, trade, partner, &self.other);
        workspace.matrix.columns.unscatter(partner, &mut self.other);
        if !mover_follows
            && follows(workspace, back, trade.mover, &self.own)
            && fixed_column::apply(workspace, partner, back.step, Rule::DominatedColumn)
        {
            self.effort.grant(TICKS_PER_SUCCESS);
        }
        mover_follows
    }

    /// Whether no row objects to the trade.
    fn is_harmless(&mut self, workspace: &Workspace, trade: Move, partner: usize) -> bool {
        let way = usize::from(trade.step > 0.0);
        let mut unanswered = self.profiles[trade.mover].counts[way] as usize;
        let mut left = workspace.matrix.columns.len(partner);
        for (row, value) in workspace.matrix.columns.terms(partner) {
            self.effort.spend(1);
            let (own, row) = (self.own[row], &workspace.rows[row]);
            if left < unanswered || own != value && row.blocks(trade.step * (own - value)) {
                return false;
            }
            unanswered -= usize::from(own != 0.0 && row.blocks(trade.step * own));
            left -= 1;
        }
        unanswered == 0
    }
}

/// Whether the mover can go all the way, given that `partner`, whose coefficients
/// are in `by_row`, makes up for it until it reaches its own bound.
fn follows(
    workspace: &mut Workspace,
    Move { mover, step }: Move,
    partner: usize,
    by_row: &[f64],
) -> bool {
    if workspace.bound_is_implied(partner, -step) {
        return true;
    }
    let (state, other) = (&workspace.columns[mover], &workspace.columns[partner]);
    let mut is_free = state.cost * step <= 0.0;
    for (row, value) in workspace.matrix.columns.terms(mover) {
        let (push, coefficient, row) = (step * value, by_row[row], &workspace.rows[row]);
        // How far the partner at its bound moves the sum against the mover's push.
        let counter = if coefficient * step * push > 0.0 {
            other.width(coefficient)
        } else {
            0.0
        };
        if counter >= EXACT {
            return false;
        }
        let room = if push > 0.0 {
            row.room_below()
        } else {
            row.room_above()
        };
        if state.integer && room < EXACT && room - counter + row.allowance() < value.abs() {
            return true;
        }
        is_free &= !row.blocks(push) || row.excess_toward(push) <= counter;
    }
    is_free
}
