//! Ranging, against solving again with the number moved.

use perron::{BasisStatus, Options, Status, explain};

use crate::twin::{Twin, dot, seeds};

/// Within `range` the objective follows `slope`. Past a near end it does not, if `is_tight`.
fn assert_range(
    range: [f64; 2],
    (now, slope, objective): (f64, f64, f64),
    is_tight: bool,
    moved: impl Fn(f64) -> Twin,
) {
    let follows = |to: f64| {
        let found = moved(to).solve().objective;
        found
            .is_some_and(|it| (it - objective - slope * (to - now)).abs() < 1e-9 * (1.0 + it.abs()))
    };
    assert!(range[0] <= now + 1e-9 && now - 1e-9 <= range[1]);
    for (end, outward) in range.into_iter().zip([-1.0, 1.0]) {
        assert!(
            follows(end.clamp(now - 1e3, now + 1e3)),
            "{range:?} at {now}"
        );
        assert!(
            (end - now).abs() > 100.0 || !is_tight || !follows(end + 0.05 * outward),
            "{range:?} at {now}"
        );
    }
}

#[test]
fn each_range_ends_where_the_basis_changes() {
    for (_, mut random) in seeds(40) {
        let (mut twin, _) = Twin::random(&mut random, (5, 7), 0.0);
        // Numbers in general position leave one optimal basis.
        for column in &mut twin.columns {
            *column = (
                column.0 + random.f64(),
                column.1 - random.f64(),
                column.2 + random.f64(),
                false,
            );
        }
        twin.rows
            .iter_mut()
            .for_each(|row| row.3.iter_mut().for_each(|a| *a += 0.01 * random.f64()));
        let answer = twin.solve();
        if answer.status != Status::Optimal {
            continue;
        }
        let ranging = explain::ranging(&twin.program(), &answer, &Options::default()).unwrap();
        let (values, duals, objective) = (
            answer.values.unwrap(),
            answer.duals.unwrap(),
            answer.objective.unwrap(),
        );
        let with = |change: &dyn Fn(&mut Twin)| {
            let mut moved = twin.clone();
            change(&mut moved);
            moved
        };
        // The limits, with the one that is nearer to `x` moved.
        let moved = |(lower, upper): (f64, f64), x: f64, to: f64| match upper - x < x - lower {
            _ if lower == upper => (to, to),
            true => (lower, to),
            false => (to, upper),
        };
        let nearer =
            |(lower, upper): (f64, f64), x: f64| if upper - x < x - lower { upper } else { lower };
        for (j, &(cost, lower, upper, _)) in twin.columns.iter().enumerate() {
            assert_range(ranging.costs[j], (cost, values[j], objective), true, |to| {
                with(&|it| it.columns[j].0 = to)
            });
            let now = (
                nearer((lower, upper), values[j]),
                duals.reduced_costs[j],
                objective,
            );
            assert_range(ranging.bounds[j], now, true, |to| {
                with(&|it| {
                    (it.columns[j].1, it.columns[j].2) = moved((lower, upper), values[j], to)
                })
            });
        }
        for (i, (_, lower, upper, dense)) in twin.rows.iter().enumerate() {
            let (sides, sum) = ((*lower, *upper), dot(dense, &values));
            let is_tight = duals.basis.rows[i] != BasisStatus::Basic || lower != upper;
            assert_range(
                ranging.sides[i],
                (nearer(sides, sum), duals.rows[i], objective),
                is_tight,
                |to| with(&|it| (it.rows[i].1, it.rows[i].2) = moved(sides, sum, to)),
            );
        }
    }
}
