"""`perron.linprog` beside `scipy.optimize.linprog`, and without SciPy."""

import inspect
import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, sparse

import perron
from perron import _scipy

INF = np.inf
PARTS = ("ineqlin", "eqlin", "lower", "upper")


def shape(function):
    return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]


def test_the_signatures_are_scipys():
    assert shape(perron.linprog) == shape(optimize.linprog)
    assert shape(_scipy.Bounds) == shape(optimize.Bounds)
    assert shape(_scipy.LinearConstraint) == shape(optimize.LinearConstraint)
    assert (perron.Bounds, perron.LinearConstraint) == (optimize.Bounds, optimize.LinearConstraint)


@pytest.mark.parametrize("method", ["highs", "highs-ds", "highs-ipm"])
def test_random_programs_agree_with_scipy_in_every_field(method):
    statuses, choices = [], [(0, None), (None, 1), (-1, 1), (None, None), (0.5, 0.5)]
    for seed in range(60):
        # Real numbers leave one optimum, and one set of marginals.
        rng, form = np.random.default_rng(seed), [np.array, sparse.coo_array][seed % 2]
        rows = [form(rng.normal(size=(4, 5))), rng.normal(size=4)]
        rows += [rng.normal(size=(1, 5)), rng.normal(size=1)] if seed % 3 else [None, None]
        arguments = (rng.normal(size=5), *rows, [choices[i] for i in rng.integers(0, 5, 5)], method)
        ours, theirs = perron.linprog(*arguments), optimize.linprog(*arguments)
        assert ours.keys() >= theirs.keys() and ours.status == theirs.status, seed
        pairs = [(ours[name], theirs[name]) for name in ("x", "fun", "slack", "con")]
        pairs += [(ours[it][key], theirs[it][key]) for it in PARTS for key in theirs[it]]
        for mine, expected in pairs if ours.status != 3 else ():
            assert mine == pytest.approx(expected, abs=1e-6), seed
        statuses.append(ours.status)
    assert min(map(statuses.count, (0, 2, 3))) > 5


def test_an_integer_program_has_residuals_and_no_marginals():
    result = perron.linprog([-3, -2], [[2, 2]], [5], integrality=1)
    assert (result.fun, result.mip_dual_bound, result.slack.tolist()) == (-6, -6, [1])
    assert [result[it].marginals for it in PARTS] == [None] * 4


def test_the_method_the_start_and_the_options_reach_the_solve(solves):
    options = {"maxiter": 50, "presolve": False}
    perron.linprog([1, 1], method="Interior-Point", x0=[[np.nan], [1]], options=options)
    assert str(solves[0].pop("start").tolist()) == "[nan, 1.0]"
    parameters = {"presolve": False}
    assert solves == [{"lp_method": "interior", "iteration_limit": 50, "parameters": parameters}]
    with pytest.warns(optimize.OptimizeWarning, match="cannot honour dual_feasibility_tolerance"):
        perron.linprog([1], options={"dual_feasibility_tolerance": 1e-9})


def test_an_iteration_limit():
    rng = np.random.default_rng(0)
    program = -rng.random(80), rng.random((70, 80)), np.ones(70)
    result = perron.linprog(*program, method="highs-ds", options={"maxiter": 2})
    assert (result.status, result.message) == (1, "Iteration limit reached.")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"c": [[1, 2], [3, 4]]}, "`c` must have one dimension"),
        ({"A_ub": [[1, 1]]}, "`b_ub` has 0 entries for 1 rows"),
        ({"b_eq": [1]}, "`b_eq` has 1 entries for 0 rows"),
        ({"A_ub": [[1, 1], [1, 2]], "b_ub": 1}, "`b_ub` has 1 entries for 2 rows"),
        ({"A_eq": [[1, 1, 1]], "b_eq": 1}, "`A_eq` has 3 columns for 2 variables"),
        ({"A_ub": [[1, 1]], "b_ub": np.nan}, "row 0"),
        ({"bounds": [(0, 1)] * 3}, "`bounds` must be 1 or 2 pairs"),
        ({"x0": [1]}, "`x0` has 1 entries"),
        ({"integrality": [1, 0, 1]}, "`integrality` must have 1 or 2 entries"),
        ({"method": "fast"}, "Unknown solver 'fast'"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        perron.linprog(**{"c": [1, 2]} | arguments)


WITHOUT_SCIPY = """
import sys
sys.modules["scipy"] = None
from perron import Bounds, LinearConstraint, MilpResult, linprog, milp

rows, bounds = LinearConstraint([2, 2], ub=5), Bounds(0, [1, 9])
result = milp([-3, -2], integrality=1, bounds=bounds, constraints=rows)
assert isinstance(result, MilpResult) and result.fun == -5
assert rows.residual(result.x)[1] == [1] and bounds.residual(result.x)[1].tolist() == [0, 8]
result = linprog([-3, -2], rows.A, rows.ub, bounds=bounds)
assert result.ineqlin.marginals == [-1] and result.upper.marginals.tolist() == [-1, 0]
"""


def test_without_scipy():
    subprocess.run([sys.executable, "-c", WITHOUT_SCIPY], check=True)
