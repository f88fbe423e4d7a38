"""The API check, on a small crate with a release: it must refuse each break, and no addition."""

import contextlib
import io
import subprocess
import tempfile
import unittest
from pathlib import Path

import api

RELEASED = {
    "Cargo.toml": """
        workspace.package.version = "0.1.0"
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


class ApiCheck(unittest.TestCase):
    def setUp(self) -> None:
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        (self.root / ".ci").mkdir()
        self.record(self.changed())
        api.git(self.root, "init", "--quiet")
        api.git(self.root, "add", ".ci")
        api.git(self.root, "-c", "user.name=CI", "-c", "user.email=ci@invalid", "commit", "-mFirst")

    def changed(self, *changes: tuple[str, str]) -> set[str]:
        for name, source in RELEASED.items():
            for old, new in changes:
                source = source.replace(old, new)
            (self.root / name).write_text(source)
        subprocess.run(["rustdoc", "--edition=2024", "lib.rs"], cwd=self.root, check=True)
        return api.listing(self.root / "doc" / "lib", self.root)

    def record(self, found: set[str]) -> set[str]:
        (self.root / api.LISTING).write_text("\n".join(found))
        return found

    def test_a_break_of_the_last_release_fails_even_with_a_new_listing(self) -> None:
        api.git(self.root, "tag", "v0.1.0")
        for change in BREAKS:
            with self.subTest(change):
                faults = api.faults(self.record(self.changed(change)), self.root)
                self.assertRegex(" ".join(faults), r"^breaks v0\.1\.0")

    def test_additions_pass(self) -> None:
        api.git(self.root, "tag", "v0.1.0")
        self.assertEqual(api.faults(self.record(self.changed(*ADDITIONS)), self.root), [])

    def test_only_a_new_series_may_break(self) -> None:
        for tag in ("v0.0.9", "v0.1.0"):
            api.git(self.root, "tag", tag)
        for version, may_break in [("0.1.1", False), ("0.2.0", True)]:
            found = self.record(self.changed(BREAKS[0], ("0.1.0", version)))
            self.assertEqual(not api.faults(found, self.root), may_break)

    def test_before_a_release_the_listing_is_the_baseline(self) -> None:
        self.assertEqual(api.faults(self.changed(), self.root), [])
        self.assertIn("not in the code", api.faults(self.changed(("pub a", "a")), self.root)[-2])
