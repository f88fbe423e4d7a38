//! Rows that are multiples of one another become one, with the tightest sides.

use super::activity::scaled;
use super::postsolve::{Record, Tightened, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use super::{Outcome, parallel, redundant_row};
use crate::model::BasisStatus;

#[derive(Debug)]
pub(super) struct MergedRows {
    kept: usize,
    gone: usize,
    /// The kept row is this multiple of the other.
    ratio: f64,
    tightened: Tightened,
}

pub(super) fn run(workspace: &mut Workspace) -> Outcome {
    let is_rigid = |row: usize| workspace.rows[row].whole;
    let mut classes = parallel::classes(&workspace.matrix.rows, workspace.columns.len(), is_rigid);
    for class in classes.iter_mut() {
        // The largest multiple stays, so that a violation of it shrinks in the others.
        class.sort_by(|a, b| b.factor.abs().total_cmp(&a.factor.abs()));
        for other in &class[1..] {
            merge(
                workspace,
                class[0].outer,
                other.outer,
                class[0].factor / other.factor,
            )?;
        }
    }
    Ok(())
}

fn merge(workspace: &mut Workspace, kept: usize, gone: usize, ratio: f64) -> Outcome {
    // An exact side must win over one that may later give way past it.
    let mut other = workspace.rows[gone];
    other.give_way(workspace.goal, other.unit);
    let state = &mut workspace.rows[kept];
    state.give_way(workspace.goal, state.unit);
    state.scale = state.scale.max(ratio.abs() * other.scale);
    let (lower, upper) = scaled(ratio, other.lower, other.upper);
    let violation = lower.max(state.lower) - upper.min(state.upper);
    if violation > state.margin() {
        return redundant_row::refute(workspace, kept, violation / ratio.abs());
    }
    let lower = lower.clamp(state.lower, state.upper);
    let upper = upper.clamp(lower, state.upper);
    let tightened = Tightened {
        lower: lower > state.lower,
        upper: upper < state.upper,
    };
    for (side, is_taken) in [tightened.lower, tightened.upper].into_iter().enumerate() {
        if is_taken {
            state.errors[side] = other.errors[side ^ usize::from(ratio < 0.0)].times(ratio);
        }
    }
    if tightened.lower || tightened.upper {
        workspace.set_sides(kept, lower, upper);
        workspace
            .trail
            .push_for_duals(Record::MergedRows(MergedRows {
                kept,
                gone,
                ratio,
                tightened,
            }));
    }
    workspace.remove_row(gone);
    workspace.count(Rule::ParallelRows);
    Ok(())
}

impl MergedRows {
    /// If the kept row rests on a side that came from the other, that one takes its dual.
    pub fn restore(&self, vertex: &mut Vertex) {
        if let Some(step) = self.tightened.holding(*vertex.row_status(self.kept)) {
            vertex.duals[self.gone] = self.ratio * std::mem::take(&mut vertex.duals[self.kept]);
            *vertex.row_status(self.gone) = status_toward(step * self.ratio);
            *vertex.row_status(self.kept) = BasisStatus::Basic;
        }
    }
}
