//! Zero-half cuts (Caprara and Fischetti, 1996): add up whole rows so that the coefficients are
//! even and the side is odd, halve the sum, and round it down.
//!
//! The sums are found by Gaussian elimination modulo two (Koster, Zymolka and Kutschka, 2009),
//! which clears first the variables that lie farthest from their bounds.

use super::point::Point;
use super::rounder::Rounder;
use crate::lp::Simplex;
use crate::model::{Problem, tolerance};

/// The slacks and distances of a sum must stay under 1; this leaves some violation.
const HEAVIEST: f64 = 0.95;
const MOST_ROWS: usize = 1500;
const MOST_CUTS: usize = 200;

/// A sum of rows, modulo two.
#[derive(Clone)]
struct Parity {
    /// One bit for each variable inside its bounds, then one for each row in the sum.
    bits: Vec<u64>,
    is_side_odd: bool,
    is_pivot: bool,
}

impl Parity {
    fn has(&self, bit: usize) -> bool {
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn toggle(&mut self, bit: usize) {
        self.bits[bit / 64] ^= 1 << (bit % 64);
    }

    fn ones(&self) -> impl Iterator<Item = usize> {
        self.bits.iter().enumerate().flat_map(|(place, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let rests = rests.take_while(|&rest| rest != 0);
            rests.map(move |rest| 64 * place + rest.trailing_zeros() as usize)
        })
    }
}

pub(super) fn separate(_: &Problem, _: &mut Simplex, rounder: &mut Rounder, budget: u64) {
    let (point, limit) = (rounder.point, rounder.work + budget);
    let (inside, rows) = support(point);
    let mut sums = parities(point, &inside, &rows);
    // What each bit adds to the slack of a sum.
    let variables = inside
        .iter()
        .copied()
        .chain(rows.iter().map(|i| point.columns() + i));
    let weights: Vec<f64> = variables.map(|v| point.depth(v)).collect();
    for bit in 0..inside.len() {
        // Rows are in order of slack, so the first is the tightest.
        let Some(place) = sums.iter().position(|sum| !sum.is_pivot && sum.has(bit)) else {
            continue;
        };
        sums[place].is_pivot = true;
        let pivot = sums[place].clone();
        rounder.work += sums.len() as u64;
        for (other, sum) in sums.iter_mut().enumerate() {
            if other != place && sum.has(bit) {
                (sum.bits.iter_mut().zip(&pivot.bits)).for_each(|(word, bits)| *word ^= bits);
                sum.is_side_odd ^= pivot.is_side_odd;
                rounder.work += pivot.bits.len() as u64 / 4;
            }
        }
        if rounder.work > limit {
            break;
        }
    }
    let weight = |sum: &Parity| sum.ones().map(|bit| weights[bit]).sum::<f64>();
    sums.retain(|sum| sum.is_side_odd && weight(sum) < HEAVIEST);
    sums.sort_by_cached_key(|sum| sum.ones().count());
    for sum in sums.iter().take(MOST_CUTS) {
        if rounder.work > limit + budget {
            break;
        }
        rounder.equation.clear();
        for i in sum
            .ones()
            .filter_map(|bit| Some(rows[bit.checked_sub(inside.len())?]))
        {
            let is_at_upper = nearest_bound(point, point.columns() + i).1;
            rounder.add_row(i, if is_at_upper { 0.5 } else { -0.5 });
        }
        rounder.round(1.0, "a zero-half cut");
    }
}

/// The integers inside their bounds, deepest first, and the nearly tight whole rows
/// that hold any of them, tightest first.
fn support(point: &Point) -> (Vec<usize>, Vec<usize>) {
    let n = point.columns();
    let is_inside =
        |j: usize| point.variables[j].is_integer && point.depth(j) > tolerance::INTEGRALITY;
    let mut inside: Vec<usize> = (0..n).filter(|&j| is_inside(j)).collect();
    inside.sort_by(|&a, &b| point.depth(b).total_cmp(&point.depth(a)));
    let mut rows: Vec<usize> = (0..point.rows.row_count()).collect();
    rows.retain(|&i| {
        point.variables[n + i].is_integer
            && point.depth(n + i) < HEAVIEST
            && point.rows.rows.entries(i).any(|(j, _)| is_inside(j))
    });
    let key = |i: usize| {
        (
            (1e4 * point.depth(n + i)) as u32,
            point.rows.rows.range(i).len(),
        )
    };
    rows.sort_by_cached_key(|&i| key(i));
    rows.truncate(MOST_ROWS);
    (inside, rows)
}

fn parities(point: &Point, inside: &[usize], rows: &[usize]) -> Vec<Parity> {
    let mut bit_of = vec![None; point.columns()];
    inside
        .iter()
        .enumerate()
        .for_each(|(bit, &j)| bit_of[j] = Some(bit));
    let is_odd = |x: f64| (x % 2.0).abs() == 1.0;
    let parity = |(place, &i): (usize, &usize)| {
        let mut sum = Parity {
            bits: vec![0; (inside.len() + rows.len()).div_ceil(64)],
            is_side_odd: is_odd(nearest_bound(point, point.columns() + i).0),
            is_pivot: false,
        };
        sum.toggle(inside.len() + place);
        for (j, _) in point.rows.rows.entries(i).filter(|&(_, a)| is_odd(a)) {
            sum.is_side_odd ^= is_odd(nearest_bound(point, j).0);
            bit_of[j].into_iter().for_each(|bit| sum.toggle(bit));
        }
        sum
    };
    rows.iter().enumerate().map(parity).collect()
}

/// The bound that a variable is measured from, and whether it is the upper one.
fn nearest_bound(point: &Point, v: usize) -> (f64, bool) {
    let variable = &point.variables[v];
    let is_upper = variable.upper - variable.value < variable.value - variable.lower;
    (variable.bound(is_upper), is_upper)
}
