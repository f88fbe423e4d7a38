//! AVX2 and AVX-512 lanes, on `pulp`'s proofs that the processor has them.

use std::arch::x86_64::{
    __m256d, __m256i, __m512d, __mmask8, _CMP_GT_OQ, _mm256_loadu_pd, _mm256_maskload_pd,
    _mm256_maskz_compress_epi32, _mm256_storeu_pd, _mm256_storeu_si256, _mm512_loadu_pd,
    _mm512_mask_loadu_pd, _mm512_storeu_pd,
};
use std::mem::MaybeUninit;

use bytemuck::cast;
use pulp::x86::{V3, V4};

use super::Lanes;

impl Lanes for V3 {
    type Vector = __m256d;
    type Mask = __m256d;
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(self, value: f64) -> __m256d {
        self.avx._mm256_set1_pd(value)
    }
    #[inline(always)]
    fn build(self, entry: impl Fn(usize) -> f64) -> __m256d {
        cast([entry(0), entry(1), entry(2), entry(3)])
    }
    #[inline(always)]
    fn load(self, from: &[f64]) -> __m256d {
        let from = &from[..4];
        // SAFETY: `self` proves the instruction, and `from` has 4 entries.
        unsafe { _mm256_loadu_pd(from.as_ptr()) }
    }
    #[inline(always)]
    fn store(self, to: &mut [f64], vector: __m256d) {
        let to = &mut to[..4];
        // SAFETY: `self` proves the instruction, and `to` has 4 entries.
        unsafe { _mm256_storeu_pd(to.as_mut_ptr(), vector) }
    }
    #[inline(always)]
    fn load_short(self, from: &[f64], fill: f64) -> __m256d {
        let length = self.avx._mm256_set1_epi64x(from.len() as i64);
        let inside = self.avx2._mm256_cmpgt_epi64(length, cast([0_i64, 1, 2, 3]));
        // SAFETY: `self` proves the instruction, which reads only the lanes inside `from`.
        let loaded = unsafe { _mm256_maskload_pd(from.as_ptr(), inside) };
        self.select(cast(inside), loaded, self.splat(fill))
    }

    #[inline(always)]
    fn add(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_add_pd(a, b)
    }
    #[inline(always)]
    fn mul(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_mul_pd(a, b)
    }
    #[inline(always)]
    fn div(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_div_pd(a, b)
    }
    #[inline(always)]
    fn min(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_min_pd(a, b)
    }
    #[inline(always)]
    fn max(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_max_pd(a, b)
    }
    #[inline(always)]
    fn mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d {
        self.fma._mm256_fmadd_pd(a, b, c)
    }

    #[inline(always)]
    fn greater(self, a: __m256d, b: __m256d) -> __m256d {
        self.avx._mm256_cmp_pd::<_CMP_GT_OQ>(a, b)
    }
    #[inline(always)]
    fn select(self, mask: __m256d, yes: __m256d, no: __m256d) -> __m256d {
        self.avx._mm256_blendv_pd(no, yes, mask)
    }
    #[inline(always)]
    fn bits(self, mask: __m256d) -> u32 {
        self.avx._mm256_movemask_pd(mask) as u32
    }

    #[inline(always)]
    fn total(self, vector: __m256d) -> f64 {
        let [low, high] = cast(vector);
        let pair = self.sse2._mm_add_pd(low, high);
        let second = self.sse2._mm_unpackhi_pd(pair, pair);
        self.sse2._mm_cvtsd_f64(self.sse2._mm_add_sd(pair, second))
    }
    #[inline(always)]
    fn least(self, vector: __m256d) -> f64 {
        let [low, high] = cast(vector);
        let pair = self.sse2._mm_min_pd(low, high);
        let second = self.sse2._mm_unpackhi_pd(pair, pair);
        self.sse2._mm_cvtsd_f64(self.sse2._mm_min_sd(pair, second))
    }
    #[inline(always)]
    fn greatest(self, vector: __m256d) -> f64 {
        let [low, high] = cast(vector);
        let pair = self.sse2._mm_max_pd(low, high);
        let second = self.sse2._mm_unpackhi_pd(pair, pair);
        self.sse2._mm_cvtsd_f64(self.sse2._mm_max_sd(pair, second))
    }
}

