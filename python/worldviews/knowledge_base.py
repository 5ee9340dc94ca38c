"""The knowledge base."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import count
from os import PathLike, fspath
from typing import Any, Literal, NoReturn

from . import _native
from ._command import command
from ._frames import columns_of, rows_of
from .errors import Error, InputError
from .results import (
    Answer,
    Conflict,
    Count,
    Ends,
    Estimate,
    Explanation,
    Next,
    Question,
    Range,
    Reply,
    Share,
    Step,
    Transcript,
    Walk,
    WorldView,
)
from .values import Symbol, Value, term

_PRINTED_NUMBERS = 12


class KnowledgeBase:
    """Rules that evolve, and the questions that can be asked of them.

    Long calls release the GIL, and Ctrl-C stops them. An edit is made whole or not at all.
    """

    def __init__(
        self,
        semantics: Literal["se16", "g94", "g11", "k15", "esd", "founded"] | None = None,
        *,
        base: Literal["flp", "stable", "supported", "minimal", "classical"] | None = None,
        notation: Literal["paper", "asp"] | None = None,
        constants: Mapping[str, Value] | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        ground_limit: int | None = None,
        near_witnesses: bool = False,
    ) -> None:
        """Start with no rules. The arguments are the flags of the command, and a loaded file does not override them.

        The limits are for one call: in seconds, in MB, and in rule instances. `near_witnesses` cuts evidence
        to what the query touches, which is quicker in a large knowledge base.
        """
        self._handle = _native.Handle(
            {
                "semantics": semantics,
                "base": base,
                "notation": notation,
                "constants": [(name, term(value)) for name, value in (constants or {}).items()],
                "threads": threads,
                "time_limit": time_limit,
                "memory_limit": memory_limit,
                "ground_limit": ground_limit,
                "near_witnesses": near_witnesses,
                "command": command(),
            }
        )

    def __repr__(self) -> str:
        rules = len(self.rules)
        return f"<KnowledgeBase of {rules} rule{'' if rules == 1 else 's'}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a KnowledgeBase cannot be copied or pickled; `save` it, and `load` that into a new one")

    @property
    def rules(self) -> dict[int, str]:
        """The text of each rule, by its number."""
        return dict(self._handle.rules())

    def add(self, rules: str) -> list[int]:
        """Add all rules of a text, or none, and return their numbers."""
        return _Numbers(self._handle.add(rules))

    def add_facts(self, predicate: str, rows: Iterable[Value | list[Value]]) -> list[int]:
        """Add a fact for each row, as one change, and return their numbers.

        A row is a tuple or a list of arguments, or one argument alone; a data frame or an array gives its rows.
        An error has the row's number as its line.

        >>> kb = KnowledgeBase()
        >>> kb.add_facts("age", [("Ann", 31), (Symbol("bob"), 27)])
        [1, 2]
        >>> kb.rules
        {1: 'age("Ann",31).', 2: 'age(bob,27).'}
        """
        if isinstance(rows, str | bytes | Mapping):
            raise TypeError(f"rows must be a collection of rows, and not one {type(rows).__name__}")
        facts = []
        for number, row in enumerate(rows_of(rows), 1):
            try:
                facts.append(Symbol(predicate, *row) if isinstance(row, tuple | list) else Symbol(predicate, row))
            except Error as error:
                raise type(error)(error.message, error.hint, None, number, 1) from None
            except TypeError as error:
                raise TypeError(f"row {number}: {error}") from None
        return self.add("".join(f"{fact}.\n" for fact in facts))

    def add_table(self, table: str | PathLike[str] | object, templates: str) -> int:
        """Add a CSV file or a data frame as one `#table` rule, and return its number.

        `templates` are the facts that each row gives, such as `"person(Id), age(Id,Age)"`. A variable names a column.
        A fact is left out where a cell is empty, NaN or NA. Whole numbers are integers, and all else is a string,
        as the frame's own CSV would have it. A frame may be of pandas, polars or pyarrow.
        """
        if isinstance(table, str | PathLike):
            return self._handle.add_table(fspath(table), templates)
        return self._handle.add_frame("data frame", templates, *columns_of(table))

    def retract(self, *numbers: int | Iterable[int]) -> None:
        """Remove rules as one change. It takes numbers, and lists of them as `add` returns."""
        self._handle.retract([each for group in numbers for each in ([group] if isinstance(group, int) else group)])

    def replace(self, number: int, rule: str) -> None:
        """Put another rule in the place of one."""
        self._handle.replace(number, rule)

    def undo(self) -> None:
        """Take back the last change."""
        self._handle.undo()

    def redo(self) -> None:
        """Make the change again that was last taken back."""
        self._handle.redo()

    def load(self, path: str | PathLike[str]) -> None:
        """Add the rules of a program file, or replace everything by a `.ron` file or an example."""
        self._handle.load(path)

    def save(self, path: str | PathLike[str]) -> None:
        """Save the knowledge base in the `.ron` format, replacing the file in one step."""
        self._handle.save(path)

    def world_views(self) -> Iterator[WorldView]:
        """Yield the world views, searching for each when it is asked for. A change meanwhile is an error."""
        revision = self._handle.revision()
        for number in count(1):
            self._expect(revision)
            fields = self._handle.world_view(number)
            self._expect(revision)
            if fields is None:
                return
            yield WorldView(**fields, _answer_sets=partial(self._answer_sets, number, revision))

    def answer_sets(self, view: int = 1) -> Iterator[list[str]]:
        """Yield the shown atoms of each answer set of a world view, lazily. A change meanwhile is an error."""
        return self._answer_sets(view, self._handle.revision())

    def _answer_sets(self, view: int, revision: int) -> Iterator[list[str]]:
        # The library lists from the start, so each batch is twice the last. `#show` can make answer sets look alike.
        told: Counter[tuple[str, ...]] = Counter()
        most, complete = 1, False
        while not complete:
            self._expect(revision)
            sets, complete = self._handle.answer_sets(view, most)
            self._expect(revision)
            new = Counter(map(tuple, sets)) - told
            told.update(new)
            yield from map(list, new.elements())
            most *= 2

    def _expect(self, revision: int) -> None:
        if self._handle.revision() != revision:
            raise InputError("the knowledge base has changed since this listing began", "ask for it again")

    def query(self, query: str, view: int | None = None) -> Answer:
        """Answer a query in `paper` notation, over all world views or for one alone. `term` quotes a value for it."""
        return Answer(self._handle.query(query, view))

    def count(self, query: str | None = None) -> Count:
        """Count the world views, and those in which a query holds."""
        return Count(**self._handle.count(query))

    def share(self, formula: str | None = None, *, view: int = 1) -> Share:
        """Count the answer sets of a world view, and those that satisfy a formula."""
        fields = self._handle.share(formula, view)
        return Share(**{**fields, "estimates": [each and Estimate(*each) for each in fields["estimates"]]})

    def next(self, formula: str, *, among: str | None = None, view: int = 1) -> Next:
        """Rank the instances of `among`, or the atoms of choices and chances, by what they tell about a formula."""
        fields = self._handle.next(formula, among, view)
        return Next(**{**fields, "questions": [Question(*each) for each in fields["questions"]]})

    def range(self, aggregate: str, *, view: int = 1) -> Range:
        """Return the least and the greatest value of a `#sum`, `#count`, `#min` or `#max` in a world view."""
        fields = self._handle.range(aggregate, view)
        return Range(**{**fields, "ends": [Ends(**each) for each in fields["ends"]]})

    def why(self, formula: str, view: int = 1) -> Explanation:
        """Explain why a formula holds in a world view."""
        return _explanation(self._handle.why(formula, view))

    def whynot(self, formula: str, view: int = 1) -> Explanation:
        """Explain why a formula fails in a world view."""
        return _explanation(self._handle.whynot(formula, view))

    def steps(self, view: int = 1) -> Walk:
        """Step through why a world view was chosen."""
        return Walk(**self._handle.steps(view))

    def conflict(self) -> Conflict:
        """Explain why there is no world view."""
        return Conflict(**self._handle.conflict())

    def execute(self, text: str) -> Transcript:
        """Run anything that the prompt takes. It goes on past errors, which are among the replies."""
        transcript, interruption = self._execute(text, None)
        if interruption is not None:
            raise interruption
        return transcript

    def _execute(self, text: str, cell: str | None) -> tuple[Transcript, BaseException | None]:
        replies, interruption = self._handle.execute(text, cell)
        return Transcript(map(Reply, replies)), interruption

    def cancel(self) -> None:
        """From another thread, make the running call raise `Cancelled`. Later calls are not affected."""
        self._handle.cancel()


class _Numbers(list[int]):
    """The consecutive numbers of new rules, which print on one line however many they are."""

    def __repr__(self) -> str:
        return f"[{self[0]}, {self[1]}, ..., {self[-1]}]" if len(self) > _PRINTED_NUMBERS else super().__repr__()


def _explanation(fields: dict[str, Any]) -> Explanation:
    steps = [Step(**step) for step in fields.pop("steps")]
    return Explanation(**fields, steps=steps)
