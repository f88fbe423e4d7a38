//! Demand from a short log, smoothed by as much as other days bear out.
//!
//! Where a period's calls come from is a mixture: of its own calls and the whole day's, each
//! blurred more or less. The mixture is that under which days that were held out are likeliest
//! (deleted interpolation: Jelinek and Mercer 1980). A long log keeps nearly all of its own detail.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::moment::DAY;
use super::zones::{Cell, Grid, Zone};
use crate::ems::geo::spatial_index;

/// Whether each part takes its period's calls alone, and the width of its blur in cells.
const PARTS: [(bool, f64); 7] = [
    (true, 0.0),
    (true, 1.5),
    (false, 0.0),
    (false, 0.7),
    (false, 1.5),
    (false, 3.0),
    (false, 6.0),
];
const FOLDS: i64 = 5;
const ITERATIONS: usize = 60;
/// The weights come from at most so many held-out calls of each fold.
const JUDGES: usize = 20_000;
/// The likelihood of a call that lies where no part expects any.
const SURPRISE: f64 = 1e-12;
/// A call is spread no further from all calls than the blur is wide, or than so many cells.
const LEAST_MARGIN: f64 = 2.0;
/// No zone is made for less than this part of a call.
const LEAST_CALLS: f64 = 1e-3;

type Field = FxHashMap<Cell, f64>;

/// A call that has a position.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub cell: Cell,
    pub period: usize,
    pub time: i64,
    pub count: f64,
}

/// Each cell's share of these calls, when each call is spread over the cells around it.
///
/// A plain blur would push calls out of town. So a call leans towards the busier cells, by the root
/// of that blur, which keeps the town as wide as it is (as in Choi and Hall 1999, Biometrika 86).
/// It goes to no cell that is far from every call, which keeps out the sea and the next county.
fn shares<'a>(calls: impl Iterator<Item = &'a Placed>, width: f64) -> Field {
    let mut counts = Field::default();
    calls.for_each(|call| *counts.entry(call.cell).or_default() += call.count);
    let margin = width.max(LEAST_MARGIN) as i64;
    let region = convolved(
        counts.clone(),
        &(-margin..=margin).map(|it| (it, 1.0)).collect::<Vec<_>>(),
    );
    let mut pull = blurred(counts.clone(), width);
    pull.retain(|cell, _| region.contains_key(cell));
    pull.values_mut().for_each(|it| *it = it.sqrt());
    let around = blurred(pull.clone(), width);
    counts
        .iter_mut()
        .for_each(|(cell, calls)| *calls /= around[cell]);
    let spread = blurred(counts, width);
    pull.iter_mut()
        .for_each(|(cell, share)| *share *= spread[cell]);
    let sum: f64 = pull.values().sum();
    pull.values_mut().for_each(|it| *it /= sum);
    pull
}

/// By a Gaussian.
fn blurred(field: Field, width: f64) -> Field {
    let radius = (2.5 * width).round() as i64;
    let tap = |step: i64| (step, (-0.5 * (step as f64 / width.max(0.1)).powi(2)).exp());
    convolved(field, &(-radius..=radius).map(tap).collect::<Vec<_>>())
}

/// With these steps and weights along each axis.
fn convolved(mut field: Field, taps: &[(i64, f64)]) -> Field {
    for (north, east) in [(1, 0), (0, 1)] {
        for ((row, column), calls) in std::mem::take(&mut field) {
            for &(step, weight) in taps {
                *field
                    .entry((row + north * step, column + east * step))
                    .or_default() += weight * calls;
            }
        }
    }
    field
}

/// By part: its field for each period, or one for them all.
fn fields(calls: &[Placed], periods: usize) -> [Vec<Field>; PARTS.len()] {
    PARTS.map(|(is_own, width)| match is_own && periods > 1 {
        true => (0..periods)
            .map(|period| shares(calls.iter().filter(|it| it.period == period), width))
            .collect(),
        false => vec![shares(calls.iter(), width)],
    })
}

