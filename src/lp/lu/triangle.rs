//! A unit triangular matrix, stored as one sparse outer vector a slot.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// One outer vector a slot, without the diagonal. Every index is a slot of the factor.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    pub spans: Vec<Span>,
    /// Where the room of each outer vector ends; only for a transpose, whose outer vectors grow.
    pub limits: Vec<u32>,
    pub index: Vec<u32>,
    pub value: Vec<f64>,
    /// The slot of each entry's outer vector, where outer vectors lie end to end in slot order; else empty.
    pub owner: Vec<u32>,
}

impl Triangle {
    pub fn reset(&mut self, slots: usize) {
        self.spans.clear();
        self.spans.resize(slots, Span::default());
        self.index.clear();
        self.value.clear();
    }

    #[inline]
    pub fn outer(&self, slot: usize) -> (&[u32], &[f64]) {
        let range = self.spans[slot].range();
        (&self.index[range.clone()], &self.value[range])
    }

    /// Fills `owner`. The outer vectors of `filled` must lie end to end.
    pub fn list_owners(&mut self, filled: std::ops::Range<usize>) {
        // Each outer vector writes a few places ahead, so that short ones need no loop.
        const AHEAD: usize = 4;
        self.owner.resize(self.index.len() + AHEAD, 0);
        for slot in filled {
            let range = self.spans[slot].range();
            self.owner[range.start..][..AHEAD].fill(slot as u32);
            if range.len() > AHEAD {
                self.owner[range].fill(slot as u32);
            }
        }
        self.owner.truncate(self.index.len());
    }

    /// Becomes the transpose of `source`, whose outer vectors outside `filled` are empty,
    /// with `spare` free places after each outer vector.
    pub fn transpose(&mut self, source: &Self, filled: std::ops::Range<usize>, spare: u32) {
        self.spans.clear();
        self.spans.resize(source.spans.len(), Span::default());
        for slot in filled.clone() {
            for &index in source.outer(slot).0 {
                self.spans[index as usize].len += 1;
            }
        }
        let mut end = 0;
        self.limits.clear();
        self.limits.extend(self.spans.iter_mut().map(|span| {
            let room = span.len + spare;
            *span = Span { start: end, len: 0 };
            end += room;
            end
        }));
        self.index.resize(end as usize, 0);
        self.value.resize(end as usize, 0.0);
        for slot in filled {
            let (index, value) = source.outer(slot);
            for (&index, &value) in index.iter().zip(value) {
                let span = &mut self.spans[index as usize];
                let place = (span.start + span.len) as usize;
                span.len += 1;
                self.index[place] = slot as u32;
                self.value[place] = value;
            }
        }
    }

    /// Adds an entry to an outer vector of a transpose, moving the outer vector if it is full.
    #[inline]
    pub fn append(&mut self, slot: usize, index: u32, value: f64) {
        let span = &mut self.spans[slot];
        if span.start + span.len == self.limits[slot] {
            let start = self.index.len();
            let limit = start + 2 * span.len as usize + 4;
            self.index.extend_from_within(span.range());
            self.value.extend_from_within(span.range());
            self.index.resize(limit, 0);
            self.value.resize(limit, 0.0);
            span.start = start as u32;
            self.limits[slot] = limit as u32;
        }
        let place = (span.start + span.len) as usize;
        span.len += 1;
        self.index[place] = index;
        self.value[place] = value;
    }
}
