"""Tests of the installed wheel."""

from pathlib import Path

import numpy as np
import pytest

import perron


@pytest.fixture
def town():
    return Path(__file__).parents[3] / "examples" / "town"


@pytest.fixture
def endless():
    """Makes a market split, which no solver ends in minutes, though any point is a solution."""

    def make(rows=6):
        weights = np.random.default_rng(1).integers(0, 100, (rows, 10 * rows - 10))
        width, halves = weights.shape[1], weights.sum(axis=1) // 2
        model = perron.Model(np.zeros(width), integrality=1, bounds=(0, 1))
        model.add_variables(np.ones(2 * rows))
        model.add_rows(np.hstack([weights, np.eye(rows), -np.eye(rows)]), halves, halves)
        return model

    return make


@pytest.fixture
def solves(monkeypatch):
    """The options that each `Model.solve` has been given."""
    seen, solve = [], perron.Model.solve
    monkeypatch.setattr(perron.Model, "solve", lambda it, **o: seen.append(o) or solve(it, **o))
    return seen
