"""The rewriting of models, and the check that answers agree."""

import unittest

import experiments
from solvers import Answer, disagreements

MODEL = "Minimize\n obj: + 0 x + y\n  - 2.5e-3 z\nSubject To\n c: + 3 x + z >= 2\nEnd\n"


class Rewriting(unittest.TestCase):
    def test_scaling_changes_every_cost_and_no_row(self) -> None:
        _, terms, rows = experiments.parts(experiments.scaled(MODEL, 1000))
        self.assertEqual(terms.split(), ["+", "0.0", "x", "+", "1000.0", "y", "-", "2.5", "z"])
        self.assertEqual(rows, experiments.parts(MODEL)[2])

    def test_a_probe_has_the_objective_as_a_row(self) -> None:
        for sense, side in (("Minimize", "<= 7.0"), ("Maximize", ">= 7.0")):
            probe = experiments.at_optimum(MODEL.replace("Minimize", sense), 7.0)
            _, terms, rows = experiments.parts(probe)
            self.assertEqual(" ".join(terms.split()), "+ 0 x + 0 y + 0 z")
            self.assertIn(f"probe: + 0 x + y - 2.5e-3 z {side} c:", " ".join(rows.split()))


class Agreement(unittest.TestCase):
    def test_a_peers_proof_is_the_reference(self) -> None:
        answers = {"paper": Answer("optimal", 1, 8), "glpk": Answer("optimal", 1, 9)}
        self.assertEqual([it[:5] for it in disagreements(answers, maximise=True)], ["paper"])
        answers["paper"] = Answer("feasible", 1, 8, bound=10)
        self.assertEqual(list(disagreements(answers, maximise=True)), [])
