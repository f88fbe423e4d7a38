//! The deletion filter (Chinneck and Dravnieks, 1991): leaves members out for as long as the rest
//! stay infeasible.
//!
//! A group that can go doubles the next one, and one that cannot halves it. Rows are tried before
//! bounds, so that the searches stay bounded while they are large.

use super::subsystem::{Feasibility, Subsystem};
use super::{Conflict, Member};
use crate::model::{Control, Options, Program, Result};

/// What is known of a member that is still in the set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Necessity {
    Untested,
    /// There is a solution without it, and so without it in any smaller set.
    Needed,
    Undecided,
}

struct Filter<'a> {
    program: &'a Program,
    members: Vec<Member>,
    standings: Vec<Necessity>,
    subsystem: Subsystem,
}

/// `program` must be infeasible.
pub(super) fn reduce(
    program: &Program,
    ray: Option<&[f64]>,
    options: &Options,
    control: &Control,
) -> Result<Conflict> {
    let members = Member::all(program);
    let mut filter = Filter {
        program,
        standings: vec![Necessity::Untested; members.len()],
        subsystem: Subsystem::new(program, &members)?,
        members,
    };
    let ray = match ray {
        Some(ray) => Some(Subsystem::own_ray(&filter.members, ray)),
        None => match filter.subsystem.test_relaxation(control) {
            Some(Feasibility::Infeasible(ray)) => ray,
            _ => None,
        },
    };
    let mut size = filter.members.len() / 4;
    if let Some(ray) = ray {
        filter.subsystem.narrow_to(&ray);
        size = 1;
    }
    while !control.should_stop() {
        filter.compact_if_sparse()?;
        let group = filter.next_group(size.max(1));
        if group.is_empty() {
            break;
        }
        let has_gone = filter.try_without(&group, options, control)?;
        size = if has_gone {
            2 * group.len()
        } else {
            group.len() / 2
        };
        control.tick();
    }
    let is_needed = |position: usize| filter.standings[position] == Necessity::Needed;
    Ok(Conflict {
        members: filter.kept().map(|it| filter.members[it]).collect(),
        is_irreducible: filter.kept().all(is_needed),
    })
}

impl Filter<'_> {
    fn kept(&self) -> impl Iterator<Item = usize> {
        (0..self.members.len()).filter(|&position| self.subsystem.is_on(position))
    }

    /// The first untested members: rows or bounds, but not both.
    fn next_group(&self, size: usize) -> Vec<usize> {
        let is_row =
            |it: usize| matches!(self.members[it], Member::RowLower(_) | Member::RowUpper(_));
        let untested = |&it: &usize| self.standings[it] == Necessity::Untested;
        let mut group: Vec<_> = self.kept().filter(untested).take(size).collect();
        if group.first().is_some_and(|&first| is_row(first)) {
            group.retain(|&position| is_row(position));
        }
        group
    }

    /// Says whether the group could go.
    fn try_without(
        &mut self,
        group: &[usize],
        options: &Options,
        control: &Control,
    ) -> Result<bool> {
        let subsystem = &mut self.subsystem;
        group.iter().for_each(|&it| subsystem.switch(it, false));
        match (subsystem.test(options, control)?, group) {
            (Feasibility::Infeasible(ray), _) => {
                if let Some(ray) = ray {
                    subsystem.narrow_to(&ray);
                }
                return Ok(true);
            }
            (Feasibility::Feasible(_), &[alone]) => self.standings[alone] = Necessity::Needed,
            (Feasibility::Unknown, &[alone]) => self.standings[alone] = Necessity::Undecided,
            (Feasibility::Feasible(point), _) => {
                let missed = group.iter().filter(|&&it| !subsystem.meets(it, &point));
                if let [&alone] = missed.collect::<Vec<_>>()[..] {
                    group
                        .iter()
                        .for_each(|&it| subsystem.switch(it, it != alone));
                    if subsystem.accepts(&point) {
                        self.standings[alone] = Necessity::Needed;
                    }
                }
            }
            (Feasibility::Unknown, _) => {}
        }
        group.iter().for_each(|&it| subsystem.switch(it, true));
        Ok(false)
    }

    /// Builds the subsystem anew once half of it is gone.
    fn compact_if_sparse(&mut self) -> Result<()> {
        if 2 * self.kept().count() < self.members.len() {
            let kept = self.kept().map(|it| (self.members[it], self.standings[it]));
            (self.members, self.standings) = kept.unzip();
            self.subsystem = Subsystem::new(self.program, &self.members)?;
        }
        Ok(())
    }
}
