//! Rounds of the caller's lazy constraints and cuts at the root.
//!
//! They are often what makes the relaxation strong, so they go on for longer than the engine's own
//! cuts, and those that end up tight are rows of every problem that is derived from this one.

use super::cuts;
use super::root::Exit;
use super::tree::Worker;
use crate::model::{BasisStatus, Control, tolerance};

/// The rounds end once this many in a row have left the bound as it was. The tree does the rest.
const IDLE_ROUNDS: u32 = 30;

impl Worker<'_> {
    /// Adds rows until the caller has none against the root's vertex.
    pub fn follow_callbacks(&mut self, control: &Control) -> Result<(), Exit> {
        let (context, store) = (self.context, self.context.store);
        if !store.has_callbacks() {
            return Ok(());
        }
        let (first, mut added, mut idle) = (self.lp.rows.row_count(), Vec::new(), 0);
        let mut bound = self.relax_root(control)?;
        while idle < IDLE_ROUNDS && !control.should_stop() {
            let mut rows = self.view(control).violated_callback_rows();
            rows.retain(|row| !added.contains(row));
            if rows.is_empty() {
                break;
            }
            cuts::add_inequalities(&mut self.lp, &rows);
            added.extend(rows);
            let before = std::mem::replace(&mut bound, self.relax_root(control)?);
            let has_risen = bound - before > tolerance::NOTABLE * store.grid().unit();
            idle = if has_risen { 0 } else { idle + 1 };
        }
        if !added.is_empty() {
            self.log_root(
                format_args!("the callbacks add {} to the relaxation", added.len()),
                bound,
            );
        }
        let sums = &self.lp.simplex.statuses()[context.problem.column_count() + first..];
        let tight = (added.into_iter().zip(sums)).filter(|it| *it.1 != BasisStatus::Basic);
        context.callback_rows.lock().extend(tight.map(|it| it.0));
        Ok(())
    }
}
