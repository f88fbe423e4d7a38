"""The persistent Pyomo solvers: after any change, they agree with a new HiGHS."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import factory, results, util
from pyomo.contrib.solver.solvers.highs import Highs

from perron.pyomo import AppsiPerron, Perron

QUIET = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def build(rng, size):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size + 3), bounds=(0, 4))
    m.p = pyo.Param(range(3), initialize=lambda _, i: 1 + rng.random(), mutable=True)
    m.shared = pyo.Expression(expr=m.x[0] + m.p[0] * m.x[1])
    m.rows = pyo.ConstraintList()
    for _ in range(size):
        terms = sum(rng.random() * m.x[i] for i in range(size))
        m.rows.add(terms + m.shared * rng.random() <= m.p[1] * (2 + rng.random()))
    m.x[2].setub(m.p[2])
    m.gain = pyo.Objective(expr=sum(rng.random() * m.x[i] for i in range(size)), sense=pyo.maximize)
    return m


def change(m, rng, kind):
    def pick(items):
        return items[rng.integers(len(items))]

    def terms():
        return sum(rng.normal() * m.x[i] for i in rng.choice(len(m.x), 3, replace=False))

    x, row = pick([*m.x.values()]), pick([*m.rows.values()])
    [
        lambda: m.p[rng.integers(3)].set_value(1 + rng.random()),
        lambda: m.rows.add((-1 - rng.random(), terms(), 1 + rng.random())),
        lambda: row.deactivate() if row.active else row.activate(),
        lambda: row.set_value(terms() <= rng.random() - 0.1),
        lambda: m.shared.set_value(terms()),
        lambda: x.fix(0 if x.is_integer() else rng.random() / 4),
        lambda: [it.set_value(it.value / 2) for it in m.x.values() if it.fixed],
        lambda: m.x.unfix(),
        lambda: x.setlb(-rng.random()),
        lambda: m.gain.set_value(terms() + terms() + m.p[2]),
        lambda: m.gain.set_sense(-m.gain.sense),
        lambda: setattr(m.x[3], "domain", pyo.Reals if m.x[3].is_integer() else pyo.Integers),
    ][kind]()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_random_changes(seed):
    rng = np.random.default_rng(seed)
    m, solver, models = build(rng, 5), factory.SolverFactory("perron"), set()
    for kind in [*rng.permutation(12), *rng.permutation(12), *rng.permutation(12)]:
        change(m, rng, kind)
        if m.x[3].fixed:
            m.x[3].value = 0
        ours, theirs = solver.solve(m, **QUIET), Highs().solve(m, rel_gap=0, **QUIET)
        models.add(solver.model)
        assert ours.termination_condition == theirs.termination_condition
        assert ours.incumbent_objective == pytest.approx(theirs.incumbent_objective, abs=1e-5)
        if ours.incumbent_objective is None:
            continue
        ours.solution_loader.load_vars()
        assert pyo.value(m.gain) == pytest.approx(ours.incumbent_objective)
        if not m.x[3].is_integer():
            ours, theirs = ours.solution_loader, theirs.solution_loader
            assert ours.get_duals() == pytest.approx(theirs.get_duals(), abs=1e-6)
            for x, cost in ours.get_reduced_costs().items():
                assert cost == pytest.approx(theirs.get_reduced_costs([x])[x], abs=1e-6)
    assert len(models) == 1


def test_the_basis_is_kept():
    m, solver = build(np.random.default_rng(0), 70), Perron()
    cold = solver.solve(m).extra_info.simplex_iteration_count
    m.p[1] = m.p[1].value * 1.001
    m.rows.add(m.x[0] + m.x[71] <= 9)
    assert solver.solve(m).extra_info.simplex_iteration_count <= cold / 4
    assert cold > 4


def small():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.gain = pyo.Objective(expr=3 * m.x + 2 * m.y, sense=pyo.maximize)
    m.cap = pyo.Constraint(expr=m.x + m.y <= 4)
    return m


@pytest.mark.parametrize("kind", [Perron, AppsiPerron])
def test_changes_announced_by_hand(kind):
    m, solver = small(), kind()
    updates = solver.config.auto_updates if kind is Perron else solver.update_config
    updates.check_for_new_or_removed_constraints = updates.check_for_new_objective = False
    solver.set_instance(m)

    def solve():
        solver.solve(m)
        return m.x.value, m.y.value

    m.cut = pyo.Constraint(expr=m.x <= 1)
    assert solve() == (4, 0)
    solver.add_constraints([m.cut])
    assert solve() == (1, 3)
    solver.remove_constraints([m.cap])
    assert solve() == (1, 9)
    m.other = pyo.Objective(expr=m.y - m.x)
    solver.set_objective(m.other)
    m.y.setlb(2)
    solver.update_variables([m.y])
    assert solve() == (1, 2)


def test_the_newest_interfaces_config_and_errors(solves):
    m, solver = small(), Perron(threads=1)
    m.x.domain, m.x.value = pyo.Integers, 1
    found = solver.solve(m, rel_gap=0.01, abs_gap=0.1, warmstart_discrete_vars=True)
    assert str(solves[0].pop("start").tolist()) == "[1.0, nan]"
    assert solves == [{"threads": 1, "gap": 0.01, "absolute_gap": 0.1}]
    assert found.solution_status == results.SolutionStatus.optimal
    with pytest.raises(util.NoDualsError):
        found.solution_loader.get_duals()
    m.y.setlb(5)
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(m)


def test_appsis_config_and_getters():
    m, solver = small(), AppsiPerron()
    m.x.domain = pyo.Integers
    m.y.fix(0.5)
    solver.config.relax_integrality = True
    solver.update_config.treat_fixed_vars_as_params = False
    assert solver.solve(m).best_feasible_objective == 11.5
    assert (solver.get_duals(), solver.get_slacks()) == ({m.cap: 3}, {m.cap: 0})
    assert solver.get_reduced_costs([m.y])[m.y] == -1 and m.y.fixed


def test_a_failed_change_leaves_a_solver_that_works():
    m, solver = small(), Perron()
    solver.solve(m)
    m.cap.deactivate()
    m.bad = pyo.Constraint(expr=float("inf") * m.x + m.y <= 1)
    with pytest.raises(ValueError, match="not finite"):
        solver.solve(m)
    m.bad.deactivate()
    assert solver.solve(m).incumbent_objective == 45


NAMES = ["perron", "perron_v2", "appsi_perron"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("in_row", [False, True])
def test_a_variable_with_a_zero_coefficient_gets_a_value(name, in_row):
    m, solver = small(), pyo.SolverFactory(name)
    m.price, m.z, m.unused = (
        pyo.Param(mutable=True, initialize=0),
        pyo.Var(bounds=(5, 5)),
        pyo.Var(),
    )
    if in_row:
        m.row = pyo.Constraint(expr=m.price * m.z + m.x <= 9)
    else:
        m.gain.expr += m.price * m.z
    solver.solve(m)
    assert (m.z.value, m.unused.value) == (5, None)
    m.z.bounds = (3, 3)
    solver.solve(m)
    assert m.z.value == 3
    m.z.setlb(6)
    assert solver.solve(m, load_solutions=False).solver.termination_condition == "infeasible"


@pytest.mark.parametrize("name", NAMES)
def test_a_calls_options_lie_over_the_solvers(name, solves):
    m, solver = small(), pyo.SolverFactory(name)
    solver.options["time_limit"] = 9
    solver.solve(m, timelimit=3)
    solver.solve(m, options={"threads": 1})
    solver.solve(m, options={"sec": 500})
    assert [it["time_limit"] for it in solves] == [3, 9, 500] and solves[1]["threads"] == 1


@pytest.mark.parametrize("kind", [Perron, AppsiPerron])
def test_update_finds_a_constraint_at_once(kind):
    m, solver = small(), kind()
    solver.set_instance(m)
    m.cut = pyo.Constraint(expr=m.x <= 1)
    solver.update()
    updates = solver.config.auto_updates if kind is Perron else solver.update_config
    updates.check_for_new_or_removed_constraints = False
    solver.solve(m)
    assert m.x.value == 1


@pytest.mark.parametrize("name", NAMES)
def test_a_fixed_variable_has_a_reduced_cost(name):
    m = small()
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.y.fix(1)
    pyo.SolverFactory(name).solve(m)
    assert (m.rc[m.x], m.rc[m.y]) == (0, 0)
