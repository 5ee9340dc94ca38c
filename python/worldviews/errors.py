"""Exceptions and warnings."""

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import _native
    from .results import Reply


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
        self.partial: Reply | None = None
        """What had been established when a limit stopped the call, such as the best world view so far."""

    def _establish(self, reply: "_native.Reply") -> None:
        from .results import Reply

        self.partial = Reply(reply)

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        text = (f"{place}: " if place else "") + self.message + (f"; {self.hint}" if self.hint else "")
        return text if self.partial is None else f"{text}\n{self.partial!r}"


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
