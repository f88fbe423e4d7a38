//! The conflict graph of the 0-1 columns, as the rows state it: each row that
//! allows at most one of its literals is a group, and two literals conflict when
//! they share a group.

use crate::presolve::workspace::Workspace;

/// Twice a column, plus one for "it is 1" and nothing for "it is 0".
pub(super) type Literal = u32;

const NO_PARTNER: Literal = Literal::MAX;

/// A literal's place in a group. Most groups are pairs, whose other literal is here.
#[derive(Clone, Copy, Default)]
pub(super) struct Membership {
    pub group: u32,
    partner: Literal,
}

pub(super) struct Conflicts {
    /// The row of each group.
    pub rows: Vec<u32>,
    group_start: Vec<u32>,
    literals: Vec<Literal>,
    membership_start: Vec<u32>,
    memberships: Vec<Membership>,
    /// For each literal, the length of a walk over its neighbours.
    pub degree: Vec<usize>,
}

impl Conflicts {
    pub fn new(workspace: &Workspace) -> Self {
        let literal_count = 2 * workspace.columns.len();
        let mut graph = Self {
            rows: Vec::new(),
            group_start: vec![0],
            literals: Vec::new(),
            membership_start: vec![0; literal_count + 2],
            memberships: Vec::new(),
            degree: vec![0; literal_count],
        };
        for (row, state) in workspace
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.alive && row.whole)
        {
            let side = if state.room_above() == 1.0 {
                1.0
            } else if state.room_below() == 1.0 {
                -1.0
            } else {
                continue;
            };
            let terms = workspace.matrix.rows.terms(row);
            if workspace.matrix.rows.len(row) > 0
                && terms.clone().all(|(column, value)| {
                    value.abs() == 1.0 && workspace.columns[column].is_binary()
                })
            {
                let literal = |(column, value)| 2 * column as u32 + u32::from(side * value > 0.0);
                graph.literals.extend(terms.map(literal));
                graph.group_start.push(graph.literals.len() as u32);
                graph.rows.push(row as u32);
            }
        }
        graph.index_memberships();
        graph
    }

    fn index_memberships(&mut self) {
        // Counts sit two places up, so that filling leaves each start in place.
        for &literal in &self.literals {
            self.membership_start[literal as usize + 2] += 1;
        }
        for literal in 2..self.membership_start.len() {
            self.membership_start[literal] += self.membership_start[literal - 1];
        }
        self.memberships
            .resize(self.literals.len(), Membership::default());
        for (group, ends) in self.group_start.windows(2).enumerate() {
            let members = &self.literals[ends[0] as usize..ends[1] as usize];
            for &literal in members {
                let partner = if let &[a, b] = members {
                    a ^ b ^ literal
                } else {
                    NO_PARTNER
                };
                let slot = &mut self.membership_start[literal as usize + 1];
                self.memberships[*slot as usize] = Membership {
                    group: group as u32,
                    partner,
                };
                *slot += 1;
                self.degree[literal as usize] += members.len() - 1;
            }
        }
    }

    pub fn members(&self, group: usize) -> &[Literal] {
        &self.literals[self.group_start[group] as usize..self.group_start[group + 1] as usize]
    }

    pub fn memberships(&self, literal: Literal) -> &[Membership] {
        let start = &self.membership_start[literal as usize..];
        &self.memberships[start[0] as usize..start[1] as usize]
    }

    /// Visits the literals in conflict with this one, some of them more than once.
    #[inline]
    pub fn for_each_neighbour(&self, literal: Literal, mut visit: impl FnMut(Literal)) {
        for membership in self.memberships(literal) {
            if membership.partner != NO_PARTNER {
                visit(membership.partner);
                continue;
            }
            for &other in self.members(membership.group as usize) {
                if other != literal {
                    visit(other);
                }
            }
        }
    }
}
