//! Sums and updates of dense vectors.

use crate::lanes::{Lanes, Level, dispatch};

/// `y += a x`.
pub fn axpy(y: &mut [f64], a: f64, x: &[f64]) {
    Level::best().axpy(y, a, x);
}

/// `Σ a_i b_i`.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    Level::best().dot(a, b)
}

/// `Σ x_i`.
pub fn sum(x: &[f64]) -> f64 {
    Level::best().sum(x)
}

/// The least entry; infinity when empty.
pub fn least(x: &[f64]) -> f64 {
    Level::best().least(x)
}

/// Whether every entry is finite and not zero.
pub fn all_finite_nonzero(x: &[f64]) -> bool {
    Level::best().all_finite_nonzero(x)
}

/// The least and the greatest `top_i / bottom_i`, for positive `bottom`; `(∞, −∞)`
/// when empty.
pub fn quotient_range(top: &[f64], bottom: &[f64]) -> (f64, f64) {
    Level::best().quotient_range(top, bottom)
}

impl Level {
    /// [`axpy`] at this level.
    #[inline]
    pub fn axpy(self, y: &mut [f64], a: f64, x: &[f64]) {
        dispatch!(self, axpy_in(y, a, x));
    }

    /// [`dot`] at this level.
    #[inline]
    pub fn dot(self, a: &[f64], b: &[f64]) -> f64 {
        dispatch!(self, dot_in(a, b))
    }

    /// [`sum`] at this level.
    #[inline]
    pub fn sum(self, x: &[f64]) -> f64 {
        dispatch!(self, sum_in(x))
    }

    /// [`least`] at this level.
    #[inline]
    pub fn least(self, x: &[f64]) -> f64 {
        dispatch!(self, least_in(x))
    }

    /// [`all_finite_nonzero`] at this level.
    #[inline]
    pub fn all_finite_nonzero(self, x: &[f64]) -> bool {
        dispatch!(self, all_finite_nonzero_in(x))
    }

    /// [`quotient_range`] at this level.
    #[inline]
    pub fn quotient_range(self, top: &[f64], bottom: &[f64]) -> (f64, f64) {
        dispatch!(self, quotient_range_in(top, bottom))
    }
}

/// Independent sums in a long reduction, which hide the latency of an addition.
const CHAINS: usize = 4;

#[inline(always)]
pub(crate) fn axpy_in<L: Lanes>(lanes: L, y: &mut [f64], a: f64, x: &[f64]) {
    assert!(y.len() == x.len());
    let length = y.len();
    if length < L::WIDTH {
        for (y, x) in y.iter_mut().zip(x) {
            *y += a * x;
        }
        return;
    }
    // The last vector overlaps the one before it, so it is read before any write.
    let (factor, last) = (lanes.splat(a), length - L::WIDTH);
    let tail = lanes.mul_add(factor, lanes.load(&x[last..]), lanes.load(&y[last..]));
    let whole = y[..length - 1].chunks_exact_mut(L::WIDTH);
    for (y, x) in whole.zip(x.chunks_exact(L::WIDTH)) {
        let updated = lanes.mul_add(factor, lanes.load(x), lanes.load(y));
        lanes.store(y, updated);
    }
    lanes.store(&mut y[last..], tail);
}

#[inline(always)]
pub(crate) fn dot_in<L: Lanes>(lanes: L, mut a: &[f64], mut b: &[f64]) -> f64 {
    assert!(a.len() == b.len());
    let block = CHAINS * L::WIDTH;
    let mut sum = lanes.splat(0.0);
    if a.len() >= block {
        let mut sums = [sum; CHAINS];
        while a.len() >= block && b.len() >= block {
            for chain in 0..CHAINS {
                let at = chain * L::WIDTH;
                sums[chain] =
                    lanes.mul_add(lanes.load(&a[at..]), lanes.load(&b[at..]), sums[chain]);
            }
            (a, b) = (&a[block..], &b[block..]);
        }
        sum = lanes.add(lanes.add(sums[0], sums[1]), lanes.add(sums[2], sums[3]));
    }
    while a.len() >= L::WIDTH && b.len() >= L::WIDTH {
        sum = lanes.mul_add(lanes.load(a), lanes.load(b), sum);
        (a, b) = (&a[L::WIDTH..], &b[L::WIDTH..]);
    }
    if !a.is_empty() {
        sum = lanes.mul_add(lanes.load_short(a, 0.0), lanes.load_short(b, 0.0), sum);
    }
    lanes.total(sum)
}

