"""The tests of `milp` and `linprog` that SciPy ships, from its installed package, run on Perron.

Each test in `FAILS` and `LINPROG_FAILS` must fail, and every other must pass. docs/replacing.md
has the same list.
"""

import functools

import numpy as np
import pytest
from scipy.optimize.tests import test_linprog as linprog_suite
from scipy.optimize.tests import test_milp as suite

import perron

FAILS = {
    "test_milp_iv": "it wants SciPy's wording of each error",
    "test_milp_options": "it wants SciPy's wording of a warning, and HiGHS's log",
    "test_result": "it wants HiGHS's name and status number in the message",
    "test_milp_timeout_16545": "it wants HiGHS's name and status number in the message",
    "test_large_numbers_gh20116": "it wants `A @ x < b`, which no point of its program has",
}


@pytest.fixture(autouse=True)
def switch_to_perron(monkeypatch):
    monkeypatch.setattr(suite, "milp", perron.milp)
    monkeypatch.setattr(linprog_suite, "linprog", perron.linprog)


@pytest.mark.parametrize("name", sorted({*FAILS, *(n for n in vars(suite) if n[:5] == "test_")}))
def test_scipy(name, request, capsys):
    test = getattr(suite, name)
    if name in FAILS:
        request.applymarker(pytest.mark.xfail(reason=FAILS[name], strict=True))
    tables = [it.args[1] for it in getattr(test, "pytestmark", []) if it.name == "parametrize"]
    for arguments in tables[0] if tables else [[capsys] * test.__code__.co_argcount]:
        test(*arguments)


def test_bad_input_is_refused_in_other_words(monkeypatch):
    raises = pytest.raises
    monkeypatch.setattr(pytest, "raises", lambda kind, match: raises(kind))
    suite.test_milp_iv()


def test_a_limit_keeps_the_solution_in_other_words():
    suite.test_milp_timeout_16545({"node_limit": 1}, "Iteration limit reached.")


LINPROG_FAILS = {
    "test_unknown_solvers_and_options": "it wants SciPy's wording of a warning",
    "test_highs_status_message": "it wants HiGHS's name and status number in the message",
    "test_deprecation": "it wants a warning that the older methods are deprecated",
    "test_invalid_option_values": "it wants a warning for a bad value, not an error",
    "highs-ds:test_maxiter": "it wants the count of iterations that HiGHS has",
    "highs-ipm:test_empty_constraint_2": "it wants no iterations, where Perron finds a ray",
    "highs-ipm:test_zero_row_3": "it wants no iterations, where Perron finds a ray",
    "highs-ipm:test_crossover": "it wants `crossover_nit` above 0",
}
# The first calls SciPy by its full name. The second passes or fails by the last bit.
NOT_RUN = ["test_bug_20336", "test_marginals"]
# The other classes test the insides of the methods that SciPy has deprecated.
CLASSES = ["TestLinprogHiGHSSimplexDual", "TestLinprogHiGHSIPM", "TestLinprogHiGHSMIP"]


def linprog_tests():
    for owner in [linprog_suite, *(getattr(linprog_suite, name)() for name in CLASSES)]:
        for name in (it for it in dir(owner) if it.startswith("test_")):
            test = getattr(owner, name)
            marks = {it.name: it.args for it in getattr(test, "pytestmark", [])}
            label = f"{getattr(owner, 'method', '')}:{name}"
            reason = LINPROG_FAILS.get(name) or LINPROG_FAILS.get(label)
            fails = [pytest.mark.xfail(reason=reason, strict=True)] if reason else []
            if "xslow" not in marks and name not in NOT_RUN:
                yield pytest.param(test, marks, id=label, marks=fails)


@pytest.mark.parametrize(("test", "marks"), list(linprog_tests()))
def test_scipys_linprog(test, marks):
    if "parametrize" not in marks:
        test()
    for argument in marks.get("parametrize", [(), ()])[1]:
        test(argument)


def test_marginals_match_finite_differences_within_rounding(monkeypatch):
    close = functools.partial(np.testing.assert_allclose, atol=1e-8)
    monkeypatch.setattr(linprog_suite, "assert_allclose", close)
    linprog_suite.TestLinprogHiGHSSimplexDual().test_marginals()
