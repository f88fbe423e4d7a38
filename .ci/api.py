"""Guards what programs written against a release rest on: Rust, C, Python and the command.

    api.py BUILT            check the rustdoc pages and the command in the folder BUILT
    api.py BUILT --write    add what is new to api.txt first

api.txt lists the promises, one a line, and must match the code. It only ever gains lines.
"""

import html
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

import json_keys
import surfaces

LISTING = ".ci/api.txt"
PRIVATE_FEATURES = {"one-build"}
# Crates whose types are in the API, so that their version is too.
PUBLIC_DEPENDENCIES = {"sprs"}
UNSTABLE_TRAITS = re.compile(r"\b(Freeze|UnsafeUnpin|StructuralPartialEq|(Ref)?UnwindSafe) for ")
OPEN = re.compile(r"^#\[non_exhaustive\] ?|/\* private fields \*/")


def text(markup: str) -> str:
    """Rustdoc's code on one line, whatever way it was wrapped."""
    markup = re.sub(r'<summary.*?</summary>|<a href="#" class="tooltip".*?</a>', "", markup)
    code = html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<div", " <div")))
    code = " ".join(code.split())
    return re.sub(r"(?<=\() |,? (?=\))|,(?= \}|$)", "", code)


def members(body: str) -> Iterator[str]:
    """Splits at the commas that no bracket holds."""
    depth, start = 0, 0
    for mark in re.finditer(r"->|[,<>(){}]", body):
        depth += (mark[0] in "<({") - (mark[0] in ">)}")
        if mark[0] == "," and depth == 0:
            yield body[start : mark.start()].strip()
            start = mark.end()
    yield body[start:].strip()


def declaration(code: str) -> Iterator[str]:
    """A type that may grow promises each member. Any other promises to have no more."""
    parts = re.fullmatch(r"([^({]*?) ?[({](.*)[)}];?", code)
    if not (parts and OPEN.search(code)):
        yield code
        return
    head = OPEN.sub("", parts[1])
    yield f"{head} {{ .. }}"
    for member in members(parts[2]):
        if OPEN.sub("", member):
            yield from (f"{head} {{ {line}, .. }}" for line in declaration(member))


def function(code: str) -> Iterator[str]:
    """Callers see no parameter's name, and lose nothing when a function becomes `const`."""
    code = re.sub(r"\b[a-z_]\w*: ", "", code)
    yield from {code, code.replace("const fn", "fn")}


def promises(page: str) -> Iterator[str]:
    page = page.partition('id="blanket-implementations"')[0]
    for markup in re.findall(r'<pre class="rust item-decl">(.*?)</pre>', page, re.S):
        code = text(markup)
        yield from function(code) if re.match(r"(\w+ )+fn ", code) else declaration(code)
    block = ""
    for markup in re.findall(r'<h[34] class="code-header">(.*?)</h[34]>', page, re.S):
        code = text(markup)
        if re.match(r"impl\b", code):
            block = code
            if " for " in block and not UNSTABLE_TRAITS.search(block) and " !" not in block:
                yield block
        elif block and (code.startswith("type ") or " for " not in block):
            yield from (f"{block} {{ {line} }}" for line in function(code))


def listing(docs: Path, root: Path) -> set[str]:
    manifest = tomllib.loads((root / "Cargo.toml").read_text())
    features = manifest["features"]
    lines = {f"feature {name}" for name in features.keys() - PRIVATE_FEATURES}
    lines |= {f"feature {name} is a default" for name in features["default"]}
    for name in PUBLIC_DEPENDENCIES & manifest["dependencies"].keys():
        lines.add(f"dependency {name} {series(manifest['dependencies'][name]['version'])}")
    # Pages of items that are gone may linger, so the crate's own list says which to read.
    index = (docs / "all.html").read_text(encoding="utf-8")
    for link, name in re.findall(r'<li><a href="([\w/]+\.\w+\.html)">([\w:]+)</a>', index):
        lines |= {f"{name}: {it}" for it in promises((docs / link).read_text(encoding="utf-8"))}
    front = (docs / "index.html").read_text(encoding="utf-8")
    return lines | set(map(text, re.findall(r"<code>(pub use .*?)</code>", front)))


def series(version: str) -> str:
    """The part of a version that compatible ones share."""
    major, minor, *_ = version.split(".")
    return f"0.{minor}" if major == "0" else major


def faults(found: set[str], root: Path, *, may_add: bool) -> list[str]:
    listed = set((root / LISTING).read_text(encoding="utf-8").splitlines())
    problems = [f"breaks a promise: {it}" for it in sorted(listed - found)]
    if may_add:
        lines = "".join(f"{it}\n" for it in sorted(listed | found))
        (root / LISTING).write_text(lines, encoding="utf-8")
    elif found - listed:
        problems += [f"in the code, but not in {LISTING}: {it}" for it in sorted(found - listed)]
        problems.append(
            "To promise these for good, run `.ci/run write_api` and commit the listing."
        )
    return problems


def main() -> int:
    root, built = Path(__file__).parents[1], Path(sys.argv[1])
    found = listing(built / "doc/perron", root)
    found |= surfaces.listing(root, built / "perron") | json_keys.listing(root, built / "perron")
    problems = faults(found, root, may_add=sys.argv[2:] == ["--write"])
    print(*problems or [f"All {len(found)} promises of the API hold."], sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
