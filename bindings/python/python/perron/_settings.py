"""The options of SciPy's, PuLP's, Pyomo's and cvxpy's callers, and a solve that obeys them.

No option is dropped in silence: each has its effect, a warning or an error.
"""

import contextlib
import functools
import inspect
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TextIO

import numpy as np

from perron import _names, _solving
from perron._model import Model
from perron._solving import Options, Progress, Solution

# A word, or anything in quotes. An equals sign parts words as a space does.
_WORD = re.compile(r""""([^"]*)"|'([^']*)'|([^\s=]+)""")
_CALLERS = ("perron", "pulp", "pyomo", "cvxpy")


@dataclass
class Settings:
    """What the options ask for."""

    options: dict[str, Any] = field(default_factory=dict)
    """The keywords of `Model.solve`."""
    is_relaxed: bool = False
    model_file: str | PathLike[str] | None = None
    has_log: bool | None = None
    """`False` silences every log, and `True` shows one unless `has_console` is `False`."""
    has_console: bool | None = None
    log_file: str | PathLike[str] | None = None

    def take(
        self, options: Iterable[tuple[str, Any]], lenient: type[Warning] | None = None
    ) -> None:
        """Reads names and values, of which the later win. `None` changes nothing.

        An unknown name is a `TypeError`, or a warning of the class `lenient` if that is given.
        """
        for name, value in options:
            word = str(name).lower()
            if word in _names.COMMANDS:
                self._put(_names.COMMANDS[word])
            elif (meaning := _meaning(word)) is None:
                message = f"Perron has no option {name!r}"
                if lenient is None:
                    raise TypeError(message)
                warn(f"{message}, and ignores it", lenient)
            elif value is not None:
                try:
                    meant = meaning(value)
                    if word in _names.MEANINGS:
                        self._check_groups(meant)
                    self._put(meant)
                except _names.Unhonoured as reason:
                    warn(f"Perron cannot honour {name}={value!r}: {reason}", lenient)
                except ValueError as error:
                    raise ValueError(f"option `{name}`: {error}") from None

    def _check_groups(self, meant: Mapping[str, Any]) -> None:
        """CBC lets `gomory on` follow `cuts off`."""
        for key, value in meant.items():
            group, _, member = key.partition(".")
            if member and value and not self.options.get("parameters", {}).get(group, True):
                raise _names.Unhonoured(f"`{group}` is off; switch its other members off instead")

    def _put(self, meant: Mapping[str, Any]) -> None:
        for key, value in meant.items():
            if key in vars(self):
                setattr(self, key, value)
            elif key not in Options.__optional_keys__:
                self._put({"parameters": {key: value}})
            elif key != "parameters":
                self.options[key] = value
            elif isinstance(value, Mapping):
                self.options[key] = {**self.options.get(key, {}), **value}
            else:
                raise TypeError("option `parameters`: it must be a dict of names and values")

    def start_from(self, values: Iterable[float | None]) -> None:
        """Sets the start, unless nothing is known of it. `None` and NaN are unknown."""
        start = np.array(values if isinstance(values, np.ndarray) else list(values), float)
        if not np.isnan(start).all():
            self.options["start"] = start

    def solve(self, model: Model, logs: Sequence[TextIO] = ()) -> tuple[Solution, str]:
        """The answer and its `_solving.ending`. The log goes to `logs` too."""
        if self.model_file:
            model.write(self.model_file)
        has_console = self.has_log if self.has_console is None else self.has_console
        if has_console is not None:
            logs = [it for it in logs if it is not sys.stdout] + [sys.stdout] * has_console
        if not (logs or self.log_file):
            solution = model.solve(**self.options)
        else:
            with open(self.log_file, "w") if self.log_file else contextlib.nullcontext() as file:
                logs = [*logs, file] if file else logs
                solution = self._logged(model, () if self.has_log is False else logs)
        return solution, _solving.ending(solution, self.options)

    def _logged(self, model: Model, logs: Sequence[TextIO]) -> Solution:
        def write(line: str) -> None:
            for log in logs:
                print(line, file=log, flush=True)

        each_second, callers = _solving.log_each_second(write), self.options.get("on_progress")

        def on_progress(progress: Progress) -> None:
            each_second(progress)
            if callers is not None:
                callers(progress)

        options: dict[str, Any] = {**self.options, "on_progress": on_progress}
        solution = model.solve(**options)
        write(_solving.log_line(solution))
        return solution


def _meaning(word: str) -> _names.Meaning | None:
    if word in _names.MEANINGS:
        return _names.MEANINGS[word]
    if word in Options.__optional_keys__:
        return lambda value: {word: value}
    return _names.parameter(word) if word in _parameter_names() else None


@functools.cache
def _parameter_names() -> set[str]:
    return {it.name for it in _solving.parameters()}


def overlaid(own: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A solver's options and then a call's, so that those win."""
    return {name: it for name, it in own.items() if name not in given} | dict(given)


def from_text(lines: str | Iterable[str]) -> Iterator[tuple[str, str]]:
    """The names and values in a command line's options, such as `-sec 10` or `threads=2`."""
    text = lines if isinstance(lines, str) else " ".join(map(str, lines))
    words = ("".join(groups) for groups in _WORD.findall(text))
    for word in words:
        name = word.lstrip("-")
        value = "" if _meaning(name.lower()) is None else next(words, None)
        if value is None:
            raise ValueError(f"option `{name}`: it has no value")
        yield name, value


def warn(message: str, category: type[Warning] | None = None) -> None:
    """Warns at the line that called Perron or the modelling package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _CALLERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category or RuntimeWarning, level)
