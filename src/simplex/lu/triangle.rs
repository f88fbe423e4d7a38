//! A unit triangular matrix in slot order, and the one loop that solves with it.
//!
//! A solve starts out marking the slots it fills in a bit set, and visits only
//! those. Once it has touched enough entries it stops marking and walks every
//! remaining slot, so nobody has to predict how sparse a result will be.

use super::Packed;
use crate::model::tolerance::DROP;

/// The most right-hand sides that one solve carries.
const MAX_LANES: usize = 3;

/// A solve stops marking after this many entries for each slot.
const MARKING_BUDGET: f64 = 1.0;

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

/// One lane a slot, without the diagonal. Every index is a slot of the factor.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    pub spans: Vec<Span>,
    /// Where the room of each lane ends; only for a transpose, whose lanes grow.
    pub limits: Vec<u32>,
    pub index: Vec<u32>,
    pub value: Vec<f64>,
}

impl Triangle {
    pub fn reset(&mut self, slots: usize) {
        self.spans.clear();
        self.spans.resize(slots, Span::default());
        self.index.clear();
        self.value.clear();
    }

    #[inline]
    pub fn lane(&self, slot: usize) -> (&[u32], &[f64]) {
        let range = self.spans[slot].range();
        (&self.index[range.clone()], &self.value[range])
    }

