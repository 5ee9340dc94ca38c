"""Python's values as the terms of a program, and back."""

from dataclasses import dataclass
from typing import TypeAlias

from . import _native


@dataclass(frozen=True, init=False, repr=False)
class Symbol:
    """A constant or a function: `Symbol("ann")` is `ann`, and `Symbol("at", 1, "x")` is `at(1,"x")`.

    A plain `str` is always a string. The name may start with `-`, or be `#inf` or `#sup`.
    """

    name: str
    arguments: "tuple[Value, ...]"

    def __init__(self, name: str, *arguments: "Value") -> None:
        fields = self.__dict__
        fields["name"] = name
        fields["arguments"] = arguments

    def __str__(self) -> str:
        return term(self)

    def __repr__(self) -> str:
        return f"Symbol({', '.join(map(repr, (self.name, *self.arguments)))})"


Value: TypeAlias = int | str | Symbol | tuple["Value", ...]
"""A ground term."""


def term(value: Value) -> str:
    """Return the text that stands for a value in a rule or a query, and for nothing else.

    >>> print(term(("O'Neil", Symbol("ann"), 7)))
    ("O'Neil",ann,7)
    """
    return _native.term(value)


def parse(text: str) -> Value:
    """Return the value of an atom or a term, as results print it.

    >>> parse('at(1,"x")')
    Symbol('at', 1, 'x')
    """
    return _native.parse(text)
