//! A changed model must give what a fresh one gives, and sooner.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use perron::{CancelToken, Expression, Model, Options, Result, Sense, Status, Variable};

use crate::NONE;
use crate::twin::Twin;

fn change(model: &mut Model, twin: &mut Twin, random: &mut Rng, integers: bool) -> Result<()> {
    let kind = random.u8(..14);
    let j = random.choice(0..twin.columns.len()).filter(|_| kind > 0);
    let (i, name) = (
        random.choice(0..twin.rows.len()),
        random.u32(..).to_string(),
    );
    let mut whole = |from: i32, to: i32| f64::from(random.i32(from..=to));
    let mut side = |sign: f64| {
        if whole(0, 4) == 0.0 {
            sign * NONE
        } else {
            sign * whole(-1, 9)
        }
    };
    let (lower, upper) = (side(-1.0), side(1.0));
    let value = whole(-4, 4);
    let Some(j) = j else {
        twin.columns.push((0.0, lower, upper, false));
        return model.add_continuous("x", lower, upper).map(drop);
    };
    let (x, column) = (Variable::at(j), &mut twin.columns[j]);
    match (kind, i) {
        (1 | 2, _) => {
            column.0 = value;
            model.set_cost(x, value)
        }
        (3, _) if !column.3 => {
            (column.1, column.2) = (lower, upper);
            model.set_bounds(x, lower, upper)
        }
        (4, _) if integers && (column.2 - column.1).is_finite() => {
            column.3 ^= true;
            model.set_integer(x, column.3)
        }
        (3 | 4, _) => {
            twin.maximize ^= true;
            model.set_sense(twin.program().sense());
            Ok(())
        }
        (5 | 6, Some(i)) => {
            (twin.rows[i].1, twin.rows[i].2) = (lower, upper);
            model.set_row_bounds(i, lower, upper)
        }
        (7 | 8, Some(i)) => {
            twin.rows[i].3.resize(twin.columns.len(), 0.0);
            twin.rows[i].3[j] = value;
            model.set_coefficient(i, x, value)
        }
        (9, Some(i)) => {
            twin.rows.remove(i);
            model.remove_rows(&[i])
        }
        (12, _) => {
            twin.columns.remove(j);
            (twin.rows.iter_mut().filter(|row| j < row.3.len()))
                .for_each(|row| _ = row.3.remove(j));
            model.remove_variables(&[x])
        }
        (13, _) => {
            let entries: Vec<_> = twin.rows.iter().map(|_| whole(-3, 3)).collect();
            for (row, &entry) in twin.rows.iter_mut().zip(&entries) {
                row.3.resize(twin.columns.len(), 0.0);
                row.3.push(entry);
            }
            twin.columns.push((value, lower, upper, false));
            model
                .add_column(
                    "x",
                    value,
                    lower,
                    upper,
                    entries.into_iter().enumerate().rev(),
                )
                .map(drop)
        }
        _ => {
            let dense: Vec<_> = twin.columns.iter().map(|_| whole(-3, 3)).collect();
            let sum: Expression = (0..).map(Variable::at).zip(dense.clone()).collect();
            model.add_constraint(&name, sum.between(lower, upper))?;
            twin.rows.push((name, lower, upper, dense));
            Ok(())
        }
    }
}

#[test]
fn a_changed_model_agrees_with_a_fresh_one() -> Result<()> {
    let (options, mut statuses) = (Options::builder().threads(1).build()?, Vec::new());
    for seed in 0..60 {
        let (mut model, mut twin, mut random) =
            (Model::new(), Twin::default(), Rng::with_seed(seed));
        for step in 0..60 {
            change(&mut model, &mut twin, &mut random, seed % 2 == 0)?;
            let program = twin.program();
            assert_eq!(model.program(), &program, "seed {seed}, step {step}");
            if random.bool() {
                let (warm, fresh) = (model.solve(&options)?, perron::solve(&program, &options)?);
                assert_eq!(warm.status, fresh.status, "seed {seed}, step {step}");
                let [warm, cold] = [&warm, &fresh].map(|it| it.objective.unwrap_or(0.0));
                assert!((warm - cold).abs() < 1e-5, "seed {seed}, step {step}");
                statuses.push(fresh.status);
            }
        }
    }
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        assert!(
            statuses.iter().filter(|&&it| it == status).count() > 50,
            "{status}"
        );
    }
    Ok(())
}

