"""Checks the yardstick's own arithmetic: python3 -m unittest discover benches/yardstick"""

import itertools
import unittest

import report
import shuffle
from answers import Answer, Record, best_found, contradiction, relaxation_contradiction
from instances import lacks_units
from report import Result

MPS = """NAME
ROWS
 N  obj
 L  a
 G  b
 E  c
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj       1
    x         a         2
    y         b         3
    y         c         0.1
    MARKER    'MARKER'                 'INTEND'
    z         a         4
    z         c         5
RHS
    RHS       a         1
ENDATA
"""


def is_wrong(answer: Answer, record: Record, maximise: bool = False, gap: float = 0) -> bool:
    return contradiction(answer, record, maximise=maximise, gap=gap, exact=gap == 0) is not None


def result(solver: str, seconds: float, status: str = "optimal", wrong: str = "") -> Result:
    return Result("tiny", solver, Answer(status, seconds), 10.0, wrong or None)


class Judging(unittest.TestCase):
    def test_whole_objectives_must_be_equal_unless_there_is_a_gap(self) -> None:
        record, off_by_one = Record("optimal", 1e10), Answer("optimal", 1, 1e10 + 1)
        self.assertTrue(is_wrong(off_by_one, record))
        self.assertFalse(is_wrong(off_by_one, record, gap=1e-6))

    def test_a_record_rounded_to_tens_is_no_whole_number(self) -> None:
        self.assertTrue(lacks_units("-3.717508E+7"))
        self.assertFalse(any(map(lacks_units, ["-37175080", "2.3595407e+07", "0.5", ""])))
        record = Record("optimal", -37175080.0, is_rounded=True)
        self.assertFalse(is_wrong(Answer("optimal", 1, -37175082.0), record))
        self.assertTrue(is_wrong(Answer("optimal", 1, -37175182.0), record))

    def test_other_objectives_agree_to_a_millionth(self) -> None:
        self.assertFalse(is_wrong(Answer("optimal", 1, 100.50005), Record("optimal", 100.5)))
        self.assertTrue(is_wrong(Answer("optimal", 1, 100.5002), Record("optimal", 100.5)))

    def test_a_best_known_value_may_be_beaten_but_not_missed(self) -> None:
        record, more = Record("best_known", 50.0), Answer("optimal", 1, 51.0)
        self.assertFalse(is_wrong(more, record, maximise=True))
        self.assertTrue(is_wrong(more, record, maximise=False))

    def test_an_unfinished_run_can_be_wrong_too(self) -> None:
        record = Record("optimal", 7.0)
        self.assertFalse(is_wrong(Answer("feasible", 1, 9.0, bound=6.5), record))
        self.assertTrue(is_wrong(Answer("feasible", 1, 6.0), record))
        self.assertTrue(is_wrong(Answer("unknown", 1, bound=7.5), record))

    def test_statuses_must_match(self) -> None:
        self.assertTrue(is_wrong(Answer("infeasible", 1), Record("optimal", None)))
        self.assertTrue(is_wrong(Answer("feasible", 1, 0.0), Record("infeasible", None)))
        self.assertTrue(is_wrong(Answer("unbounded", 1), Record("infeasible", None)))
        self.assertFalse(is_wrong(Answer("unknown", 1), Record("infeasible", None)))

    def test_a_relaxation_is_no_worse_than_its_program(self) -> None:
        answer, whole = Answer("optimal", 1, 8.0), Record("optimal", 7.0)
        self.assertIsNotNone(relaxation_contradiction(answer, whole, maximise=False))
        self.assertIsNone(relaxation_contradiction(answer, whole, maximise=True))

    def test_with_nothing_on_record_the_solvers_check_each_other(self) -> None:
        answers = [Answer("optimal", 1, 9.0), Answer("feasible", 1, 8.0), Answer("infeasible", 1)]
        record = best_found(answers, maximise=False)
        self.assertEqual([is_wrong(it, record) for it in answers], [True, False, True])
        self.assertFalse(is_wrong(answers[2], best_found(answers[2:], maximise=False)))


