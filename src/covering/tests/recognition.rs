//! Whole solves of disguised models, and near misses that must be declined or solved rightly.

use super::super::recognise::recognise;
use super::*;
use crate::model::{Control, Options, Problem};
use crate::search::{Checker, Config, SolutionStore};

const NONE: f64 = f64::INFINITY;

type Terms = Vec<(usize, f64)>;

/// A program that is easy to change: `(cost, lower, upper, integer)` and `(lower, upper, terms)`.
#[derive(Clone, Default)]
struct Draft {
    offset: f64,
    columns: Vec<(f64, f64, f64, bool)>,
    rows: Vec<(f64, f64, Terms)>,
}

impl Draft {
    fn column(&mut self, cost: f64, lower: u32, upper: u32, integer: bool) -> usize {
        self.columns
            .push((cost, lower.into(), upper.into(), integer));
        self.columns.len() - 1
    }

    /// Adds the sites, the fleet's row, each link, the limit, then each zone.
    fn add(&mut self, model: &Model, ranges: &Ranges, integer_slacks: bool) {
        let (first, sites) = (self.columns.len(), 0..model.site_count());
        for site in sites.clone() {
            self.column(0.0, ranges.lower[site], ranges.upper[site], true);
        }
        let fleet = sites.clone().map(|site| (first + site, 1.0)).collect();
        self.rows.push((-NONE, model.fleet.into(), fleet));
        let mut switches = Vec::new();
        for site in sites.filter(|&site| model.is_facility[site]) {
            let switch = self.column(0.0, 0, 1, true);
            let link = vec![
                (first + site, 1.0),
                (switch, -f64::from(model.capacity[site])),
            ];
            self.rows.push((-NONE, 0.0, link));
            switches.push((switch, 1.0));
        }
        self.rows
            .push((-NONE, model.facility_limit.into(), switches));
        for zone in 0..model.zone_count() {
            let slack = |&step: &f64| self.column(step, 0, 1, integer_slacks);
            let mut columns: Vec<_> = model.steps[zone].iter().map(slack).collect();
            let wanted = columns.len() as f64;
            columns.extend(model.sites[zone].iter().map(|&site| first + site as usize));
            self.rows.push((
                wanted,
                NONE,
                columns.into_iter().map(|it| (it, 1.0)).collect(),
            ));
        }
    }

    fn plain(self) -> Problem {
        let mut problem = Problem::default();
        for (cost, lower, upper, integer) in self.columns {
            problem.push_column(cost, lower, upper, integer);
        }
        for (lower, upper, terms) in self.rows {
            problem.push_row(lower, upper, terms);
        }
        problem.index_columns();
        problem
    }

    /// The same program in another order, with rows scaled and negated, and columns
    /// mirrored, shifted and, where they are continuous, scaled.
    fn disguised(mut self, random: &mut Rng) -> Problem {
        let mut problem = Problem::default();
        let mut order: Vec<_> = (0..self.columns.len()).collect();
        random.shuffle(&mut order);
        // The old column is `factor` times the new one, plus `shift`.
        let mut images = vec![(0, 0.0, 0.0); order.len()];
        for column in order {
            let (cost, lower, upper, integer) = self.columns[column];
            let size = if integer {
                1.0
            } else {
                [1.0, 0.3, 7.0][random.usize(..3)]
            };
            let (factor, shift) = (
                if random.bool() { size } else { -size },
                random.i32(-1..=1).into(),
            );
            let ends: [f64; 2] = [lower, upper].map(|end| (end - shift) / factor);
            let new = problem.push_column(
                cost * factor,
                ends[0].min(ends[1]),
                ends[0].max(ends[1]),
                integer,
            );
            images[column] = (new, factor, shift);
            self.offset += cost * shift;
        }
        problem.offset = self.offset;
        random.shuffle(&mut self.rows);
        for (lower, upper, mut terms) in self.rows {
            let scale = [1.0, -1.0, 0.1, -3.0, 1000.0][random.usize(..5)];
            let constant: f64 = terms.iter().map(|&(j, a)| a * images[j].2).sum();
            let sides = [lower, upper].map(|side| scale * (side - constant));
            random.shuffle(&mut terms);
            let terms = terms
                .iter()
                .map(|&(j, a)| (images[j].0, scale * a * images[j].1));
            problem.push_row(sides[0].min(sides[1]), sides[0].max(sides[1]), terms);
        }
        problem.index_columns();
        problem
    }
}

