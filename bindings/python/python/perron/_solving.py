"""What goes into a solve, and what comes out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from perron import _arrays, _native
from perron._arrays import Numbers
from perron._expressions import Expression, Variable
from perron._stored import Stored

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]

_ARRAYS = ("values", "duals", "reduced_costs", "ray", "activities")
_CALLBACKS = ("on_progress", "on_solution", "lazy_constraints", "user_cuts")
_COUNTS = ("node_limit", "iteration_limit", "memory_limit")


class Event(Protocol):
    """A `threading.Event`, or anything like one."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True, kw_only=True)
class Progress(Stored):
    """The state of a running solve. A figure that is not yet known is `None`."""

    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    nodes: int
    iterations: int
    estimate: float | None = None
    """The objective at a linear program's current point, which is neither checked nor proven."""


class Parameter(NamedTuple):
    """A switch or a number that the option `parameters` takes. A switch is on at 1 and off at 0."""

    name: str
    default: float
    min: float
    max: float
    about: str


def parameters() -> list[Parameter]:
    """The table of parameters."""
    return [Parameter(*fields) for fields in _native.parameters()]


class Limits(TypedDict, total=False):
    """The options that can be sent to another process."""

    time_limit: float | None
    """Seconds of wall time, after which the best answer so far is returned."""
    gap: float | None
    """Stop once `|objective - bound| / max(|objective|, 1e-10)` is at most this."""
    absolute_gap: float | None
    """Also stop once `|objective - bound|` is at most this."""
    node_limit: int | None
    """Several threads, and the engines for small programs, may go past it."""
    iteration_limit: int | None
    """Pivots and interior-point steps."""
    memory_limit: int | None
    """Bytes for the search's growing stores."""
    threads: int | None
    """All cores by default."""
    seed: int | None
    deterministic: bool | None
    """The same answer on every run with one thread count and seed."""
    method: Literal["auto", "paper"] | None
    lp_method: Literal["auto", "simplex", "interior"] | None
    """How a linear program, or the root of a tree, is solved."""
    parameters: Mapping[str, float] | None
    """Entries of `perron.parameters()`, such as `{"cuts.gomory": False}`."""


class Controls(Limits, total=False):
    """The options of any solve in this process."""

    on_progress: Callable[[Progress], object] | None
    """Called about ten times a second, from any thread. An exception ends the solve."""
    cancel: Event | None
    """Once it is set, the solve ends as at a time limit."""


class Options(Controls, total=False):
    """The keyword arguments of a solve. One that is `None` keeps its default."""

    start: ArrayLike | Mapping[int | Variable, float] | None
    """A first solution: one value a variable, with NaN for an unknown one, or a dict of some.

    One that is partial or slightly wrong is completed and repaired. See `Solution.start`.
    """
    on_solution: Callable[[Numbers], object] | None
    """Called with each better solution, as `on_progress` is called."""
    lazy_constraints: Callable[[Numbers], object] | None
    """Called in the same way with each point that is a solution so far.

    It returns or yields constraints that the point violates, or none to accept it. Each is a
    `Constraint`, a `LinearConstraint` or a triple `(A, lb, ub)`. They hold for this solve alone.
    """
    user_cuts: Callable[[Numbers], object] | None
    """The same for fractional points. It may return cuts, which every solution must meet."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary(Stored):
    """The fields that the answer to any solve has."""

    status: Status
    """`optimal` is proven within the gap; `feasible` is a solution, not proven best."""
    objective: float | None
    bound: float | None
    gap: float | None
    reason: str | None
    """Why the status is weaker than asked for, when no limit explains it."""
    seconds: float
    nodes: int
    iterations: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(Summary):
    """The answer to a solve, in the model's own sense. What it lacks is `None`."""

    values: Numbers | None
    """One value a variable, checked against the model."""
    duals: Numbers | None
    """For a linear program, the objective's change for each unit that a row's side rises."""
    reduced_costs: Numbers | None
    ray: Numbers | None
    """A linear program's proof: row multipliers if infeasible, a direction if unbounded."""
    activities: Numbers | None = None
    """Each row's sum at `values`."""
    start: Literal["accepted", "completed", "repaired", "dropped"] | None = None
    """What became of the option `start`."""

    # What its model's `_numbering` was. A copy does not know it.
    _numbering = None

    def value(self, expression: Expression) -> float:
        """The value of a variable or an expression. Ask before you remove any variable."""
        if self.values is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        terms = expression.terms()
        for it in terms:
            if self._numbering not in (None, it._model._numbering) or it.index >= self.values.size:
                cause = "it is of another model, or variables were added or removed since"
                raise ValueError(f"the solution has no value for {it!r}: {cause}")
        products = (factor * self.values[it.index] for it, factor in terms.items())
        return float(sum(products, expression.constant))

    def _store(self) -> dict[str, Any]:
        fields = {name: it for name, it in vars(self).items() if name != "_numbering"}
        return _with_arrays(fields, lambda array: array.astype("<f8").tobytes())

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(_with_arrays(fields, lambda it: np.frombuffer(it, "<f8").astype(float)))


