"""Python's values as the terms of a program, and back."""

from decimal import Decimal
from typing import TypeAlias

from . import _native
from ._native import Symbol as Symbol

Value: TypeAlias = int | Decimal | float | str | Symbol | tuple["Value", ...]
"""A ground term. A float stands for the decimal that it prints as, and no result has one."""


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