/// The value and the bound, if the engine settles the problem.
fn solved(problem: &Problem, threads: usize, gap: f64) -> Option<(f64, f64)> {
    let options = Options::builder().threads(threads).build().unwrap();
    let (control, store) = (
        Control::new(&options),
        SolutionStore::new(problem, gap, problem),
    );
    let mut config = Config::new(&options, &control);
    config.solo_work = 0;
    super::super::solve(&store, &config, &control);
    store.is_settled().then(|| (store.value(), store.bound()))
}

/// The least value over all whole points.
fn enumerated(problem: &Problem) -> f64 {
    let (mut point, mut best) = (problem.column_lower.clone(), f64::INFINITY);
    loop {
        best = problem.check(&point).map_or(best, |value| value.min(best));
        let Some(column) = (0..point.len()).find(|&j| point[j] < problem.column_upper[j]) else {
            return best;
        };
        point[column] += 1.0;
        point[..column].copy_from_slice(&problem.column_lower[..column]);
    }
}

#[test]
fn disguised_periods_are_recognised_and_solved() {
    let mut declined = 0;
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let (mut draft, mut best) = (Draft::default(), 0.0);
        for _ in 0..random.usize(1..=3) {
            let model = random_model(random, 12, 40);
            let ranges = if random.bool() {
                random_ranges(random, &model)
            } else {
                Ranges::of(&model)
            };
            draft.add(&model, &ranges, random.bool());
            best += least_cost(&model, &ranges);
        }
        let gap = [0.0, 0.0, 0.05][random.usize(..3)];
        match solved(&draft.disguised(random), [1, 2, 4][random.usize(..3)], gap) {
            Some((value, bound)) => {
                let noise = 1e-6 * (1.0 + best);
                assert!(
                    bound <= best + noise && best <= value + noise,
                    "seed {seed}"
                );
                assert!(value - best <= gap * value + noise, "seed {seed}");
            }
            None => declined += usize::from(best.is_finite()),
        }
    }
    // Two periods whose fleets are both too large to matter cannot be told apart.
    assert!(declined <= 3, "{declined}");
}

/// With whole costs each block is closed to a step, and so many are taken in batches.
#[test]
fn many_periods_are_solved_exactly() {
    for seed in 0..6 {
        let random = &mut Rng::with_seed(seed);
        let (mut draft, mut best) = (Draft::default(), 0.0);
        for _ in 0..150 {
            let mut model = random_model(random, 12, 40);
            model.fleet = 3;
            for step in &mut model.steps.items {
                *step = step.ceil();
            }
            draft.add(&model, &Ranges::of(&model), true);
            best += least_cost(&model, &Ranges::of(&model));
        }
        let found = solved(&draft.plain(), 1 + seed as usize % 2, 0.0);
        assert_eq!(found, Some((best, best)), "seed {seed}");
    }
}

