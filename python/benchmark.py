"""Compares a query through Python with the same query through the Rust library. `make bench-python` runs it."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from worldviews import KnowledgeBase

ROUNDS = 9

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
    Work("300 chained pairs", PAIRS, "a(1) | a(2)", 1000),
    Work("300 chained pairs", PAIRS, "K a(X)", 200),
    Work("10,000 students", STUDENTS, "K interview(7)", 100),
    Work("10,000 students", STUDENTS, "K interview(X)", 15),
]


def through_library(file: Path, work: Work) -> float:
    """Return the seconds of one call."""
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "query", "--", file, work.query, work.calls]
    return float(subprocess.check_output(list(map(str, command))))


def through_python(file: Path, work: Work) -> float:
    """Return the seconds of one call, with the reading of its verdict and its bindings."""
    knowledge = KnowledgeBase("g94")
    knowledge.load(file)
    knowledge.query(work.query)
    start = time.perf_counter()
    for _ in range(work.calls):
        answer = knowledge.query(work.query)
        _ = answer.all, answer.bindings
    return (time.perf_counter() - start) / work.calls


def main() -> None:
    """Print a table."""
    print("| Program | Query | Library, ms | Python, ms | Ratio | Worst round |\n|---|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.wv")
        for work in WORK:
            file.write_text(work.program)
            rounds = [(through_library(file, work), through_python(file, work)) for _ in range(ROUNDS)]
            library, python = (median(times) * 1000 for times in zip(*rounds, strict=True))
            worst = max(ours / base for base, ours in rounds)
            query = work.query.replace("|", "\\|")
            print(f"| {work.name} | `{query}` | {library:.3f} | {python:.3f} | {python / library:.2f} | {worst:.2f} |")


if __name__ == "__main__":
    main()
