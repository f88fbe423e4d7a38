//! The postsolve of an optimal basis must be an optimal basis.

use super::random::{Kind, generate};
use super::{Control, Goal, Problem, Rule, Tally, is_close, is_feasible, seeds};
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::BasisStatus;
use crate::presolve::{Stop, Vertex};

const TOLERANCE: f64 = 1e-7;

/// The rank of the basic columns of `[A −I]`, by dense elimination.
fn basis_rank(problem: &Problem, statuses: &[BasisStatus]) -> usize {
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    for variable in (0..statuses.len()).filter(|&k| statuses[k] == BasisStatus::Basic) {
        let mut column = vec![0.0; problem.row_count()];
        match variable.checked_sub(problem.column_count()) {
            Some(row) => column[row] = -1.0,
            None => problem
                .columns
                .entries(variable)
                .for_each(|(i, value)| column[i] = value),
        }
        for (row, pivot) in &pivots {
            let multiple = column[*row] / pivot[*row];
            column
                .iter_mut()
                .zip(pivot)
                .for_each(|(value, p)| *value -= multiple * p);
        }
        let row = (0..column.len()).max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()));
        if let Some(row) = row.filter(|&row| column[row].abs() > 1e-9) {
            pivots.push((row, column));
        }
    }
    pivots.len()
}

/// Checks the optimality conditions. Returns false if they hold but a variable is
/// left between its bounds outside the basis.
fn check_vertex(problem: &Problem, vertex: &Vertex, seed: u64) -> bool {
    assert!(
        is_feasible(problem, &vertex.values, TOLERANCE),
        "seed {seed}"
    );
    let columns = (0..problem.column_count()).map(|j| {
        let reduced_cost = problem.cost[j] - problem.columns.dot(j, &vertex.duals);
        assert!(
            is_close(reduced_cost, vertex.reduced_costs[j]),
            "seed {seed}, column {j}"
        );
        (
            problem.column_lower[j],
            vertex.values[j],
            problem.column_upper[j],
            reduced_cost,
        )
    });
    let rows = (0..problem.row_count()).map(|i| {
        let sum = problem.rows.dot(i, &vertex.values);
        (
            problem.row_lower[i],
            sum,
            problem.row_upper[i],
            vertex.duals[i],
        )
    });
    let mut is_vertex = true;
    for (k, (lower, value, upper, dual)) in columns.chain(rows).enumerate() {
        let holds = match vertex.statuses[k] {
            BasisStatus::AtLower => is_close(value, lower) && dual >= -TOLERANCE,
            BasisStatus::AtUpper => is_close(value, upper) && dual <= TOLERANCE,
            BasisStatus::Basic => dual.abs() <= TOLERANCE,
            BasisStatus::Free => {
                is_vertex &= value == 0.0 && lower == -upper && upper.is_infinite();
                dual.abs() <= TOLERANCE
            }
        };
        assert!(holds, "seed {seed}, variable {k}: {problem:?} {vertex:?}");
    }
    let basic = vertex
        .statuses
        .iter()
        .filter(|&&status| status == BasisStatus::Basic);
    assert_eq!(basic.count(), problem.row_count(), "seed {seed}");
    assert_eq!(
        basis_rank(problem, &vertex.statuses),
        problem.row_count(),
        "seed {seed}"
    );
    is_vertex
}

#[test]
fn optimal_bases_come_back_optimal() {
    let (control, mut tally) = (Control::default(), Tally::new());
    let (mut optimal, mut superbasic) = (0, 0);
    for seed in seeds(20_000) {
        let problem = generate(seed, Kind::Linear);
        let status_as_written = || Simplex::new(&problem).solve(Limits::NONE, &control);
        let reduction = match tally.reduce(&problem, Goal::Linear, &super::with_switches(seed)) {
            Ok(reduction) => reduction,
            Err(verdict) => {
                let status = status_as_written();
                let may_be_unbounded = verdict == Stop::InfeasibleOrUnbounded;
                assert!(
                    status == LpStatus::Infeasible
                        || may_be_unbounded && status == LpStatus::Unbounded,
                    "seed {seed}"
                );
                continue;
            }
        };
        let mut simplex = Simplex::new(&reduction.problem);
        let status = simplex.solve(Limits::NONE, &control);
        if status != LpStatus::Optimal {
            assert_eq!(status, status_as_written(), "seed {seed}");
            continue;
        }
        let vertex = reduction.postsolve.vertex(&Vertex {
            values: simplex.values().to_vec(),
            duals: simplex.duals().to_vec(),
            reduced_costs: simplex.reduced_costs().to_vec(),
            statuses: simplex.statuses().to_vec(),
        });
        optimal += 1;
        superbasic += usize::from(!check_vertex(&problem, &vertex, seed));
        let values = reduction.postsolve.values(simplex.values());
        assert!(is_feasible(&problem, &values, TOLERANCE), "seed {seed}");
        for values in [&values, &vertex.values] {
            assert!(
                is_close(problem.objective(values), simplex.objective()),
                "seed {seed}"
            );
        }
    }
    assert!(
        superbasic * 100 < optimal,
        "{superbasic} of {optimal} are not vertices"
    );
    tally.assert_exercised(&[
        Rule::RedundantRow,
        Rule::SingletonRow,
        Rule::ForcingRow,
        Rule::FixedColumn,
        Rule::DualFixing,
        Rule::TightRow,
        Rule::SlackColumn,
        Rule::Doubleton,
        Rule::Substitution,
        Rule::ParallelRows,
        Rule::MergedColumns,
        Rule::DearerColumn,
    ]);
}
