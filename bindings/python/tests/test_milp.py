"""`perron.milp` beside `scipy.optimize.milp`."""

import inspect
import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

import perron

INF = np.inf


def test_the_signature_is_scipys():
    def shape(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    assert shape(perron.milp) == shape(optimize.milp)


def test_random_programs_agree_with_scipy():
    statuses = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        A = rng.integers(-5, 6, (3, 5)) * (rng.random((3, 5)) < 0.7)
        lower, sides = rng.integers(-2, 2, 5), rng.integers(-8, 8, 3)
        arguments = {
            "c": rng.integers(-9, 10, 5),
            "integrality": rng.integers(0, 1 + seed % 2, 5),
            "bounds": optimize.Bounds(lower, lower + rng.integers(0, 5, 5)),
            "constraints": optimize.LinearConstraint(A, sides, sides + rng.choice([0, 4, INF], 3)),
        }
        ours = perron.milp(**arguments)
        theirs = optimize.milp(**arguments, options={"mip_rel_gap": 0})
        assert isinstance(ours, optimize.OptimizeResult)
        assert (ours.keys(), ours.status) == (theirs.keys(), theirs.status), seed
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-5), seed
        statuses.append(ours.status)
    assert min(statuses.count(0), statuses.count(2)) > 30


def test_semi_continuous_variables_agree_with_trying_each_off_and_on():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        c, kinds, lower = rng.integers(-9, 10, 3), rng.integers(2, 4, 3), rng.integers(-5, 4, 3) / 2
        rows, upper = (rng.integers(-4, 5, (2, 3)), -INF, [3, 1]), lower + 2
        cases = [
            optimize.milp(c, integrality=kinds - 2, bounds=bounds, constraints=rows).fun
            for on in itertools.product([0, 1], repeat=3)
            for low, high in [(np.where(kinds == 3, np.ceil(lower), lower), upper)]
            for bounds in [(on * low, on * np.where(kinds == 3, np.floor(high), high))]
        ]
        ours = perron.milp(c, integrality=kinds, bounds=(lower, upper), constraints=rows)
        assert ours.fun == pytest.approx(min(it for it in cases if it is not None), abs=1e-5)
        assert ours.x.shape == (3,)


@pytest.mark.parametrize(("kind", "least"), [(2, 2.5), (3, 3)])
def test_a_semi_continuous_variable_needs_no_upper_bound(kind, least):
    def solve(side):
        return perron.milp([1], integrality=kind, bounds=(2.5, INF), constraints=([[1]], side, INF))

    assert [solve(side).fun for side in (0, 1, 1e7)] == pytest.approx([0, least, 1e7])


@pytest.mark.parametrize("side", [(INF, INF), (-INF, -INF), (INF, -INF)])
def test_a_bound_that_no_number_meets_is_infeasible(side):
    assert perron.milp([1], bounds=side).status == 2
    assert perron.milp([1], constraints=([[1]], *side)).status == 2


def untidy(A):
    """Each row reversed, with its first entry in two halves, and 64-bit indices."""
    rows = [[(2, a[2]), (1, a[1]), (0, a[0] / 2), (0, a[0] / 2)] for a in A]
    indices, data = np.array(rows).reshape(-1, 2).T
    return sparse.csr_array((data, indices.astype(np.int64), 4 * np.arange(4)), shape=(3, 3))


@pytest.mark.parametrize(
    "form",
    [
        *(np.ndarray.tolist, np.asfortranarray, untidy),
        lambda A: A.astype(np.int8),
        lambda A: A.astype(">f8"),
        lambda A: np.repeat(A, 2, axis=1)[:, ::2],
        *(sparse.csr_array, sparse.csc_array, sparse.coo_matrix, sparse.lil_array),
    ],
)
def test_every_form_of_matrix_and_constraint(form):
    A, b = np.array([[2.0, 3, 1], [4, 0, 2], [3, 4, 2]]), np.array([5, 11, 8])
    one_each = [(sparse.csr_array(A)[[i]], -INF, b[i]) for i in range(3)]
    for constraints in [(form(A), -INF, b), [(form(A), 0, b)], [(form(A), 0, 99), *one_each]]:
        result = perron.milp([-5, -4, -3], integrality=True, constraints=constraints)
        assert (result.fun, result.x.tolist()) == (-13, [2, 0, 1])
    assert perron.milp([-5, -4, -3], constraints=one_each).fun == pytest.approx(-13)


