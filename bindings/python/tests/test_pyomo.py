"""The solver for Pyomo's classic interface."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError

import perron.pyomo  # noqa: F401


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], domain=pyo.NonNegativeReals)
    model.stock = pyo.Var(initialize=0.5)
    model.stock.fix()
    model.wood = pyo.Param(initialize=4, mutable=True)
    model.profit = pyo.Objective(expr=3 * model.x[1] + 2 * model.x[2] + 1, sense=pyo.maximize)
    model.shop = pyo.Block()
    model.shop.use = pyo.Constraint(expr=(0, model.x[1] + model.x[2] - model.stock, model.wood))
    model.unused = pyo.Constraint(expr=model.x[1] <= 0)
    model.unused.deactivate()
    return model


def suffixes(count):
    return [pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(count)]


def solve(model, **arguments):
    return pyo.SolverFactory("perron").solve(model, **arguments)


def test_a_linear_program_with_its_suffixes(model):
    model.dual, model.rc = suffixes(2)
    results = solve(model)
    pyo.assert_optimal_termination(results)
    assert pyo.value(model.profit) == results.problem.lower_bound == 14.5
    assert (model.dual[model.shop.use], model.rc[model.x[2]]) == (3, -1)


def test_an_integer_program_loaded_later(model):
    model.x.domain = pyo.NonNegativeIntegers
    results = solve(model, load_solutions=False, options={"threads": 1})
    assert model.x[1].value is None
    model.solutions.load_from(results)
    assert model.x.get_values() == {1: 4, 2: 0}


def test_other_endings(model):
    def ending(**arguments):
        return str(solve(model, **arguments).solver.termination_condition)

    model.x.domain = pyo.NonNegativeIntegers
    model.balance = pyo.Constraint(expr=model.x[1] - model.x[2] >= -6)
    model.x.set_values({1: 1, 2: 2})
    assert (ending(timelimit=0, warmstart=True), pyo.value(model.profit)) == ("maxTimeLimit", 8)
    model.wood = -1
    assert ending(load_solutions=False) == "infeasible"
    model.shop.deactivate()
    assert ending(load_solutions=False) == "unbounded"


def test_what_cannot_be_solved_is_refused(model):
    model.curve = pyo.Constraint(expr=model.x[1] * model.x[2] >= 1)
    with pytest.raises(ValueError, match="`curve` is not linear"):
        solve(model)
    model.curve.deactivate()
    model.one = pyo.SOSConstraint(var=model.x, sos=3)
    with pytest.raises(ValueError, match="`one` is a special ordered set"):
        solve(model)
    with pytest.raises(ValueError, match="create_instance"):
        solve(pyo.AbstractModel())


def test_what_scripts_for_other_solvers_use(model, tmp_path, capsys):
    solver = pyo.SolverFactory("perron", solver_io="python")
    assert solver.solve(model, tee=True, logfile=tmp_path / "log").solver.time >= 0
    log = (tmp_path / "log").read_text()
    assert "optimal, objective 14.5" in log and log == capsys.readouterr().out


@pytest.mark.parametrize("name", ["perron", "perron_v2", "appsi_perron"])
@pytest.mark.parametrize("error", [NoFeasibleSolutionError, RuntimeError])
def test_old_values_do_not_pass_for_an_answer(model, name, error):
    solver = pyo.SolverFactory(name)
    solver.solve(model)
    model.wood = -1
    with pytest.raises(error, match="infeasible"):
        solver.solve(model)
    results = solver.solve(model, load_solutions=False)
    assert results.solver.termination_condition == "infeasible"


@pytest.mark.parametrize("name", ["perron", "perron_v2", "appsi_perron"])
def test_the_time_limit_wins_over_an_option(model, name, solves):
    solver = pyo.SolverFactory(name)
    solver.options["seconds"], solver.options["mip_rel_gap"] = 99, 0.5
    solver.solve(model, timelimit=7)
    assert solves == [{"time_limit": 7, "gap": 0.5}]


def test_options_as_text(model, solves):
    solver = pyo.SolverFactory("perron", options={"ratio": 0.5, "threads": 2})
    solver.set_options("maxNodes=9")
    solver.solve(model, options_string="threads=1 cuts.gomory=off", options={"mip_rel_gap": 0.1})
    parameters = {"cuts.gomory": False}
    assert solves == [{"gap": 0.1, "threads": 1, "node_limit": 9, "parameters": parameters}]
    with pytest.raises(TypeError, match="'speed'"):
        solver.solve(model, options_string="speed=1")


@pytest.mark.parametrize("name", ["perron", "perron_v2", "appsi_perron"])
def test_slacks_and_a_blocks_own_suffixes(model, name):
    model.cap = pyo.Constraint(expr=model.x[1] <= 7)
    model.floor = pyo.Constraint(expr=model.x[1] + 1 >= 3)
    model.slack, model.dual, model.shop.dual = suffixes(3)
    solver = pyo.SolverFactory(name)
    solver.solve(model)
    assert dict(model.slack) == {model.cap: 2.5, model.floor: -2.5, model.shop.use: 0}
    assert dict(model.shop.dual) == {model.shop.use: 3} and len(model.dual) == 3
    model.shop.cost = pyo.Objective(expr=-5 * model.x[2])
    solver.solve(model.shop)
    assert dict(model.shop.dual) == {model.shop.use: -5}


def test_an_integer_program_has_slacks_and_no_old_duals(model):
    model.slack, model.dual, model.shop.dual = suffixes(3)
    solve(model)
    model.x.domain = pyo.NonNegativeIntegers
    solve(model)
    assert (model.slack[model.shop.use], len(model.dual), len(model.shop.dual)) == (0.5, 0, 0)


@pytest.mark.parametrize("name", ["perron", "appsi_perron"])
def test_a_partial_start_is_completed(model, name, capsys, solves):
    model.x.domain = pyo.NonNegativeIntegers
    model.x[2] = 2
    pyo.SolverFactory(name).solve(model, warmstart=True, tee=True)
    assert str(solves[0]["start"].tolist()) == "[nan, 2.0]"
    assert "completed" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["perron", "perron_v2", "appsi_perron"])
def test_special_ordered_sets(name):
    model, solver = pyo.ConcreteModel(), pyo.SolverFactory(name)
    model.x = pyo.Var(range(4), bounds=(0, 1))
    gains = [5, 4, 2, 1]
    model.gain = pyo.Objective(
        expr=sum(gains[i] * model.x[i] for i in range(4)), sense=pyo.maximize
    )

    def best():
        solver.solve(model)
        return pytest.approx(pyo.value(model.gain))

    model.two = pyo.SOSConstraint(var=model.x, sos=2, weights={0: 1, 1: 4, 2: 2, 3: 3})
    assert best() == 7
    model.x[3].fix(1)
    assert best() == 5
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    assert best() == 1
    model.one.deactivate(), model.two.deactivate()
    assert best() == 12


def test_a_piecewise_function_by_special_ordered_sets():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    shape = {"pw_pts": [0, 1, 2, 3], "f_rule": [0, 4, 5, 1], "pw_constr_type": "EQ"}
    model.curve = pyo.Piecewise(model.y, model.x, pw_repn="SOS2", **shape)
    model.place = pyo.Constraint(expr=model.x == 1.5)
    model.low = pyo.Objective(expr=model.y)
    solve(model)
    assert model.y.value == pytest.approx(4.5)
