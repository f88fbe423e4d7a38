//! The scans of a simplex iteration: pricing, and both passes of a ratio test.

use crate::lanes::{Lanes, Level, dispatch};

/// The first index with the greatest `merit / weight` among those with `merit > 0`.
/// Weights must be positive. Quotients one rounding apart count as tied.
pub fn best_weighted(merit: &[f64], weight: &[f64]) -> Option<usize> {
    Level::best().best_weighted(merit, weight)
}

/// The least `(slack + tolerance) / rate`, for positive rates; infinity when empty.
pub fn harris_bound(slack: &[f64], rate: &[f64], tolerance: f64) -> f64 {
    Level::best().harris_bound(slack, rate, tolerance)
}

/// Replaces `selected` by the indices with `scale * values * signs > threshold`, rising.
pub fn select_above(
    values: &[f64],
    signs: &[f64],
    scale: f64,
    threshold: f64,
    selected: &mut Vec<u32>,
) {
    Level::best().select_above(values, signs, scale, threshold, selected);
}

impl Level {
    /// [`best_weighted`] at this level.
    #[inline]
    pub fn best_weighted(self, merit: &[f64], weight: &[f64]) -> Option<usize> {
        dispatch!(self, best_weighted_in(merit, weight))
    }

    /// [`harris_bound`] at this level.
    #[inline]
    pub fn harris_bound(self, slack: &[f64], rate: &[f64], tolerance: f64) -> f64 {
        dispatch!(self, harris_bound_in(slack, rate, tolerance))
    }

    /// [`select_above`] at this level.
    #[inline]
    pub fn select_above(
        self,
        values: &[f64],
        signs: &[f64],
        scale: f64,
        threshold: f64,
        selected: &mut Vec<u32>,
    ) {
        dispatch!(
            self,
            select_above_in(values, signs, scale, threshold, selected)
        );
    }
}

/// Entries that pricing divides outright. Past them a better one is rare, so a
/// product and a well-predicted branch are cheaper than a division.
const DIVIDED_PREFIX: usize = 64;

/// The best quotient that each lane has met, and where; −1 before the first.
struct Leaders<L: Lanes> {
    quotient: L::Vector,
    index: L::Vector,
}

impl<L: Lanes> Leaders<L> {
    #[inline(always)]
    fn offer(&mut self, lanes: L, merit: L::Vector, weight: L::Vector, first: usize) {
        let eligible = lanes.greater(merit, lanes.splat(0.0));
        let quotient = lanes.select(eligible, lanes.div(merit, weight), lanes.splat(-1.0));
        let index = lanes.add(
            lanes.splat(first as i64 as f64),
            lanes.build(|lane| lane as f64),
        );
        self.index = lanes.select(lanes.greater(quotient, self.quotient), index, self.index);
        self.quotient = lanes.max(quotient, self.quotient);
    }

    /// The quotient to beat, in every lane.
    #[inline(always)]
    fn bar(&self, lanes: L) -> L::Vector {
        lanes.splat(lanes.greatest(self.quotient).max(0.0))
    }
}

#[inline(always)]
fn best_weighted_in<L: Lanes>(lanes: L, mut merit: &[f64], mut weight: &[f64]) -> Option<usize> {
    assert!(merit.len() == weight.len());
    let mut leaders = Leaders::<L> {
        quotient: lanes.splat(-1.0),
        index: lanes.splat(0.0),
    };
    let mut first = 0;
    while first < DIVIDED_PREFIX && merit.len() >= L::WIDTH && weight.len() >= L::WIDTH {
        leaders.offer(lanes, lanes.load(merit), lanes.load(weight), first);
        (merit, weight, first) = (&merit[L::WIDTH..], &weight[L::WIDTH..], first + L::WIDTH);
    }
    if merit.len() >= L::WIDTH {
        let mut bar = leaders.bar(lanes);
        while merit.len() >= L::WIDTH && weight.len() >= L::WIDTH {
            let (merits, weights) = (lanes.load(merit), lanes.load(weight));
            if lanes.bits(lanes.greater(merits, lanes.mul(bar, weights))) != 0 {
                leaders.offer(lanes, merits, weights, first);
                bar = leaders.bar(lanes);
            }
            (merit, weight, first) = (&merit[L::WIDTH..], &weight[L::WIDTH..], first + L::WIDTH);
        }
    }
    if !merit.is_empty() {
        leaders.offer(
            lanes,
            lanes.load_short(merit, 0.0),
            lanes.load_short(weight, 1.0),
            first,
        );
    }
    let best = lanes.greatest(leaders.quotient);
    let beaten = lanes.greater(lanes.splat(best), leaders.quotient);
    let index = lanes.least(lanes.select(beaten, lanes.splat(f64::INFINITY), leaders.index));
    (best >= 0.0).then_some(index as i64 as usize)
}

#[inline(always)]
fn harris_bound_in<L: Lanes>(lanes: L, mut slack: &[f64], mut rate: &[f64], tolerance: f64) -> f64 {
    assert!(slack.len() == rate.len());
    let tolerance = lanes.splat(tolerance);
    let mut least = lanes.splat(f64::INFINITY);
    while slack.len() >= L::WIDTH && rate.len() >= L::WIDTH {
        let room = lanes.add(lanes.load(slack), tolerance);
        least = lanes.min(lanes.div(room, lanes.load(rate)), least);
        (slack, rate) = (&slack[L::WIDTH..], &rate[L::WIDTH..]);
    }
    if !slack.is_empty() {
        let room = lanes.add(lanes.load_short(slack, f64::INFINITY), tolerance);
        least = lanes.min(lanes.div(room, lanes.load_short(rate, 1.0)), least);
    }
    lanes.least(least)
}

#[inline(always)]
fn select_above_in<L: Lanes>(
    lanes: L,
    mut values: &[f64],
    mut signs: &[f64],
    scale: f64,
    threshold: f64,
    selected: &mut Vec<u32>,
) {
    assert!(values.len() == signs.len());
    selected.clear();
    selected.reserve(values.len() + L::WIDTH);
    let room = selected.spare_capacity_mut();
    let (scale, threshold) = (lanes.splat(scale), lanes.splat(threshold));
    let (mut count, mut first) = (0, 0);
    while values.len() >= L::WIDTH && signs.len() >= L::WIDTH {
        let signed = lanes.mul(lanes.mul(scale, lanes.load(values)), lanes.load(signs));
        let bits = lanes.bits(lanes.greater(signed, threshold));
        lanes.store_indices(bits, first, &mut room[count..]);
        count += bits.count_ones() as usize;
        (values, signs) = (&values[L::WIDTH..], &signs[L::WIDTH..]);
        first += L::WIDTH as u32;
    }
    if !values.is_empty() {
        // NaN is above no threshold.
        let scaled = lanes.mul(scale, lanes.load_short(values, f64::NAN));
        let signed = lanes.mul(scaled, lanes.load_short(signs, 0.0));
        let bits = lanes.bits(lanes.greater(signed, threshold));
        lanes.store_indices(bits, first, &mut room[count..]);
        count += bits.count_ones() as usize;
    }
    // SAFETY: each `store_indices` wrote one entry for each set bit, end to end.
    unsafe { selected.set_len(count) };
}
