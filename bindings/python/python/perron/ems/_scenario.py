"""A scenario, from a file or from tables in memory."""

import csv
import functools
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, Unpack

from perron import _native
from perron._stored import Stored


class Frame(Protocol):
    """A pandas or Polars data frame."""

    @property
    def columns(self) -> object: ...


_LISTS = ("vehicles", "period_hours", "columns")
_TEXTS = ("name", "objective", "columns", "calls_per", "travel_unit", "crs")
_TABLES = ("demand", "sites", "travel", "speeds", "hospitals")
# A key clears these, or a priority's own, so they are set after the rest and in this order.
_LATE = ("travel", "busy", "roads", "speeds", "hospitals", "call", "priorities")

Path: TypeAlias = str | os.PathLike[str]
# A file, a data frame, columns by name, or rows.
Table: TypeAlias = Path | Frame | Mapping[str, Any] | Sequence[Mapping[str, Any]]
# A coefficient of variation, or equally likely values.
Spread: TypeAlias = float | Sequence[float]


class Keys(TypedDict, total=False):
    """The keys of a scenario file. One that is `None` is not set."""

    name: str | None
    demand: Table | None
    sites: Table | None
    travel: Table | None
    vehicles: int | Mapping[str, int] | None
    standard_minutes: float | None
    speed_kmh: float | None
    service_minutes: float | None
    busy: float | None
    reliability: float | None
    max_facilities: int | None
    period_hours: Mapping[str, float] | None
    objective: Literal["in-time", "cover"] | None
    columns: Mapping[str, str] | None
    calls_per: str | None
    travel_unit: str | None
    crs: str | int | None
    roads: Path | None
    speeds: Table | None
    hospitals: Table | None
    call: Mapping[str, Spread] | None
    priorities: Mapping[str, Mapping[str, Spread]] | None
    delay_minutes: float | None
    delay_spread: Spread | None
    drive_start_minutes: float | None
    drive_factor: float | None
    drive_spread: Spread | None
    scene_minutes: float | None
    scene_spread: Spread | None
    transported: float | None
    handover_minutes: float | None
    handover_spread: Spread | None
    other_minutes: float | None
    district_floor: float | None
    held_out_loss: float | None


class Scenario(Stored):
    """Zones, sites, a fleet and a standard, read and checked.

    `base` is a scenario file, its folder or another scenario, and `keys` replace its own.
    A scenario holds its tables, so its pickle needs no file.
    """

    _keys: list[tuple[str, str | bytes]]

    def __init__(self, base: "Scenario | Path | None" = None, **keys: Unpack[Keys]) -> None:
        given = for_engine(keys)
        if isinstance(base, Scenario):
            given = base._keys + given
            base = None
        vars(self)["_engine"], self._keys = _native.Scenario.load(base, given)

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={it}" for key, it in _shown(self._keys))
        return f"<perron.ems.Scenario {values}>"

    @property
    def periods(self) -> list[str]:
        """The names of the periods, in order."""
        return self._engine.periods()

    @property
    def warnings(self) -> list[str]:
        """What was odd in the tables, and the zones that no site reaches."""
        return self._engine.warnings()

    @functools.cached_property
    def _engine(self) -> _native.Scenario:
        # After unpickling, so that a process that only passes it on does not load it.
        return _native.Scenario.load(None, self._keys)[0]

    def _store(self) -> dict[str, Any]:
        return {"keys": self._keys}

    def _restore(self, fields: dict[str, Any]) -> None:
        self._keys = fields["keys"]


def _shown(keys: list[tuple[str, str | bytes]]) -> Iterator[tuple[str, str]]:
    """The keys that are not tables. Numbers are stored as `9.5e-1`, and shown as `0.95`."""
    for key, value in keys:
        if key in _TEXTS or (key == "hospitals" and isinstance(value, str)):
            yield key, repr(value)
        elif isinstance(value, str):
            is_whole = key in _LISTS or key == "priorities" or value.startswith("[")
            yield key, value if is_whole else f"{float(value):.15g}"


def for_engine(keys: Mapping[str, Any]) -> list[tuple[str, str | bytes]]:
    """The keys that are set, in an order in which they hold as they would in a file."""
    given = [(key, _setting(key, it)) for key, it in keys.items() if it is not None]
    return sorted(given, key=lambda it: _rank(it[0]))


def _rank(key: str) -> int:
    is_of_call = key.startswith(("scene", "transported", "handover", "other"))
    key = "call" if is_of_call else key
    return _LATE.index(key) if key in _LATE else -1


def _toml(value: Any) -> str:  # noqa: ANN401
    if hasattr(value, "items"):
        pairs = (f"{_toml(str(key))} = {_toml(it)}" for key, it in value.items() if it is not None)
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, Iterable) else str(value)


def _setting(key: str, value: Any) -> str | bytes:  # noqa: ANN401
    """A value as text, or a table as CSV."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if key in _TABLES:
        return as_csv(key, value).encode()
    if key in ("call", "priorities") or key.endswith("_spread"):
        return _toml(value)
    if key in _LISTS and hasattr(value, "items"):
        return ",".join(f"{name}={it}" for name, it in value.items())
    return str(value)


def as_csv(key: str, table: Any) -> str:  # noqa: ANN401
    if hasattr(table, "write_csv"):
        return str(table.write_csv())
    if hasattr(table, "to_csv"):
        return str(table.to_csv(index=_has_ids_in_index(key, table)))
    if isinstance(table, Mapping):
        names, rows = list(table), _rows_of_columns(key, table)
    elif names := getattr(getattr(table, "dtype", None), "names", []):
        rows = table.tolist()
    elif isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table):
        names = list({name: None for row in table for name in row})
        rows = [[row.get(name) for name in names] for row in table]
    else:
        raise TypeError(
            f"`{key}` must be a path, a data frame, a dictionary of columns or a list of "
            f"dictionaries, so that its columns have names; it is of type {type(table).__name__}"
        )
    text = io.StringIO()
    csv.writer(text).writerows([names, *(map(_cell, row) for row in rows)])
    return text.getvalue()


def _has_ids_in_index(key: str, frame: Any) -> bool:  # noqa: ANN401
    """Row numbers say nothing, but an index with a name or with labels holds ids."""
    index, columns = frame.index, getattr(frame, "columns", None)
    if columns is not None and all(name in columns for name in index.names):
        return False
    # With only numbers across the top, no column can be that of the sites.
    is_matrix = key == "travel" and columns is not None and columns.dtype.kind in "iu"
    return is_matrix or any(index.names) or index.dtype.kind not in "iu"


def _rows_of_columns(key: str, columns: Mapping[str, Any]) -> list[Iterable[object]]:
    """A column is a sequence, or a dictionary by row as in pandas's `to_dict()`."""
    by_row = [it for it in columns.values() if isinstance(it, Mapping)]
    labels = {label: None for column in by_row for label in column}
    cells = []
    for name, column in columns.items():
        if isinstance(column, str) or not isinstance(column, Iterable):
            raise TypeError(f"column `{name}` of `{key}` must have a value for each row")
        cells.append([*map(column.get, labels)] if isinstance(column, Mapping) else [*column])
    if len({len(column) for column in cells}) > 1:
        raise ValueError(f"the columns of `{key}` differ in length")
    return list(zip(*cells, strict=True))


def _cell(value: object) -> object:
    """NaN and pandas's `NA` are empty, as in a data frame's CSV."""
    is_missing = not isinstance(value, str) and str(value) in ("nan", "<NA>")
    return None if is_missing else value
