"""Other solvers' option names, which all the adapters read from one table."""

import re
import warnings
from pathlib import Path

import highspy
import pytest

import perron
from perron import _names, _settings


def solve(**options):
    return perron.milp([-3, -2], integrality=1, constraints=([[2, 2]], 0, 5), options=options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mip_rel_gap=0.1 mip_abs_gap = 2", {"gap": 0.1, "absolute_gap": 2}),
        ("-ratioGap 0.1 -allowableGap 2 -solve", {"gap": 0.1, "absolute_gap": 2}),
        ("time_limit=1 SECONDS 2e1", {"time_limit": 20}),
        ("mip_max_nodes=1e3 random_seed=4", {"node_limit": 1000, "seed": 4}),
        (
            "maxNodes 5 randomSeed 4 dualSimplex",
            {"node_limit": 5, "seed": 4, "lp_method": "simplex"},
        ),
        ("solver=ipm simplex_iteration_limit=99", {"lp_method": "interior", "iteration_limit": 99}),
        ("threads=0 timeMode elapsed", {"threads": None}),
        ("sec -1 randomCbcSeed -1 initialSolve", {"time_limit": None, "seed": None}),
        ("solver=ipm mip_lp_solver=choose", {"lp_method": "interior"}),
        ("parallel=off", {"threads": 1}),
        ("presolve=off heuristics on", {"parameters": {"presolve": False, "heuristics": True}}),
        ("cuts root", {"parameters": {"cuts": True, "cuts.at_nodes": False}}),
        ("cuts.rounds=3 rins 0", {"parameters": {"cuts.rounds": 3, "heuristics.rins": False}}),
    ],
)
def test_text_reaches_the_solve(text, expected, solves):
    assert solve(**dict(_settings.from_text(text))).success
    assert solves == [expected]


def test_a_switch_joins_the_parameters(solves):
    parameters = {"cuts": False}
    solve(presolve=False, parameters=parameters)
    assert solves == [{"parameters": {"presolve": False, "cuts": False}}] and len(parameters) == 1


def test_every_name_in_the_table_takes_a_value_that_the_engine_accepts(tmp_path, monkeypatch):
    def takes(name, value):
        try:
            return solve(**{name: value}).status in (0, 1)
        except ValueError:
            return False

    monkeypatch.chdir(tmp_path)
    for name in (it for names in _names._HONOURED for it in names.split()):
        with warnings.catch_warnings(action="error"):
            assert any(takes(name, it) for it in ("0", "1", "on", "choose", "elapsed", "a.lp")), (
                name
            )


def test_every_option_of_highs_is_known(tmp_path):
    highs = highspy.Highs()
    highs.silent()
    highs.writeOptions(str(tmp_path / "options.txt"))
    names = re.findall(r"^(\w+) =", (tmp_path / "options.txt").read_text(), re.M)
    assert len(names) > 80 and set(names) <= _names.MEANINGS.keys()


def test_every_name_in_the_manual_is_known():
    manual = (Path(__file__).parents[3] / "docs" / "replacing.md").read_text()
    table = manual.partition("| HiGHS | CBC |")[2].partition("\n\n")[0]
    cells = [cell for line in table.splitlines() for cell in line.split("|")[1:3]]
    names = {name.lower() for cell in cells for name in re.findall(r"`(\w+)`", cell)}
    assert len(names) > 30 and names <= {*_names.MEANINGS, *_names.COMMANDS}


@pytest.mark.parametrize(
    "options", [{"mip_feasibility_tolerance": 1e-9}, {"solver": "pdlp"}, {"gomory": "ifmove"}]
)
def test_what_cannot_be_honoured_is_a_warning(options, solves):
    with pytest.warns(RuntimeWarning, match=f"cannot honour {next(iter(options))}="):
        assert solve(**options).fun == -6
    assert solves == [{}]


@pytest.mark.parametrize("name", ["presolve", "solver", "sec", "maxNodes"])
def test_a_bad_value_is_an_error(name):
    with pytest.raises(ValueError, match=f"option `{name}`"):
        solve(**{name: "soon"})


@pytest.mark.parametrize(
    ("options", "is_shown", "is_filed"),
    [
        ({}, False, True),
        ({"output_flag": True}, True, True),
        ({"output_flag": True, "log_to_console": False}, False, True),
        ({"output_flag": "false", "log_to_console": True}, False, False),
    ],
)
def test_logs(options, is_shown, is_filed, tmp_path, capsys):
    solve(log_file=tmp_path / "log", **options)
    logs = capsys.readouterr().out, (tmp_path / "log").read_text()
    assert ["optimal, objective -6" in it for it in logs] == [is_shown, is_filed]


def test_the_relaxation_and_the_models_file(tmp_path):
    assert solve(solve_relaxation=True, write_model_file=tmp_path / "model.lp").fun == -7.5
    assert perron.read(tmp_path / "model.lp").solve().objective == -7.5


def test_a_member_of_a_group_that_is_off_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="gomory='on': `cuts` is off"):
        solve(cuts="off", gomory="on")
