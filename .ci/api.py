"""Guards the public Rust API against breaks since the last release.

    api.py DOCS            check the crate whose rustdoc pages are in DOCS
    api.py DOCS --write    bring api.txt up to date first

api.txt lists the API, one promise a line, and must match the code. The last release is the
highest tag `vX.Y.Z`, and its own api.txt is the baseline: each line of that must still be
there, unless the version has risen by a step that semver lets break.
"""

import html
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

LISTING = ".ci/api.txt"
PRIVATE_FEATURES = {"internals", "one-build"}
# Crates whose types are in the API, so that their version is too.
PUBLIC_DEPENDENCIES = {"sprs"}
UNSTABLE_TRAITS = re.compile(r"\b(Freeze|UnsafeUnpin|StructuralPartialEq) for ")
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


def git(root: Path, *arguments: str) -> str:
    return subprocess.check_output(["git", "-C", root, *arguments], encoding="utf-8")


def faults(found: set[str], root: Path) -> list[str]:
    listed = set((root / LISTING).read_text(encoding="utf-8").splitlines())
    problems = [f"in the code, but not in {LISTING}: {it}" for it in sorted(found - listed)]
    problems += [f"in {LISTING}, but not in the code: {it}" for it in sorted(listed - found)]
    if problems:
        problems.append("If that is meant, run `.ci/run write_api` and commit the listing.")

    tags = git(root, "tag", "--list", "--sort=-version:refname").split()
    release = next((tag for tag in tags if re.fullmatch(r"v\d+\.\d+\.\d+", tag)), None)
    if release is None:
        print(f"There is no release yet, so the baseline is {LISTING} alone.")
        return problems
    manifest = tomllib.loads((root / "Cargo.toml").read_text())
    if series(manifest["workspace"]["package"]["version"]) == series(release[1:]):
        promised = set(git(root, "show", f"{release}:{LISTING}").splitlines())
        problems += [f"breaks {release}: {it}" for it in sorted(promised - found)]
    return problems


def main() -> int:
    root = Path(__file__).parents[1]
    found = listing(Path(sys.argv[1]), root)
    if sys.argv[2:] == ["--write"]:
        (root / LISTING).write_text("".join(f"{it}\n" for it in sorted(found)), encoding="utf-8")
    problems = faults(found, root)
    print(*problems or [f"All {len(found)} promises of the API hold."], sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
