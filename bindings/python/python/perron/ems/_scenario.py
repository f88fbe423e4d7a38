"""A scenario, from a file or from tables in memory."""

import csv
import functools
import io
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypedDict, Unpack

from perron import _native
from perron._stored import Stored


class Frame(Protocol):
    """A pandas or Polars data frame."""

    @property
    def columns(self) -> object: ...


Path: TypeAlias = str | os.PathLike[str]
# A file, a data frame, columns by name, or rows.
Table: TypeAlias = Path | Frame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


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


class Scenario(Stored):
    """Zones, sites, a fleet and a standard, read and checked.

    `base` is a scenario file, its folder or another scenario, and `keys` replace its own.
    A scenario holds its tables, so its pickle needs no file.
    """

    _keys: list[tuple[str, str | bytes]]

    def __init__(self, base: "Scenario | Path | None" = None, **keys: Unpack[Keys]) -> None:
        given = [(key, _setting(key, it)) for key, it in keys.items() if it is not None]
        # Given both, `travel` and `busy` hold, as in a file.
        given.sort(key=lambda item: item[0] in ("travel", "busy"))
        if isinstance(base, Scenario):
            given = base._keys + given
            base = None
        vars(self)["_engine"], self._keys = _native.Scenario.load(base, given)

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={it!r}" for key, it in self._keys if isinstance(it, str))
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


def _setting(key: str, value: Any) -> str | bytes:  # noqa: ANN401
    """A value as text, or a table as CSV."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if key == "vehicles" and hasattr(value, "items"):
        return ",".join(f"{period}={size}" for period, size in value.items())
    if hasattr(value, "write_csv"):
        return str(value.write_csv()).encode()
    if hasattr(value, "to_csv"):
        # Row numbers say nothing, but an index with a name or with labels holds ids.
        has_ids = any(value.index.names) or value.index.dtype.kind not in "iu"
        return str(value.to_csv(index=has_ids)).encode()
    text = io.StringIO()
    if isinstance(value, Mapping):
        csv.writer(text).writerows([value.keys(), *zip(*value.values(), strict=True)])
    elif isinstance(value, Sequence) and all(isinstance(row, Mapping) for row in value):
        writer = csv.DictWriter(text, list({name: None for row in value for name in row}))
        writer.writeheader()
        writer.writerows(value)
    else:
        return str(value)
    return text.getvalue().encode()
