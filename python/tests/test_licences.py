import os
import re
import tarfile
import zipfile
from email import message_from_string

import pytest

# The first words of each licence that vendored C, C++ or Rust code comes with.
OPENINGS = {
    "Permission is hereby granted, free of charge, to any person obtaining": "MIT",
    "Apache License": "Apache-2.0",
    "Boost Software License": "BSL-1.0",
    "CC0 1.0 Universal": "CC0-1.0",
}
# The standard libraries of Rust and of C++.
RUNTIMES = ["MIT OR Apache-2.0", "Apache-2.0 WITH LLVM-exception"]


def read(package: str, *names: str) -> str:
    """Return the file of a package that has one of the names."""
    if package == "WHEEL":
        with zipfile.ZipFile(os.environ[package]) as wheel:
            return wheel.read(next(path for path in wheel.namelist() if path.endswith(names))).decode()
    with tarfile.open(os.environ[package]) as archive:
        return archive.extractfile(next(path for path in archive.getnames() if path.endswith(names))).read().decode()


def is_met(expression: str, granted: set[str]) -> bool:
    """Tell whether an SPDX expression, or cargo's `A/B`, can be met by some licences."""
    while bracket := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(bracket[0], "met" if is_met(bracket[1], granted) else "unmet")
    return any(set(choice.split(" AND ")) <= granted | {"met"} for choice in re.split(" OR |/", expression))


def needs(notices: str) -> dict[str, str]:
    """Return the licence of each crate, and of each folder within one that has its own."""
    found = dict(re.findall(r"^  (\S+ \d\S*): (.*?); ", notices, re.MULTILINE))
    sections = notices.split("=" * 80)
    for owners, text in zip(sections[1::2], sections[2::2], strict=True):
        words = " ".join(text.split())
        licence = next((name for opening, name in OPENINGS.items() if opening in words), "unknown")
        found |= {owner: licence for owner in owners.split("\n") if "/" in owner}
    return found | {runtime: runtime for runtime in RUNTIMES}


@pytest.mark.parametrize("package", ["WHEEL", "SDIST"])
def test_the_licence_field_covers_all_that_is_linked(package: str) -> None:
    metadata = message_from_string(read(package, "/METADATA", "/PKG-INFO"))
    granted = set(metadata["License-Expression"].split(" AND "))
    needed = needs(read(package, "/NOTICES"))
    assert len(needed) > 90
    assert {part: licence for part, licence in needed.items() if not is_met(licence, granted)} == {}
    idle = [each for each in granted if all(is_met(licence, granted - {each}) for licence in needed.values())]
    assert idle == []
