//! Programs of one row, as a caller sees them, against enumeration and the plain table.

mod common;

use fastrand::Rng;
use perron::generate::{self, Distribution};
use perron::{Options, Program, Sense, Solution, Status, formats, verify};

const NONE: f64 = f64::INFINITY;

fn solve(program: &Program, threads: usize) -> Solution {
    let options = Options::builder().threads(threads).build().unwrap();
    perron::solve(program, &options).unwrap()
}

/// The best objective over all points of the box.
fn enumerate(program: &Program) -> Option<f64> {
    let mut points = vec![Vec::new()];
    for column in program.columns() {
        let range = column.lower as i64..=column.upper as i64;
        let longer = |point: &Vec<f64>| {
            let point = point.clone();
            (range.clone()).map(move |x| [&point[..], &[x as f64]].concat())
        };
        points = points.iter().flat_map(longer).collect();
    }
    let values = (points.iter()).filter_map(|point| verify::check(program, point).ok());
    match program.sense() {
        Sense::Maximize => values.reduce(f64::max),
        _ => values.reduce(f64::min),
    }
}

#[test]
fn any_signs_bounds_and_scales_agree_with_enumeration() {
    let mut infeasible = 0;
    for seed in 0..1600 {
        let random = &mut Rng::with_seed(seed);
        // Whole, decimal, huge and nearly equal, or with no common step.
        let number = |kind: u64, random: &mut Rng| {
            let whole = f64::from(random.i32(-30..=30));
            match kind % 4 {
                0 => whole,
                1 => whole / 100.0,
                2 => (whole / 10.0).round() * 1e10 + f64::from(random.i32(0..5)),
                _ => whole + random.f64(),
            }
        };
        let mut builder = Program::builder([Sense::Minimize, Sense::Maximize][random.usize(..2)]);
        builder.set_offset(f64::from(random.i32(-5..5)));
        let mut terms = Vec::new();
        for j in 0..5 {
            let lower = f64::from(random.i32(-2..=1));
            let upper = lower + f64::from(random.i32(0..=5));
            builder.add_integer(&format!("x{j}"), number(seed / 4, random), lower, upper);
            terms.push((j, number(seed, random)));
        }
        let side = (0..8).map(|_| number(seed, random)).sum();
        let width = number(seed, random).abs();
        let sides = [
            (side, NONE),
            (-NONE, side),
            (side, side),
            (side, side + width),
        ];
        let (lower, upper) = sides[random.usize(..4)];
        builder.add_row("row", lower, upper, terms);
        let program = builder.build().unwrap();
        let solution = solve(&program, [1, 2, 8][seed as usize % 3]);
        let Some(expected) = enumerate(&program) else {
            assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
            infeasible += 1;
            continue;
        };
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        let found = solution.objective.unwrap();
        assert!((found - expected).abs() < 1e-9, "seed {seed}: {found}");
    }
    assert!(infeasible > 50, "{infeasible}");
}

#[test]
fn a_cover_by_unbounded_integers_agrees_with_the_table() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let sizes: Vec<usize> = (0..25).map(|_| random.usize(50..400)).collect();
        let costs: Vec<usize> = sizes.iter().map(|size| size + random.usize(..9)).collect();
        let demand = random.usize(1..5000);
        let mut builder = Program::builder(Sense::Minimize);
        for (j, &cost) in costs.iter().enumerate() {
            builder.add_integer(&format!("x{j}"), cost as f64, 0.0, NONE);
        }
        let terms = sizes.iter().map(|&size| size as f64).enumerate();
        builder.add_row("demand", demand as f64, NONE, terms);
        let mut table = vec![0; demand + 1];
        for need in 1..=demand {
            let with = |(&size, cost)| table[need.saturating_sub(size)] + cost;
            table[need] = sizes.iter().zip(&costs).map(with).min().unwrap();
        }
        let solution = solve(&builder.build().unwrap(), [1, 2, 8][seed as usize % 3]);
        let expected = (Status::Optimal, Some(table[demand] as f64));
        assert_eq!((solution.status, solution.objective), expected);
    }
}

#[test]
fn an_exact_fill_agrees_with_the_table_and_needs_no_tree() {
    let mut infeasible = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let mut builder = Program::builder(Sense::Minimize);
        let (target, width) = (random.usize(2000..6000), random.usize(..3));
        let mut table = vec![NONE; target + width + 1];
        table[0] = 0.0;
        let mut terms = Vec::new();
        for j in 0..40 {
            let weight = 100 * random.usize(2..7) + random.usize(..5);
            let cost = f64::from(random.i32(-50..50));
            terms.push((builder.add_binary(&format!("x{j}"), cost), weight as f64));
            for sum in (weight..table.len()).rev() {
                table[sum] = table[sum].min(table[sum - weight] + cost);
            }
        }
        builder.add_row("fill", target as f64, (target + width) as f64, terms);
        let expected = table[target..].iter().copied().fold(NONE, f64::min);
        let solution = solve(&builder.build().unwrap(), 1);
        let status = [Status::Optimal, Status::Infeasible][usize::from(expected == NONE)];
        assert_eq!((solution.status, solution.iterations), (status, 0));
        assert_eq!(solution.objective.unwrap_or(NONE), expected);
        infeasible += usize::from(expected == NONE);
    }
    assert!((10..50).contains(&infeasible), "{infeasible}");
}

#[test]
fn the_papers_shapes_agree_with_the_table_and_need_no_tree() {
    let shapes = [0.4, 0.9].map(Distribution::Geometric);
    let shapes = [shapes[0], shapes[1], Distribution::Uniform];
    for (seed, items) in (0..27).zip([100, 200, 500].into_iter().flat_map(|n| [n; 9])) {
        let (weights, values) = (shapes[seed % 3], shapes[seed / 3 % 3]);
        let program = generate::knapsack(items, weights, values, seed as u64).unwrap();
        let capacity = program.rows().next().unwrap().upper as usize;
        let (matrix, mut table) = (program.matrix(), vec![0.0_f64; capacity + 1]);
        for (j, column) in program.columns().enumerate() {
            let weight = matrix.get(0, j).map_or(0, |&weight| weight as usize);
            for room in (weight..=capacity).rev() {
                table[room] = table[room].max(table[room - weight] + column.cost);
            }
        }
        let solution = solve(&program, 1);
        assert_eq!(
            (solution.status, solution.objective, solution.iterations),
            (Status::Optimal, Some(table[capacity]), 0)
        );
    }
}

#[test]
fn public_knapsacks_get_their_recorded_optima_with_no_tree() {
    let is_quick = |file: &str| !file.contains("_c_100000000_");
    for recorded in common::recorded("knapsack", is_quick) {
        let solution = solve(&formats::read_program(&recorded.path, None).unwrap(), 2);
        let (found, expected) = (solution.objective.unwrap(), recorded.objective.unwrap());
        // One optimum is recorded to four decimals; the others are whole.
        assert!((found - expected).abs() < 1e-4, "{}", recorded.file);
        assert_eq!((solution.status, solution.iterations), (Status::Optimal, 0));
    }
}
