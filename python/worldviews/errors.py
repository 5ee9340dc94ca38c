"""Exceptions and warnings."""

import inspect
import warnings

from ._replies import Error as Error


class InputError(Error, ValueError):
    """The input is wrong, or a file cannot be read or written."""


class LimitError(Error):
    """A limit on size, memory or time was reached."""


class InternalError(Error):
    """A fault of this package, which the hint asks to report."""


class Cancelled(Error):
    """Another thread called `KnowledgeBase.cancel`."""


class ModelWarning(UserWarning):
    """Something is legal and probably not meant, such as a predicate that no rule derives."""


def _warn(text: str) -> None:
    """Issue a warning for the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text.removeprefix("warning: ").removeprefix("note: ").rstrip(), ModelWarning, stacklevel=level)
