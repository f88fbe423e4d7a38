//! Propagates general inequalities, by counting the weight that each can still lose.

use super::{Reason, Trail};
use crate::proof::inequality::{Inequality, Literal, Term};

pub(super) struct Row {
    /// By falling weight.
    pub terms: Vec<Term>,
    /// The weight that it can lose to false literals.
    pub excess: i128,
}

pub(super) struct Rows {
    pub rows: Vec<Row>,
    /// By row: its excess less the weight of the propagated false literals, and its
    /// largest weight.
    slacks: Vec<(i128, i128)>,
    /// By literal: its rows, each with its weight there.
    uses: Vec<Vec<(u32, i128)>>,
}

impl Rows {
    pub fn new(variable_count: usize) -> Self {
        Self {
            rows: Vec::new(),
            slacks: Vec::new(),
            uses: vec![Vec::new(); 2 * variable_count],
        }
    }

    /// Adds a row before any propagation. Says whether it can hold.
    pub fn add(&mut self, inequality: &Inequality, trail: &mut Trail) -> bool {
        let index = self.rows.len() as u32;
        let excess = inequality.total() - inequality.degree;
        for term in &inequality.terms {
            self.uses[term.literal.index()].push((index, term.weight));
        }
        self.slacks.push((excess, inequality.largest_weight()));
        let terms = inequality.terms.clone();
        self.rows.push(Row { terms, excess });
        self.force(index, trail);
        excess >= 0
    }

    /// Counts `literal` as false in all its rows, even past a conflict, so that
    /// [`Self::restore`] undoes it.
    pub fn falsify(
        &mut self,
        literal: Literal,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Option<Reason> {
        let mut conflict = None;
        *ticks += 2 * self.uses[literal.index()].len() as u64;
        for &(index, weight) in &self.uses[literal.index()] {
            let (slack, largest) = &mut self.slacks[index as usize];
            *slack -= weight;
            if *slack < 0 {
                conflict.get_or_insert(Reason::Row(index));
            } else if slack < largest && conflict.is_none() {
                *ticks += self.force(index, trail);
            }
        }
        conflict
    }

    pub fn restore(&mut self, literal: Literal) {
        for &(index, weight) in &self.uses[literal.index()] {
            self.slacks[index as usize].0 += weight;
        }
    }

    /// Assigns the literals that the row cannot do without. Gives the terms looked at.
    fn force(&self, index: u32, trail: &mut Trail) -> u64 {
        let (slack, mut count) = (self.slacks[index as usize].0, 0);
        let terms = self.rows[index as usize].terms.iter();
        for term in terms.take_while(|term| term.weight > slack) {
            if trail.is_open(term.literal) {
                trail.assign(term.literal, Reason::Row(index));
            }
            count += 1;
        }
        count
    }
}
