"""The instances of a set, and the files that each solver is given."""

import csv
import gzip
import re
import subprocess
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import shuffle
from answers import Record

SYNONYMS = {"satisfiable": "optimal", "unsatisfiable": "infeasible"}
# Published as infeasible, but by less than any solver's tolerance, so either answer is right.
BORDERLINE = {"cplex2.mps.gz": "borderline"}
KNAPSACKS = (".kp", ".in")
MAXIMISING = {
    ".mps": re.compile(rb"^OBJSENSE\s+MAX", re.MULTILINE | re.IGNORECASE),
    ".lp": re.compile(rb"^\s*max(imi[sz]e|imum)?\b", re.MULTILINE | re.IGNORECASE),
}


class ConversionError(Exception):
    """Perron could not write an instance as MPS."""


@dataclass(frozen=True)
class Instance:
    path: Path
    record: Record

    @property
    def plain_name(self) -> Path:
        return Path(self.path.name.removesuffix(".gz"))


def lacks_units(number: str) -> bool:
    """Whether its last written digit stands for tens or more."""
    return int(Decimal(number or "0").as_tuple().exponent) > 0


def load(folder: Path, pattern: re.Pattern[str] | None, binary_only: bool) -> list[Instance]:
    """The instances that the folder's optima.csv lists, but for those to be refused."""
    with (folder / "optima.csv").open(newline="", encoding="utf-8") as table:
        lines = list(csv.DictReader(table))
    return [
        Instance(
            folder / line["file"],
            Record(
                BORDERLINE.get(line["file"]) or SYNONYMS.get(line["status"], line["status"]),
                float(line["objective"]) if line["objective"] else None,
                is_rounded=lacks_units(line["objective"]),
            ),
        )
        for line in lines
        if line["status"] != "unsupported"
        and (pattern is None or pattern.search(line["file"]))
        and not (binary_only and line.get("binary") == "no")
    ]


class Files:
    """One instance, unpacked into `folder`, so that nobody is timed on gzip."""

    def __init__(self, instance: Instance, folder: Path, perron: Path, seed: int | None) -> None:
        self.perron = perron
        self.native = folder / instance.plain_name
        content = instance.path.read_bytes()
        if instance.path.suffix == ".gz":
            content = gzip.decompress(content)
        suffix = self.native.suffix
        self.maximise = suffix in KNAPSACKS or (
            suffix in MAXIMISING and MAXIMISING[suffix].search(content) is not None
        )
        if suffix == ".opb":
            content = shuffle.without_opb_comments(content.decode("latin-1")).encode("latin-1")
        self.native.write_bytes(content)
        if seed is not None:
            if suffix not in (".cnf", ".opb"):
                self.native = self.as_mps()
            permute = shuffle.BY_SUFFIX[self.native.suffix]
            self.native.write_text(permute(self.native.read_text("latin-1"), seed), "latin-1")

    def as_mps(self) -> Path:
        converted = self.native.with_name("converted.mps")
        if not converted.exists():
            command = [str(self.perron), "convert", str(self.native), str(converted)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                raise ConversionError(done.stderr.strip().rpartition("\n")[2])
        return converted

    def for_reader_of(self, suffixes: tuple[str, ...]) -> Path:
        """The file that Perron gets, if this reader can take it, and else MPS."""
        if self.native.suffix in suffixes:
            return self.native
        if ".mps" not in suffixes:
            raise ConversionError(f"it does not read {self.native.suffix} files")
        return self.as_mps()
