//! One step towards the optimum: the predictor and corrector of Mehrotra (1992), then the
//! centrality correctors of Gondzio (1996), all on one factorisation.

use perron_kernels::{Crew, axpy, dot, vectorized};

use super::iterate::{Iterate, Quality, Residuals, norm};
use super::normal::NormalEquations;
use super::standard::StandardForm;
use crate::model::tolerance;

/// A corrector aims at steps this much longer.
const ASPIRATION: f64 = 0.25;

/// Another follows if the two lengths together grew by this much.
const LEAST_GAIN: f64 = 0.06;

/// Each brings the products within this factor of their target.
const CENTRAL_BAND: f64 = 10.0;

/// A step goes at least this share of the way to the first bound.
const LEAST_STEP_SHARE: f64 = 0.9;

/// A free variable is weighted as if it had a bound this many times its size away.
const FREE_DISTANCE: f64 = 10.0;

/// A damped step weights every variable as if it had one more bound, this many units away.
const DAMPED_DISTANCE: f64 = 1e3;

/// A step is refined until its error is this share of the residuals.
const ERROR_SHARE: f64 = 0.3;
const MOST_REFINEMENTS: usize = 5;

pub(super) struct Stepper<'a> {
    form: &'a StandardForm,
    equations: NormalEquations<'a>,
    most_correctors: usize,
    /// What each product of a room and its price should change by.
    aim: Vec<f64>,
    inverse_rooms: Vec<f64>,
    /// The columns' right-hand side, for `step` and for `trial`.
    h: Vec<f64>,
    trial_h: Vec<f64>,
    step: Iterate,
    trial: Iterate,
    misses: Residuals,
}

fn within_one(lengths: [f64; 2]) -> [f64; 2] {
    lengths.map(|it| it.min(1.0))
}

impl<'a> Stepper<'a> {
    pub fn new(
        form: &'a StandardForm,
        equations: NormalEquations<'a>,
        most_correctors: usize,
    ) -> Self {
        let zero = Iterate::zero(form);
        Self {
            form,
            equations,
            most_correctors,
            aim: zero.prices.clone(),
            inverse_rooms: zero.prices.clone(),
            h: vec![0.0; form.cost.len()],
            trial_h: vec![0.0; form.cost.len()],
            step: zero.clone(),
            trial: zero,
            misses: Residuals::zero(form),
        }
    }

    /// Moves `point`, which has this quality and these residuals. Returns false if it was stopped.
    pub fn step(
        &mut self,
        point: &mut Iterate,
        (quality, residuals): (&Quality, &Residuals),
        is_damped: bool,
        crew: Crew,
    ) -> bool {
        self.weigh(point, quality.mu, is_damped);
        if !self.equations.factor(self.form, crew) {
            return false;
        }
        let pairs = point.rooms().iter().zip(&point.prices);
        (self.aim.iter_mut().zip(pairs)).for_each(|(aim, (room, price))| *aim = -room * price);
        let affine = self.try_aim(point, residuals);
        let share = point.mu_after(&self.trial, affine) / quality.mu.max(f64::MIN_POSITIVE);
        let target = quality.mu * share.min(1.0).powi(3).max(1e-6);
        let pairs = self.trial.rooms().iter().zip(&self.trial.prices);
        (self.aim.iter_mut().zip(pairs))
            .for_each(|(aim, (room, price))| *aim += target - room * price);
        let mut lengths = self.try_aim(point, residuals);
        self.keep_trial();
        for _ in 0..self.most_correctors {
            if lengths[0].min(lengths[1]) > LEAST_STEP_SHARE || (crew.should_stop)() {
                break;
            }
            self.aim_at_centre(point, within_one(lengths.map(|it| it + ASPIRATION)), target);
            let longer = self.try_aim(point, residuals);
            let gain = longer[0] + longer[1] - lengths[0] - lengths[1];
            if gain > 0.0 {
                self.keep_trial();
                lengths = longer;
            }
            if gain < LEAST_GAIN || gain.is_nan() {
                break;
            }
        }
        self.refine(point, quality, residuals);
        let lengths = self.lengths(point);
        point.advance(&self.step, lengths);
        true
    }

    fn keep_trial(&mut self) {
        std::mem::swap(&mut self.step, &mut self.trial);
        std::mem::swap(&mut self.h, &mut self.trial_h);
    }

    /// Sets `Θ`.
    fn weigh(&mut self, point: &Iterate, mu: f64, is_damped: bool) {
        let (boxed, theta) = (self.form.range.len(), &mut self.equations.theta[..]);
        (self.inverse_rooms.iter_mut().zip(point.rooms()))
            .for_each(|(it, room)| *it = room.recip());
        theta.fill(tolerance::PROXIMAL + f64::from(is_damped) * mu / DAMPED_DISTANCE.powi(2));
        let ratios = point
            .prices
            .iter()
            .zip(&self.inverse_rooms)
            .map(|(price, inverse)| price * inverse);
        (theta.iter_mut().zip(ratios.clone().take(boxed))).for_each(|(it, ratio)| *it += ratio);
        (theta.iter_mut().zip(ratios.skip(boxed))).for_each(|(it, ratio)| *it += ratio);
        let free = &point.primal[point.prices.len()..];
        if !free.is_empty() {
            let x = point.x(self.form);
            let (usual, far) = (dot(x, x) / x.len() as f64, FREE_DISTANCE.powi(2));
            for (it, x) in theta[self.form.bounded..].iter_mut().zip(free) {
                *it += mu / (far * (x * x + usual).max(1.0));
            }
        }
        theta
            .iter_mut()
            .for_each(|it| *it = it.recip().max(f64::MIN_POSITIVE));
    }

