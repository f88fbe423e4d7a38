"""Models, files, complementarity problems and the command."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import perron


def sample():
    return perron.Model([3, 2], constraints=([[1, 1], [1, 3]], 0, [4, 6]), maximize=True, offset=1)


def test_changes_are_solved_from_the_last_basis():
    model = sample()
    first = model.solve()
    assert (first.status, first.objective, first.values.tolist()) == ("optimal", 13, [4, 0])
    assert (first.duals.tolist(), first.reduced_costs.tolist()) == ([3, 0], [0, -1])
    assert model.add_rows([1, 0], ub=1) == range(2, 3)
    second = model.solve()
    assert second.objective == pytest.approx(4 + 10 / 3) and second.iterations > 0
    assert model.solve().iterations == 0

    model.set_integrality(slice(None), 1)
    model.set_coefficient(1, -1, 2)
    assert model.solve().objective == 8
    model.set_costs([True, False], 0.5)
    assert model.solve().objective == 7
    model.set_row_bounds([0, 2], [9, 0], 10)
    assert model.solve().status == "infeasible"
    model.remove_rows(np.array([0, 1]))
    assert (model.solve().status, model.row_names()) == ("unbounded", ["c3"])
    model.set_bounds(1, 0, 2.5)
    assert model.solve().objective == 10


def test_a_refused_change_changes_nothing():
    model = sample()
    with pytest.raises(ValueError, match="`ub` cannot be nan"):
        model.set_bounds([0, 1], 0, [1, np.nan])
    with pytest.raises(IndexError):
        model.set_costs([0, 2], 0)
    with pytest.raises(TypeError, match="option `timelimit`: there is no such option"):
        model.solve(timelimit=1)
    with pytest.raises(ValueError, match="start"):
        model.solve(start=[1, 2, 3])
    assert model.solve().objective == 13


def test_a_wrong_index_or_option_is_named():
    model = sample()
    with pytest.raises(IndexError, match="index 9 is out of bounds: there are 2"):
        model.set_coefficient(9, 0, 1)
    with pytest.raises(TypeError, match="variable_names"):
        model.set_bounds("x1", 0, 1)
    with pytest.raises(TypeError, match="mask"):
        model.remove_rows(True)
    for name, value in {"timelimit": None, "on_progress": True, "cancel": True}.items():
        with pytest.raises(TypeError, match=f"option `{name}`"):
            model.solve(**{name: value})
    assert model.solve(memory_limit=1e9, node_limit=1e3).objective == 13


def test_files(tmp_path):
    sample().write(tmp_path / "sample.lp.gz")
    model = perron.read(tmp_path / "sample.lp.gz")
    assert (model.solve().objective, model.variable_names()) == (13, ["x1", "x2"])
    with pytest.raises(FileNotFoundError) as caught:
        perron.read(tmp_path / "absent.mps")
    assert caught.value.filename == str(tmp_path / "absent.mps")
    with pytest.raises(ValueError, match=r"sample\.lp\.gz:\d+: "):
        perron.read(tmp_path / "sample.lp.gz", format="mps")


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.csc_array, sparse.coo_array])
@pytest.mark.parametrize("order", [5, 80])
def test_lcp(form, order):
    rng = np.random.default_rng(order)
    root, q = rng.normal(size=(2, order, order)), rng.normal(size=order)
    M = root[0] @ root[0].T + root[1] - root[1].T
    u = perron.lcp(form(M), q).values
    w = M @ u + q
    assert min(u.min(), w.min()) > -1e-8 and abs(u @ w) < 1e-8 and u.max() > 0
    assert perron.lcp(form([[-1.0]]), [-1]).status == "infeasible"
    with pytest.raises(ValueError, match="shape"):
        perron.lcp(form(M), q[1:])


def test_the_command(tmp_path):
    def run(*arguments):
        command = Path(sys.executable).with_name("perron")
        return subprocess.run([command, *arguments], capture_output=True, text=True, cwd=tmp_path)

    sample().write(tmp_path / "sample.mps")
    assert json.loads(run("solve", "sample.mps", "--json").stdout)["objective"] == 13
    assert run("--version").stdout == f"perron {perron.__version__}\n"
    failed = run("solve", "absent.mps")
    assert failed.returncode == 2 and "absent.mps" in failed.stderr


def test_parameters_switch_techniques_off():
    off = {it.name: False for it in perron.parameters() if it.name.startswith("engines.")}
    assert len(off) == 5

    def knapsack():
        row = ([[12, 7, 11, 8, 9, 6]], 0, 26)
        costs = [-24, -13, -23, -15, -16, -7]
        return perron.Model(costs, integrality=1, bounds=(0, 1), constraints=row)

    usual, plain = knapsack().solve(), knapsack().solve(parameters=off | {"presolve": 0})
    assert plain.objective == usual.objective == -51
    assert plain.iterations > usual.iterations == 0
    with pytest.raises(ValueError, match="there is no parameter `cut`"):
        sample().solve(parameters={"cut": 0})
