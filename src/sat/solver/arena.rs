//! Clauses of three or more literals, end to end in one array, each after its header.

use crate::graph::Literal;

/// The length, the [`Label`], and where the last search for a watch ended.
pub(super) const HEADER: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ClauseId(u32);

/// What decides how long a clause is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label {
    /// The fewest levels that its literals were seen to span; 0 for a given clause.
    pub glue: u16,
    /// The number of reductions that it will survive unused.
    pub credit: u8,
    pub is_dead: bool,
}

impl Label {
    pub const GIVEN: Self = Self {
        glue: 0,
        credit: 0,
        is_dead: false,
    };
    /// For a clause that is never watched, and lasts only until the next reduction.
    pub const PASSING: Self = Self {
        is_dead: true,
        ..Self::GIVEN
    };

    pub fn learned(glue: u32) -> Self {
        Self {
            glue: glue.clamp(1, u16::MAX.into()) as u16,
            credit: 1,
            ..Self::GIVEN
        }
    }

    #[inline]
    fn pack(self) -> u32 {
        u32::from(self.glue) | u32::from(self.credit) << 16 | u32::from(self.is_dead) << 24
    }

    #[inline]
    fn unpack(word: u32) -> Self {
        Self {
            glue: word as u16,
            credit: (word >> 16) as u8,
            is_dead: word >> 24 == 1,
        }
    }
}

#[derive(Default)]
pub(super) struct Arena(Vec<Literal>);

impl Arena {
    pub fn push(&mut self, literals: &[Literal], label: Label) -> ClauseId {
        let id = ClauseId(self.0.len() as u32);
        (self.0).extend([literals.len() as u32, label.pack(), 2].map(Literal));
        self.0.extend_from_slice(literals);
        id
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Literal] {
        let start = id.0 as usize;
        &self.0[start + HEADER..][..self.0[start].index()]
    }

    /// Where to resume the search for a watch, and the literals.
    #[inline]
    pub fn open(&mut self, id: ClauseId) -> (&mut u32, &mut [Literal]) {
        let (header, rest) = self.0[id.0 as usize..].split_at_mut(HEADER);
        let length = header[0].index();
        (&mut header[2].0, &mut rest[..length])
    }

    #[inline]
    pub fn label(&self, id: ClauseId) -> Label {
        Label::unpack(self.0[id.0 as usize + 1].0)
    }

    #[inline]
    pub fn relabel(&mut self, id: ClauseId, change: impl FnOnce(&mut Label)) {
        let mut label = self.label(id);
        change(&mut label);
        self.0[id.0 as usize + 1].0 = label.pack();
    }

    /// The clauses that are not dead, the oldest first.
    pub fn living(&self) -> impl Iterator<Item = ClauseId> {
        let within = |start: usize| (start < self.0.len()).then_some(ClauseId(start as u32));
        let next = move |&id: &ClauseId| within(id.0 as usize + HEADER + self.literals(id).len());
        std::iter::successors(within(0), next).filter(|&id| !self.label(id).is_dead)
    }
}
