"""The manual's recipe for linopy, as it is printed there, beside linopy's HiGHS."""

from pathlib import Path

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

pytestmark = pytest.mark.filterwarnings("ignore:.*has absent slots")


@pytest.fixture(scope="module")
def solve():
    manual = (Path(__file__).parents[3] / "docs" / "replacing.md").read_text()
    names = {}
    exec(manual.partition("## linopy")[2].split("```")[1].removeprefix("python"), names)
    return names["solve_with_perron"]


def dispatch(sense="min", **kind):
    rng, m = np.random.default_rng(0), linopy.Model()
    coords = [pd.RangeIndex(3, name="plant"), pd.RangeIndex(4, name="hour")]

    def draw(*axes):
        return xr.DataArray(1 + rng.random([len(it) for it in axes]), axes)

    # Masks leave holes in linopy's labels.
    power = m.add_variables(0, 4, coords, "power", mask=draw(*coords) < 1.9, **kind)
    bought = m.add_variables(0, np.inf, coords[1:], "bought")
    m.add_constraints(power.sum("plant") + bought == 3 * draw(coords[1]), name="demand")
    is_limited = xr.DataArray([True, False, True], coords[:1])
    m.add_constraints(power.sum("hour") <= 3 * draw(coords[0]), name="fuel", mask=is_limited)
    m.add_constraints(bought.sum() >= 0.3, name="contract")
    cost = (draw(*coords) * power).sum() + (9 * draw(coords[1]) * bought).sum()
    m.add_objective(cost if sense == "min" else -cost, sense=sense)
    return m


@pytest.mark.parametrize(("sense", "kind"), [("min", {}), ("max", {}), ("min", {"integer": True})])
def test_the_recipe_agrees_with_highs(solve, sense, kind):
    ours, theirs = dispatch(sense, **kind), dispatch(sense, **kind)
    expected = theirs.solve("highs", io_api="direct", mip_rel_gap=0, output_flag=False)
    assert solve(ours, threads=1) == expected == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    xr.testing.assert_allclose(ours.solution, theirs.solution, atol=1e-5)
    if not kind:
        xr.testing.assert_allclose(ours.dual, theirs.dual, atol=1e-6)


def test_no_solution_and_what_is_refused(solve):
    m = dispatch()
    solve(m)
    m.add_constraints(m.variables["bought"] <= -1)
    assert solve(m) == ("warning", "infeasible")
    with pytest.raises(AttributeError):
        m.variables["bought"].solution  # noqa: B018
    m.add_sos_constraints(m.variables["power"], 1, "hour")
    with pytest.raises(ValueError, match="only linear"):
        solve(m)