class Scoring(unittest.TestCase):
    def test_gaps_are_shares_of_the_larger_value(self) -> None:
        answers = [
            Answer("feasible", 1, 10.0, 5.0),
            Answer("unknown", 1),
            Answer("optimal", 1, 8.0),
        ]
        runs = [Result("tiny", "a", it, 10.0, None, Record("optimal", 8.0)) for it in answers]
        figures = [(run.lacks_solution, run.primal_gap, run.final_gap) for run in runs]
        self.assertEqual(figures, [(False, 0.2, 0.5), (True, 1.0, 1.0), (False, 0.0, 0.0)])

    def test_shifted_geometric_mean(self) -> None:
        self.assertAlmostEqual(report.shifted_geometric_mean([1.0, 7.0], 1.0), 3.0)

    def test_unsolved_late_and_wrong_runs_count_as_the_limit(self) -> None:
        runs = [result("a", 1, "feasible"), result("a", 11), result("a", 1, wrong="no")]
        self.assertEqual([(run.solved, run.score) for run in runs], [(False, 10.0)] * 3)

    def test_one_wrong_repeat_spoils_the_median(self) -> None:
        runs = [result("a", 3), result("a", 1), result("a", 2)]
        self.assertEqual(report.median_run(runs).score, 2)
        self.assertEqual(report.median_run([*runs, result("a", 9, wrong="no")]).wrong, "no")

    def test_summary_gives_the_ratios(self) -> None:
        table = [
            [result("perron", 1), result("highs", 3)],
            [result("perron", 7), result("highs", 3)],
        ]
        expected = "1.000 by shifted geometric mean, 1.333 by total; worst 2.33"
        self.assertIn(expected, report.summary(table, 1.0))

    def test_exit_status_says_who_was_wrong(self) -> None:
        ours, peer, failed = result("perron", 1), result("highs", 1), result("perron", 1, "error")
        wrong = [result(it, 1, wrong="no") for it in ("perron", "highs", "probes=none")]
        rows = [[ours, peer], [wrong[0], peer], [ours, wrong[1]], [ours, wrong[2]], [failed, peer]]
        self.assertEqual([report.exit_status([row]) for row in rows], [0, 1, 3, 1, 1])


class Shuffling(unittest.TestCase):
    def test_mps_keeps_its_lines_and_its_integers(self) -> None:
        def content(text: str) -> list[tuple[str, bool]]:
            lines, integer = [], False
            for line in text.splitlines():
                if "MARKER" in line:
                    integer = "INTORG" in line
                else:
                    lines.append((line, integer))
            return sorted(lines)

        copies = [shuffle.mps(MPS, seed) for seed in range(8)]
        self.assertGreater(len(set(copies)), 4)
        self.assertEqual(copies[3], shuffle.mps(MPS, 3))
        for copy in copies:
            self.assertEqual(content(copy), content(MPS))
            self.assertIn("ROWS\n N  obj\n", copy)

    def test_cnf_keeps_its_number_of_models(self) -> None:
        def models(text: str) -> int:
            count, clauses = shuffle.clauses_of(text)
            return sum(
                all(any(bits[abs(k) - 1] == (k > 0) for k in clause) for clause in clauses)
                for bits in itertools.product([False, True], repeat=count)
            )

        text = "c note\np cnf 3 3\n1 -2\n0 2 3 0\n-1 -3 0\n%\n0\n"
        self.assertEqual({models(shuffle.cnf(text, seed)) for seed in range(8)}, {2})

    def test_opb_renames_consistently(self) -> None:
        copies = {shuffle.opb("* h\nmin: +1 x1 ;\n+2 x1 -3 ~x2 >= -1;\n", k) for k in range(8)}
        same = "* h\nmin: +1 x1 ;\n+2 x1 -3 ~x2 >= -1 ;\n"
        self.assertEqual(copies, {same, "* h\nmin: +1 x2 ;\n-3 ~x1 +2 x2 >= -1 ;\n"})
