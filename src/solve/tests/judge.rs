//! Holds an answer against the truth, and against the promises of `docs/answers.md`.

use num_traits::ToPrimitive;

use super::model::{Model, decimal};
use super::oracle::Truth;
use super::tableau::Ratio;
use crate::model::{Solution, Status};

macro_rules! require {
    ($condition:expr, $($fault:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($fault)*));
        }
    };
}

/// What is wrong with `answer`, which was asked for within `gap`.
pub fn judge(model: &Model, truth: &Truth, answer: &Solution, gap: f64) -> Result<(), String> {
    let has_point = matches!(answer.status, Status::Optimal | Status::Feasible);
    require!(
        answer.values.is_some() == has_point && answer.objective.is_some() == has_point,
        "the values do not fit the status"
    );
    let values = answer.values.as_deref().unwrap_or_default();
    if has_point {
        check_point(model, values)?;
    }
    let (least, is_least) = match (truth, answer.status) {
        (Truth::Infeasible, Status::Infeasible | Status::Unknown)
        | (Truth::Unbounded, Status::Unbounded)
        | (Truth::Undecided(None), _) => return Ok(()),
        // What has a point within the tolerance, as this one has been found to, is not infeasible.
        (Truth::Infeasible, Status::Optimal | Status::Feasible)
            if model.variables.iter().any(|v| !v.integer) =>
        {
            return Ok(());
        }
        (Truth::Unbounded, Status::Feasible | Status::Unknown) if answer.bound.is_none() => {
            return Ok(());
        }
        (Truth::Infeasible | Truth::Unbounded, _) | (_, Status::Infeasible | Status::Unbounded) => {
            return Err("wrong status".into());
        }
        (Truth::Least(least), _) => (least, true),
        (Truth::Undecided(Some(known)), _) => (known, false),
    };
    let sign = if model.maximise { -1.0 } else { 1.0 };
    let number = |digits: i128| decimal(digits, model.exponent);
    let [above, below] = [&least.0, &least.1].map(|part| part.to_f64().unwrap());
    let (variable_part, offset) = (above / below * number(1), sign * number(model.offset));
    let best = variable_part + offset;
    let costs = model.variables.iter().map(|v| number(v.cost));
    let terms = costs.clone().zip(values).map(|(cost, x)| sign * cost * x);
    let size = offset.abs() + terms.clone().map(f64::abs).sum::<f64>();
    let unit = costs.map(f64::abs).filter(|&cost| cost > 0.0);
    let slack = 1e-6 * best.abs().max(unit.fold(1.0, f64::min)) + 1e-12 * size;
    require!(
        answer
            .bound
            .is_none_or(|bound| sign * bound <= best + slack),
        "the bound cuts off {}",
        sign * best
    );
    let Some(objective) = answer.objective.map(|value| sign * value) else {
        return Ok(());
    };
    require!(
        (objective - offset - terms.sum::<f64>()).abs() <= 1e-14 * size,
        "the objective is not that of the values"
    );
    // Rounding in a continuous value, times its cost.
    let reals = model.variables.iter().filter(|v| !v.integer);
    let noise: f64 = reals.map(|v| 1e-12 * number(v.cost).abs()).sum();
    require!(
        !is_least || model.has_wide_tolerance || objective >= best - slack - noise,
        "the tolerance was used to beat {}",
        sign * best
    );
    if answer.status == Status::Optimal {
        require!(
            objective <= best + slack + gap * objective.abs(),
            "not optimal: {} is better",
            sign * best
        );
        require!(
            answer.gap().is_some_and(|own| own <= gap),
            "the gap is open"
        );
        if gap == 0.0 && model.exponent >= -2 && model.variables.iter().all(|v| v.integer) {
            let terms = model.variables.iter().zip(values);
            let value: i128 = terms.map(|(v, &x)| v.cost * (sign * x) as i128).sum();
            require!(
                !least.is_below(&Ratio(value.into(), 1.into())),
                "not exactly optimal: {value} against {least:?}"
            );
        }
    }
    Ok(())
}

fn check_point(model: &Model, values: &[f64]) -> Result<(), String> {
    for (j, (variable, &x)) in model.variables.iter().zip(values).enumerate() {
        let slack = if variable.integer { 0.0 } else { 1e-6 } * x.abs().max(1.0);
        require!(
            variable.lower.is_none_or(|lower| x >= lower as f64 - slack)
                && variable.upper.is_none_or(|upper| x <= upper as f64 + slack)
                && (!variable.integer || x.fract() == 0.0),
            "x{j} may not be {x}"
        );
    }
    for (i, row) in model.rows.iter().enumerate() {
        // In the row's own digits. Those of the models are never as fine as the tolerance.
        let (mut whole, mut rest, mut slack) = (0, 0.0, 0.0_f64);
        for (j, a) in (0..)
            .zip(row.dense(values.len()))
            .filter(|term| term.1 != 0)
        {
            if model.variables[j].integer {
                whole += a * values[j] as i128;
            } else {
                rest += a as f64 * values[j];
                slack = slack.max(1.001e-6 * (a as f64 * values[j]).abs());
                slack = slack.max(1.001e-6 * decimal(1, -row.exponent.min(0)));
            }
        }
        // Beside a continuous term, the last place of large decimals counts too.
        if slack > 0.0 && row.exponent < 0 {
            let size = |&(j, a): &(usize, i128)| (a as f64 * values[j]).abs();
            slack += 4.0 * f64::EPSILON * row.terms.iter().map(size).sum::<f64>();
        }
        let excess = |side: i128| (whole - side) as f64 + rest;
        require!(
            row.lower.is_none_or(|side| excess(side) >= -slack)
                && row.upper.is_none_or(|side| excess(side) <= slack),
            "row {i} is violated"
        );
    }
    Ok(())
}