impl Lanes for V4 {
    type Vector = __m512d;
    type Mask = __mmask8;
    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(self, value: f64) -> __m512d {
        self.avx512f._mm512_set1_pd(value)
    }
    #[inline(always)]
    fn build(self, entry: impl Fn(usize) -> f64) -> __m512d {
        cast([
            entry(0),
            entry(1),
            entry(2),
            entry(3),
            entry(4),
            entry(5),
            entry(6),
            entry(7),
        ])
    }
    #[inline(always)]
    fn load(self, from: &[f64]) -> __m512d {
        let from = &from[..8];
        // SAFETY: `self` proves the instruction, and `from` has 8 entries.
        unsafe { _mm512_loadu_pd(from.as_ptr()) }
    }
    #[inline(always)]
    fn store(self, to: &mut [f64], vector: __m512d) {
        let to = &mut to[..8];
        // SAFETY: `self` proves the instruction, and `to` has 8 entries.
        unsafe { _mm512_storeu_pd(to.as_mut_ptr(), vector) }
    }
    #[inline(always)]
    fn load_short(self, from: &[f64], fill: f64) -> __m512d {
        let inside = ((1_u32 << from.len().min(8)) - 1) as u8;
        // SAFETY: `self` proves the instruction, which reads only the lanes inside `from`.
        unsafe { _mm512_mask_loadu_pd(self.splat(fill), inside, from.as_ptr()) }
    }

    #[inline(always)]
    fn add(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_add_pd(a, b)
    }
    #[inline(always)]
    fn mul(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_mul_pd(a, b)
    }
    #[inline(always)]
    fn div(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_div_pd(a, b)
    }
    #[inline(always)]
    fn min(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_min_pd(a, b)
    }
    #[inline(always)]
    fn max(self, a: __m512d, b: __m512d) -> __m512d {
        self.avx512f._mm512_max_pd(a, b)
    }
    #[inline(always)]
    fn mul_add(self, a: __m512d, b: __m512d, c: __m512d) -> __m512d {
        self.avx512f._mm512_fmadd_pd(a, b, c)
    }

    #[inline(always)]
    fn greater(self, a: __m512d, b: __m512d) -> __mmask8 {
        self.avx512f._mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, b)
    }
    #[inline(always)]
    fn select(self, mask: __mmask8, yes: __m512d, no: __m512d) -> __m512d {
        self.avx512f._mm512_mask_blend_pd(mask, no, yes)
    }
    #[inline(always)]
    fn bits(self, mask: __mmask8) -> u32 {
        mask.into()
    }
    #[inline(always)]
    fn store_indices(self, bits: u32, first: u32, to: &mut [MaybeUninit<u32>]) {
        let to = &mut to[..8];
        let steps: __m256i = cast([0_u32, 1, 2, 3, 4, 5, 6, 7]);
        let indices = self
            .avx2
            ._mm256_add_epi32(self.avx._mm256_set1_epi32(first as i32), steps);
        // SAFETY: `self` proves the instructions, and `to` has 8 entries.
        unsafe {
            _mm256_storeu_si256(
                to.as_mut_ptr().cast(),
                _mm256_maskz_compress_epi32(bits as u8, indices),
            );
        }
    }

    #[inline(always)]
    fn total(self, vector: __m512d) -> f64 {
        let [low, high] = cast(vector);
        V3::total(*self, V3::add(*self, low, high))
    }
    #[inline(always)]
    fn least(self, vector: __m512d) -> f64 {
        let [low, high] = cast(vector);
        V3::least(*self, V3::min(*self, low, high))
    }
    #[inline(always)]
    fn greatest(self, vector: __m512d) -> f64 {
        let [low, high] = cast(vector);
        V3::greatest(*self, V3::max(*self, low, high))
    }
}
