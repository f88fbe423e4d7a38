"""Expressions, reading a model back, its analysis, its choices and its callbacks."""

import copy
import itertools
import pickle
import re
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import perron

INF = np.inf


def workshop():
    model = perron.Model()
    chairs, tables = model.add_variable("chairs", ub=40), model.add_variable("tables")
    model.maximize(45 * chairs + 80 * tables + 7)
    model.add_constraint(5 * chairs + 20 * tables <= 400, "wood")
    model.add_constraint(450 - 15 * tables >= np.float64(10) * chairs, "labour")
    return model, chairs, tables


def test_a_model_reads_back_as_it_was_written():
    model, chairs, tables = workshop()
    assert (model.sense, model.offset, model.costs().tolist()) == ("maximize", 7, [45, 80])
    assert np.array_equal(model.bounds(), [[0, 0], [40, INF]])
    assert np.array_equal(model.row_bounds(), [[-INF, -450], [400, INF]])
    assert model.matrix().toarray().tolist() == [[5, 20], [-10, -15]]
    answer = model.solve()
    assert [answer.objective, answer.value(chairs - tables / 2)] == pytest.approx([2207, 17])
    assert answer.activities == pytest.approx([400, -450])
    assert model.activities([1, 1]).tolist() == [25, -25]
    model.sense, model.offset, model.name = "minimize", 1, "shop"
    model.set_row_names(0, "oak")
    assert (model.solve().objective, model.name, model.row_names()[0]) == (1, "shop", "oak")


def test_expressions_agree_with_numpy():
    rng, model = np.random.default_rng(0), perron.Model()
    x = np.array([model.add_variable() for _ in range(6)])
    A, b = rng.integers(-5, 6, (4, 6)), rng.integers(0, 9, 4)
    for row, side in zip(A, b, strict=True):
        model.add_constraint(2 * (row @ x - side) - (x[0] + 1) == -x[0] + x.sum() - sum(x) - 1)
    assert np.array_equal(model.matrix().toarray(), 2 * A)
    assert np.array_equal(model.row_bounds(), [2 * b, 2 * b])
    # Neither a long sum nor one that is used twice at each step may blow up.
    doubled = x[0]
    for _ in range(60):
        doubled = (doubled + doubled) / 2
    model.minimize(sum([x[1]] * 50_000) + doubled + 0.1 * x[2] + 0.2 * x[2] - 0.3 * x[2])
    assert model.costs().tolist() == [1, 50_000, 0, 0, 0, 0]


def test_what_is_not_linear_or_not_of_this_model_is_refused():
    model, chairs, tables = workshop()
    with pytest.raises(TypeError, match="quadratic"):
        _ = chairs * tables
    with pytest.raises(TypeError, match="between"):
        model.add_constraint(1 <= chairs <= 2)
    with pytest.raises(TypeError, match="constraint"):
        model.add_constraint(True)
    with pytest.raises(ValueError, match="another model"):
        model.add_constraint(workshop()[1] <= 1)
    with pytest.raises(ValueError, match="finite"):
        model.add_variables([1], A=[1, np.nan])
    assert model.shape == (2, 2)


def test_columns_come_and_go_and_variables_follow():
    model, chairs, tables = workshop()
    model.solve()
    model.add_variables([90, 1], A=sparse.csc_array([[10, 0], [-10, 0]]), bounds=(0, [INF, 3]))
    model.add_variables([0], A=[1, 0], names=["spare"])
    assert model.solve().objective == pytest.approx(3610)
    stools = model.variable(2)
    model.remove_variables([chairs, 3])
    assert (tables.index, stools.index, model.variable("spare").index) == (0, 1, 2)
    model.set_bounds(stools, 0, 10)
    assert model.solve().value(tables) == pytest.approx(15)
    with pytest.raises(ValueError, match="removed"):
        model.add_constraint(chairs <= 1)


