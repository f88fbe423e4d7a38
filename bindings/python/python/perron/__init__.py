"""Perron solves 0-1, integer and linear programs and linear complementarity problems.

`milp` and `linprog` stand in for SciPy's; `perron.pulp`, `perron.pyomo` and `perron.cvxpy` plug
into those packages; `Model` can be changed and solved again; `perron.ems` places ambulances.
"""

import importlib
from typing import TYPE_CHECKING

from perron import _native

__version__: str = _native.VERSION
__all__ = [
    "Basis",
    "Bounds",
    "Conflict",
    "Constraint",
    "Controls",
    "Expression",
    "Limits",
    "LinearConstraint",
    "MilpResult",
    "Model",
    "Options",
    "Parameter",
    "Progress",
    "Ranging",
    "Solution",
    "Status",
    "Summary",
    "Variable",
    "ems",
    "lcp",
    "linprog",
    "milp",
    "parameters",
    "read",
]

if TYPE_CHECKING:
    from perron import ems
    from perron._analysis import Basis, Conflict, Ranging
    from perron._expressions import Constraint, Expression, Variable
    from perron._linprog import linprog
    from perron._milp import milp
    from perron._model import Model, lcp, read
    from perron._scipy import Bounds, LinearConstraint, MilpResult
    from perron._solving import (
        Controls,
        Limits,
        Options,
        Parameter,
        Progress,
        Solution,
        Status,
        Summary,
        parameters,
    )
else:
    # Names load on first use, so that the command starts without NumPy.
    _HOMES = {
        "linprog": "_linprog",
        "milp": "_milp",
        **dict.fromkeys(["Basis", "Conflict", "Ranging"], "_analysis"),
        **dict.fromkeys(["Constraint", "Expression", "Variable"], "_expressions"),
        **dict.fromkeys(["Model", "lcp", "read"], "_model"),
        **dict.fromkeys(["Controls", "Limits", "Options", "Progress"], "_solving"),
        **dict.fromkeys(["Solution", "Status", "Summary", "Parameter", "parameters"], "_solving"),
    }

    def __getattr__(name: str) -> object:
        if name in ("cvxpy", "ems", "pulp", "pyomo"):
            return importlib.import_module(f"perron.{name}")
        if name in ("Bounds", "LinearConstraint", "MilpResult"):
            scipys = "OptimizeResult" if name == "MilpResult" else name
            return importlib.import_module("perron._scipy").class_named(scipys)
        if name not in _HOMES:
            raise AttributeError(f"module 'perron' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"perron.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
