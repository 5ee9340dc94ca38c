"""Plain copies of the native results, which is what a pickle holds of them."""

import copyreg
from dataclasses import dataclass
from typing import Any

from . import _native
from .values import Value


@dataclass(frozen=True)
class ReplyCopy:
    """A reply in each form that it can be shown in."""

    whole: str
    folded: str
    line: str | None
    failure: Exception | None
    html: str

    def text(self, is_folded: bool) -> str:
        return self.folded if is_folded else self.whole

    def json(self) -> str | None:
        return self.line

    def error(self) -> Exception | None:
        return self.failure


@dataclass(frozen=True)
class AnswerCopy:
    """An answer with all its lists converted."""

    consistent: bool
    some: bool
    all: bool
    is_in_all: list[bool]
    values: list[dict[str, Value]]
    found: list[dict[str, Any]]

    def in_all(self) -> list[bool]:
        return self.is_in_all

    def bindings(self) -> list[dict[str, Value]]:
        return self.values

    def evidence(self) -> list[dict[str, Any]]:
        return self.found


def to_html(replies: list[_native.Reply | ReplyCopy]) -> str:
    """Return replies as one fragment of HTML."""
    native = [reply for reply in replies if isinstance(reply, _native.Reply)]
    if len(native) == len(replies):
        return _native.to_html(native)
    return "".join(reply.html if isinstance(reply, ReplyCopy) else _native.to_html([reply]) for reply in replies)


def _reduce_reply(reply: _native.Reply) -> tuple[Any, ...]:
    return ReplyCopy, (reply.text(False), reply.text(True), reply.json(), reply.error(), to_html([reply]))


def _reduce_answer(answer: _native.Answer) -> tuple[Any, ...]:
    lists = answer.in_all(), answer.bindings(), answer.evidence()
    return AnswerCopy, (answer.consistent, answer.some, answer.all, *lists)


copyreg.pickle(_native.Reply, _reduce_reply)
copyreg.pickle(_native.Answer, _reduce_answer)
