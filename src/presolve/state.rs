//! What presolve knows about one row and one column, and the tolerances that follow.

use super::Goal;
use super::activity::{Activity, EXACT, Sum, is_whole, scaled};
use super::side_error::SideError;
use crate::model::tolerance::{
    BOUND_ERROR, EQUAL, FEASIBILITY, INTEGRALITY, NOISE, PRIMAL, WIDEST_ROUNDING,
};

/// Rounding never takes a limit past the nearest whole number.
const MOST_NOISE: f64 = 0.5;
/// Whoever uses a side allows for an error of this share of it.
const OWN_ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub lower: f64,
    pub upper: f64,
    pub activity: Activity,
    /// No term's range is wider than this.
    pub reach: f64,
    /// The largest number that has gone into the sides; rounding errors scale with it.
    pub scale: f64,
    /// Those of the lower side and the upper.
    pub errors: [SideError; 2],
    /// The largest coefficient, but at most 1, so that tolerances do not swallow a
    /// row of tiny numbers.
    pub unit: f64,
    /// The largest coefficient of a continuous column, which magnifies the error in its bounds.
    pub leverage: f64,
    /// Whole numbers over integer columns: the row must hold exactly.
    pub whole: bool,
    pub alive: bool,
}

impl Row {
    pub fn new(
        lower: f64,
        upper: f64,
        terms: impl Iterator<Item = (usize, f64)>,
        columns: &[Column],
    ) -> Self {
        let mut activity = Activity::default();
        let size = |side: f64| if side.is_finite() { side.abs() } else { 0.0 };
        let scale = size(lower).max(size(upper));
        let (mut whole, mut largest, mut reach) = (scale < EXACT, 0.0, 0.0);
        let mut leverage = 0.0;
        for (column, value) in terms {
            let column = &columns[column];
            if !column.integer && value.abs() > leverage {
                leverage = value.abs();
            }
            activity.add(column.range(value));
            whole = whole && column.integer && is_whole(value);
            // Plain comparisons: `max` must look out for NaN, which is slow.
            if value.abs() > largest {
                largest = value.abs();
            }
            if column.width(value) > reach {
                reach = column.width(value);
            }
        }
        let (lower, upper) = if whole {
            rounded_inward(lower, upper)
        } else {
            (lower, upper)
        };
        Self {
            lower,
            upper,
            activity,
            reach,
            scale,
            errors: [lower, upper].map(SideError::of),
            unit: if largest > 0.0 { largest.min(1.0) } else { 1.0 },
            leverage,
            whole,
            alive: true,
        }
    }

