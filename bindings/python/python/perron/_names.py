"""The table of option names: Perron's own, HiGHS's, CBC's, and SciPy's and PuLP's for them.

Each name has a function that turns its value into Perron's terms. Those are the keys of
`perron.Options`, the parameters, and the fields of `_settings.Settings`. Names are in lower case
here, as CBC takes them in any.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

Meaning: TypeAlias = Callable[[Any], dict[str, Any]]


class Unhonoured(Exception):
    """The option or its value means something to another solver, but not to Perron."""


def _number(value: object) -> object:
    return float(value) if isinstance(value, str) else value


def _whole(value: object) -> object:
    if isinstance(value, str):
        value = int(value) if value.isdigit() else float(value)
    return int(value) if isinstance(value, float) and value % 1 == 0 else value


def _unless_unset(value: object) -> object:
    """CBC writes -1 for a setting that is left alone."""
    return None if value == -1 else value


_SWITCHES = {"on": True, "true": True, "choose": True, "off": False, "false": False}
# CBC's ways of using a technique more or less.
_DEGREES = """root ifmove forceon onglobal forceandglobal both before often more sos trysos equal
    equalall strategy aggregate save"""


def _switch(value: object) -> bool:
    if not isinstance(value, str):
        return bool(value)
    if value.isdigit():
        return bool(int(value))
    if value.lower() in _DEGREES.split():
        raise Unhonoured("it is either on or off")
    if value.lower() not in _SWITCHES:
        raise ValueError(f"it must be on or off, not {value!r}")
    return _SWITCHES[value.lower()]


def _sets(keys: str, read: Callable[[Any], object] = lambda it: it) -> Meaning:
    targets = keys.split()
    return lambda value: dict.fromkeys(targets, read(value))


def _one_of(choices: dict[str, dict[str, Any] | str]) -> Meaning:
    """Each choice has its settings, or else the reason why it has none."""

    def meaning(value: object) -> dict[str, Any]:
        word = ("on" if value else "off") if isinstance(value, bool) else str(value).lower()
        if (found := choices.get(word)) is None:
            raise ValueError(f"it must be one of {', '.join(choices)}, not {value!r}")
        if isinstance(found, str):
            raise Unhonoured(found)
        return found

    return meaning


def _never(reason: str) -> Meaning:
    def meaning(_: object) -> dict[str, Any]:
        raise Unhonoured(reason)

    return meaning


def _cuts(value: object) -> dict[str, Any]:
    return {"cuts": True, "cuts.at_nodes": False} if value == "root" else {"cuts": _switch(value)}


def _strong(value: object) -> dict[str, Any]:
    if _whole(value) != 0:
        raise Unhonoured("it chooses the number of candidates itself; 0 switches them off")
    return {"mip.strong_branching": False}


def parameter(name: str) -> Meaning:
    """The meaning of an entry of `perron.parameters()`."""
    return _sets(name, lambda it: _switch(it) if str(it).lower() in _SWITCHES else _number(it))


_SIMPLEX, _INTERIOR = {"lp_method": "simplex"}, {"lp_method": "interior"}
_METHODS: dict[str, dict[str, Any] | str] = {
    "simplex": _SIMPLEX,
    **dict.fromkeys(["ipm", "ipx", "hipo"], _INTERIOR),
    **dict.fromkeys(["pdlp", "hipdlp"], "it has no first-order method"),
}

# CBC's commands, which take no value.
COMMANDS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(["dualsimplex", "duals", "primalsimplex", "primals"], _SIMPLEX),
    "barrier": _INTERIOR,
    **{name: {} for name in ("solve", "initialsolve", "branch", "branchandcut")},
}

_HONOURED: dict[str, Meaning] = {
    "time_limit timelimit": _sets("time_limit", _number),
    "seconds sec maximumseconds": _sets("time_limit", lambda it: _unless_unset(_number(it))),
    "gap mip_rel_gap gaprel ratiogap ratio allowablefractiongap": _sets("gap", _number),
    "absolute_gap mip_abs_gap gapabs allowablegap allow": _sets("absolute_gap", _number),
    "node_limit mip_max_nodes maxnodes maxn maximumnodes": _sets("node_limit", _whole),
    "iteration_limit simplex_iteration_limit maxiter maxiterations maxit": _sets(
        "iteration_limit", _whole
    ),
    "memory_limit": _sets("memory_limit", _whole),
    # Zero leaves the choice to the solver.
    "threads numberthreads": _sets("threads", lambda it: _whole(it) or None),
    "parallel": _one_of({"off": {"threads": 1}, "on": {}, "choose": {}}),
    "seed random_seed randomseed randoms": _sets("seed", _whole),
    "randomcbcseed randomc": _sets("seed", lambda it: _unless_unset(_whole(it))),
    "deterministic": _sets("deterministic", _switch),
    "solver": _one_of({"choose": {"lp_method": "auto"}} | _METHODS),
    "mip_lp_solver": _one_of({"choose": {}} | _METHODS),
    "run_crossover crossover": _one_of({"on": {}, "choose": {}, "off": "it always seeks a vertex"}),
    "timemode": _one_of({"elapsed": {}, "cpu": "its limit is on wall time"}),
    "solve_relaxation": _sets("is_relaxed", _switch),
    "write_model_file": _sets("model_file"),
    "output_flag": _sets("has_log", _switch),
    "log_to_console disp loglevel log": _sets("has_console", _switch),
    "log_file": _sets("log_file"),
    "presolve preprocess": _sets("presolve", _switch),
    "probing probingcuts": _sets("presolve.probing", _switch),
    "cuts cutsonoff": _cuts,
    "gomory gomorycuts": _sets("cuts.gomory", _switch),
    "mixed mixedintegerroundingcuts": _sets("cuts.mir", _switch),
    "knapsack knapsackcuts": _sets("cuts.cover", _switch),
    "flow flowcovercuts": _sets("cuts.flow_cover", _switch),
    "clique cliquecuts": _sets("cuts.clique", _switch),
    "zero zerohalfcuts": _sets("cuts.zero_half", _switch),
    "mip_allow_cut_separation_at_nodes": _sets("cuts.at_nodes", _switch),
    "heuristics heur heuristicsonoff": _sets("heuristics", _switch),
    "mip_heuristic_effort": _sets("heuristics.tree_effort", _number),
    "rins mip_heuristic_run_rins": _sets("heuristics.rins", _switch),
    "rens mip_heuristic_run_rens": _sets("heuristics.rens", _switch),
    "feas feasibilitypump": _sets("heuristics.feasibility_pump", _switch),
    "mip_heuristic_run_feasibility_jump": _sets("heuristics.feasibility_jump", _switch),
    "mip_heuristic_run_root_reduced_cost": _sets("heuristics.core", _switch),
    "mip_detect_symmetry": _sets("mip.symmetry mip.symmetric_choices", _switch),
    "mip_allow_restart": lambda it: {} if _switch(it) else {"mip.restarts": 0},
    "strong strongbranching": _strong,
}

_UNHONOURED = {
    "its tolerances are fixed": """
        primal_feasibility_tolerance dual_feasibility_tolerance mip_feasibility_tolerance
        ipm_optimality_tolerance optimality_tolerance kkt_tolerance primal_residual_tolerance
        dual_residual_tolerance pdlp_optimality_tolerance small_matrix_value large_matrix_value
        infinite_bound infinite_cost primaltolerance primalt dualtolerance dualt integertolerance
        integert pretolerance increment inc tol""",
    "it has no such limit": """
        objective_bound objective_target mip_max_improving_sols mip_max_leaves mip_max_stall_nodes
        mip_max_start_nodes ipm_iteration_limit pdlp_iteration_limit qp_iteration_limit
        iis_time_limit cutoff maxsolutions maxso maxsol maximumsolutions maxsavedsolutions""",
    "it neither reads nor writes that file": """
        solution_file write_solution_to_file write_solution_style read_solution_file
        read_basis_file write_basis_file write_model_to_file write_presolved_model_file
        write_presolved_model_to_file write_iis_model_file mip_improving_solution_file
        mip_improving_solution_save mip_improving_solution_report_sparse glpsol_cost_row_location
        mipstart mips printingoptions""",
    "its log has one form": """
        log_dev_level log_githash timeless_log highs_debug_level highs_analysis_level
        mip_report_level mip_min_logging_interval sloglevel slog""",
    "it runs in this process, with callbacks of its own": "path callbacktuple callbackstoactivate",
    "it tunes a part of another solver": """
        simplex_strategy simplex_scale_strategy simplex_crash_strategy simplex_dualize_strategy
        simplex_permute_strategy simplex_price_strategy simplex_dual_edge_weight_strategy
        simplex_primal_edge_weight_strategy simplex_update_limit simplex_min_concurrency
        simplex_max_concurrency ipx_dualize_strategy mip_ipm_solver hipo_system hipo_ordering
        hipo_parallel_type hipo_block_size pdlp_scaling_mode user_bound_scale user_objective_scale
        hipo_parallel_force hipo_parallel_forbid hipo_factor hipo_serial_blas pdlp_ruiz_iterations
        pdlp_restart_strategy pdlp_cupdlpc_restart_method pdlp_step_size_strategy test_qp_oracle
        qp_allow_hot_start qp_nullspace_limit qp_regularization_value solver_select_strategy
        simplex_callback_frequency mip_find_analytic_centre mip_search_simulate_concurrency
        allowed_matrix_scale_factor allow_unbounded_or_infeasible presolve_mode presolve_rule_off
        presolve_reduction_limit mip_root_presolve_only mip_lifting_for_probing mip_lp_age_limit
        mip_pool_age_limit mip_pool_soft_limit mip_pscost_minreliable mip_heuristic_run_zi_round
        mip_heuristic_run_shifting mip_min_cliquetable_entries_for_parallelism ranging iis_strategy
        blend_multi_objectives scaling perturbation crash idiotcrash sprintcrash dualpivot
        primalpivot strategy nodestrategy coststrategy trust trustpseudocosts passcuts passc
        passpresolve passtreecuts passfeasibilitypump cutdepth twomircuts liftandprojectcuts
        reduceandsplitcuts residualcapacitycuts roundingheuristic greedyheuristic localtreesearch
        combinesolutions proximitysearch divingcoefficient divingsome dins passf""",
}

MEANINGS: dict[str, Meaning] = {
    **{name: meaning for names, meaning in _HONOURED.items() for name in names.split()},
    **{name: _never(reason) for reason, names in _UNHONOURED.items() for name in names.split()},
}
