//! Chooses the cuts of one round at the root: from single rows, and from the tableau.

use super::inequality::{Inequality, LARGEST_SUM, Sum};
use super::log::Log;
use super::relaxation::Relaxation;
use super::rounding::{self, Atom, Cut, Identity};
use super::simplify::{shortened, simplified};
use crate::model::Control;

const MOST_CUTS: usize = 60;
const MOST_TABLEAU_ROWS: usize = 60;
/// Of a row's fractional literals, this many are tried as divisor and as complement.
const MOST_TRIES: usize = 8;
/// Multipliers are rounded to this denominator, which holds most small ones exactly.
const DENOMINATOR: i128 = 720_720 << 16;
/// A value this far from 0 and 1 is worth cutting off.
const AWAY: f64 = 0.01;
/// A cut must pass this far from the point, and at a cosine below this to those chosen.
const LEAST_DEPTH: f64 = 1e-3;
const MOST_COSINE: f64 = 0.9;

/// Logs and gives cuts off the relaxation's optimum. Its first `given` rows are no cuts.
pub(super) fn separate(
    relaxation: &mut Relaxation,
    given: usize,
    log: &mut Log<'_>,
    control: &Control,
) -> Vec<Inequality> {
    let mut found = from_tableau(relaxation, control);
    let (point, sum) = (&relaxation.point, &mut relaxation.sum);
    let rows = relaxation.rows[..given].iter().chain(&relaxation.goal);
    let weighted = rows.filter(|row| row.largest_weight() > 1);
    for row in weighted.take_while(|_| !control.should_stop()) {
        found.extend(rounding::counted(row));
        found.extend(from_row(row, point, sum));
    }
    let mut found: Vec<_> = (found.into_iter().map(|cut| (depth(&cut, point), cut)))
        .filter(|&(depth, _)| depth >= LEAST_DEPTH)
        .collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut chosen, mut direction) = (Vec::<Inequality>::new(), vec![0.0; point.len()]);
    for (_, cut) in found.into_iter().take(4 * MOST_CUTS) {
        let length = norm(&cut.inequality);
        for (variable, value) in cut.inequality.coefficients() {
            direction[variable] = value as f64 / length;
        }
        let is_parallel = |other: &Inequality| {
            let products = other.coefficients().map(|(j, a)| a as f64 * direction[j]);
            products.sum::<f64>() > MOST_COSINE * norm(other)
        };
        let is_wanted = chosen.len() < MOST_CUTS && !chosen.iter().any(is_parallel);
        (cut.inequality.coefficients()).for_each(|(variable, _)| direction[variable] = 0.0);
        if is_wanted {
            let cut = simplified(cut.logged(log), log);
            chosen.extend(cut.and_then(|cut| shortened(cut, log)));
        }
    }
    chosen
}

fn from_tableau(relaxation: &mut Relaxation, control: &Control) -> Vec<Cut> {
    let mut basics: Vec<_> = (relaxation.basic_variables())
        .map(|(variable, place)| ((relaxation.point[variable] - 0.5).abs(), place))
        .filter(|&(distance, _)| distance < 0.5 - AWAY)
        .collect();
    basics.sort_by(|a, b| a.0.total_cmp(&b.0));
    basics.truncate(MOST_TABLEAU_ROWS);
    let mut cuts = Vec::new();
    for (_, place) in basics.into_iter().take_while(|_| !control.should_stop()) {
        let (mut rows, mut reach) = (Vec::new(), 0.0);
        for (row, y) in relaxation.tableau_row(place) {
            let (row, factor) = (
                &relaxation.rows[row as usize],
                (y * DENOMINATOR as f64).round(),
            );
            if factor != 0.0 {
                reach += (factor.abs() + DENOMINATOR as f64) * row.size();
                rows.push((row, factor as i128));
            }
        }
        if reach < LARGEST_SUM {
            let identity = Identity::new(&rows, &relaxation.point, &mut relaxation.sum);
            cuts.extend(identity.rounded(DENOMINATOR, &mut relaxation.sum));
        }
    }
    cuts
}

/// The deepest rounding that a greedy choice of divisor and complements finds.
fn from_row(row: &Inequality, point: &[f64], sum: &mut Sum) -> Option<Cut> {
    if -row.shortfall(point) >= row.largest_weight() as f64 {
        return None;
    }
    let mut identity = Identity::new(&[(row, 1)], point, sum);
    let fractional: Vec<_> = (identity.terms.iter().enumerate())
        .filter(|(_, term)| matches!(term.1, Atom::Literal(literal) if literal.at(point) > AWAY))
        .map(|(position, term)| (position, term.0.abs()))
        .take(MOST_TRIES)
        .collect();
    let mut best: Option<(f64, Cut)> = None;
    let mut improves = |identity: &Identity<'_>, divisor| {
        let found = identity
            .rounded(divisor, sum)
            .map(|it| (depth(&it, point), it));
        let record = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.0);
        let better = found.filter(|found| found.0 > record);
        better.map(|found| best = Some(found)).is_some()
    };
    let divisors = fractional.iter().map(|&(_, weight)| weight);
    let mut divisor = None;
    for tried in divisors.chain([row.largest_weight()]) {
        if improves(&identity, tried) {
            divisor = Some(tried);
        }
    }
    let divisor = divisor?;
    for (position, _) in fractional {
        identity.complement(position);
        if !improves(&identity, divisor) {
            identity.complement(position);
        }
    }
    best.map(|(_, cut)| cut)
}

fn depth(cut: &Cut, point: &[f64]) -> f64 {
    cut.inequality.shortfall(point) / norm(&cut.inequality).max(1.0)
}

fn norm(inequality: &Inequality) -> f64 {
    let squares = inequality.terms.iter().map(|it| (it.weight as f64).powi(2));
    squares.sum::<f64>().sqrt()
}
