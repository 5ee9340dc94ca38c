"""Compares a query through Python with the same query through the Rust library. `make bench-python` runs it."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from worldviews import KnowledgeBase

ROUNDS = 15

SMALL = "p | q. r :- not p."
STUDENTS = """student(1..10000). fair(X) | high(X) :- student(X). eligible(X) :- high(X).
interview(X) :- student(X), not eligible(X)."""
PAIRS = "d(1..300). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X). :- b(X), b(X+1)."


class Work(NamedTuple):
    """A query that is asked a number of times."""

    name: str
    program: str
    query: str
    calls: int


WORK = [
    Work("two rules", SMALL, "K r", 5000),
    Work("300 chained pairs", PAIRS, "K a(7)", 3000),
    Work("300 chained pairs", PAIRS, "K a(X)", 2000),
    Work("10,000 students", STUDENTS, "K interview(7)", 100),
    Work("10,000 students", STUDENTS, "K interview(X)", 30),
    Work("10,000 named students", STUDENTS.replace("1..10000", "s(1..10000)"), "K interview(X)", 30),
    Work("1,000 strings", "".join(f'name("n{number}").' for number in range(1000)), "name(X)", 300),
]


def through_library(file: Path, work: Work) -> float:
    """Return the seconds of one call."""
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "query", "--", file, work.query, work.calls]
    return float(subprocess.check_output(list(map(str, command))))


def through_python(file: Path, work: Work, attribute: str) -> float:
    """Return the seconds of one call, with the reading of an attribute of its answer."""
    knowledge = KnowledgeBase("g94")
    knowledge.load(file)
    knowledge.query(work.query)
    start = time.perf_counter()
    for _ in range(work.calls):
        getattr(knowledge.query(work.query), attribute)
    return (time.perf_counter() - start) / work.calls


def main() -> None:
    """Print a table."""
    print("| Program | Query | Library, ms | Python | With `bindings` read |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.wv")
        for work in WORK:
            file.write_text(work.program)
            library = []
            ratios: dict[str, list[float]] = {"all": [], "bindings": []}
            for _ in range(ROUNDS):
                library.append(through_library(file, work))
                for attribute, each in ratios.items():
                    each.append(through_python(file, work, attribute) / library[-1])
            cells = " | ".join(f"{median(each):.2f} ({max(each):.2f})" for each in ratios.values())
            print(f"| {work.name} | `{work.query}` | {median(library) * 1000:.3f} | {cells} |")


if __name__ == "__main__":
    main()