/// Dense knapsack rows, each with room for a quarter of its weights.
fn knapsacks(items: usize, rows: usize, integer: bool) -> Model {
    let mut random = Rng::with_seed(3);
    let mut draw = |count| -> Vec<f64> { (0..count).map(|_| random.u32(1..1000).into()).collect() };
    let (mut model, marks) = (Model::new(), vec![integer; items]);
    model.set_sense(Sense::Maximize);
    (model.add_variables(&draw(items), &vec![0.0; items], &vec![1.0; items], &marks)).unwrap();
    let room = vec![125.0 * items as f64; rows];
    (model.add_dense_rows(&draw(items * rows), &vec![-NONE; rows], &room)).unwrap();
    model
}

#[test]
fn a_linear_program_resumes_from_its_basis() -> Result<()> {
    let (mut model, options) = (knapsacks(300, 100, false), Options::default());
    let first = model.solve(&options)?;
    assert_eq!(model.solve(&options)?.iterations, 0);

    let slack = first
        .duals
        .unwrap()
        .rows
        .iter()
        .position(|&dual| dual == 0.0);
    model.remove_rows(&[slack.unwrap()])?;
    model.add_continuous("idle", 0.0, 1.0)?;
    model.add_constraint("loose", Variable::at(0).at_most(2))?;
    assert_eq!(model.solve(&options)?.iterations, 0);

    let used = first
        .values
        .unwrap()
        .iter()
        .position(|&x| 0.0 < x && x < 1.0);
    model.set_bounds(Variable::at(used.unwrap()), 0.0, 0.0)?;
    let (warm, cold) = (
        model.solve(&options)?,
        perron::solve(model.program(), &options)?,
    );
    assert!((warm.objective.unwrap() / cold.objective.unwrap() - 1.0).abs() < 1e-9);
    assert!(0 < warm.iterations && 3 * warm.iterations < cold.iterations);
    Ok(())
}

#[test]
fn an_integer_program_resumes_from_its_solution() -> Result<()> {
    let mut model = knapsacks(250, 30, true);
    let first = model.solve(&Options::builder().node_limit(20).threads(1).build()?)?;
    assert_eq!(first.status, Status::Feasible);

    model.add_binary("idle");
    let (token, heard) = (CancelToken::new(), Arc::new(Mutex::new(Vec::new())));
    let (own_token, own_heard) = (token.clone(), Arc::clone(&heard));
    let options = Options::builder()
        .cancel_token(token)
        .on_solution(move |values| {
            own_heard.lock().unwrap().push(values.to_vec());
            own_token.cancel();
        });
    model.solve(&options.build()?)?;
    assert_eq!(heard.lock().unwrap()[0][..250], first.values.unwrap());
    Ok(())
}

#[test]
fn solves_at_once_do_not_disturb_each_other() {
    let solved = |items| {
        let options = Options::builder().threads(1).build().unwrap();
        let answer = knapsacks(items, 3, true).solve(&options).unwrap();
        (answer.status, answer.values, answer.nodes)
    };
    let token = CancelToken::new();
    std::thread::scope(|scope| {
        let endless = Options::builder().threads(1).cancel_token(token.clone());
        let endless = scope.spawn(|| knapsacks(250, 30, true).solve(&endless.build()?));
        let others = [20, 25, 30, 35].map(|items| scope.spawn(move || (items, solved(items))));
        let together = others.map(|other| other.join());
        token.cancel();
        assert_ne!(endless.join().unwrap().unwrap().status, Status::Optimal);
        for (items, answer) in together.map(|it| it.unwrap()) {
            assert_eq!(answer.0, Status::Optimal);
            assert_eq!(answer, solved(items));
        }
    });
}

#[test]
fn a_linear_program_announces_its_solution() -> Result<()> {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let own = Arc::clone(&heard);
    let options = Options::builder().on_solution(move |values| own.lock().unwrap().extend(values));
    let mut model = Model::new();
    let x = model.add_continuous("x", 0.0, 2.5)?;
    model.maximize(x)?;
    model.solve(&options.build()?)?;
    let heard: Vec<f64> = heard.lock().unwrap().clone();
    assert_eq!(heard, [2.5]);
    Ok(())
}
