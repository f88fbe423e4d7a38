"""Pyomo solvers that run in this process. Importing this registers them.

| `SolverFactory` name | Class | Pyomo's interface |
|---|---|---|
| `perron` | `PerronSolver` | the classic one, as for `cbc` |
| `perron_v2` | `Perron` | `pyomo.contrib.solver`, as for `highs`; persistent |
| `appsi_perron` | `AppsiPerron` | APPSI, as for `appsi_highs`; persistent |
"""

import pyomo.version

from perron.pyomo._classic import PerronSolver

# The persistent interfaces differ in earlier releases.
if pyomo.version.version_info >= (6, 11):
    from perron.pyomo._appsi import AppsiPerron
    from perron.pyomo._contrib import Perron

__all__ = ["AppsiPerron", "Perron", "PerronSolver"]
