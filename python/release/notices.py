"""Writes NOTICES: the licences of all that the lock file links into the module, vendored C and C++ included."""

import json
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)([-_.][\w.-]*)?", re.IGNORECASE)
SOURCE_SUFFIXES = {".rs", ".c", ".h", ".cpp", ".py"}
# Folders of a crate from which nothing is linked.
UNLINKED = {".github", "assets", "tests", "benches", "examples", "googletest", "catch", "libpyclingo"}

Package = dict[str, Any]


def output_of(*command: str) -> str:
    """Run a command in the root of the project."""
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_packages() -> list[Package]:
    """Return the crates of others that the module needs at run time, on this platform."""
    host = output_of("rustc", "--print", "host-tuple").strip()
    metadata = json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host))
    packages = {package["id"]: package for package in metadata["packages"]}
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    linked: set[str] = set()
    pending = list(metadata["workspace_members"])
    while pending:
        current = pending.pop()
        is_macro = any("proc-macro" in target["kind"] for target in packages[current]["targets"])
        if current in linked or is_macro:
            continue
        linked.add(current)
        for dependency in dependencies[current]:
            if any(use["kind"] is None for use in dependency["dep_kinds"]):
                pending.append(dependency["pkg"])
    others = [packages[each] for each in linked - set(metadata["workspace_members"])]
    return sorted(others, key=lambda package: (package["name"], package["version"]))


def licence_files(folder: Path) -> list[Path]:
    """Return the licence files in a folder and below it."""
    named = (path for path in folder.rglob("*") if LICENCE_FILE.fullmatch(path.name) and path.is_file())
    texts = (path for path in named if path.suffix not in SOURCE_SUFFIXES)
    return sorted(path for path in texts if UNLINKED.isdisjoint(path.relative_to(folder).parts))


def notices() -> str:
    """Return a list of the crates, and then each distinct licence text with those that it belongs to."""
    listing = []
    owners: dict[str, list[str]] = defaultdict(list)
    for package in linked_packages():
        name = f"{package['name']} {package['version']}"
        folder = Path(package["manifest_path"]).parent
        files = licence_files(folder)
        if not files:
            raise SystemExit(f"{name} has no licence file")
        listing.append(f"  {name}: {package['license'] or 'see its text'}; {package['repository'] or 'no repository'}")
        for path in files:
            text = path.read_text(encoding="utf-8", errors="replace").strip()
            owners[text].append(f"{name}, {path.relative_to(folder)}")
    parts = [
        "worldviews contains the crates below, unchanged; each is listed with its licence and its source.\n"
        "clingo-sys holds clingo and clasp, cadical holds CaDiCaL, and libmimalloc-sys holds mimalloc.\n"
        "It also contains Rust's standard library (MIT OR Apache-2.0), and the portable wheel contains\n"
        "LLVM's C++ runtime (Apache-2.0 WITH LLVM-exception).",
        "\n".join(listing),
    ]
    for text, names in owners.items():
        parts += ["\n".join(["=" * 80, *names, "=" * 80]), text]
    return "\n\n".join(parts) + "\n"


def write() -> None:
    """Write the file that pyproject.toml names as a licence file."""
    if not shutil.which("cargo"):
        raise SystemExit("building worldviews takes Rust, and cargo is not on the path")
    (ROOT / "NOTICES").write_text(notices(), encoding="utf-8")


if __name__ == "__main__":
    write()
