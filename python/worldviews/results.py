"""What a knowledge base returns. Atoms are written as clingo prints them, and formulas in `paper` notation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import compress
from typing import Any

from . import _native
from ._copies import to_html
from ._replies import Reply as Reply
from ._replies import _Shown
from .errors import InputError
from .values import Value


@dataclass(frozen=True, repr=False)
class _Result(_Shown):
    _reply: _native.Reply = field(compare=False)


@dataclass(frozen=True, repr=False)
class WorldView(_Result):
    """One world view."""

    number: int
    """Its number, from 1, which holds until the knowledge base changes."""
    guess: list[str]
    """The epistemic negations that hold, such as `not q`."""
    known: list[str]
    """The shown atoms in every answer set."""
    possible: list[str]
    """Those in some answer sets but not in all."""
    cost: dict[int, int | Decimal]
    """The sum at each level, the highest first."""
    _answer_sets: Callable[[], Iterator[list[str]]] = field(compare=False)
    decision: Sequence[str] = ()
    """The atoms of `#decide` statements that it has."""

    def answer_sets(self) -> Iterator[list[str]]:
        """Yield its answer sets lazily, as long as the knowledge base has not changed."""
        return self._answer_sets()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_answer_sets": _no_answer_sets}


def _no_answer_sets() -> Iterator[list[str]]:
    raise InputError("a copy of a world view cannot list its answer sets", "list them before you pickle it")


@dataclass(frozen=True)
class Evidence:
    """A world view that decides a query one way."""

    holds: bool
    """Whether the query holds in it."""
    view: int
    """Its number."""
    guess: list[str]
    """The epistemic negations that hold in it."""
    witness: list[str]
    """One of its answer sets: one that decides the query, if one alone can."""
    decision: Sequence[str] = ()
    """Its decided atoms."""


class Answer(_Shown):
    """The answer to a query. It is true if the query holds in all world views, and there is one."""

    def __init__(self, answer: _native.Answer) -> None:
        self._answer = answer
        self._reply = answer.reply()

    @property
    def consistent(self) -> bool:
        """Whether there is a world view. If not, `some` and `all` are false."""
        return self._answer.consistent

    @property
    def some(self) -> bool:
        """Whether the query holds in some world view."""
        return self._answer.some

    @property
    def all(self) -> bool:
        """Whether it holds in all."""
        return self._answer.all

    @cached_property
    def bindings(self) -> list[dict[str, Value]]:
        """The values of its variables, for each instance that holds in some world view."""
        return self._answer.bindings()

    @property
    def bindings_in_all(self) -> list[dict[str, Value]]:
        """Those of the instances that hold in all."""
        return list(compress(self.bindings, self._answer.in_all()))

    @cached_property
    def evidence(self) -> list[Evidence]:
        """A world view where the query holds and one where it fails, as far as they exist."""
        return [Evidence(**fields) for fields in self._answer.evidence()]

    def __bool__(self) -> bool:
        return self.all


@dataclass(frozen=True, repr=False)
class Count(_Result):
    """How many world views there are."""

    total: int
    """The number of world views."""
    holding: int | None
    """The number of those in which the query holds, if one was given."""
    exact: bool
    """If false, both are lower bounds."""


@dataclass(frozen=True)
class Estimate:
    """A share as samples show it, with an interval that has the true one at least 99 times in 100."""

    value: float
    low: float
    high: float
    samples: int


@dataclass(frozen=True, repr=False)
class Share(_Result):
    """How many answer sets a world view has, and how many of them satisfy a formula."""

    total: int
    """The number of answer sets. With chances, nothing is counted, and it is 0."""
    holding: int | None
    """The number of those that satisfy the formula, if one without variables was given."""
    bindings: list[dict[str, Value]]
    """With variables: their values, for each instance that some answer set satisfies. The likeliest is first."""
    holdings: list[int]
    """For each of those instances, the number of answer sets that satisfy it."""
    exact: bool
    """If false, the numbers are lower bounds, and their ratio is not the share."""
    probabilities: Sequence[float | None] = ()
    """The share of a formula without variables, or of each instance, where that is exact."""
    estimates: Sequence[Estimate | None] = ()
    """For each of those that is not exact, its estimate, if there is one."""

    @property
    def probability(self) -> float | None:
        """The share of a formula without variables, if it is exact."""
        return None if self.bindings else next(iter(self.probabilities), None)


@dataclass(frozen=True)
class Question:
    """An atom that could be observed."""

    atom: str
    bits: float
    """Its mutual information with the formula."""
    probability: float
    """Its own share."""
    if_true: float
    """The share of the formula, given that the atom holds."""
    if_false: float
    """The same, given that it fails."""


@dataclass(frozen=True, repr=False)
class Next(_Result):
    """What to find out next about a formula."""

    questions: list[Question]
    """The atoms that tell anything about it, the most telling first."""
    exact: bool
    """If false, their numbers are estimates."""


@dataclass(frozen=True)
class Ends:
    """The ends of a total for some values of its variables."""

    bindings: dict[str, Value]
    least: Value
    greatest: Value
    least_in: list[str]
    """Of an answer set with the least value, the atoms that bear on it and are no facts."""
    greatest_in: list[str]
    """The same for the greatest."""


@dataclass(frozen=True, repr=False)
class Range(_Result):
    """The ends of a total in the answer sets of a world view."""

    ends: list[Ends]
    """One for each instance whose conditions some answer set meets."""
    exact: bool
    """If false, those values are reached, and others may lie beyond."""


@dataclass(frozen=True)
class Step:
    """One claim of an explanation: a formula holds, or fails, in some answer sets."""

    formula: str
    holds: bool
    case: list[str]
    """The claim is about the answer sets that satisfy these formulas."""
    in_one_answer_set: bool
    """Whether it is about one answer set alone."""
    reason: str
    """The kind of argument, as in JSON: `fact`, `rule`, `blocked` and so on."""
    rule: int | None
    """The number of the rule that it applies."""
    bindings: dict[str, Value]
    """The values of that rule's variables."""
    children: list[int]
    """The steps that it rests on, by their positions in `Explanation.steps`."""


@dataclass(frozen=True, repr=False)
class Explanation(_Result):
    """Why a formula holds or fails in a world view."""

    formula: str
    holds: bool
    guess: list[str]
    """The members of the guess that the steps rest on."""
    decisive: dict[str, bool] | None
    """For a known formula: members that make it known whatever the others are, and whether each is guessed."""
    complete: bool
    """False if some steps were left to the solver."""
    steps: list[Step]
    """The first is the root."""


@dataclass(frozen=True, repr=False)
class Walk(_Result):
    """Why a world view was chosen. It prints its steps, and `to_json` has them as data."""

    view: int
    members: list[str]
    """All epistemic negations of the ground program."""
    guess: list[str]
    """Those that hold in the world view."""


@dataclass(frozen=True, repr=False)
class Conflict(_Result):
    """Why there is no world view, by the numbers of rules."""

    consistent: bool
    """True if there is a world view after all; the rest is then empty."""
    clash: list[int]
    """Constraints that cannot all be met, and can once any one is lifted."""
    rules: list[int]
    """Rules that have no world view, and have one without any of them."""
    repairs: list[int]
    """Each of these, retracted alone, gives the whole knowledge base a world view."""


class Transcript(list[Reply]):
    """The replies to one input, which print and show together."""

    def __str__(self) -> str:
        return "\n".join(filter(None, map(str, self)))

    def __repr__(self) -> str:
        return "\n".join(filter(None, map(repr, self)))

    def _repr_html_(self) -> str:
        return to_html([reply._reply for reply in self])
