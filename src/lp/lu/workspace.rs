//! The vector that a solve works on, and the loops that apply a triangle to it.
//!
//! A solve starts out marking the slots it fills in a bit set, and visits only
//! those. Once it has touched enough entries it stops marking, so nobody has to
//! predict how sparse a result will be. It then walks every remaining slot or,
//! where outer vectors are short and loops would be mispredicted, every remaining entry.

use std::ops::Range;

use super::Packed;
use super::triangle::Triangle;
use crate::model::tolerance::DROP;

/// The most right-hand sides that one solve carries.
const MAX_SIDES: usize = 3;

/// A solve stops marking after this many entries for each slot.
const MARKING_BUDGET: f64 = 0.4;

/// Below this mean length, a loop for each outer vector costs more than the zeros it skips.
const SHORT_VECTOR: usize = 12;

/// By slot; all zero between solves.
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
    let mut any = false;
    for value in values {
        any |= value.abs() > DROP;
    }
    any
}

/// `values[slot] −= factor × value`.
///
/// # Safety
/// `slot` must be an index of `values`.
#[inline(always)]
unsafe fn subtract_at<const N: usize>(
    values: &mut [[f64; N]],
    slot: u32,
    factor: [f64; N],
    value: f64,
) {
    debug_assert!((slot as usize) < values.len());
    // SAFETY: the caller's promise.
    let target = unsafe { values.get_unchecked_mut(slot as usize) };
    let mut sum = *target;
    for side in 0..N {
        sum[side] -= factor[side] * value;
    }
    *target = sum;
}

impl Workspace {
    /// Makes room for every slot that the factor can come to have.
    pub fn resize(&mut self, order: usize, slots: usize) {
        self.values.resize(slots * MAX_SIDES, 0.0);
        self.marks.resize(slots.div_ceil(64), 0);
        self.full_budget = (order as f64 * MARKING_BUDGET) as isize;
        self.budget = self.full_budget;
    }

    #[inline]
    pub fn values<const N: usize>(&mut self) -> &mut [[f64; N]] {
        const { assert!(N <= MAX_SIDES) };
        self.values.as_chunks_mut().0
    }

    #[inline]
    pub fn mark(&mut self, slot: usize) {
        self.marks[slot / 64] |= 1 << (slot % 64);
    }

    /// Subtracts `factor` times an outer vector.
    ///
    /// # Safety
    /// Every index must be below the slot count given to [`Self::resize`].
    #[inline(always)]
    pub unsafe fn subtract<const N: usize, const MARK: bool>(
        &mut self,
        (index, value): (&[u32], &[f64]),
        factor: [f64; N],
    ) {
        let (values, marks) = (self.values.as_chunks_mut::<N>().0, &mut self.marks[..]);
        for (&slot, &value) in index.iter().zip(value) {
            // SAFETY: the caller keeps `slot` below the size of both arrays.
            unsafe {
                subtract_at(values, slot, factor, value);
                if MARK {
                    *marks.get_unchecked_mut(slot as usize / 64) |= 1 << (slot % 64);
                }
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
        let outer = triangle.outer(slot);
        // SAFETY: a triangle's indices are slots, and the factor sizes its
        // workspace for all the slots it can have before it builds a triangle.
        unsafe { self.subtract::<N, MARK>(outer, factor) };
        outer.0.len() + 1
    }

    /// Solves in place with a triangle whose outer vectors outside `slots` are empty, and
    /// point to later slots if `FORWARD`, else to earlier ones.
    pub fn eliminate<const N: usize, const FORWARD: bool>(
        &mut self,
        triangle: &Triangle,
        mut slots: Range<usize>,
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
        self.work += touched as u64;
        if slots.is_empty() {
            self.budget = self.budget.min((self.budget - touched as isize).max(0));
            return;
        }
        self.budget = -1;
        let entries = triangle.spans[slots.start].start as usize
            ..triangle
                .spans
                .get(slots.end)
                .map_or(triangle.owner.len(), |span| span.start as usize);
        if !triangle.owner.is_empty() && entries.len() < SHORT_VECTOR * slots.len() {
            self.eliminate_entries::<N, FORWARD>(triangle, entries);
        } else {
            self.eliminate_slots::<N, FORWARD>(triangle, slots);
        }
    }

    fn eliminate_slots<const N: usize, const FORWARD: bool>(
        &mut self,
        triangle: &Triangle,
        mut slots: Range<usize>,
    ) {
        let mut touched = slots.len() / 2;
        while let Some(slot) = if FORWARD {
            slots.next()
        } else {
            slots.next_back()
        } {
            touched += self.pivot::<N, false>(triangle, slot);
        }
        self.work += touched as u64;
    }

    fn eliminate_entries<const N: usize, const FORWARD: bool>(
        &mut self,
        triangle: &Triangle,
        entries: Range<usize>,
    ) {
        let (index, value) = (
            &triangle.index[entries.clone()],
            &triangle.value[entries.clone()],
        );
        let owner = &triangle.owner[entries];
        let values = self.values::<N>();
        for step in 0..owner.len() {
            let entry = if FORWARD {
                step
            } else {
                owner.len() - 1 - step
            };
            // SAFETY: the three slices have one length; owners and indices are slots,
            // for all of which the factor has sized the workspace.
            unsafe {
                let factor = *values.get_unchecked(*owner.get_unchecked(entry) as usize);
                subtract_at(
                    values,
                    *index.get_unchecked(entry),
                    factor,
                    *value.get_unchecked(entry),
                );
            }
        }
        self.work += owner.len() as u64;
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
        let marks = &mut self.marks[..slots.div_ceil(64)];
        let mut len = 0;
        if self.budget < 0 {
            for (slot, &value) in values.iter().enumerate() {
                let keep;
                (out_index[len], out_value[len], keep) = convert(slot, value);
                len += usize::from(keep);
            }
            if CLEAR {
                values.as_flattened_mut().fill(0.0);
            }
            self.work += slots as u64;
        } else {
            for (word, &bits) in marks.iter().enumerate() {
                let mut bits = bits;
                while bits != 0 {
                    let slot = word * 64 + bits.trailing_zeros() as usize;
                    let keep;
                    (out_index[len], out_value[len], keep) = convert(slot, values[slot]);
                    len += usize::from(keep);
                    if CLEAR {
                        values[slot] = [0.0; N];
                    }
                    bits &= bits - 1;
                }
            }
            self.work += (len + marks.len()) as u64;
        }
        packed.len = len;
        if CLEAR {
            marks.fill(0);
            self.budget = self.full_budget;
        }
    }

    /// Ends a solve with one side, and keeps nothing.
    pub fn clear(&mut self, slots: usize) {
        if self.budget < 0 {
            self.values[..slots].fill(0.0);
        }
        for (word, bits) in self.marks.iter_mut().enumerate() {
            while *bits != 0 {
                self.values[word * 64 + bits.trailing_zeros() as usize] = 0.0;
                *bits &= *bits - 1;
            }
        }
        self.budget = self.full_budget;
    }

    /// Clears a slot whose mark [`Self::gather`] would not reach, and returns its value.
    #[inline]
    pub fn take(&mut self, slot: usize) -> f64 {
        self.marks[slot / 64] &= !(1 << (slot % 64));
        std::mem::take(&mut self.values[slot])
    }
}
