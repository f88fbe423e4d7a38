//! Finds covering models in a matrix, and turns their plans back into its variables.
//!
//! Only slack columns may cost anything. Their rows are the zones ([`slacks`]), and the
//! other columns of those rows are the sites. Every further row must be a fleet, the link
//! between a facility and its switch, or a limit on switches ([`rules`]). Each fleet makes
//! one model. Whatever does not fit exactly is declined.

mod rules;
mod slacks;

use super::model::{Model, ZoneMerger};
use super::schedule::Source;
use crate::model::{Control, Problem, tolerance};
use rules::Fleet;
use slacks::Shortfalls;

/// Counts of vehicles stay below this, so that their sums fit 32 bits.
const MOST_VEHICLES: f64 = 1e9;

/// The whole number that `value` is, but for rounding.
fn whole(value: f64) -> Option<f64> {
    ((value - value.round()).abs() <= tolerance::EQUAL).then_some(value.round())
}

/// The most whole units within `limit`; `None` when tolerances would decide.
fn whole_below(limit: f64) -> Option<f64> {
    let is_clear = limit.ceil() - limit > tolerance::WIDEST_ROUNDING;
    whole(limit).or(is_clear.then_some(limit.floor()))
}

fn same_size(a: f64, b: f64) -> bool {
    (a.abs() - b.abs()).abs() <= tolerance::NOISE * a.abs()
}

/// The columns' bounds, as far as they are narrowed, and which columns are sites.
struct Columns {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// For a site, the way (1 or −1) in which its column adds vehicles; else zero.
    direction: Vec<i8>,
}

impl Columns {
    fn is_free(&self, column: usize) -> bool {
        self.lower[column] < self.upper[column]
    }

    /// The bound from which a column moves in `direction`.
    fn origin(&self, column: usize, direction: f64) -> f64 {
        match direction > 0.0 {
            true => self.lower[column],
            false => self.upper[column],
        }
    }

    fn width(&self, column: usize) -> f64 {
        self.upper[column] - self.lower[column]
    }

    fn fix(&mut self, column: usize, value: f64) -> Option<()> {
        (self.lower[column], self.upper[column]) = (value, value);
        value.is_finite().then_some(())
    }
}

/// How a problem's variables follow from the plans of its models.
pub(super) struct Structure<'a> {
    problem: &'a Problem,
    /// The cost outside all models.
    pub offset: f64,
    /// The sizes of the terms in `offset`. Rewards count as earned there, and cancel against
    /// the cost of those that are missed.
    gross: f64,
    /// The point with no vehicle placed, no facility open and no slack used.
    origin: Vec<f64>,
    fleets: Vec<Fleet>,
    shortfalls: Shortfalls,
}

/// The problem's models, which share no site and no zone, if they are all there is to it.
pub(super) fn recognise<'a>(
    problem: &'a Problem,
    control: &Control,
) -> Option<(Structure<'a>, Vec<Model>)> {
    let is_zone = slacks::zone_rows(problem)?;
    let mut columns = Columns {
        lower: problem.column_lower.clone(),
        upper: problem.column_upper.clone(),
        direction: vec![0; problem.column_count()],
    };
    for column in 0..problem.column_count() {
        if problem.integer[column] {
            let (lower, upper) = (&mut columns.lower[column], &mut columns.upper[column]);
            for (bound, sign) in [(lower, -1.0), (upper, 1.0)] {
                if bound.is_finite() {
                    *bound = sign * whole_below(sign * *bound)?;
                }
            }
        }
        if columns.lower[column] > columns.upper[column] {
            return None;
        }
    }
    slacks::mark_sites(problem, &is_zone, &mut columns)?;
    let fleets = rules::read(problem, &is_zone, &mut columns)?;

    let mut origin = columns.lower.clone();
    let mut places = vec![None; problem.column_count()];
    for (number, fleet) in fleets.iter().enumerate() {
        for (place, site) in fleet.sites.iter().enumerate() {
            origin[site.column] = columns.origin(site.column, site.direction);
            places[site.column] = Some((number as u32, place as u32));
            if let Some((column, direction)) = site.switch {
                origin[column] = columns.origin(column, direction);
            }
        }
    }

    let mut mergers: Vec<_> = fleets.iter().map(|_| ZoneMerger::default()).collect();
    let (mut shortfalls, mut unreached) = (Shortfalls::default(), 0.0);
    let (mut sites, mut steps) = (Vec::new(), Vec::new());
    for row in (0..problem.row_count()).filter(|&row| is_zone[row]) {
        if row % 4096 == 0 && control.should_stop() {
            return None;
        }
        shortfalls.add(problem, row, &columns, &mut origin, &mut steps)?;
        let mut owner = None;
        sites.clear();
        for (fleet, place) in (problem.rows.outer(row).0.iter()).filter_map(|&j| places[j as usize])
        {
            if *owner.get_or_insert(fleet) != fleet {
                return None;
            }
            sites.push(place);
        }
        sites.sort_unstable();
        match owner {
            Some(fleet) if !steps.is_empty() => mergers[fleet as usize].add(&sites, &steps),
            _ => unreached += steps.iter().sum::<f64>(),
        }
    }
    let models = (fleets.iter().zip(mergers)).map(|(fleet, zones)| zones.finish(fleet.model()));
    let models = models.collect();
    let terms = problem.cost.iter().zip(&origin).map(|(c, x)| c * x);
    let structure = Structure {
        gross: terms.clone().map(f64::abs).sum::<f64>() + unreached,
        problem,
        offset: problem.offset + (terms.sum::<f64>() + unreached),
        origin,
        fleets,
        shortfalls,
    };
    structure.offset.is_finite().then_some((structure, models))
}

impl Source for Structure<'_> {
    fn offset(&self) -> f64 {
        self.offset
    }

    fn size(&self) -> u64 {
        self.problem.rows.entry_count() as u64
    }

    fn rounding(&self, cost: f64) -> f64 {
        let additions = self.problem.column_count() as f64;
        f64::EPSILON * (0.5 * additions * (self.gross + cost) + self.problem.offset.abs())
    }

    fn point(&self, plans: &[Vec<u32>]) -> Vec<f64> {
        let mut values = self.origin.clone();
        for (fleet, plan) in self.fleets.iter().zip(plans) {
            fleet.place(plan, &mut values);
        }
        self.shortfalls.fill(self.problem, &mut values);
        values
    }

    fn plans(&self, values: &[f64]) -> Vec<Vec<u32>> {
        let count = |site: &rules::Site| {
            (site.direction * (values[site.column] - self.origin[site.column])).round() as u32
        };
        let plan = |fleet: &Fleet| fleet.sites.iter().map(count).collect();
        self.fleets.iter().map(plan).collect()
    }
}
