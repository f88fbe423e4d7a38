"""The Pyomo solver."""

import pyomo.environ as pyo
import pytest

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


def solve(model, **arguments):
    return pyo.SolverFactory("perron").solve(model, **arguments)


def test_a_linear_program_with_its_suffixes(model):
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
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
    assert ending() == "infeasible"
    model.shop.deactivate()
    assert ending() == "unbounded"


def test_what_cannot_be_solved_is_refused(model):
    model.curve = pyo.Constraint(expr=model.x[1] * model.x[2] >= 1)
    with pytest.raises(ValueError, match="`curve` is not linear"):
        solve(model)
    model.curve.deactivate()
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    with pytest.raises(ValueError, match="SOSConstraint"):
        solve(model)
    with pytest.raises(ValueError, match="create_instance"):
        solve(pyo.AbstractModel())


def test_what_scripts_for_other_solvers_use(model, tmp_path, capsys):
    solver = pyo.SolverFactory("perron", solver_io="python")
    assert solver.solve(model, tee=True, logfile=tmp_path / "log").solver.time >= 0
    log = (tmp_path / "log").read_text()
    assert "optimal, objective 14.5" in log and log == capsys.readouterr().out