    /// Makes `trial` the Newton step for `aim`, and returns how far it can go.
    fn try_aim(&mut self, point: &Iterate, residuals: &Residuals) -> [f64; 2] {
        let (boxed, h) = (self.form.range.len(), &mut self.trial_h[..]);
        let (aim, inverse) = (self.aim.split_at(boxed), self.inverse_rooms.split_at(boxed));
        h.copy_from_slice(&residuals.costs);
        (h.iter_mut().zip(aim.1).zip(inverse.1))
            .for_each(|((h, aim), inverse)| *h -= aim * inverse);
        let taken = point
            .prices
            .iter()
            .zip(&residuals.ranges)
            .map(|(price, miss)| price * miss);
        for (((h, aim), inverse), taken) in h.iter_mut().zip(aim.0).zip(inverse.0).zip(taken) {
            *h += (aim - taken) * inverse;
        }
        let Iterate {
            primal,
            prices,
            duals,
        } = &mut self.trial;
        let (below, dx) = primal.split_at_mut(boxed);
        self.equations
            .solve(self.form, (h, &residuals.rows), dx, duals);
        (below.iter_mut().zip(&residuals.ranges).zip(&*dx))
            .for_each(|((it, miss), dx)| *it = miss - dx);
        let terms = self
            .aim
            .iter()
            .zip(&point.prices)
            .zip(&*primal)
            .zip(&self.inverse_rooms);
        for (it, (((aim, price), change), inverse)) in prices.iter_mut().zip(terms) {
            *it = (aim - price * change) * inverse;
        }
        within_one(point.reach(&self.trial))
    }

    /// Adds to `aim` what would bring the products after these lengths of `step` near `target`.
    fn aim_at_centre(&mut self, point: &Iterate, [primal, dual]: [f64; 2], target: f64) {
        let (least, most) = (target / CENTRAL_BAND, target * CENTRAL_BAND);
        let rooms = point.rooms().iter().zip(self.step.rooms());
        let prices = point.prices.iter().zip(&self.step.prices);
        vectorized(
            #[inline(always)]
            || {
                for ((aim, room), price) in self.aim.iter_mut().zip(rooms).zip(prices) {
                    let product = (room.0 + primal * room.1) * (price.0 + dual * price.1);
                    *aim += (product.max(least).min(most) - product).max(-most);
                }
            },
        );
    }

    /// Iterative refinement, until the step's own error is small beside the residuals.
    fn refine(&mut self, point: &Iterate, quality: &Quality, residuals: &Residuals) {
        let (form, boxed) = (self.form, self.form.range.len());
        let enough = [quality.primal_miss, quality.dual_miss]
            .map(|it| ERROR_SHARE * it.max(tolerance::INTERIOR));
        let (equations, h, misses) = (&mut self.equations, &self.h, &mut self.misses);
        let measure = |step: &Iterate, equations: &NormalEquations, misses: &mut Residuals| {
            misses.rows.copy_from_slice(&residuals.rows);
            form.subtract_product(step.x(form), &mut misses.rows);
            equations.miss_of_columns(form, h, (step.x(form), &step.duals), &mut misses.costs);
            (norm(&misses.rows) / enough[0]).max(norm(&misses.costs) / enough[1])
        };
        let mut error = measure(&self.step, equations, misses);
        for _ in 0..MOST_REFINEMENTS {
            if error <= 1.0 {
                break;
            }
            let Iterate {
                primal,
                prices,
                duals,
            } = &mut self.trial;
            let (below, dx) = primal.split_at_mut(boxed);
            equations.solve(form, (&misses.costs, &misses.rows), dx, duals);
            below.iter_mut().zip(&*dx).for_each(|(it, dx)| *it = -dx);
            let terms = point.prices.iter().zip(&*primal).zip(&self.inverse_rooms);
            for ((it, old), ((price, change), inverse)) in
                prices.iter_mut().zip(&self.step.prices).zip(terms)
            {
                *it = old - price * change * inverse;
            }
            axpy(primal, 1.0, &self.step.primal);
            axpy(duals, 1.0, &self.step.duals);
            let before = std::mem::replace(&mut error, measure(&self.trial, equations, misses));
            if error < before {
                std::mem::swap(&mut self.step, &mut self.trial);
            }
            if error > 0.5 * before || error.is_nan() {
                break;
            }
        }
    }

    /// Mehrotra's rule: each side stops where its blocking product is a small share of the mean.
    fn lengths(&self, point: &Iterate) -> [f64; 2] {
        let (step, reach) = (&self.step, point.reach(&self.step));
        let full = within_one(reach);
        let least_product = (1.0 - LEAST_STEP_SHARE) * point.mu_after(step, full);
        let sides = [
            (point.rooms(), step.rooms()),
            (&point.prices[..], &step.prices[..]),
        ];
        [0, 1].map(|side| {
            let ((own, change), (other, other_change)) = (sides[side], sides[1 - side]);
            if LEAST_STEP_SHARE * reach[side] >= 1.0 {
                return 1.0;
            }
            let blocks = |(own, change): (&f64, &f64)| {
                own * (1.0 - tolerance::ROUNDING) <= -reach[side] * change
            };
            let length = own.iter().zip(change).position(blocks).map_or(0.0, |k| {
                let partner = other[k] + full[1 - side] * other_change[k];
                (least_product / partner.max(f64::MIN_POSITIVE) - own[k]) / change[k]
            });
            (length.max(LEAST_STEP_SHARE * reach[side]))
                .min(1.0)
                .min((1.0 - tolerance::INTERIOR) * reach[side])
        })
    }
}