def test_ranging_gives_the_textbook_ranges():
    ranging = workshop()[0].ranging()
    assert ranging.costs == pytest.approx(np.array([[20, 160 / 3], [67.5, 180]]))
    assert ranging.sides == pytest.approx(np.array([[800 / 3, 600], [-550, -300]]))
    with pytest.raises(ValueError, match="linear program"):
        perron.Model([1], integrality=1).ranging()


def test_a_conflict_names_what_cannot_hold():
    model, chairs, _ = workshop()
    model.add_constraint(chairs >= 41)
    assert model.conflict() == ([(2, "lower")], [(0, "upper")], True)


def test_a_copy_keeps_the_basis_and_a_stopped_solve_goes_on():
    rng = np.random.default_rng(1)
    model = perron.Model(rng.random(80), constraints=(rng.random((60, 80)), 1, INF))
    whole = copy.deepcopy(model).solve(lp_method="simplex")
    slices = [model.solve(iteration_limit=4) for _ in range(whole.iterations // 4 + 3)]
    assert slices[0].status != "optimal" and slices[-1].objective == pytest.approx(whole.objective)
    twin, first = pickle.loads(pickle.dumps((model, model.variable(0))))
    assert twin.solve().iterations == 0 and first is twin.variable(0)
    twin.basis = None
    assert twin.solve().iterations > 0


def test_choices_agree_with_enumeration(tmp_path):
    rng = np.random.default_rng(2)
    points = np.array(list(itertools.product([0, 1], *[range(5)] * 4)))
    z, _, b, c, d = points.T
    for seed in range(20):
        costs, row = rng.integers(-9, 10, 5), rng.integers(0, 5, 4)
        model = perron.Model(costs, integrality=[1, 1, 1, 1, 3], bounds=([0, 0, 0, 0, 3], 4))
        model.set_bounds(0, 0, 1)
        model.set_indicator(model.add_rows([0, *row], lb=9), 0, seed % 2)
        model.add_sos(2, [1, 2, 3], weights=[2, 1, 3])
        model.add_sos(1, [3, 4])
        holds = ((z != seed % 2) | (points[:, 1:] @ row >= 9)) & (b * c == 0) & (c * d == 0)
        best = (points @ costs)[holds & np.isin(d, (0, 3, 4))].min()
        model.write(path := tmp_path / ["m.lp", "m.mps"][seed % 2])
        for twin in (model, perron.read(path), pickle.loads(pickle.dumps(model))):
            assert twin.solve().objective == best
            assert twin.indicators() == [(0, 0, seed % 2)] and twin.integrality()[4] == 3
            assert twin.special_ordered_sets()[0] == (2, [(2, 1), (1, 2), (3, 3)], "s1")


def test_lazy_constraints_give_the_shortest_tour():
    places = np.random.default_rng(3).random((8, 2))
    places[4:] += 3
    km = np.linalg.norm(places[:, None] - places, axis=2)
    tours = ((0, *it, 0) for it in itertools.permutations(range(1, 8)))
    best = min(km[it[:-1], it[1:]].sum() for it in tours)
    model = perron.Model()
    roads = {pair: model.add_binary() for pair in itertools.combinations(range(8), 2)}
    model.minimize(sum(km[pair] * x for pair, x in roads.items()))
    for town in range(8):
        model.add_constraint(sum(x for pair, x in roads.items() if town in pair) == 2)
    groups = [set(it) for size in (3, 4) for it in itertools.combinations(range(8), size)]
    A = np.array([[set(pair) <= group for pair in roads] for group in groups], float)
    sides = np.array([len(group) - 1 for group in groups])

    def as_expressions(values):
        for k in np.flatnonzero(A @ values > sides + 1e-6):
            yield A[k] @ np.array(list(roads.values())) <= sides[k]

    def as_arrays(values):
        violated = A @ values > sides + 1e-6
        return (sparse.csc_array(A[violated]), -INF, sides[violated]) if violated.any() else None

    assert model.solve().objective < best - 1
    for lazy, cuts in ((as_expressions, None), (as_arrays, as_expressions)):
        assert model.solve(lazy_constraints=lazy, user_cuts=cuts).objective == pytest.approx(best)
    assert model.shape[0] == 8


def test_an_exception_in_a_callback_ends_the_solve_and_lets_nothing_pass():
    model, heard = perron.Model([-1, -1], integrality=1, bounds=(0, 5)), threading.Event()
    with pytest.raises(ZeroDivisionError):
        model.solve(lazy_constraints=lambda _: 1 / 0, on_solution=lambda _: heard.set())
    with pytest.raises(ValueError, match="3 columns"):
        model.solve(lazy_constraints=lambda _: ([1, 1, 1], 0, 1))
    assert not heard.is_set()


def test_a_start_may_name_only_some_variables():
    model, chairs, tables = workshop()
    model.set_integrality([chairs, tables], 1)
    seen = []
    answer = model.solve(start={chairs: 4}, on_solution=seen.append)
    assert (answer.start, seen[0].tolist(), answer.objective) == ("completed", [4, 19], 2207)
    assert [model.solve(start=it).start for it in ([1, 1], [40, 40])] == ["accepted", "repaired"]


@pytest.mark.parametrize(("page", "count"), [("constraints.md", 2), ("embedding.md", 1)])
def test_the_manuals_examples_run(page, count):
    text = (Path(__file__).parents[3] / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(import perron\n.*?)```", text, re.DOTALL)
    assert len(blocks) == count
    for block in blocks:
        exec(block, {})


def test_an_answer_never_gives_another_variables_value():
    model, chairs, tables = workshop()
    answer, spare = model.solve(), model.add_variable()
    assert answer.value(tables) == pickle.loads(pickle.dumps(answer)).value(tables) == 14
    for stranger in (spare, perron.Model().add_variable()):
        with pytest.raises(ValueError, match="has no value"):
            answer.value(stranger)
    model.remove_variables(chairs)
    with pytest.raises(ValueError, match="has no value"):
        answer.value(tables)


def test_a_deep_copy_takes_variables_and_long_sums_along():
    model, chairs, _ = workshop()
    twin, its_chairs, total = copy.deepcopy((model, chairs, sum([chairs] * 5000)))
    twin.add_constraint(total <= 5000)
    assert twin.solve().value(its_chairs) == 1 and model.shape[0] == 2


def test_a_sum_may_grow_at_either_end():
    model, total = perron.Model(), 0
    x = [model.add_variable() for _ in range(40)]
    for k in range(80):
        total = k * x[k % 40] + total if k % 3 else total + np.True_ * k * x[k % 40]
    model.minimize(total + np.False_ * x[0])
    assert model.costs().tolist() == [2 * k + 40 for k in range(40)]


def test_default_names_stay_apart_after_a_removal():
    model = perron.Model([1, 2, 3], constraints=([[1, 0, 0], [0, 1, 0]], 0, 1))
    model.remove_variables(0)
    model.remove_rows(0)
    for it in (pickle.loads(pickle.dumps(model)), model):
        it.add_variables([4])
        it.add_rows([[1, 1, 1]], 0, 1)
        assert (it.variable_names(), it.row_names()) == (["x2", "x3", "x4"], ["c2", "c3"])


def test_a_change_that_an_indicator_refuses_is_not_half_made():
    model = perron.Model()
    x, switch = model.add_variable(ub=1, integrality=1), model.add_binary()
    model.add_indicator(switch, 1, x <= 0)
    with pytest.raises(ValueError):
        model.set_bounds([x, switch], 0, 5)
    with pytest.raises(ValueError):
        model.set_integrality([x, switch], 0)
    assert model.bounds()[1].tolist() == model.integrality().tolist() == [1, 1]
