"""Writes NOTICES: the licences of all that the lock file links into the module, vendored C and C++ included.

With a crate of the workspace and a target as its arguments, it prints those of that crate instead.
"""

import json
import re
import shutil
import subprocess
import sys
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


def linked_packages(member: str, target: str) -> list[Package]:
    """Return the crates of others that a crate of the workspace needs at run time."""
    metadata = json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", target))
    choice = ["--package", member, "--target", target, "--edges", "normal,no-proc-macro"]
    tree = output_of("cargo", "tree", "--locked", "--prefix", "none", *choice)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    others = (each for each in metadata["packages"] if each["id"] not in metadata["workspace_members"])
    found = (each for each in others if (each["name"], f"v{each['version']}") in linked)
    return sorted(found, key=lambda package: (package["name"], package["version"]))


def licence_files(folder: Path) -> list[Path]:
    """Return the licence files in a folder and below it."""
    named = (path for path in folder.rglob("*") if LICENCE_FILE.fullmatch(path.name) and path.is_file())
    texts = (path for path in named if path.suffix not in SOURCE_SUFFIXES)
    return sorted(path for path in texts if UNLINKED.isdisjoint(path.relative_to(folder).parts))


def notices(member: str, target: str) -> str:
    """Return a list of the crates, and then each distinct licence text with those that it belongs to."""
    listing = []
    owners: dict[str, list[str]] = defaultdict(list)
    for package in linked_packages(member, target):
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
        "clingo-sys holds clingo and clasp, cadical holds CaDiCaL, and libmimalloc-sys, if listed, holds mimalloc.\n"
        "It also contains Rust's standard library (MIT OR Apache-2.0), and the portable wheel and the web page\n"
        "contain LLVM's C++ runtime (Apache-2.0 WITH LLVM-exception).",
        "\n".join(listing),
    ]
    for text, names in owners.items():
        parts += ["\n".join(["=" * 80, *names, "=" * 80]), text]
    return "\n\n".join(parts) + "\n"


def write() -> None:
    """Write the file that pyproject.toml names as a licence file."""
    if not shutil.which("cargo"):
        raise SystemExit("building worldviews takes Rust, and cargo is not on the path")
    host = output_of("rustc", "--print", "host-tuple").strip()
    (ROOT / "NOTICES").write_text(notices("worldviews-python", host), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        write()
    else:
        sys.stdout.buffer.write(notices(*sys.argv[1:]).encode())
