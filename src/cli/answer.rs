//! A solve's answer, as JSON and as text.

use std::fmt::Write;

use crate::{BasisStatus, Program, Solution, Status};
use serde_json::json;

use crate::cli::console::{figure, percent, printable};
use crate::cli::json::{Number, Object, Pairs, nonzeros};
use crate::cli::solving::Session;

/// Text shows this many values at most.
const SHOWN_VALUES: usize = 20;

/// An object with the keys from `status` to `probes`, and `reason` and `stats` where
/// they apply. The caller adds the values.
pub fn json(solution: &Solution, session: &Session) -> Object {
    let mut object = Object::new();
    object.field("status", solution.status.to_string());
    object.field("objective", solution.objective.map(Number));
    object.field("bound", solution.bound.map(Number));
    object.field("gap", solution.gap().map(Number));
    let seconds = session.seconds();
    object.field("seconds", seconds);
    object.field("nodes", solution.nodes);
    object.field("iterations", solution.iterations);
    object.field("probes", solution.probes);
    if let Some(reason) = &solution.reason {
        object.field("reason", reason);
    }
    if session.flags.stats {
        #[derive(serde::Serialize)]
        struct Stats {
            seconds: Pairs<(&'static str, f64)>,
            counts: Pairs<(&'static str, u64)>,
            techniques: Pairs<(&'static str, serde_json::Value)>,
        }
        let techniques = solution.stats.techniques.iter().map(|it| {
            let figures = json!({"calls": it.calls, "seconds": it.seconds, "yield": it.found});
            (it.name, figures)
        });
        let stats = Stats {
            seconds: Pairs(phases(solution, session, seconds)),
            counts: Pairs(solution.stats.counts.clone()),
            techniques: Pairs(techniques.collect()),
        };
        object.field("stats", stats);
    }
    object
}

/// The same with the values of a program, and its duals, basis or ray.
pub fn program_json(program: &Program, solution: &Solution, session: &Session) -> Object {
    let columns = || program.columns().map(|column| column.name);
    let rows = || program.rows().map(|row| row.name);
    let mut object = json(solution, session);
    let values = solution.values.as_ref();
    object.field("values", values.map(|it| nonzeros(columns(), it)));
    if let Some(duals) = &solution.duals {
        object.field("duals", nonzeros(rows(), &duals.rows));
        object.field("reduced_costs", nonzeros(columns(), &duals.reduced_costs));
        let columns = ("columns", statuses(columns(), &duals.basis.columns));
        let rows = ("rows", statuses(rows(), &duals.basis.rows));
        object.field("basis", Pairs(vec![columns, rows]));
    }
    match &solution.ray {
        Some(ray) if solution.status == Status::Infeasible => {
            object.field("ray", nonzeros(rows(), ray))
        }
        Some(ray) => object.field("ray", nonzeros(columns(), ray)),
        None => {}
    }
    object
}

fn statuses<'a>(
    names: impl Iterator<Item = &'a str>,
    statuses: &[BasisStatus],
) -> Pairs<(&'a str, &'static str)> {
    let word = |status: &BasisStatus| match status {
        BasisStatus::Basic => "basic",
        BasisStatus::AtLower => "lower",
        BasisStatus::AtUpper => "upper",
        BasisStatus::Free => "free",
    };
    Pairs(names.zip(statuses.iter().map(word)).collect())
}

/// The same facts for people, one a line.
pub fn text(solution: &Solution, session: &Session) -> String {
    let mut text = String::new();
    let mut line = |label: &str, value: Option<String>| {
        if let Some(value) = value {
            let _ = writeln!(text, "{label:<11} {value}");
        }
    };
    line("status", Some(solution.status.to_string()));
    line("reason", solution.reason.clone());
    line("objective", solution.objective.map(figure));
    let finite = |value: Option<f64>| value.filter(|it| it.is_finite());
    line("bound", finite(solution.bound).map(figure));
    line("gap", finite(solution.gap()).map(percent));
    let seconds = session.seconds();
    line("seconds", Some(format!("{seconds:.3}")));
    line("nodes", Some(solution.nodes.to_string()));
    line("iterations", Some(solution.iterations.to_string()));
    line("probes", Some(solution.probes.to_string()));
    if session.flags.stats {
        text.push_str("\nseconds by phase, summed over threads\n");
        for (phase, seconds) in phases(solution, session, seconds) {
            let _ = writeln!(text, "  {phase:<24}{seconds:>12.6}");
        }
        text.push_str("counts\n");
        for (event, count) in &solution.stats.counts {
            let _ = writeln!(text, "  {event:<24}{count:>12}");
        }
        if !solution.stats.techniques.is_empty() {
            text.push_str("techniques                             calls     seconds     yield\n");
        }
        for it in &solution.stats.techniques {
            let (name, calls, seconds, found) = (it.name, it.calls, it.seconds, it.found);
            let _ = writeln!(text, "  {name:<32}{calls:>10}{seconds:>12.6}{found:>10}");
        }
    }
    text
}

/// The first values that are not zero, for people.
pub fn first_values(names: impl Iterator<Item = impl AsRef<str>>, values: &[f64]) -> String {
    let nonzeros = values.iter().zip(names).filter(|&(&value, _)| value != 0.0);
    let mut text = String::new();
    for (&value, name) in nonzeros.take(SHOWN_VALUES) {
        let _ = write!(text, "\n{:<11} {}", printable(name.as_ref()), figure(value));
    }
    let count = values.iter().filter(|&&value| value != 0.0).count();
    if count > SHOWN_VALUES {
        let _ = write!(
            text,
            "\nand {} more; --solution and --json give them all",
            count - SHOWN_VALUES
        );
    }
    if count > 0 {
        text.push('\n');
    }
    text
}

fn phases(solution: &Solution, session: &Session, seconds: f64) -> Vec<(&'static str, f64)> {
    let mut stats = solution.stats.clone();
    stats.seconds.insert(0, ("read", session.reading_seconds()));
    stats.seconds.extend(session.afterwards.get());
    stats.account_for(seconds);
    stats.seconds
}
