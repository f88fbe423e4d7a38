"""The cvxpy solver, beside cvxpy's HiGHS."""

import cvxpy as cp
import numpy as np
import pytest

from perron.cvxpy import PERRON


def random_problem(seed):
    rng = np.random.default_rng(seed)
    x = cp.Variable(4, **[{}, {"nonneg": True}, {"bounds": [-1, 2]}][seed % 3])
    rows = [
        rng.normal(size=(3, 4)) @ x <= rng.normal(size=3),
        rng.normal(size=4) @ x == rng.normal(),
        rng.normal(size=(2, 4)) @ x >= rng.normal(size=2),
    ]
    cost = rng.normal(size=4) @ x + 0.1 * cp.norm1(x) + 3
    if seed % 4 == 3:
        whole, binary = cp.Variable(integer=True), cp.Variable(2, boolean=True)
        rows += [x[0] <= whole / 2, cp.abs(x[1:3]) <= 5 * binary, cp.abs(x) <= 9]
        cost += whole + cp.sum(binary)
    return cp.Problem(cp.Minimize(cost) if seed % 2 else cp.Maximize(-cost), rows), x


def test_random_problems_agree_with_highs():
    statuses = []
    for seed in range(36):
        (ours, x), (theirs, y) = random_problem(seed), random_problem(seed)
        ours.solve(solver=PERRON())
        theirs.solve(solver=cp.HIGHS, mip_rel_gap=0)
        assert (ours.status, ours.value) == (theirs.status, pytest.approx(theirs.value, abs=1e-5))
        if ours.status == cp.OPTIMAL and not ours.is_mixed_integer():
            assert x.value == pytest.approx(y.value, abs=1e-6)
            for mine, expected in zip(ours.constraints, theirs.constraints, strict=True):
                assert mine.dual_value == pytest.approx(expected.dual_value, abs=1e-6)
        statuses.append(ours.status)
    assert min(map(statuses.count, (cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED))) >= 2


def test_the_duals_of_an_infeasible_problem_prove_it():
    x = cp.Variable(2)
    rows = [x >= 1, cp.sum(x) == 1]
    cp.Problem(cp.Minimize(x[0]), rows).solve(solver=PERRON())
    assert rows[1].dual_value > 0
    assert rows[0].dual_value == pytest.approx([rows[1].dual_value] * 2)


# With many entries changed, a new model takes over the basis.
@pytest.mark.parametrize("height", [3, 20])
def test_changed_parameters_keep_the_basis(height):
    rng = np.random.default_rng(1)
    x, A, b, c = cp.Variable(70), *map(cp.Parameter, [(height, 70), height, 70])
    A.value, b.value, c.value = (1 + rng.random(it.shape) for it in (A, b, c))
    rows = [A @ x <= b, rng.random((70, 70)) @ x <= 0.3, x >= 0]
    problem, fresh = (cp.Problem(cp.Maximize(c @ x), rows) for _ in range(2))
    problem.solve(solver=PERRON())
    cold = problem.solver_stats.num_iters
    for parameter in (b, c, A):
        parameter.value = parameter.value * (1 + 1e-4 * rng.random(parameter.shape))
        expected = fresh.solve(solver=cp.HIGHS)
        assert problem.solve(solver=PERRON()) == pytest.approx(expected, rel=1e-8)
        assert problem.solver_stats.num_iters <= cold / 4
    problem.solve(solver=PERRON(), warm_start=False)
    assert problem.solver_stats.num_iters > cold / 2


def workshop():
    x, y = cp.Variable((2, 2), integer=True), cp.Variable(integer=True, nonneg=True)
    rows = [x >= 0, x <= 3, 2 * cp.sum(x) + 3 * y <= 17]
    return cp.Problem(cp.Maximize(cp.sum(x) + 1.6 * y), rows), x, y


def test_a_partial_start_is_completed(capsys, solves):
    problem, x, _ = workshop()
    x.value = np.array([[0, 1], [2, 3]])
    assert problem.solve(solver=PERRON(), log_to_console=True) == pytest.approx(9)
    assert str(solves[0]["start"].tolist()) == "[0.0, 2.0, 1.0, 3.0, nan]"
    assert "completed" in capsys.readouterr().out


def test_a_limit_with_and_without_a_solution():
    problem, x, y = workshop()
    with pytest.raises(cp.SolverError, match="without a solution: time_limit"):
        problem.solve(solver=PERRON(), time_limit=0)
    x.value, y.value = np.ones((2, 2)), 1
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=PERRON(), highs_options={"time_limit": 0})
    assert (problem.status, problem.value) == (cp.USER_LIMIT, pytest.approx(5.6))


def test_what_cannot_be_done_is_refused():
    with pytest.raises(TypeError, match="'speed'"):
        workshop()[0].solve(solver=PERRON(), speed=1)
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.sum_squares(cp.Variable(2)))).solve(solver=PERRON())


def test_no_rows_and_infinite_sides():
    x = cp.Variable(2, bounds=[1, 2])
    assert cp.Problem(cp.Maximize(cp.sum(x))).solve(solver=PERRON()) == 4
    assert cp.Problem(cp.Maximize(cp.sum(x)), [x <= [np.inf, 1]]).solve(solver=PERRON()) == 3
