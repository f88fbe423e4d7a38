//! Indicator constraints, special ordered sets and semi-continuous variables, against the
//! enumeration of their choices.

use fastrand::Rng;
use perron::{
    Error, Expression, Method, Model, Options, Program, Solution, SosKind, Status, Variable,
    formats, verify,
};

use crate::NONE;
use crate::twin::{Twin, assert_same, constraint, one_thread, row_near, seeds};

/// Changes a plain program into one side of a choice.
type Side = Box<dyn Fn(&mut Twin)>;

fn narrow(twin: &mut Twin, j: usize, lower: f64, upper: f64) {
    let column = &mut twin.columns[j];
    (column.1, column.2) = (column.1.max(lower), column.2.min(upper));
}

/// A model, and the plain program and the choices that say the same.
fn random_case(random: &mut Rng) -> (Model, Twin, Vec<Vec<Side>>) {
    let (size, whole) = (
        (random.usize(..4), random.usize(4..9)),
        random.choice([0.0, 0.3, 1.0]).unwrap(),
    );
    let (mut twin, point) = Twin::random(random, size, whole);
    let (binaries, open) = (random.usize(..4), random.choice([0.0, 0.3, 0.8]).unwrap());
    for (j, column) in twin.columns.iter_mut().enumerate() {
        let far = if column.3 { 3e6 } else { NONE };
        if j < binaries {
            *column = (column.0, 0.0, 1.0, true);
        } else if random.f64() < open {
            (column.1, column.2) = (if random.u8(..4) == 0 { -far } else { column.1 }, far);
        }
    }
    let (mut model, mut choices) = (Model::from(twin.program()), Vec::<Vec<Side>>::new());
    for j in (binaries..size.1)
        .filter(|_| random.u8(..5) == 0)
        .collect::<Vec<_>>()
    {
        let (near, far) = (f64::from(random.u8(1..6)) / 2.0, twin.columns[j].2 + 1.0);
        let (lower, upper) = if random.u8(..4) > 0 {
            (near, far)
        } else {
            (-far, -near)
        };
        model.set_bounds(Variable::at(j), lower, upper).unwrap();
        model.set_semi_continuous(Variable::at(j), true).unwrap();
        (twin.columns[j].1, twin.columns[j].2) = (-NONE, NONE);
        let side =
            |(lower, upper)| Box::new(move |it: &mut Twin| narrow(it, j, lower, upper)) as Side;
        choices.push([(0.0, 0.0), (lower, upper)].map(side).into());
    }
    for j in 0..binaries {
        let mut side = |value: bool| -> Side {
            let shifted: Vec<_> = point
                .iter()
                .map(|x| x + f64::from(random.i8(-1..=1)))
                .collect();
            let mut rows: Vec<_> = (0..random.u8(..3))
                .map(|_| row_near(&shifted, random))
                .collect();
            let limited = random.usize(binaries..size.1);
            let alone = (0..size.1).map(|k| f64::from(k == limited)).collect();
            rows.extend(
                random
                    .bool()
                    .then(|| (String::new(), -NONE, random.u8(..9).into(), alone)),
            );
            for row in &rows {
                model
                    .add_indicator("", Variable::at(j), value, constraint(row))
                    .unwrap();
            }
            Box::new(move |it| {
                narrow(it, j, value.into(), value.into());
                it.rows.extend(rows.clone());
            })
        };
        choices.push(vec![side(false), side(true)]);
    }
    for _ in 0..random.u8(..3) {
        let (kind, width) = random
            .choice([(SosKind::One, 1), (SosKind::Two, 2)])
            .unwrap();
        let mut members: Vec<usize> = (0..size.1).collect();
        random.shuffle(&mut members);
        members.truncate(random.usize(2..6));
        let mut weighted: Vec<_> = (members.iter().zip(-1..))
            .map(|(&j, weight)| (Variable::at(j), weight.into()))
            .collect();
        random.shuffle(&mut weighted);
        model.add_sos("", kind, weighted).unwrap();
        let window = |start: usize| -> Side {
            let outside = [&members[..start], &members[start + width..]].concat();
            Box::new(move |it| outside.iter().for_each(|&j| narrow(it, j, 0.0, 0.0)))
        };
        choices.push((0..=members.len() - width).map(window).collect());
    }
    (model, twin, choices)
}

