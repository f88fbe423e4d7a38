//! The nearest fractional plan that keeps the fleet, the facility limit and the order of pieces.
//!
//! Given a price on vehicles and one on facilities, each site is a problem of its own. Newton's
//! method finds the facilities' price, and for each of those the vehicles'.

use std::array::from_fn;

use super::disaggregation::{pools, split};
use super::model::Model;
use crate::model::tolerance;

const ROUNDS: usize = 30;
/// Newton's method assumes at least this share of the steepest slope, and less in each round.
const LEAST_SLOPE: f64 = 1e-3;
const SLOPE_DECAY: f64 = 0.25;

/// The prices of the last projection, from which the next one starts.
#[derive(Default)]
pub(super) struct Projection {
    vehicle_price: f64,
    facility_price: f64,
}

/// By site and piece: the plan is drawn to `drives / stiffness`, and the harder the stiffer.
pub(super) struct Springs<'a, const N: usize> {
    pub drives: &'a [[f64; N]],
    pub stiffness: &'a [[f64; N]],
}

/// What a plan uses past a limit, and how fast that falls as its price rises.
#[derive(Default)]
struct Excess {
    amount: f64,
    slope: f64,
    steepest: f64,
}

struct Bracket {
    too_low: f64,
    too_high: f64,
    least_slope: f64,
}

impl Bracket {
    const OPEN: Self = Self {
        too_low: f64::NEG_INFINITY,
        too_high: f64::INFINITY,
        least_slope: LEAST_SLOPE,
    };

    /// The price to try next; `None` when this one will do.
    fn next(&mut self, price: f64, excess: &Excess, tolerance: f64) -> Option<f64> {
        match excess.amount {
            amount if amount > tolerance => self.too_low = price,
            amount if amount < -tolerance && price > 0.0 => self.too_high = price,
            _ => return None,
        }
        let slope = excess.slope.max(self.least_slope * excess.steepest);
        self.least_slope *= SLOPE_DECAY;
        let next = (price + excess.amount / slope).max(0.0);
        let middle = 0.5 * (self.too_low.max(0.0) + self.too_high);
        let is_inside = self.too_low < next && next < self.too_high;
        Some(if is_inside { next } else { middle }).filter(|it| it.is_finite())
    }
}

impl Projection {
    pub fn project<const N: usize>(
        &mut self,
        model: &Model,
        springs: &Springs<N>,
        plan: &mut [[f64; N]],
    ) {
        let tolerance = tolerance::FACILITY_ACCURACY * f64::from(model.facility_limit);
        let mut bracket = Bracket::OPEN;
        for _ in 0..ROUNDS {
            let (vehicles, mut facilities, cross) = self.fit_fleet(model, springs, plan);
            // A dearer facility frees vehicles, whose price then falls.
            let is_linked = self.vehicle_price > 0.0 && vehicles.slope > 0.0;
            let relief = if is_linked {
                cross / vehicles.slope
            } else {
                0.0
            };
            facilities.slope -= relief * cross;
            let Some(price) = bracket.next(self.facility_price, &facilities, tolerance) else {
                return;
            };
            let rise = price - std::mem::replace(&mut self.facility_price, price);
            self.vehicle_price = (self.vehicle_price - relief * rise).max(0.0);
        }
    }

    fn fit_fleet<const N: usize>(
        &mut self,
        model: &Model,
        springs: &Springs<N>,
        plan: &mut [[f64; N]],
    ) -> (Excess, Excess, f64) {
        let tolerance = tolerance::FLEET_ACCURACY * f64::from(model.fleet);
        let (mut bracket, mut usage) = (Bracket::OPEN, self.place(model, springs, plan));
        for _ in 0..ROUNDS {
            let Some(price) = bracket.next(self.vehicle_price, &usage.0, tolerance) else {
                break;
            };
            self.vehicle_price = price;
            usage = self.place(model, springs, plan);
        }
        usage
    }

    /// Writes the plan at these prices. Returns its excess of vehicles and of facilities, and
    /// how fast either falls with the other's price.
    fn place<const N: usize>(
        &self,
        model: &Model,
        springs: &Springs<N>,
        plan: &mut [[f64; N]],
    ) -> (Excess, Excess, f64) {
        let (mut vehicles, mut facilities, mut cross) = (Excess::default(), Excess::default(), 0.0);
        for (site, counts) in plan.iter_mut().enumerate() {
            let (widths, opens) = (
                split::<N>(model.capacity[site]),
                f64::from(model.is_facility[site]),
            );
            let (drives, stiffness) = (springs.drives[site], springs.stiffness[site]);
            let masses: [f64; N] = from_fn(|it| widths[it] * widths[it] * stiffness[it]);
            let mut pulls: [f64; N] = from_fn(|it| widths[it] * (drives[it] - self.vehicle_price));
            pulls[0] -= opens * self.facility_price;
            let give = 1.0 / masses[0];
            vehicles.steepest += widths[0] * widths[0] * give;
            facilities.steepest += opens * give;
            *counts = [0.0; N];
            for pool in pools(pulls, masses) {
                let (fill, opens) = (
                    pool.level.min(1.0),
                    opens * f64::from(pool.pieces.start == 0),
                );
                let mut width = 0.0;
                for piece in pool.pieces {
                    counts[piece] = fill * widths[piece];
                    width += widths[piece];
                }
                vehicles.amount += fill * width;
                facilities.amount += fill * opens;
                let give = f64::from(fill < 1.0) / pool.mass;
                vehicles.slope += width * width * give;
                facilities.slope += opens * give;
                cross += width * opens * give;
            }
        }
        vehicles.amount -= f64::from(model.fleet);
        facilities.amount -= f64::from(model.facility_limit);
        (vehicles, facilities, cross)
    }
}
