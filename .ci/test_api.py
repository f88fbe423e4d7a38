"""The API check, on small sources: it must refuse each break, and no addition."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import api
import json_keys
import surfaces

RELEASED = {
    "Cargo.toml": """
        features = { default = ["ems"], ems = [], cli = [] }
        dependencies.sprs.version = "0.11.6"
    """,
    "lib.rs": """
        pub mod files { pub fn read<T: Clone>(path: &str, hint: T) -> u32 { 0 } }
        pub enum Sense { Min, Max }
        #[non_exhaustive] pub enum Error { Text(String), #[non_exhaustive] Io { code: u8 } }
        pub struct Pair { pub a: u8 }
        #[non_exhaustive] pub struct Answer { pub value: Result<f64, u8> }
        #[derive(Clone)] pub struct Model { rows: Vec<u8> }
        impl Model { pub fn size(&self) -> usize { 0 } pub const fn count() {} }
        pub trait Sink { fn take(&self); }
    """,
}
BREAKS = [
    ("pub fn read", "pub fn load"),
    ("mod files", "mod formats"),
    ("-> u32", "-> u64"),
    ("T: Clone", "T: Copy"),
    ("Min, Max", "Min, Max, Either"),
    ("Text(String), ", ""),
    ("Text(String)", "Text(String, u8)"),
    ("pub a: u8", "pub a: u8, b: u8"),
    ("pub struct Pair", "#[non_exhaustive] pub struct Pair"),
    ("pub value", "value"),
    ("#[derive(Clone)]", ""),
    ("Vec<u8>", "std::rc::Rc<u8>"),
    ("size(&self)", "size(&mut self)"),
    ("const fn", "fn"),
    ("fn take(&self);", "fn take(&self); fn end(&self);"),
    (", cli = []", ""),
    ('["ems"]', "[]"),
    ("0.11.6", "0.12.0"),
]
ADDITIONS = [
    ("path:", "file:"),
    ("Text(String)", "Text(String), Other"),
    ("code: u8", "code: u8, line: usize"),
    ("pub value", "pub bound: f64, pub value"),
    ("rows: Vec<u8>", "pub name: String, columns: Vec<u16>"),
    ("derive(Clone)", "derive(Clone, Debug)"),
    ("pub fn size", "pub fn clear(&mut self) {} pub const fn size"),
    ("0.11.6", "0.11.7"),
]


HEADER = """/* perron_old(void); */
typedef enum PerronCode { PERRON_OK = 0, PERRON_BAD = 1 } PerronCode;
typedef struct PerronPair { double low; double high; } PerronPair;
PerronCode perron_add(size_t count,
                      const double *values);
"""
PACKAGE = """__all__ = ["Answer", "solve"]
class Answer:
    value: float
    _cache: int
def solve(c, bounds=None, *, gap=0): ...
def _helper(): ...
"""


class RustCheck(unittest.TestCase):
    def setUp(self) -> None:
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.root / ".ci").mkdir()
        (self.root / api.LISTING).write_text("\n".join(self.changed()))

    def changed(self, *changes: tuple[str, str]) -> set[str]:
        for name, source in RELEASED.items():
            for old, new in changes:
                source = source.replace(old, new)
            (self.root / name).write_text(source)
        subprocess.run(["rustdoc", "--edition=2024", "lib.rs"], cwd=self.root, check=True)
        return api.listing(self.root / "doc" / "lib", self.root)

    def test_each_break_fails(self) -> None:
        for change in BREAKS:
            with self.subTest(change):
                faults = api.faults(self.changed(change), self.root, may_add=False)
                self.assertRegex(" ".join(faults), "^breaks a promise")

    def test_writing_the_listing_does_not_hide_a_break(self) -> None:
        found = self.changed(BREAKS[0])
        for may_add in (True, False):
            self.assertIn("breaks a promise", api.faults(found, self.root, may_add=may_add)[0])

    def test_additions_pass_once_they_are_listed(self) -> None:
        found = self.changed(*ADDITIONS)
        self.assertIn("in the code, but not", api.faults(found, self.root, may_add=False)[0])
        for may_add in (True, False):
            self.assertEqual(api.faults(found, self.root, may_add=may_add), [])


class OtherSurfaces(unittest.TestCase):
    def listed(self, old: str = "", new: str = "") -> set[str]:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "__init__.py").write_text(PACKAGE.replace(old, new))
        return {*surfaces.of_header(HEADER.replace(old, new)), *surfaces.of_package(folder, "p")}

    def test_each_break_loses_a_line(self) -> None:
        for change in [
            ("BAD = 1", "BAD = 2"),
            ("const double", "double"),
            ("double low; double high", "double high; double low"),
            ("value:", "best:"),
            ("c, bounds=None", "c, rows=None, bounds=None"),
            ("bounds=None", "bounds"),
            ("gap=0", "gap=1"),
            ('"Answer", ', ""),
        ]:
            with self.subTest(change):
                self.assertTrue(self.listed() - self.listed(*change))

    def test_other_changes_lose_none(self) -> None:
        for change in [
            ("perron_old", "perron_older"),
            ("BAD = 1", "BAD = 1, PERRON_WORSE = 2"),
            ("_cache", "bound"),
            ("gap=0", "seed=0, gap=0"),
            ("_helper", "_other"),
        ]:
            with self.subTest(change):
                self.assertEqual(self.listed() - self.listed(*change), set())


class Answers(unittest.TestCase):
    def listed(self, old: str = "", new: str = "") -> set[str]:
        answer = '{"gap": 0, "bound": null, "values": {"x": 1}, "periods": [{"busy": 0.5}]}'
        return set(json_keys.keys(json.loads(answer.replace(old, new))))

    def test_each_break_loses_a_line(self) -> None:
        for change in [("gap", "gaps"), ("bound", "b"), ("busy", "b"), ("0.5", '"half"')]:
            with self.subTest(change):
                self.assertTrue(self.listed() - self.listed(*change))

    def test_other_values_and_names_lose_none(self) -> None:
        for change in [('"x"', '"y"'), ("0.5", "1"), ("null", "2"), ('"gap"', '"new": 1, "gap"')]:
            with self.subTest(change):
                self.assertEqual(self.listed() - self.listed(*change), set())
