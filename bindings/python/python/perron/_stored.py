"""Pickles that every later release opens.

A pickle holds a class's public name, a version, and a dictionary of built-in values. To
change what a class stores, raise `VERSION` and have its `_restore` take the old form too.
"""

import pickle
from typing import Any

VERSION = 3


class Stored:
    """A class whose pickles are versioned. By default they hold its attributes."""

    def __init_subclass__(cls) -> None:
        # Pickles must not name the private modules, which may be rearranged.
        if cls.__module__.startswith("perron."):
            cls.__module__ = cls.__module__.partition("._")[0]

    def _store(self) -> dict[str, Any]:
        return dict(vars(self))

    def _restore(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return VERSION, self._store()

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] > VERSION:
            raise pickle.UnpicklingError(
                f"this {type(self).__name__} is stored in version {state[0]} of the format, "
                f"and this Perron reads up to {VERSION}; upgrade it"
            )
        self._restore(state[1])
