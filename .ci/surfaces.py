"""The promises that rustdoc does not show: the C header, the Python package and the flags."""

import ast
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path


def of_header(source: str) -> Iterator[str]:
    """Each function's prototype, each constant's value and each type's name."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*|^#[^\n]*", "", source, flags=re.S | re.M)
    for prototype in re.findall(r"[\w *]+\bperron_\w+\([^;]*\);", code):
        yield "C: " + " ".join(prototype.split())
    yield from (f"C: {it}" for it in re.findall(r"\bPERRON_\w+ = -?\d+", code))
    yield from (f"C: type {it}" for it in re.findall(r"typedef \w+ (Perron\w+)", code))
    for name, body in re.findall(r"struct (\w+) \{(.*?)\}", code, re.S):
        fields = (" ".join(it.split()) for it in body.split(";")[:-1])
        yield from (f"C: {name} field {place}: {it}" for place, it in enumerate(fields))


def of_definition(prefix: str, node: ast.stmt) -> Iterator[str]:
    """A function's parameters, each with its place and default, or a class's public members."""
    if isinstance(node, ast.AnnAssign):
        yield f"{prefix}.{ast.unparse(node.target)}"
    elif isinstance(node, ast.ClassDef):
        yield f"{prefix}.{node.name}"
        for member in node.body:
            if is_public(name_of(member)):
                yield from of_definition(f"{prefix}.{node.name}", member)
    elif isinstance(node, ast.FunctionDef):
        name, given = f"{prefix}.{node.name}", node.args
        placed = [*given.posonlyargs, *given.args]
        required = len(placed) - len(given.defaults)
        yield f"{name} needs {required} by place"
        yield from (f"{name} takes {it.arg} in place {place}" for place, it in enumerate(placed))
        yield from (f"{name} takes {it.arg}" for it in given.kwonlyargs)
        optional = [*placed[required:], *given.kwonlyargs]
        for parameter, default in zip(optional, [*given.defaults, *given.kw_defaults], strict=True):
            if default is not None:
                yield f"{name} has {parameter.arg}={ast.unparse(default)}"


def name_of(node: ast.stmt) -> str:
    if isinstance(node, ast.AnnAssign):
        return ast.unparse(node.target)
    return node.name if isinstance(node, ast.ClassDef | ast.FunctionDef) else "_"


def is_public(name: str) -> bool:
    return name == "__init__" or not name.startswith("_")


def of_package(folder: Path, package: str) -> Iterator[str]:
    """The names in `__all__`, wherever they are defined, and those of the public modules."""
    listed = re.search(r"__all__ = (\[.*?\])", (folder / "__init__.py").read_text(), re.S)
    exported = ast.literal_eval(listed[1]) if listed else []
    yield from (f"Python: {package}.{name}" for name in exported)
    for file in folder.glob("*.py"):
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            if is_public(file.stem) and file.stem != "__init__" and is_public(name_of(node)):
                yield from of_definition(f"Python: {package}.{file.stem}", node)
            elif name_of(node) in exported:
                yield from of_definition(f"Python: {package}", node)
    for inner in folder.glob("*/__init__.py"):
        yield from of_package(inner.parent, f"{package}.{inner.parent.name}")


def of_command(program: Path, *words: str) -> Iterator[str]:
    """Each subcommand, with the flags and aliases that its help lists."""
    text = subprocess.check_output([program, *words, "-h"], encoding="utf-8")
    command = " ".join(["command: perron", *words])
    yield command
    for flag in re.findall(r"(?:^ +(?:-\w, )?|\[alias(?:es)?: )(--[\w-]+)", text, re.M):
        yield f"{command} {flag}"
    listed = re.search(r"^Commands:\n(.*?)\n\n", text, re.S | re.M)
    for word in re.findall(r"^  (?!help\b)(\w+)", listed[1] if listed else "", re.M):
        yield from of_command(program, *words, word)


def listing(root: Path, program: Path) -> set[str]:
    return {
        *of_header((root / "bindings/c/include/perron.h").read_text(encoding="utf-8")),
        *of_package(root / "bindings/python/python/perron", "perron"),
        *of_command(program),
    }