#[inline(always)]
fn sum_in<L: Lanes>(lanes: L, mut x: &[f64]) -> f64 {
    let block = CHAINS * L::WIDTH;
    let mut sums = [lanes.splat(0.0); CHAINS];
    while x.len() >= block {
        for chain in 0..CHAINS {
            sums[chain] = lanes.add(lanes.load(&x[chain * L::WIDTH..]), sums[chain]);
        }
        x = &x[block..];
    }
    let mut sum = lanes.add(lanes.add(sums[0], sums[1]), lanes.add(sums[2], sums[3]));
    while x.len() >= L::WIDTH {
        sum = lanes.add(lanes.load(x), sum);
        x = &x[L::WIDTH..];
    }
    if !x.is_empty() {
        sum = lanes.add(lanes.load_short(x, 0.0), sum);
    }
    lanes.total(sum)
}

#[inline(always)]
fn least_in<L: Lanes>(lanes: L, mut x: &[f64]) -> f64 {
    let mut least = lanes.splat(f64::INFINITY);
    while x.len() >= L::WIDTH {
        least = lanes.min(lanes.load(x), least);
        x = &x[L::WIDTH..];
    }
    if !x.is_empty() {
        least = lanes.min(lanes.load_short(x, f64::INFINITY), least);
    }
    lanes.least(least)
}

#[inline(always)]
fn all_finite_nonzero_in<L: Lanes>(lanes: L, x: &[f64]) -> bool {
    let (zero, infinity) = (lanes.splat(0.0), lanes.splat(f64::INFINITY));
    let (chunks, every_lane) = (x.chunks_exact(L::WIDTH), (1 << L::WIDTH) - 1);
    let (rest, mut passed) = (chunks.remainder(), every_lane);
    for chunk in chunks {
        // NaN stays NaN, and fails both comparisons.
        let entries = lanes.load(chunk);
        let sizes = lanes.max(entries, lanes.mul(entries, lanes.splat(-1.0)));
        passed &= lanes.bits(lanes.greater(sizes, zero));
        passed &= lanes.bits(lanes.greater(infinity, sizes));
    }
    passed == every_lane && crate::scalar::all_finite_nonzero(rest)
}

#[inline(always)]
fn quotient_range_in<L: Lanes>(lanes: L, mut top: &[f64], mut bottom: &[f64]) -> (f64, f64) {
    assert!(top.len() == bottom.len());
    let mut least = lanes.splat(f64::INFINITY);
    let mut greatest = lanes.splat(f64::NEG_INFINITY);
    while top.len() >= L::WIDTH && bottom.len() >= L::WIDTH {
        let quotient = lanes.div(lanes.load(top), lanes.load(bottom));
        (least, greatest) = (lanes.min(quotient, least), lanes.max(quotient, greatest));
        (top, bottom) = (&top[L::WIDTH..], &bottom[L::WIDTH..]);
    }
    if !top.is_empty() {
        // The spare lanes repeat a real quotient.
        let quotient = lanes.div(
            lanes.load_short(top, top[0]),
            lanes.load_short(bottom, bottom[0]),
        );
        (least, greatest) = (lanes.min(quotient, least), lanes.max(quotient, greatest));
    }
    (lanes.least(least), lanes.greatest(greatest))
}
