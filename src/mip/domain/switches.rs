//! Propagation of switches: one that is on bounds its column, and a column past zero turns it off.

use std::sync::Arc;

use super::{Bound, Domain, Reason};
use crate::model::{Problem, Switch, tolerance};

#[derive(Clone, Debug)]
pub(super) struct Switches {
    pub all: Arc<[Switch]>,
    /// For each [`Bound::side`], the switches that it may set off. It is empty if there are none.
    by_side: Arc<[Vec<u32>]>,
    pub due: Vec<u32>,
}

impl Switches {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.switches.len();
        let mut by_side = vec![Vec::new(); 2 * problem.column_count() * count.min(1)];
        for (index, &switch) in problem.switches.iter().enumerate() {
            by_side[Bound::turning_on(switch).side()].push(index as u32);
            by_side[Bound::set_by(switch).side() ^ 1].push(index as u32);
        }
        Self {
            all: problem.switches.as_slice().into(),
            by_side: by_side.into(),
            due: (0..count as u32).collect(),
        }
    }

    #[inline]
    pub fn wake(&mut self, side: usize) {
        if let Some(switches) = self.by_side.get(side) {
            self.due.extend(switches);
        }
    }
}

impl Domain {
    pub(super) fn propagate_switch(&mut self, index: u32) -> Result<(), Reason> {
        let (switch, reason) = (self.switches.all[index as usize], Reason::Switch(index));
        let (on, bound) = (Bound::turning_on(switch), Bound::set_by(switch));
        let other_end = self.bounds[bound.side() ^ 1];
        let excess = bound.violation(other_end);
        self.work += 4;
        match (self.holds(on), excess > tolerance::FEASIBILITY) {
            (true, true) => return Err(reason),
            (true, false) => {
                // Within the tolerance, the two bounds meet and do not cross.
                let value = if excess > 0.0 { other_end } else { 0.0 };
                let bound = Bound { value, ..bound };
                if !self.holds(bound) {
                    self.set(bound, reason);
                }
            }
            (false, true) if !self.holds(on.negated()) => self.set(on.negated(), reason),
            (false, _) => {}
        }
        Ok(())
    }

    /// The bounds that gave `deduced`, or else the contradiction, by the switch at `index`.
    pub(super) fn switch_causes(
        &self,
        index: u32,
        deduced: Option<Bound>,
    ) -> impl Iterator<Item = Bound> {
        let switch = self.switches.all[index as usize];
        let past_zero = match switch.is_upper {
            true => Bound::at_least(switch.column, tolerance::FEASIBILITY),
            false => Bound::at_most(switch.column, -tolerance::FEASIBILITY),
        };
        let causes = [Bound::turning_on(switch), past_zero].into_iter();
        causes.filter(move |cause| deduced.is_none_or(|it| it.column != cause.column))
    }
}
