//! Explanations, made only when a conflict asks for them.
//!
//! A row's explanation is lifted (Feydy and Stuckey, 2009): it gives the weakest bounds that still
//! force what the conflict needs, so the learnt clause applies more often.

use super::Solver;
use super::trail::{AT_ROOT, Reason};
use crate::lcg::atom::Atom;

impl Solver {
    /// Adds to `causes` earlier atoms by which the change at `position` reaches `needed`.
    #[inline]
    pub(super) fn explain(&mut self, position: u32, needed: i32) {
        let change = &self.trail.changes[position as usize];
        let view = change.atom.view;
        match change.reason {
            Reason::Decision => {}
            Reason::Implied(atom) => self.causes.push(atom),
            Reason::Clause(clause) => {
                let atoms = self.clauses.get(clause);
                self.work += 2 * atoms.len() as u64;
                let others = atoms.iter().filter(|atom| atom.view != view);
                self.causes.extend(others.map(|&atom| !atom));
            }
            Reason::Row(row) => self.explain_row(
                row,
                Some(!Atom {
                    view,
                    value: needed,
                }),
                position,
            ),
        }
    }

    /// Adds atoms from before `end` that violate a row, together with the `refused` one.
    pub(super) fn explain_row(&mut self, row: u32, refused: Option<Atom>, end: u32) {
        let (trail, terms) = (&self.trail, &self.rows.terms[row as usize]);
        let mut surplus = -self.rows.sides[row as usize] - 1;
        let risen = &mut self.analysis.risen;
        risen.clear();
        for term in terms {
            let view = term.view as usize;
            let mut bound = trail.root[view];
            match (refused, trail.change_before(view, end)) {
                (Some(atom), _) if atom.view == term.view => bound = atom.value,
                (_, AT_ROOT) => {}
                (_, position) => {
                    let atom = trail.changes[position as usize].atom;
                    risen.push((position, atom, term.weight));
                    bound = atom.value;
                }
            }
            surplus += term.weight * i64::from(bound);
        }
        self.work += (2 * terms.len() + 3 * risen.len()) as u64;
        if surplus <= 0 {
            return self.causes.extend(risen.iter().map(|it| it.1));
        }
        // The surplus goes first to atoms that the clause does not have yet, latest first.
        let marks = &self.analysis.marks;
        let is_known = |position: u32| marks.get(position as usize).is_some_and(|it| it.is_cause());
        risen.sort_unstable_by_key(|it| (is_known(it.0), u32::MAX - it.0));
        risen.retain(|&(_, atom, weight)| {
            let gain = weight * i64::from(atom.value - trail.root[atom.view()]);
            let is_needed = gain > surplus;
            surplus -= if is_needed { 0 } else { gain };
            is_needed
        });
        for &(_, mut atom, weight) in risen.iter() {
            if weight <= surplus {
                atom.value -= (surplus / weight) as i32;
                surplus %= weight;
            }
            self.causes.push(atom);
        }
    }
}
