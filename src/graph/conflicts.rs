//! The conflict graph (Atamtürk, Nemhauser and Savelsbergh, 2000), stored as a clique table: of
//! each listed set of literals at most one holds, and two conflict when they share a set.

use super::{Adjacency, Literal};

const NO_PARTNER: Literal = Literal(u32::MAX);

/// A literal's place in a clique. Most cliques are pairs, whose other literal is here.
#[derive(Clone, Copy, Default)]
pub(super) struct Membership {
    pub clique: u32,
    partner: Literal,
}

pub(crate) struct ConflictGraph {
    pub cliques: Adjacency<Literal>,
    /// By literal.
    pub(super) memberships: Adjacency<Membership>,
    /// By literal: the length of a walk over its neighbours.
    pub(super) degree: Vec<usize>,
}

impl ConflictGraph {
    pub fn new(literal_count: usize, cliques: Adjacency<Literal>) -> Self {
        let places = cliques.iter().zip(0..).flat_map(|(members, clique)| {
            members.iter().map(move |&literal| {
                let partner = match *members {
                    [a, b] => Literal(a.0 ^ b.0 ^ literal.0),
                    _ => NO_PARTNER,
                };
                (literal.index(), Membership { clique, partner })
            })
        });
        let mut degree = vec![0; literal_count];
        for members in cliques.iter() {
            (members.iter()).for_each(|literal| degree[literal.index()] += members.len() - 1);
        }
        Self {
            memberships: Adjacency::grouped(literal_count, places),
            cliques,
            degree,
        }
    }

    /// Visits the literals in conflict with this one, some of them more than once.
    #[inline]
    pub(super) fn for_each_neighbour(&self, literal: Literal, mut visit: impl FnMut(Literal)) {
        for membership in &self.memberships[literal.index()] {
            if membership.partner != NO_PARTNER {
                visit(membership.partner);
                continue;
            }
            for &other in &self.cliques[membership.clique as usize] {
                if other != literal {
                    visit(other);
                }
            }
        }
    }
}
