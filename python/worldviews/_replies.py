"""A reply and an error, each of which can hold the other."""

import json
from typing import Any

from . import _native
from ._copies import to_html


class _Shown:
    """A result that prints as the prompt would, and shows as HTML in a notebook."""

    _reply: _native.Reply

    def to_json(self) -> dict[str, Any] | None:
        """Return the object that `--json` prints, which has every detail; a note or a summary has none."""
        line = self._reply.json()
        return None if line is None else dict(json.loads(line))

    def __str__(self) -> str:
        return self._reply.text(False).rstrip()

    def __repr__(self) -> str:
        return self._reply.text(True).rstrip()

    def _repr_html_(self) -> str:
        return to_html([self._reply])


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

    def _establish(self, reply: _native.Reply) -> None:
        self.partial = Reply(reply)

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        text = (f"{place}: " if place else "") + self.message + (f"; {self.hint}" if self.hint else "")
        return text if self.partial is None else f"{text}\n{self.partial!r}"


class Reply(_Shown):
    """What the prompt says to one rule, query or command."""

    def __init__(self, reply: _native.Reply) -> None:
        self._reply = reply

    @property
    def error(self) -> Error | None:
        """The error, if the input failed."""
        return self._reply.error()