def _with_arrays(fields: dict[str, Any], convert: Callable[[Any], object]) -> dict[str, Any]:
    given = [name for name in _ARRAYS if fields.get(name) is not None]
    return fields | {name: convert(fields[name]) for name in given}


def solution(fields: dict[str, Any], numbering: object = None) -> Solution:
    """The engine's answer as a `Solution`."""
    found = Solution(**_with_arrays(fields, np.frombuffer))
    vars(found)["_numbering"] = numbering
    return found


def for_engine(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with callbacks that take the engine's plain values."""
    plain = dict(options)
    for name, value in plain.items():
        if name not in Options.__optional_keys__:
            known = ", ".join(f"`{it}`" for it in Options.__annotations__)
            raise TypeError(f"option `{name}`: there is no such option; they are {known}")
        if name in _CALLBACKS and not (value is None or callable(value)):
            raise TypeError(f"option `{name}`: it must be a function")
        if name == "cancel" and not (value is None or hasattr(value, "is_set")):
            raise TypeError("option `cancel`: it must be a `threading.Event`, or have `is_set`")
        if name == "parameters" and value is not None:
            if not isinstance(value, Mapping):
                raise TypeError("option `parameters`: it must be a dict of names and values")
            plain[name] = list(value.items())
        if name in (*_COUNTS, "seed", "threads") and isinstance(value, int | float) and value < 0:
            raise ValueError(f"option `{name}`: it must be at least 0")
        # As `1e9` is.
        if name in _COUNTS and isinstance(value, float) and value % 1 == 0:
            plain[name] = int(value)
    if (start := options.get("start")) is not None:
        plain["start"] = _arrays.vector("start", start).tolist()
    if (on_progress := options.get("on_progress")) is not None:
        plain["on_progress"] = lambda fields: on_progress(Progress(**fields))
    if (on_solution := options.get("on_solution")) is not None:
        plain["on_solution"] = lambda values: on_solution(np.frombuffer(values))
    return plain


def ending(solution: Summary, options: Mapping[str, Any]) -> str:
    """The status if it is proven, else what stopped the solve.

    That is `trouble`, `cancel`, `time_limit`, `node_limit`, `iteration_limit` or `memory_limit`.
    """
    if solution.status not in ("feasible", "unknown"):
        return solution.status
    if (cancel := options.get("cancel")) is not None and cancel.is_set():
        return "cancel"
    reached = {"time_limit": solution.seconds, "node_limit": solution.nodes}
    reached["iteration_limit"] = solution.iterations
    limits = [name for name in (*reached, "memory_limit") if options.get(name) is not None]
    for name in limits:
        if name in reached and reached[name] >= options[name]:
            return name
    return limits[-1] if limits and not solution.reason else "trouble"


def log_line(progress: Progress | Summary) -> str:
    """One line for the logs that SciPy, PuLP and Pyomo let their users ask for."""
    figures = {"objective": progress.objective, "bound": progress.bound, "gap": progress.gap}
    known = "".join(f"{name} {it:.10g}, " for name, it in figures.items() if it is not None)
    state = progress.status if isinstance(progress, Summary) else "running"
    start = f", start {progress.start}" if isinstance(progress, Solution) and progress.start else ""
    return f"Perron: {state}, {known}{progress.nodes} nodes, {progress.seconds:.2f} s{start}"


def log_each_second(write: Callable[[str], object]) -> Callable[[Progress], None]:
    """A progress callback that passes a line to `write` once a second."""
    due = 1.0

    def on_progress(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + 1.0
            write(log_line(progress))

    return on_progress