def test_statuses():
    nothing = dict.fromkeys(["x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap"])
    rng = np.random.default_rng(0)
    hard = {"integrality": 1, "constraints": (rng.integers(1, 999, (30, 99)), 0, 9999)}
    for result, status in [
        (perron.milp(1, bounds=(1, -1)), 2),
        (perron.milp(-1), 3),
        (perron.milp(-np.ones(99), **hard, options={"time_limit": 0}), 1),
    ]:
        assert (result.status, result.success) == (status, False)
        assert result.items() >= nothing.items()
    limited = perron.milp(-rng.integers(500, 999, 99), **hard, options={"node_limit": 10})
    assert (limited.status, limited.success) == (1, False)
    assert limited.mip_dual_bound < limited.fun and limited.mip_gap > 0


def test_lower_bounds_alone():
    assert perron.milp([1, 1], bounds=([2, 3],)).fun == 5


def test_a_result_is_of_the_public_class():
    assert isinstance(perron.milp([1]), perron.MilpResult)


def test_options(capfd):
    options = {"presolve": False, "mip_rel_gap": 0.1, "threads": 1, "speed": 1}
    with pytest.warns(RuntimeWarning, match="no option 'speed'"):
        assert perron.milp([1], options=options).success
    assert len(options) == 4 and capfd.readouterr() == ("", "")
    perron.milp([1], options={"disp": True})
    assert "optimal, objective 0" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"c": []}, "`c` is empty"),
        ({"c": [1, np.nan]}, "variable 1 has a cost that is not finite"),
        ({"c": [1j, 1]}, "`c` must be a dense array of real numbers"),
        ({"integrality": [1, 4]}, "`integrality` must hold only"),
        ({"integrality": [1, -1]}, "`integrality` must hold only"),
        ({"bounds": (INF, np.nan)}, "variable 0 has a bound"),
        ({"bounds": ([0, 0, 0], 1)}, "`lb` must have 1 or 2 entries"),
        ({"bounds": (0, None)}, "`ub` .* holds `None`; a side with no limit is `inf`"),
        ({"bounds": (0, np.nan)}, "variable 0 has a bound that is not a number"),
        ({"bounds": (0, 1, 2)}, "`bounds` must be a `Bounds` or a pair"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, "3 columns for 2 variables"),
        ({"constraints": ([[1, 2]], [0, 0], [1, 1])}, "`lb` must have 1 entry"),
        ({"constraints": ([[1, INF]], 0, 1)}, "row 0 has a coefficient that is not finite"),
        ({"options": {"time_limit": -1}}, "option `time_limit`: it must be at least 0"),
        ({"options": {"node_limit": -1}}, "option `node_limit`"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        perron.milp(**{"c": [1, 2]} | arguments)


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
@pytest.mark.parametrize(("entry", "side", "most"), [(0.1 + 0.2 - 0.3, 0, 5), (1e-17, 3e-17, 3)])
def test_rounding_residue_is_dropped_but_a_tiny_entry_holds(form, entry, side, most):
    found = perron.milp([-1], integrality=1, bounds=(1, 5), constraints=(form([[entry]]), 0, side))
    assert found.fun == -most


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.csc_array])
@pytest.mark.parametrize("unit", [2.0**-40, 2.0**-70])
def test_a_model_in_tiny_round_numbers_is_meant(form, unit):
    rows = form([[unit, 2 * unit], [unit, -unit]]), -INF, [7 * unit, 0]
    found = perron.milp([-3 * unit, -unit], integrality=1, bounds=(0, 9), constraints=rows)
    assert found.x.tolist() == [2, 2] and found.fun == -8 * unit