    /// The direction of the finite side of an inequality.
    #[inline]
    pub fn only_side(&self) -> Option<f64> {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, false) => Some(-1.0),
            (false, true) => Some(1.0),
            _ => None,
        }
    }

    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// How far the least sum is below the upper side.
    #[inline]
    pub fn room_above(&self) -> f64 {
        self.activity
            .least
            .distance_to(self.upper)
            .unwrap_or(f64::INFINITY)
    }

    /// How far the greatest sum is above the lower side.
    #[inline]
    pub fn room_below(&self) -> f64 {
        self.activity
            .greatest
            .distance_to(self.lower)
            .map_or(f64::INFINITY, |gap| -gap)
    }

    /// How far the sum can pass the side toward `step`, which must be finite.
    #[inline]
    pub fn excess_toward(&self, step: f64) -> f64 {
        let excess = if step > 0.0 {
            (self.activity.greatest.distance_to(self.upper)).map(|gap| -gap)
        } else {
            self.activity.least.distance_to(self.lower)
        };
        excess.unwrap_or(f64::INFINITY)
    }

    /// Whether there is a side toward `step`, and the sum can pass it.
    #[inline]
    pub fn needs_side(&self, step: f64) -> bool {
        self.blocks(step) && self.excess_toward(step) > self.resolution()
    }

    /// False if no column can get a tighter bound from this row.
    #[inline]
    pub fn may_limit_columns(&self) -> bool {
        let presses = |side: f64, room: f64, sum: Sum| {
            side.is_finite() && (sum.infinite_terms == 1 || room < self.reach)
        };
        presses(self.upper, self.room_above(), self.activity.least)
            || presses(self.lower, self.room_below(), self.activity.greatest)
    }

    /// The rounding error that the sides may carry.
    #[inline]
    pub fn noise(&self) -> f64 {
        let [lower, upper] = self.errors.map(|error| error.most);
        match self.whole {
            true => 0.0,
            false => (NOISE * self.scale).max(lower).max(upper),
        }
    }

    /// The rounding in the end of the activity that can violate a side. Large terms may
    /// cancel there, however small the sides are.
    #[inline]
    fn activity_noise(&self) -> f64 {
        let toward = |side: f64, sum: Sum| {
            if side.is_finite() {
                sum.rounding()
            } else {
                0.0
            }
        };
        match self.whole {
            true => 0.0,
            false => toward(self.upper, self.activity.least)
                .max(toward(self.lower, self.activity.greatest)),
        }
    }

    /// Two sums closer than this are the same.
    #[inline]
    pub fn resolution(&self) -> f64 {
        EQUAL * self.unit + self.noise()
    }

    /// Where large fractions have moved into a side and left it small, it gives way by their
    /// rounding, so as to keep every solution. The row's largest coefficient is `largest`.
    pub fn give_way(&mut self, goal: Goal, largest: f64) {
        if goal != Goal::Integer || self.whole {
            return;
        }
        let sides = [(&mut self.lower, -1.0), (&mut self.upper, 1.0)];
        for ((side, outward), error) in sides.into_iter().zip(&mut self.errors) {
            if error.most > (PRIMAL * largest.abs().min(1.0)).max(OWN_ROUNDING * side.abs()) {
                *side += outward * std::mem::take(error).most;
            }
        }
    }

    /// The sides, for a use that will not know of their rounding.
    pub fn safe_sides(mut self, goal: Goal, largest: f64) -> (f64, f64) {
        self.give_way(goal, largest);
        (self.lower, self.upper)
    }

    /// A violation up to this is accepted as none.
    #[inline]
    pub fn margin(&self) -> f64 {
        PRIMAL * self.unit + self.noise() + self.activity_noise()
    }

    /// A whole value is ruled out only by a violation beyond this.
    #[inline]
    pub fn allowance(&self) -> f64 {
        FEASIBILITY * self.unit + BOUND_ERROR * self.leverage + self.noise() + self.activity_noise()
    }

    /// Whether a bound for `column`, from sums of this size, would be accurate enough to keep.
    #[inline]
    pub fn can_bound(&self, column: &Column, coefficient: f64, size: f64) -> bool {
        column.integer
            || f64::EPSILON * self.scale.max(size) <= 0.1 * BOUND_ERROR * coefficient.abs()
    }

    /// The greatest whole value for a column with this coefficient that the row
    /// limits to `limit`.
    #[inline]
    pub fn round_down(&self, limit: f64, coefficient: f64) -> f64 {
        let noise = if self.whole { 0.0 } else { NOISE * limit.abs() };
        let allowance = (self.allowance() / coefficient.abs() + noise).min(WIDEST_ROUNDING);
        // A loose tolerance is cut short, but not the rounding of a large limit.
        let rounding = noise.max(self.noise() / coefficient.abs()).min(MOST_NOISE);
        (limit + allowance.max(rounding)).floor()
    }

    /// The bounds of `column` that keep its term within `range`.
    #[inline]
    pub fn bounds_for(&self, column: &Column, coefficient: f64, range: (f64, f64)) -> (f64, f64) {
        let (from, to) = (range.0 / coefficient, range.1 / coefficient);
        let (lower, upper) = if coefficient > 0.0 {
            (from, to)
        } else {
            (to, from)
        };
        if column.integer {
            (
                0.0 - self.round_down(-lower, coefficient),
                self.round_down(upper, coefficient),
            )
        } else {
            (lower, upper)
        }
    }

    /// The range that the sides and the other columns leave to one term.
    #[inline]
    pub fn range_left_to(&self, column: &Column, coefficient: f64) -> (f64, f64) {
        let (least, greatest) = column.range(coefficient);
        let from = (self.activity.greatest.without(greatest)).distance_to(self.lower);
        let to = self.activity.least.without(least).distance_to(self.upper);
        (
            from.unwrap_or(f64::NEG_INFINITY),
            to.unwrap_or(f64::INFINITY),
        )
    }

    /// Whether a side stops the sum from moving in the direction of `step`.
    #[inline]
    pub fn blocks(&self, step: f64) -> bool {
        self.side_toward(step).is_finite()
    }

    #[inline]
    pub fn side_toward(&self, step: f64) -> f64 {
        if step > 0.0 { self.upper } else { self.lower }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
    pub alive: bool,
    /// How often a row has tightened a bound.
    pub tightenings: u8,
}

impl Column {
    /// The least and the greatest value of this column's term in a row.
    #[inline]
    pub fn range(&self, coefficient: f64) -> (f64, f64) {
        scaled(coefficient, self.lower, self.upper)
    }

    /// The length of that range.
    #[inline]
    pub fn width(&self, coefficient: f64) -> f64 {
        coefficient.abs() * (self.upper - self.lower)
    }

    #[inline]
    pub fn is_binary(&self) -> bool {
        self.integer && self.lower == 0.0 && self.upper == 1.0
    }

    #[inline]
    pub fn bound_toward(&self, step: f64) -> f64 {
        if step > 0.0 { self.upper } else { self.lower }
    }
}

/// The whole numbers nearest to these limits that they admit within tolerance.
pub(super) fn rounded_inward(lower: f64, upper: f64) -> (f64, f64) {
    let up = |limit: f64| {
        if limit.is_infinite() || is_whole(limit) {
            limit
        } else {
            (limit - INTEGRALITY).ceil()
        }
    };
    (up(lower) + 0.0, 0.0 - up(-upper))
}
