"""The PuLP solver, under PuLP 3 or 4: PuLP's own solver tests, and what they leave out."""

import unittest

import pulp
import pytest

from perron.pulp import PERRON

IS_PULP_4 = pulp.__version__ >= "4"
if IS_PULP_4:
    from pulp.tests import solver_common as suite
else:
    from pulp.tests import test_pulp as suite

SUITE = unittest.TestLoader().getTestCaseNames(suite.BaseSolverTest.PuLPTest)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", SUITE)
def test_pulps_suite(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    test = suite.BaseSolverTest.PuLPTest(name)
    test.solveInst = PERRON
    if IS_PULP_4:
        # As PuLP sets up its own solvers that run in process and have these features.
        asked = {
            "test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES,
            "test_dual_variables_reduced_costs": suite.PulpTestConfig(skip=False),
            "test_sequential_solve": suite.PulpTestConfig(skip=False),
            "test_initial_value": suite.PulpTestConfig(warm_start=True),
            "test_logPath": suite.PulpTestConfig(skip=False, check_log_path=True),
        }
        monkeypatch.setattr(type(test), "pulp_test_overrides", asked)
    test.debug()


def workshop(category):
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, None, category) for name in "xy")
    problem += 3 * x + 2 * y + 1
    problem += x + y <= 4.5, "wood"
    problem += x - y >= -6, "balance"
    return problem, x, y


def ending(problem, solver):
    answer = problem.solve(solver)
    return answer.status.name if IS_PULP_4 else pulp.LpSolution[problem.sol_status]


def test_duals_and_slacks_have_pulps_signs():
    problem, x, y = workshop(pulp.LpContinuous)
    assert ending(problem, pulp.getSolver("PERRON", msg=False)).startswith("Optimal")
    assert (problem.objective.value(), x.dj, y.dj) == (14.5, 0, -1)
    assert [(row.pi, row.slack) for row in problem.constraints()] == [(3, 0), (0, -10.5)]


def test_a_start_and_a_limit(tmp_path):
    problem, x, y = workshop(pulp.LpInteger)
    x.setInitialValue(1), y.setInitialValue(2)
    hurried = PERRON(warmStart=True, timeLimit=0, logPath=tmp_path / "log").copy()
    assert ending(problem, hurried) == ("TimeLimit" if IS_PULP_4 else "Solution Found")
    assert problem.objective.value() == 8
    assert "feasible, objective 8" in (tmp_path / "log").read_text()
    assert ending(problem, PERRON(msg=False, gapRel=0, gapAbs=0, threads=1)).startswith("Optimal")
    assert problem.objective.value() == 13
    problem += x >= 5
    expected = "Infeasible" if IS_PULP_4 else "No Solution Exists"
    assert (ending(problem, PERRON(msg=False)), x.value()) == (expected, None)


@pytest.mark.skipif(IS_PULP_4, reason="PuLP 4 has a status for each limit")
def test_a_stopped_linear_program_is_not_called_optimal():
    problem, x, y = workshop(pulp.LpContinuous)
    x.setInitialValue(1), y.setInitialValue(2)
    assert problem.solve(PERRON(msg=False, warmStart=True, timeLimit=0)) == pulp.LpStatusNotSolved
    assert problem.objective.value() == 8
    assert problem.solve(PERRON(msg=False, lp_method="interior")) == pulp.LpStatusOptimal


def add_set(problem, kind, members):
    if IS_PULP_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{kind}"), "set", members)
    else:
        getattr(problem, f"sos{kind}")["set"] = members


@pytest.mark.parametrize(("kind", "mip", "best"), [(1, True, 5), (2, True, 7), (1, False, 12)])
def test_special_ordered_sets(kind, mip, best):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    a, b, c, unused, d = (problem.add_variable(name, 0, 1) for name in "abcud")
    problem += 5 * a + 4 * b + 2 * c + d
    # By weight, the neighbours are a and c, c and d, d and b.
    add_set(problem, kind, {a: 1, b: 4, c: 2, d: 3, unused: 5})
    assert ending(problem, PERRON(mip, msg=False)).startswith("Optimal")
    assert problem.objective.value() == pytest.approx(best)


def test_a_partial_start_is_completed(capsys, solves):
    problem, _, y = workshop(pulp.LpInteger)
    y.setInitialValue(2)
    assert ending(problem, PERRON(warmStart=True)).startswith("Optimal")
    assert str(solves[0]["start"].tolist()) == "[nan, 2.0]"
    assert "completed" in capsys.readouterr().out


def test_options_as_keywords_and_as_text(solves):
    texts = ["sec 10", "-cuts off", "--random_seed", "3", "threads=1", "barrier"]
    solver = PERRON(msg=False, gapAbs=0.5, presolve=False, mip_rel_gap=0.1, options=texts)
    for same in (solver, solver.copy(), pulp.getSolverFromDict(solver.toDict())):
        workshop(pulp.LpInteger)[0].solve(same)
        assert solves.pop() == {
            **{"time_limit": 10, "seed": 3, "threads": 1, "lp_method": "interior"},
            **{"gap": 0.1, "absolute_gap": 0.5, "parameters": {"presolve": False, "cuts": False}},
        }


def test_no_option_is_dropped_in_silence():
    problem = workshop(pulp.LpInteger)[0]
    with pytest.warns(RuntimeWarning, match="cannot honour integerT") as caught:
        problem.solve(PERRON(msg=False, options=["integerT 1e-9"]))
    assert __file__ in [it.filename for it in caught]
    for unknown in ({"speed": 1}, {"options": ["speed 1"]}, {"options": ["speed"]}):
        with pytest.raises(TypeError, match="'speed'"):
            problem.solve(PERRON(msg=False, **unknown))
    with pytest.raises(pulp.PulpSolverError, match="`sec`: it has no value"):
        problem.solve(PERRON(msg=False, options=["sec"]))