fn best_of_all(twin: &Twin, choices: &[Vec<Side>]) -> Solution {
    let Some((first, rest)) = choices.split_first() else {
        return twin.solve();
    };
    let answer = |side: &Side| {
        let mut part = twin.clone();
        side(&mut part);
        best_of_all(&part, rest)
    };
    let loss = |it: &Solution| match it.status {
        Status::Unbounded => -NONE,
        Status::Infeasible => NONE,
        Status::Optimal => it.objective.unwrap() * if twin.maximize { -1.0 } else { 1.0 },
        _ => panic!("the oracle fails on {twin:?}"),
    };
    first
        .iter()
        .map(answer)
        .min_by(|a, b| loss(a).total_cmp(&loss(b)))
        .unwrap()
}

fn through(program: &Program, name: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    formats::write_program(program, folder.path().join(name)).unwrap();
    formats::read_program(folder.path().join(name), None).unwrap()
}

#[test]
fn every_answer_is_the_best_of_all_choices() {
    let (mut counts, mut unfinished) = ([0; 3], 0);
    for (seed, mut random) in seeds(300) {
        let (mut model, twin, choices) = random_case(&mut random);
        let wanted = best_of_all(&twin, &choices);
        let options = one_thread()
            .set("presolve", seed % 4 > 0)
            .set("heuristics", seed % 3 > 0);
        let options = options.node_limit(3000).build().unwrap();
        let copy = match seed % 3 {
            0 => through(model.program(), "m.lp"),
            1 => through(model.program(), "m.mps"),
            _ => Program::from_bytes(&model.program().to_bytes()).unwrap(),
        };
        let of_copy = perron::solve(&copy, &options);
        // The second solve starts from the first one's solution.
        for found in [of_copy, model.solve(&options), model.solve(&options)].map(Result::unwrap) {
            // Over wide integers, an equation may fail by parity in one part, which branching cannot see.
            let is_open = matches!(found.status, Status::Unknown | Status::Feasible);
            if is_open && found.nodes > 3000 && twin.columns.iter().any(|it| it.3 && it.2 > 1e6) {
                unfinished += 1;
                continue;
            }
            assert_same(&found, &wanted, seed);
            if let Some(values) = &found.values {
                assert_eq!(verify::check(model.program(), values).ok(), found.objective);
            }
        }
        let statuses = [Status::Optimal, Status::Infeasible, Status::Unbounded];
        counts[statuses.iter().position(|&it| it == wanted.status).unwrap()] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
    assert!(50 * unfinished < counts.iter().sum(), "{unfinished}");
}

/// Jobs on one machine, for the least weighted time to their ends. No start has an upper bound.
#[test]
fn a_schedule_without_any_big_m_follows_smiths_rule() {
    for (seed, mut random) in seeds(3) {
        let mut jobs: Vec<_> = (0..6)
            .map(|_| (1.0 + 9.0 * random.f64(), 1e7 * (0.1 + random.f64())))
            .collect();
        let mut model = Model::new();
        let starts = [(); 6].map(|()| model.add_continuous("", 0.0, NONE).unwrap());
        let ends: Vec<Expression> = starts
            .iter()
            .zip(&jobs)
            .map(|(&start, job)| start + job.1)
            .collect();
        model
            .minimize(
                ends.iter()
                    .zip(&jobs)
                    .map(|(end, job)| job.0 * end.clone())
                    .sum::<Expression>(),
            )
            .unwrap();
        for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let is_first = model.add_binary("");
            model
                .add_indicator("", is_first, true, starts[b].at_least(&ends[a]))
                .unwrap();
            model
                .add_indicator("", is_first, false, starts[a].at_least(&ends[b]))
                .unwrap();
        }
        jobs.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        let (_, best) = (jobs.iter()).fold((0.0, 0.0), |(time, sum), job| {
            (time + job.1, sum + job.0 * (time + job.1))
        });
        let options = Options::builder().threads(2).deterministic(seed % 3 == 0);
        let found = model.solve(&options.build().unwrap()).unwrap();
        assert_eq!(found.status, Status::Optimal, "{:?}", found.reason);
        assert!(
            (found.objective.unwrap() / best - 1.0).abs() < 1e-7,
            "seed {seed}"
        );
    }
}