    /// Becomes the transpose of `source`, whose lanes outside `filled` are empty,
    /// with `spare` free places after each lane.
    pub fn transpose(&mut self, source: &Self, filled: std::ops::Range<usize>, spare: u32) {
        self.spans.clear();
        self.spans.resize(source.spans.len(), Span::default());
        for slot in filled.clone() {
            for &index in source.lane(slot).0 {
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
            let (index, value) = source.lane(slot);
            for (&index, &value) in index.iter().zip(value) {
                let span = &mut self.spans[index as usize];
                let place = (span.start + span.len) as usize;
                span.len += 1;
                self.index[place] = slot as u32;
                self.value[place] = value;
            }
        }
    }

    /// Adds an entry to a lane of a transpose, moving the lane if it is full.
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

/// The vector that a solve works on, by slot. It is all zero between solves.
#[derive(Clone, Debug, Default)]
pub(super) struct Workspace {
    values: Vec<f64>,
    marks: Vec<u64>,
    /// How many more entries may be marked; negative once the marks are incomplete.
    budget: isize,
    full_budget: isize,
    pub work: u64,
}

#[inline(always)]
fn is_significant<const N: usize>(values: &[f64; N]) -> bool {
    values
        .iter()
        .fold(false, |any, value| any | (value.abs() > DROP))
}

impl Workspace {
    /// Makes room for every slot that the factor can come to have.
    pub fn resize(&mut self, order: usize, slots: usize) {
        self.values.resize(slots * MAX_LANES, 0.0);
        self.marks.resize(slots.div_ceil(64), 0);
        self.full_budget = (order as f64 * MARKING_BUDGET) as isize;
        self.budget = self.full_budget;
    }

    #[inline]
    pub fn values<const N: usize>(&mut self) -> &mut [[f64; N]] {
        const { assert!(N <= MAX_LANES) };
        self.values.as_chunks_mut().0
    }

    #[inline]
    pub fn mark(&mut self, slot: usize) {
        self.marks[slot / 64] |= 1 << (slot % 64);
    }

    /// Subtracts `factor` times a lane.
    ///
    /// # Safety
    /// Every index must be below the slot count given to [`Self::resize`].
    #[inline(always)]
    pub unsafe fn subtract<const N: usize, const MARK: bool>(
        &mut self,
        (index, value): (&[u32], &[f64]),
        factor: [f64; N],
    ) {
        let values = self.values.as_chunks_mut::<N>().0;
        for (&slot, &value) in index.iter().zip(value) {
            let slot = slot as usize;
            debug_assert!(slot < values.len() && slot / 64 < self.marks.len());
            // SAFETY: the caller keeps `slot` below the size of both arrays.
            let target = unsafe { values.get_unchecked_mut(slot) };
            *target = std::array::from_fn(|lane| target[lane] - factor[lane] * value);
            if MARK {
                // SAFETY: as above.
                unsafe { *self.marks.get_unchecked_mut(slot / 64) |= 1 << (slot % 64) };
            }
        }
    }

    /// Eliminates one slot and returns how many entries that touched.
    #[inline(always)]
    fn pivot<const N: usize, const MARK: bool>(
        &mut self,
        triangle: &Triangle,
        slot: usize,
    ) -> usize {
        let factor = self.values::<N>()[slot];
        if !is_significant(&factor) {
            return 0;
        }
        let lane = triangle.lane(slot);
        // SAFETY: a triangle's indices are slots, and the factor sizes its
        // workspace for all the slots it can have before it builds a triangle.
        unsafe { self.subtract::<N, MARK>(lane, factor) };
        lane.0.len() + 1
    }

    /// Solves in place with a triangle whose lanes outside `slots` are empty, and
    /// point to later slots if `FORWARD`, else to earlier ones.
    pub fn eliminate<const N: usize, const FORWARD: bool>(
        &mut self,
        triangle: &Triangle,
        mut slots: std::ops::Range<usize>,
    ) {
        let mut touched = 0;
        while !slots.is_empty() && self.budget >= touched as isize {
            let slot = if FORWARD {
                let pending = self.marks[slots.start / 64] >> (slots.start % 64);
                if pending == 0 {
                    slots.start = (slots.start | 63) + 1;
                    continue;
                }
                slots.start += pending.trailing_zeros() as usize;
                slots.next()
            } else {
                let last = slots.end - 1;
                let pending = self.marks[last / 64] << (63 - last % 64);
                if pending == 0 {
                    slots.end = last & !63;
                    continue;
                }
                slots.end -= pending.leading_zeros() as usize;
                slots.next_back()
            };
            if let Some(slot) = slot {
                touched += self.pivot::<N, true>(triangle, slot);
            }
        }
        if slots.is_empty() {
            self.budget = self.budget.min((self.budget - touched as isize).max(0));
        } else {
            self.budget = -1;
            touched += slots.len() / 2;
            if FORWARD {
                slots.for_each(|slot| touched += self.pivot::<N, false>(triangle, slot));
            } else {
                slots
                    .rev()
                    .for_each(|slot| touched += self.pivot::<N, false>(triangle, slot));
            }
        }
        self.work += touched as u64;
    }

    /// Packs the first `slots` slots through `convert`, which gives an entry's
    /// index, its values and whether to keep it. `CLEAR` ends the solve.
    #[inline(always)]
    pub fn gather<const N: usize, const M: usize, const CLEAR: bool>(
        &mut self,
        slots: usize,
        packed: &mut Packed<M>,
        convert: impl Fn(usize, [f64; N]) -> (u32, [f64; M], bool),
    ) {
        packed.reset(slots);
        let values = &mut self.values.as_chunks_mut::<N>().0[..slots];
        let (out_index, out_value) = (&mut packed.index[..=slots], &mut packed.value[..=slots]);
        let mut len = 0;
        let mut take = |slot: usize| {
            let (index, value, keep) = convert(slot, values[slot]);
            if CLEAR {
                values[slot] = [0.0; N];
            }
            out_index[len] = index;
            out_value[len] = value;
            len += usize::from(keep);
        };
        let marks = &mut self.marks[..slots.div_ceil(64)];
        if self.budget < 0 {
            (0..slots).for_each(take);
        } else {
            for (word, &bits) in marks.iter().enumerate() {
                let mut bits = bits;
                while bits != 0 {
                    take(word * 64 + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        }
        packed.len = len;
        self.work += (if self.budget < 0 {
            slots
        } else {
            len + marks.len()
        }) as u64;
        if CLEAR {
            marks.fill(0);
            self.budget = self.full_budget;
        }
    }

    /// Clears a slot whose mark [`Self::gather`] would not reach, and returns its value.
    #[inline]
    pub fn take(&mut self, slot: usize) -> f64 {
        self.marks[slot / 64] &= !(1 << (slot % 64));
        std::mem::take(&mut self.values[slot])
    }
}
