"""Exceptions and warnings."""

import inspect
import warnings


class Error(Exception):
    """A call failed. The knowledge base is as it was before."""

    def __init__(
        self,
        message: str,
        hint: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message, hint, file, line, column)
        self.message = message
        """The cause, in one sentence."""
        self.hint = hint
        """What might mend it."""
        self.file = file
        """The file that has the cause, unless the text was given directly."""
        self.line = line
        """The line of the cause, from 1, if it has a place."""
        self.column = column
        """Its column, from 1."""

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return (f"{place}: " if place else "") + self.message + (f"; {self.hint}" if self.hint else "")


class InputError(Error, ValueError):
    """The input is wrong, or a file cannot be read or written."""


class LimitError(Error):
    """A limit on size, memory or time was reached."""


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
