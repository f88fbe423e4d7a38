"""Runs every solver on one instance, and judges their answers."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import tools
from answers import (
    Answer,
    Record,
    best_found,
    contradiction,
    record_from_peers,
    relaxation_contradiction,
)
from instances import ConversionError, Files, Instance
from peers import PEERS, Settings
from report import PERRON, Result, median_run

# The peers do not prove optimality exactly, and lose much time when asked to.
LEAST_PEER_GAP = 1e-6


@dataclass(frozen=True)
class Contest:
    perron: Path
    python: Path
    peers: list[str]
    settings: Settings
    method: str
    repeats: int
    shuffle: int | None
    # Flags of `perron solve`, each of which makes Perron one more contestant.
    variants: Sequence[str] = ()

    @property
    def solvers(self) -> list[str]:
        return [PERRON, *self.peers, *self.variants]

    def settings_of(self, solver: str) -> Settings:
        if solver not in self.peers:
            return self.settings
        return replace(self.settings, gap=max(self.settings.gap, LEAST_PEER_GAP))

    def answer(self, solver: str, files: Files) -> Answer:
        settings = self.settings_of(solver)
        if solver not in self.peers:
            flags = [] if solver == PERRON else [f"--{solver}"]
            return tools.run_perron(self.perron, files.native, settings, self.method, flags)
        try:
            file = files.for_reader_of(PEERS[solver].reads)
        except ConversionError as error:
            return Answer("error", settings.time_limit, note=str(error))
        return tools.run_peer(self.python, solver, file, settings)

    def fault(
        self, solver: str, answer: Answer, record: Record, peers: list[Answer], maximise: bool
    ) -> str | None:
        if not self.settings.relax:
            gap, exact = self.settings_of(solver).gap, solver not in self.peers
            return contradiction(answer, record, maximise=maximise, gap=gap, exact=exact)
        fault = relaxation_contradiction(answer, record, maximise=maximise)
        reference = record_from_peers(peers)
        if fault or reference is None:
            return fault
        return contradiction(answer, reference, maximise=maximise, gap=0, exact=False)

    def run(self, instance: Instance) -> list[Result]:
        """One result a solver. Repeats take turns, so that all meet the same noise."""
        with tempfile.TemporaryDirectory(prefix="yardstick-") as folder:
            files = Files(instance, Path(folder), self.perron, self.shuffle)
            rounds = [
                [self.answer(solver, files) for solver in self.solvers] for _ in range(self.repeats)
            ]
        name, limit = instance.plain_name.stem, self.settings.time_limit
        record, results = instance.record, []
        if record.status == "unknown" and not self.settings.relax:
            record = best_found(
                [it for answers in rounds for it in answers], maximise=files.maximise
            )
        for solver, answers in zip(self.solvers, zip(*rounds, strict=True), strict=True):
            runs = []
            for answer in answers:
                fault = self.fault(solver, answer, record, rounds[0][1:], files.maximise)
                runs.append(Result(name, solver, answer, limit, fault, record))
            results.append(median_run(runs))
        return results