/// By expectation and maximisation. `None` for a log of one day.
fn weights(calls: &[Placed], periods: usize) -> Option<[f64; PARTS.len()]> {
    let mut likelihoods = Vec::new();
    for fold in 0..FOLDS {
        let (held_out, kept): (Vec<Placed>, Vec<_>) = calls
            .iter()
            .partition(|it| it.time.div_euclid(DAY).rem_euclid(FOLDS) == fold);
        if !held_out.is_empty() && !kept.is_empty() {
            let fields = fields(&kept, periods);
            let of_call = |call: &Placed| {
                fields.each_ref().map(|it| {
                    it[call.period % it.len()]
                        .get(&call.cell)
                        .copied()
                        .unwrap_or(0.0)
                })
            };
            likelihoods.extend(
                held_out
                    .iter()
                    .step_by(held_out.len().div_ceil(JUDGES))
                    .map(of_call),
            );
        }
    }
    let mut weights = [1.0 / PARTS.len() as f64; PARTS.len()];
    for _ in 0..ITERATIONS {
        let mut credits = [0.0; PARTS.len()];
        for own in &likelihoods {
            let parts: [_; PARTS.len()] = std::array::from_fn(|it| weights[it] * own[it]);
            let sum = parts.iter().sum::<f64>() + SURPRISE;
            (credits.iter_mut().zip(parts)).for_each(|(credit, it)| *credit += it / sum);
        }
        let total = Some(credits.iter().sum::<f64>()).filter(|&it| it > 0.0)?;
        weights = credits.map(|it| it / total);
    }
    Some(weights)
}

/// The `zones` of these `calls` with each period's calls spread anew, and the share of the calls
/// that was blurred. A new zone is named as the nearest old one is.
pub(super) fn smoothed<'a>(
    grid: &Grid,
    zones: Vec<Zone<'a>>,
    calls: &[Placed],
) -> (Vec<Zone<'a>>, f64) {
    let periods = zones.first().map_or(0, |it| it.calls.len());
    let Some(weights) = weights(calls, periods) else {
        return (zones, 0.0);
    };
    let fields = fields(calls, periods);
    let region: FxHashSet<_> = fields
        .iter()
        .flatten()
        .flat_map(|it| it.keys())
        .copied()
        .collect();
    let totals: Vec<f64> = (0..periods)
        .map(|period| zones.iter().map(|it| it.calls[period]).sum())
        .collect();
    let calls_of = |cell: Cell| {
        let share = |period: usize| -> f64 {
            let parts = fields.iter().zip(weights);
            parts
                .filter_map(|(it, weight)| Some(weight * it[period % it.len()].get(&cell)?))
                .sum()
        };
        (
            cell,
            (0..periods)
                .map(|it| share(it) * totals[it])
                .collect::<Vec<_>>(),
        )
    };
    let mut cells: BTreeMap<_, _> = region.iter().copied().map(calls_of).collect();
    cells.retain(|_, calls| calls.iter().sum::<f64>() >= LEAST_CALLS);
    for (period, total) in totals.iter().enumerate() {
        let kept: f64 = cells.values().map(|it| it[period]).sum();
        cells
            .values_mut()
            .for_each(|it| it[period] *= total / kept.max(f64::MIN_POSITIVE));
    }
    let index = spatial_index(zones.iter().map(|it| it.centre).enumerate());
    let zone = |(cell, calls)| {
        let centre = grid.centre(cell);
        let nearest = index.nearest_neighbor(centre.unit_vector());
        let places = nearest
            .map(|it| zones[it.data as usize].places.clone())
            .unwrap_or_default();
        Zone {
            centre,
            calls,
            places,
        }
    };
    let blurs = PARTS.iter().zip(weights).filter(|it| it.0.1 > 0.0);
    (
        cells.into_iter().map(zone).collect(),
        blurs.map(|it| it.1).sum(),
    )
}