#[test]
fn whatever_is_recognised_after_a_random_change_is_solved_rightly() {
    let (mut accepted, mut declined) = (0, 0);
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let (mut draft, mut model) = (Draft::default(), random_model(random, 4, 3));
        (model.fleet, model.facility_limit) = (random.u32(1..=3), random.u32(0..=1));
        draft.add(&model, &Ranges::of(&model), true);
        let (row, column) = (
            random.usize(..draft.rows.len()),
            random.usize(..draft.columns.len()),
        );
        let (lower, upper, terms) = &mut draft.rows[row];
        let number = [-2.0, -1.0, -0.5, 0.5, 1.0, 2.0][random.usize(..6)];
        match random.u32(..9) {
            0 if !terms.is_empty() => terms[0].1 *= number,
            1 if !terms.is_empty() => drop(terms.swap_remove(random.usize(..terms.len()))),
            2 if terms.iter().all(|it| it.0 != column) => terms.push((column, number)),
            3 => (*lower, *upper) = (*lower + number, *upper + number),
            4 if lower.is_finite() => *upper = *lower + number.max(0.0),
            4 => *lower = *upper - number.max(0.0),
            5 => draft.columns[column].0 = number,
            6 => draft.columns[column].2 += number.signum(),
            7 => drop(draft.rows.swap_remove(row)),
            _ => {
                let columns = random.choose_multiple(0..draft.columns.len(), 2);
                let terms = columns.into_iter().zip([number, 1.0]).collect();
                draft.rows.push((-NONE, random.i32(0..=2).into(), terms));
            }
        }
        let problem = draft.disguised(random);
        let points = (0..problem.column_count())
            .map(|j| 1.0 + problem.column_upper[j] - problem.column_lower[j]);
        if recognise(&problem, &Control::default()).is_none() {
            declined += 1;
        } else if points.product::<f64>() < 20_000.0 {
            accepted += 1;
            let (value, _) = solved(&problem, 1, 0.0).unwrap_or_else(|| panic!("seed {seed}"));
            assert!((value - enumerated(&problem)).abs() < 1e-6, "seed {seed}");
        }
    }
    assert!(accepted > 500 && declined > 500, "{accepted} {declined}");
}

#[test]
fn near_misses_are_declined() {
    let mut merger = ZoneMerger::default();
    for sites in [[0, 1], [1, 2], [2, 3], [0, 3]] {
        merger.add(&sites, &[2.0, 1.0]);
    }
    let model = merger.finish(Model {
        fleet: 3,
        facility_limit: 1,
        capacity: vec![2; 4],
        is_facility: vec![true, true, false, false],
        ..Model::default()
    });
    // Columns: four sites, two switches, slacks. Rows: fleet, two links, limit, zones.
    let mut draft = Draft::default();
    draft.add(&model, &Ranges::of(&model), true);
    let is_recognised = |draft: Draft| {
        recognise(
            &draft.disguised(&mut Rng::with_seed(1)),
            &Control::default(),
        )
        .is_some()
    };
    assert!(is_recognised(draft.clone()));
    for (side, is_link) in [(0.0, true), (1.0, false)] {
        let mut big_m = draft.clone();
        big_m.rows[1] = (-NONE, side, vec![(0, 1.0), (4, -1e17)]);
        let recognised = recognise(&big_m.plain(), &Control::default()).is_some();
        assert_eq!(recognised, is_link, "a side of {side} beside a big M");
    }
    type Change = fn(&mut Draft);
    let changes: [(&str, Change); 13] = [
        ("a site with a cost", |it| it.columns[2].0 = 0.1),
        ("a switch with a cost", |it| it.columns[4].0 = 0.1),
        ("a continuous site", |it| it.columns[2].3 = false),
        ("a continuous switch", |it| it.columns[4].3 = false),
        ("a weighted fleet", |it| it.rows[0].2[0].1 = 1.000001),
        ("a weighted limit", |it| it.rows[3].2[0].1 = 0.5),
        ("a site that counts twice", |it| it.rows[4].2[2].1 = 2.0),
        ("a site that harms a zone", |it| it.rows[4].2[2].1 = -1.0),
        ("a shared slack", |it| it.rows[5].2.push((6, 1.0))),
        ("compulsory coverage", |it| it.rows[4].0 = 3.0),
        ("an exact zone", |it| it.rows[4].1 = 2.0),
        ("a closed facility in use", |it| {
            it.rows[1] = (-NONE, 1.0, vec![(0, 1.0), (4, -1.0)])
        }),
        ("a second fleet row", |it| {
            it.rows.push((-NONE, 2.0, vec![(2, 1.0), (3, 1.0)]))
        }),
    ];
    for (name, change) in changes {
        let mut changed = draft.clone();
        change(&mut changed);
        assert!(!is_recognised(changed), "{name}");
    }
}