pub fn one_of_each() -> Model {
    let mut model = Model::new();
    let z = model.add_binary("z");
    let [x, y, w] = ["x", "y", "w"].map(|name| model.add_continuous(name, 0.0, 9.0).unwrap());
    model.maximize(x + y + 2 * w + z).unwrap();
    model
        .add_indicator("cap", z, true, (x + y).between(0.1, 0.7))
        .unwrap();
    model
        .add_sos("curve", SosKind::Two, [(x, 1.0), (w, 3.0), (y, 2.0)])
        .unwrap();
    model.set_bounds(w, 2.0, 5.0).unwrap();
    model.set_semi_continuous(w, true).unwrap();
    model
}

#[test]
fn the_check_names_what_a_point_violates() {
    let model = one_of_each();
    let check =
        |point: [f64; 4]| verify::check(model.program(), &point).map_err(|it| it.to_string());
    assert_eq!(check([0.0, 0.0, 9.0, 5.0]), Ok(19.0));
    assert_eq!(check([1.0, 0.25, 0.25, 0.0]), Ok(1.5));
    for (point, cause) in [
        ([1.0, 0.0, 9.0, 5.0], "row `cap` sums to 9"),
        (
            [0.0, 1e-5, 0.0, 5.0],
            "set `curve` does not allow both `x` and `w`",
        ),
        ([0.0, 0.0, 0.0, 1.0], "variable `w` is 1, below"),
        ([0.0, 0.0, 0.0, -1e-5], "variable `w`"),
    ] {
        assert!(check(point).unwrap_err().starts_with(cause), "{point:?}");
    }
}

#[test]
fn choices_follow_their_rows_and_variables_and_are_never_dropped_in_silence() {
    let (mut model, [z, x, _, w]) = (one_of_each(), [0, 1, 2, 3].map(Variable::at));
    let before = model.program().clone();
    for refused in [
        model.set_integer(z, false),
        model.set_bounds(z, 0.0, 2.0),
        model.remove_variables(&[z]),
        model.add_indicator("", x, true, w.at_most(1)).map(drop),
        model
            .add_sos("", SosKind::One, [(x, 1.0), (x, 2.0)])
            .map(drop),
    ] {
        assert!(matches!(refused, Err(Error::Invalid(_))));
    }
    assert_eq!(model.program(), &before);
    let (folder, options) = (tempfile::tempdir().unwrap(), Options::default());
    for refused in [
        formats::write_program(&before, folder.path().join("m.opb")),
        perron::proof::solve(&before, &options, folder.path().join("proof")).map(drop),
        model
            .solve(&Options::builder().method(Method::Paper).build().unwrap())
            .map(drop),
    ] {
        assert!(
            refused
                .unwrap_err()
                .to_string()
                .contains("no indicator constraints")
        );
    }
    assert_eq!(
        perron::solve(&before.into_relaxation(), &options)
            .unwrap()
            .objective,
        Some(29.0)
    );

    let extra = model.add_indicator("", z, false, w.at_most(1)).unwrap();
    model.remove_rows(&[extra - 1]).unwrap();
    model.remove_variables(&[x]).unwrap();
    model.set_bounds(z, 0.0, 0.0).unwrap();
    assert_eq!(
        model.solve(&options).unwrap().values,
        Some(vec![0.0, 9.0, 0.0])
    );
}
