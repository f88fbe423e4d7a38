//! Lanes for any processor, on `wide`: whatever the build's target allows.

use wide::f64x4;

use super::Lanes;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Lanes for Portable {
    type Vector = f64x4;
    type Mask = f64x4;
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(self, value: f64) -> f64x4 {
        f64x4::splat(value)
    }
    #[inline(always)]
    fn build(self, entry: impl Fn(usize) -> f64) -> f64x4 {
        f64x4::from_array([entry(0), entry(1), entry(2), entry(3)])
    }
    #[inline(always)]
    fn load(self, from: &[f64]) -> f64x4 {
        let from = &from[..4];
        f64x4::from_array([from[0], from[1], from[2], from[3]])
    }
    #[inline(always)]
    fn load_short(self, from: &[f64], fill: f64) -> f64x4 {
        self.build(|lane| from.get(lane).copied().unwrap_or(fill))
    }
    #[inline(always)]
    fn store(self, to: &mut [f64], vector: f64x4) {
        to[..4].copy_from_slice(&vector.to_array());
    }

    #[inline(always)]
    fn add(self, a: f64x4, b: f64x4) -> f64x4 {
        a + b
    }
    #[inline(always)]
    fn mul(self, a: f64x4, b: f64x4) -> f64x4 {
        a * b
    }
    #[inline(always)]
    fn div(self, a: f64x4, b: f64x4) -> f64x4 {
        a / b
    }
    #[inline(always)]
    fn mul_add(self, a: f64x4, b: f64x4, c: f64x4) -> f64x4 {
        a.mul_add(b, c)
    }
    #[inline(always)]
    fn min(self, a: f64x4, b: f64x4) -> f64x4 {
        a.fast_min(b)
    }
    #[inline(always)]
    fn max(self, a: f64x4, b: f64x4) -> f64x4 {
        a.fast_max(b)
    }

    #[inline(always)]
    fn greater(self, a: f64x4, b: f64x4) -> f64x4 {
        a.simd_gt(b)
    }
    #[inline(always)]
    fn select(self, mask: f64x4, yes: f64x4, no: f64x4) -> f64x4 {
        mask.select(yes, no)
    }
    #[inline(always)]
    fn bits(self, mask: f64x4) -> u32 {
        mask.to_bitmask()
    }

    #[inline(always)]
    fn total(self, vector: f64x4) -> f64 {
        vector.reduce_add()
    }
    #[inline(always)]
    fn least(self, vector: f64x4) -> f64 {
        let [a, b, c, d] = vector.to_array();
        a.min(b).min(c.min(d))
    }
    #[inline(always)]
    fn greatest(self, vector: f64x4) -> f64 {
        let [a, b, c, d] = vector.to_array();
        a.max(b).max(c.max(d))
    }
}
