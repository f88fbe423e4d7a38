"""Scenarios, tables and options as the engine takes them, and its warnings as Python's."""

import contextlib
import os
import pathlib
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from perron import _native, _solving
from perron.ems._plan import DEFAULTS, Plan
from perron.ems._scenario import Path, Scenario, Table, as_csv


def engine(scenario: Scenario | Path) -> _native.Scenario:
    if not isinstance(scenario, Scenario):
        scenario = Scenario(scenario)
        warn(scenario.warnings, stacklevel=4)
    return scenario._engine


@contextlib.contextmanager
def as_file(key: str, table: Table | Plan) -> Iterator[Path]:
    if isinstance(table, str | os.PathLike):
        yield table
        return
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, f"{key}.csv")
        path.write_bytes(as_csv(key, table.rows() if isinstance(table, Plan) else table).encode())
        yield path


def controls(options: Mapping[str, Any]) -> dict[str, Any]:
    return _solving.for_engine(
        DEFAULTS | {name: it for name, it in options.items() if it is not None}
    )


def warn(doubts: Iterable[str], stacklevel: int = 3) -> None:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=stacklevel)
