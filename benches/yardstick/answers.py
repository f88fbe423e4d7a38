"""What a solver said, what is on record, and whether the two can both be true."""

from dataclasses import dataclass

PROVEN = ("optimal", "infeasible", "unbounded")
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Answer:
    """One run. The status is one of Perron's, or `error` with the cause in `note`."""

    status: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    iterations: int | None = None
    note: str = ""


@dataclass(frozen=True)
class Record:
    """A line of optima.csv: a proven status, `best_known`, or `unknown`."""

    status: str
    objective: float | None
    # Written with too few digits to say whether it is whole, such as -3.717508E+7.
    is_rounded: bool = False


def allowance(found: float, recorded: float, gap: float, exact: bool) -> float:
    """How far `found` may be from `recorded`. With `exact`, whole numbers must be equal."""
    relative = 0.0 if exact and found.is_integer() and recorded.is_integer() else TOLERANCE
    return relative * max(1.0, abs(recorded)) + gap * max(abs(found), abs(recorded))


def contradiction(
    answer: Answer, record: Record, *, maximise: bool, gap: float, exact: bool
) -> str | None:
    """Why `answer` cannot be right if `record` is, or None."""
    if answer.status in ("unknown", "error") and answer.bound is None:
        return None
    if record.status == "unknown":
        return None
    if record.status == "borderline":
        return "unbounded, not nearly feasible" if answer.status == "unbounded" else None
    if record.status in ("infeasible", "unbounded"):
        harmless = ["unknown", record.status] + ["feasible"] * (record.status == "unbounded")
        return None if answer.status in harmless else f"{answer.status}, not {record.status}"
    if answer.status == "infeasible" or (answer.status, record.status) == ("unbounded", "optimal"):
        return f"{answer.status}, not {record.status}"
    if record.objective is None:
        return None

    sign, exact = -1.0 if maximise else 1.0, exact and not record.is_rounded
    value, found, bound = record.objective, answer.objective, answer.bound
    if found is None:
        if answer.status in ("optimal", "feasible"):
            return f"{answer.status} without an objective"
    elif record.status == "optimal" and sign * (value - found) > allowance(found, value, 0, exact):
        return f"objective {found!r} is better than the optimum {value!r}"
    elif answer.status == "optimal" and sign * (found - value) > allowance(
        found, value, gap, exact
    ):
        return f"called {found!r} optimal, but {value!r} is on record"
    if bound is not None and sign * (bound - value) > allowance(bound, value, 0, exact):
        return f"bound {bound!r} cuts off {value!r}"
    return None


def record_from_peers(answers: list[Answer]) -> Record | None:
    """The first proven answer, for a relaxation, which optima.csv does not list."""
    for answer in answers:
        if answer.status in PROVEN:
            return Record(answer.status, answer.objective)
    return None


def best_found(answers: list[Answer], *, maximise: bool) -> Record:
    """The best solution of any solver, for an instance with nothing on record."""
    values = [answer.objective for answer in answers if answer.objective is not None]
    if not values:
        return Record("unknown", None)
    return Record("best_known", max(values) if maximise else min(values))


def relative_distance(value: float | None, other: float | None) -> float:
    """From 0 to 1, which is also for a missing value or opposite signs (Berthold, 2013)."""
    if value is None or other is None:
        return 1.0
    if abs(value - other) <= TOLERANCE * max(1.0, abs(other)):
        return 0.0
    return min(1.0, abs(value - other) / max(abs(value), abs(other)))


def relaxation_contradiction(answer: Answer, whole: Record, *, maximise: bool) -> str | None:
    """Why `answer` cannot be right for a relaxation of the program with record `whole`."""
    if whole.status in ("infeasible", "borderline"):
        return None
    if answer.status == "infeasible":
        return "infeasible, but the program itself has a solution"
    if answer.status == "optimal" and answer.objective is not None and whole.objective is not None:
        sign = -1.0 if maximise else 1.0
        slack = allowance(answer.objective, whole.objective, 0, exact=False)
        if sign * (answer.objective - whole.objective) > slack:
            return f"relaxation {answer.objective!r} is worse than the solution {whole.objective!r}"
    return None
